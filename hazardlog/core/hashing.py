"""Canonical JSON and its SHA-256. Stored hashes depend on every detail here, so none of it may change."""

import hashlib
import json
from datetime import UTC, date, datetime
from typing import Any
from uuid import UUID

GENESIS = "0" * 64
ENTRY_FIELDS = (
    "project_id",
    "seq",
    "change_id",
    "at",
    "user",
    "reason",
    "meeting_id",
    "action",
    "kind",
    "record_id",
    "version",
    "parent_id",
    "second_parent_id",
    "state",
    "previous_hash",
)


def plain(value: Any) -> Any:
    """The value as JSON holds it: ids as text, dates as ISO 8601, times in UTC with microseconds."""
    if isinstance(value, UUID):
        return str(value)
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if isinstance(value, date):
        return value.isoformat()
    return value


def canonical(value: Any) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), ensure_ascii=False, allow_nan=False)


def digest(value: Any) -> str:
    return hashlib.sha256(canonical(value).encode()).hexdigest()
