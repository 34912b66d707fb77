"""SQLite files that stand in for the database in one thread, so that ordinary code can run on a copy."""

from __future__ import annotations

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache
from pathlib import Path

from django.apps import apps
from django.db import DEFAULT_DB_ALIAS, connections
from django.db.backends.base.base import BaseDatabaseWrapper
from django.db.backends.sqlite3.base import DatabaseWrapper


def _sqlite(name: str, init_command: str = "") -> DatabaseWrapper:
    given = {"ENGINE": "django.db.backends.sqlite3", "NAME": name, "OPTIONS": {"init_command": init_command}}
    return DatabaseWrapper(connections.configure_settings({DEFAULT_DB_ALIAS: given})[DEFAULT_DB_ALIAS])


@contextmanager
def standing_in(database: BaseDatabaseWrapper) -> Iterator[None]:
    """Unlike a router, this takes transactions and raw SQL along, so nothing can reach the real database by mistake."""
    before = connections[DEFAULT_DB_ALIAS]
    connections[DEFAULT_DB_ALIAS] = database
    try:
        yield
    finally:
        connections[DEFAULT_DB_ALIAS] = before


@cache
def schema() -> str:
    """The SQL that makes this release's tables. It is many times quicker than running the migrations."""
    database = _sqlite(":memory:")
    with database.schema_editor(collect_sql=True, atomic=False) as editor:
        for model in apps.get_models():
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
    # Django never closes a database that is in memory.
    database.connection.close()
    return "\n".join(editor.collected_sql)


@contextmanager
def new_database(path: Path) -> Iterator[None]:
    with closing(sqlite3.connect(path)) as empty:
        empty.executescript(f"PRAGMA synchronous=OFF; BEGIN; {schema()} COMMIT;")
    with closing(_sqlite(str(path), "PRAGMA synchronous=OFF")) as database, standing_in(database):
        yield


@contextmanager
def temporary_database() -> Iterator[None]:
    with tempfile.TemporaryDirectory(prefix="hazardlog-") as folder, new_database(Path(folder) / "project.sqlite3"):
        yield


@contextmanager
def read_only_database(path: Path) -> Iterator[None]:
    with closing(_sqlite(f"{path.as_uri()}?mode=ro&immutable=1")) as database, standing_in(database):
        database.ensure_connection()
        yield
