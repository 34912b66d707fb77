"""Turn typed text into a shared record: the one that it names, or else a new one."""

from __future__ import annotations

from typing import Any, TypeVar

from hazardlog.core import index
from hazardlog.core.changes import Change
from hazardlog.core.models import Cited

C = TypeVar("C", bound=Cited)


def existing(change: Change, model: type[C], text: str) -> C | None:
    """By reference (`M03`), by reference and title as a suggestion gives them, or by the very same title."""
    if not text.strip():
        return None
    found = index.find(change.project, text.split()[0])
    cites_it = found and index.label_key(text) in (index.label_key(found.ref), index.label_key(str(found)))
    if not (found and cites_it and found.kind == model.kind and not found.retired):
        found = index.titled(change.project, model.kind, text)
    records: Any = model.objects
    return records.get(pk=found.pk) if found else None


def existing_or_new(change: Change, model: type[C], text: str, **values: Any) -> C:
    """`values` are for a new record only."""
    return existing(change, model, text) or change.create(model, title=text, **values)
