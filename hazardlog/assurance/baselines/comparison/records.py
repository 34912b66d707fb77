"""The records that differ between two moments, field by field, with their links told under them."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

from django.db import models
from django.utils.translation import pgettext_lazy

from hazardlog.assurance.baselines.comparison.moments import Moment, Named
from hazardlog.assurance.baselines.comparison.words import Piece, marked
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.history import field_changes
from hazardlog.core.models import Link
from hazardlog.core.rules import record_models
from hazardlog.core.state import completed


class Status(models.TextChoices):
    ADDED = "added", pgettext_lazy("comparison", "Added")
    CHANGED = "changed", pgettext_lazy("comparison", "Changed")
    RETIRED = "retired", pgettext_lazy("comparison", "Retired")
    RESTORED = "restored", pgettext_lazy("comparison", "Restored")
    LINKED = "linked", pgettext_lazy("comparison", "Linked")
    UNLINKED = "unlinked", pgettext_lazy("comparison", "Unlinked")


@dataclass(frozen=True)
class FieldDifference:
    name: str
    label: str
    old: str
    new: str

    @cached_property
    def _marked(self) -> tuple[list[Piece], list[Piece]]:
        return marked(self.old, self.new)

    @property
    def old_words(self) -> list[Piece]:
        return self._marked[0]

    @property
    def new_words(self) -> list[Piece]:
        return self._marked[1]


@dataclass(frozen=True)
class RecordDifference:
    """In `links`, `record` is the link's other end and `fields` are the link's own."""

    record: Named
    status: Status
    fields: list[FieldDifference]
    links: list[RecordDifference] = field(default_factory=list)


def difference(old: Moment, new: Moment, pk: str, leaving: Collection[str] = ()) -> RecordDifference | None:
    """How one record differs, if it does in more than the fields in `leaving`. `new` is the later moment."""
    was, now = old.live(pk), new.live(pk)
    if (was and was.state) == (now and now.state):
        return None
    model, state = new.records[pk].model, new.records[pk].state
    is_link = issubclass(model, Link)
    if was and now:
        status = Status.CHANGED
    elif is_link:
        status = Status.LINKED if now else Status.UNLINKED
    else:
        status = Status.RETIRED if was else Status.RESTORED if pk in old.records else Status.ADDED
    if pk in old.records:
        before = old.records[pk].state
    else:
        before, leaving = completed(model, {}), {*leaving, "ref", "position", *(model.parents if is_link else ())}
    fields = [
        FieldDifference(found.name, found.label, found.old if pk in old.records else "", found.new)
        for found in field_changes(model, before, state, new.labels)
        if found.name not in leaving
    ]
    return RecordDifference(new[pk], status, fields) if fields or status != Status.CHANGED else None


def differing_records(old: Moment, new: Moment) -> list[RecordDifference]:
    """By kind, and within a kind in the order in which they were made."""
    found: dict[str, RecordDifference] = {}
    links = []
    for pk, held in new.records.items():
        if held.model is not Baseline and (differs := difference(old, new, pk)):
            if issubclass(held.model, Link):
                links.append(([held.state[end] for end in held.model.parents], differs))
            else:
                found[pk] = differs
    for ends, link in links:
        for here, there in (ends, ends[::-1]):
            under = found.setdefault(here, RecordDifference(new[here], Status.CHANGED, []))
            under.links.append(RecordDifference(new[there], link.status, link.fields))
    kinds = {kind: place for place, kind in enumerate(record_models())}
    made = {pk: place for place, pk in enumerate(new.records)}
    order = sorted(found, key=lambda pk: (new[pk].kind != "hazard", kinds[new[pk].kind], made[pk]))
    return [found[pk] for pk in order]
