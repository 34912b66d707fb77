"""Which records rest on a record."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from django.db import models

from hazardlog.core.models import IndexEntry, Record
from hazardlog.core.rules import record_models
from hazardlog.core.state import state_fields


@cache
def pointers_to(model: type[Record]) -> list[tuple[type[Record], str]]:
    """Every (model, field) that can point at this kind of record."""
    return [
        (other, name)
        for other in record_models().values()
        for name, field in state_fields(other).items()
        if isinstance(field, models.ForeignKey) and field.related_model in (model, IndexEntry)
    ]


def _referrers(record: Record, as_parent: bool) -> Iterator[Record]:
    for model, name in pointers_to(type(record)):
        if (name in model.parents) == as_parent:
            yield from model.objects.live().filter(**{f"{name}_id": record.pk})


def family(record: Record) -> list[Record]:
    """The record, then its live children and links, then theirs: all that is retired with it."""
    found = {record.pk: record}
    queue = [record]
    while queue:
        for child in _referrers(queue.pop(), as_parent=True):
            if found.setdefault(child.pk, child) is child:
                queue.append(child)
    return list(found.values())


def users_of(records: list[Record]) -> list[Record]:
    """The live records outside this group that point into it."""
    inside = {record.pk for record in records}
    found = {u.pk: u for record in records for u in _referrers(record, as_parent=False) if u.pk not in inside}
    return list(found.values())


def retired_targets(record: Record) -> list[models.Model]:
    """The retired records that this one points at."""
    fields = state_fields(type(record)).items()
    targets = [getattr(record, name) for name, field in fields if isinstance(field, models.ForeignKey)]
    return [target for target in targets if getattr(target, "retired", False)]
