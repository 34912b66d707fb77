"""The names and limits of the archive format."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from hazardlog.core.hashing import plain
from hazardlog.core.messages import InputError
from hazardlog.core.models import Record
from hazardlog.core.state import snapshot

FORMAT = "hazardlog-archive"
VERSION = 1
MANIFEST = "manifest.json"
TRAIL = "trail.jsonl"
RECORDS = "records.jsonl"
RESULTS = "results.json"
BASELINES = "baselines/"
EVIDENCE = "evidence/"
MB = 2**20


@dataclass(frozen=True)
class Limits:
    """In bytes. `text` is all but the evidence files, and is what has to fit in memory."""

    packed: int
    unpacked: int
    text: int
    files: int = 50_000


BY_COMMAND = Limits(4000 * MB, 8000 * MB, 1000 * MB)
BY_UPLOAD = Limits(55 * MB, 500 * MB, 200 * MB)


class Unreadable(InputError):
    """The file is no archive, or one that is too damaged, too large or too new to be checked at all."""


def frozen_name(results_hash: str) -> str:
    return f"{BASELINES}{results_hash}.json"


def record_line(record: Record) -> dict[str, Any]:
    envelope = {name: plain(getattr(record, name)) for name in ("id", "kind", "version", "created_at", "updated_at")}
    return envelope | {"state": snapshot(record)}
