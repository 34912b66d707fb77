"""The database's tables as a whole: which migrations made them, and changing them all or not at all."""

from __future__ import annotations

import sqlite3
from collections.abc import Collection, Iterator
from contextlib import closing, contextmanager
from typing import Any

from django.conf import settings
from django.core.management.sql import emit_post_migrate_signal
from django.db import connection, models, transaction
from django.db.migrations.executor import MigrationExecutor
from django.db.migrations.state import ProjectState

from hazardlog.core.messages import InputError

Migration = tuple[str, str]

_ADVISORY_LOCK = int.from_bytes(b"hazardlo")
_LONGEST_WAIT_SECONDS = 24 * 3600


@contextmanager
def alone() -> Iterator[None]:
    """Of several processes that would change the tables, one at a time. The lock ends with its process."""
    if connection.vendor == "postgresql":
        with connection.cursor() as cursor:
            cursor.execute("SELECT pg_advisory_lock(%s)", [_ADVISORY_LOCK])
        try:
            yield
        finally:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_unlock(%s)", [_ADVISORY_LOCK])
    else:
        # An empty database is a file lock that works on every system.
        with closing(sqlite3.connect(settings.DATA_FOLDER / "upgrade.lock", _LONGEST_WAIT_SECONDS)) as lock:
            lock.execute("BEGIN EXCLUSIVE")
            yield


@contextmanager
def all_or_nothing() -> Iterator[None]:
    """One transaction in which tables can be changed. SQLite must be told before it begins."""
    with connection.constraint_checks_disabled(), transaction.atomic():
        yield


class Schema:
    """The migrations of this release, and those that the database has had."""

    def __init__(self) -> None:
        self._executor = MigrationExecutor(connection, self._settle)
        loader = self._executor.loader
        self.applied: set[Migration] = set(loader.applied_migrations)
        self._steps = [step for step, _ in self._executor.migration_plan(loader.graph.leaf_nodes(), clean_start=True)]
        self._known = {*loader.disk_migrations, *(old for step in self._steps for old in step.replaces)}

    @staticmethod
    def _settle(action: str, *_details: Any) -> None:
        # PostgreSQL alters no table while checks of its rows are still deferred.
        if action == "apply_start" and connection.vendor == "postgresql":
            connection.check_constraints()

    def require_known(self, migrations: Collection[Migration], what: str) -> None:
        if unknown := sorted(set(migrations) - self._known):
            raise InputError(f"{what} was written by a later release of Hazardlog (migration {'.'.join(unknown[0])}).")

    def pending(self) -> list[Any]:
        """As it was when this object was made."""
        return [step for step in self._steps if (step.app_label, step.name) not in self.applied]

    def tables(self) -> dict[str, type[models.Model]]:
        """The models as the applied migrations define them, whatever this release's are, by table name."""
        state = ProjectState()
        for step in self._steps:
            if (step.app_label, step.name) in self.applied:
                step.mutate_state(state, preserve=False)
        found = state.apps.get_models(include_auto_created=True)
        return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}

    def migrate_to(self, migrations: Collection[Migration]) -> ProjectState:
        plan = [(step, False) for step in self.pending() if (step.app_label, step.name) in migrations]
        return self._executor.migrate(None, plan)

    def migrate(self) -> None:
        state = self.migrate_to(self._known)
        state.clear_delayed_apps_cache()
        self._settle("apply_start")
        emit_post_migrate_signal(0, False, connection.alias, apps=state.apps, plan=[])

    def lock_tables(self) -> None:
        """Until the transaction ends. On SQLite, beginning it has done that."""
        if connection.vendor == "postgresql" and (names := self._existing()):
            with connection.cursor() as cursor:
                cursor.execute(f"LOCK TABLE {', '.join(names)} IN ACCESS EXCLUSIVE MODE")

    def drop_tables(self) -> None:
        """Hazardlog's only: the database may hold others."""
        cascade = " CASCADE" if connection.vendor == "postgresql" else ""
        with connection.cursor() as cursor:
            for name in self._existing():
                cursor.execute(f"DROP TABLE {name}{cascade}")

    def _existing(self) -> list[str]:
        ours = {*self.tables(), "django_migrations"}
        return [connection.ops.quote_name(name) for name in connection.introspection.table_names() if name in ours]
