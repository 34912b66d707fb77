"""A table's rows as lines of JSON, which are the same whichever database they come from."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterable, Iterator
from datetime import date, time
from typing import Any

from django.db import connection, models

from hazardlog.core.batches import batches

Table = type[models.Model]


def columns(table: Table) -> list[str]:
    return [field.attname for field in table._meta.local_concrete_fields]


def _batch_size(table: Table) -> int:
    """Uploaded files and decision diagrams are megabytes each."""
    return 5 if any(isinstance(field, models.BinaryField) for field in table._meta.fields) else 500


def _as_text(value: Any) -> str:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return value.isoformat() if isinstance(value, date | time) else str(value)


def lines(table: Table, names: list[str]) -> Iterator[bytes]:
    for row in table._base_manager.order_by().values_list(*names).iterator(_batch_size(table)):
        # Adding zero drops the sign of -0.0, as SQLite does.
        values = [value + 0.0 if isinstance(value, float) else value for value in row]
        yield json.dumps(values, default=_as_text, separators=(",", ":")).encode() + b"\n"


def _stored(field: models.Field[Any, Any], value: Any) -> Any:
    if isinstance(value, str) and not isinstance(field, models.JSONField):
        value = field.to_python(value)
    return field.get_db_prep_save(value, connection)


def replace_rows(table: Table, names: list[str], content: Iterable[bytes]) -> None:
    """In plain SQL, because saving a model would stamp it with today's date."""
    by_name = {field.attname: field for field in table._meta.local_concrete_fields}
    fields, quote = [by_name[name] for name in names], connection.ops.quote_name
    name, targets = quote(table._meta.db_table), ", ".join(quote(str(field.column)) for field in fields)
    insert = f"INSERT INTO {name} ({targets}) VALUES ({', '.join(['%s'] * len(fields))})"
    with connection.cursor() as cursor:
        cursor.execute(f"DELETE FROM {name}")
        for batch in batches(map(json.loads, content), _batch_size(table)):
            cursor.executemany(insert, [[_stored(*pair) for pair in zip(fields, row, strict=True)] for row in batch])


def fingerprint(content: Iterable[bytes]) -> str:
    """The same for the same rows in any order: the sum of their SHA-256."""
    return f"{sum(int.from_bytes(hashlib.sha256(line).digest()) for line in content) % 2**256:064x}"
