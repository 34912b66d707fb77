"""Which other sources of rates follow from one."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any
from uuid import UUID

from fta.sources import RateSource
from hazardlog.core.models import IndexEntry, Record
from hazardlog.core.relations import pointers_to
from hazardlog.core.rules import kinds_of


def _containing(record: Any) -> Iterator[UUID]:
    """A failure mode counts in its part, a part in its assembly, and so on up."""
    while isinstance(record, RateSource) and isinstance(record, Record):
        yield record.pk
        record = getattr(record, record.parents[0]) if record.parents else None


def _studies_taking(ids: set[UUID]) -> set[UUID]:
    found: set[UUID] = set()
    pointers: Any = pointers_to(Record)
    for model, name in pointers:
        if model._meta.app_label in ("redundancy", "diagnostics"):
            for taker in model.objects.live().filter(**{f"{name}__in": ids}):
                found.update([taker.pk, *taker.parent_ids()])
    return set(IndexEntry.objects.filter(pk__in=found, kind__in=kinds_of(RateSource)).values_list("pk", flat=True))


def fed_by(source: Any) -> set[UUID]:
    """The source itself, what it is part of, a part's failure modes, and the studies that take any of these."""
    found = set(_containing(source))
    for model, name in pointers_to(type(source)):
        if model.kind == "failure-mode" and name in model.parents:
            found.update(model.objects.live().filter(**{name: source}).values_list("pk", flat=True))
    while fresh := _studies_taking(found) - found:
        found |= fresh
    return found
