"""The trigram index behind search.

`LIKE` always decides what matches. A trigram index, where the database has one, only spares it from reading every
record. It is made after each migration, because SQLite drops a table's triggers whenever Django alters the table.
"""

from __future__ import annotations

from contextlib import suppress
from typing import Any
from uuid import UUID

from django.db import DatabaseError, connections, transaction
from django.db.models.expressions import RawSQL

#: With more hits than this the words are common, and reading records in order soon fills a page.
RARE = 1000

_INSERT = "INSERT INTO core_trigrams(rowid, text) SELECT new.rowid, new.text WHERE new.text != '';"
_DELETE = (
    "INSERT INTO core_trigrams(core_trigrams, rowid, text) SELECT 'delete', old.rowid, old.text WHERE old.text != '';"
)
_SQLITE = [
    "DROP TABLE IF EXISTS core_trigrams",
    "CREATE VIRTUAL TABLE core_trigrams "
    "USING fts5(text, content='', columnsize=0, tokenize='trigram case_sensitive 1')",
    "INSERT INTO core_trigrams(rowid, text) SELECT rowid, text FROM core_indexentry WHERE text != ''",
    f"CREATE TRIGGER IF NOT EXISTS core_trigrams_insert AFTER INSERT ON core_indexentry BEGIN {_INSERT} END",
    f"CREATE TRIGGER IF NOT EXISTS core_trigrams_delete AFTER DELETE ON core_indexentry BEGIN {_DELETE} END",
    "CREATE TRIGGER IF NOT EXISTS core_trigrams_update AFTER UPDATE ON core_indexentry WHEN old.text != new.text "
    f"BEGIN {_DELETE} {_INSERT} END",
]
_POSTGRESQL = [
    "CREATE EXTENSION IF NOT EXISTS pg_trgm",
    "CREATE INDEX IF NOT EXISTS core_trigrams ON core_indexentry USING gin (text gin_trgm_ops)",
]


def build_trigram_index(using: str = "default", **_signal: Any) -> None:
    """Without it (an old SQLite, or no right to add the extension) search is slower and finds the same."""
    connection = connections[using]
    with suppress(DatabaseError), transaction.atomic(using), connection.cursor() as cursor:
        for statement in _SQLITE if connection.vendor == "sqlite" else _POSTGRESQL:
            cursor.execute(statement)


def rare_rows(using: str, words: list[str]) -> list[int] | None:
    """SQLite's rows that hold the longer words, if it can tell and they are few."""
    phrases = " ".join('"{}"'.format(word.replace('"', '""')) for word in words if len(word) >= 3)
    if not phrases or connections[using].vendor != "sqlite":
        return None
    with connections[using].cursor() as cursor:
        cursor.execute("SELECT 1 FROM sqlite_master WHERE name = 'core_trigrams_insert'")
        if cursor.fetchone() is None:
            return None
        cursor.execute("SELECT rowid FROM core_trigrams WHERE core_trigrams MATCH %s LIMIT %s", [phrases, RARE + 1])
        rows = [row for (row,) in cursor.fetchall()]
    return rows if len(rows) <= RARE else None


def among(rows: list[int], project_id: UUID) -> RawSQL:
    """The ids in these rows. The project is tested here, or SQLite would choose to walk the project's index."""
    ids = f"SELECT id FROM core_indexentry WHERE rowid IN ({','.join(map(str, rows))}) AND +project_id = %s"
    return RawSQL(ids, [project_id.hex])
