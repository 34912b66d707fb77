"""All that a record rests on, found by following pointers through record states, today's or those of any moment."""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, cached_property

from django.db import models

from hazardlog.core.batches import batches
from hazardlog.core.models import IndexEntry, Link, Record
from hazardlog.core.relations import pointers_to
from hazardlog.core.rules import records_of
from hazardlog.core.state import State, snapshot, state_fields

#: (kind, field) where what is pointed at also rests on all that point at it, as a common cause does on its members.
MUTUAL = {("basic-event", "group")}


@dataclass(frozen=True)
class Held:
    """A record as it stood at some moment."""

    model: type[Record]
    state: State


@cache
def pointers(model: type[Record]) -> list[str]:
    """The model's fields that point at records."""
    return [
        name
        for name, field in state_fields(model).items()
        if isinstance(field, models.ForeignKey) and isinstance(field.target_field, models.UUIDField)
    ]


def _holders(model: type[Record]) -> tuple[str, ...]:
    """The pointers to what a record is part of. A link is part of its first end, and leads to its second."""
    return model.parents[:1] if issubclass(model, Link) else model.parents


def _belongs(model: type[Record], name: str) -> bool:
    return name in _holders(model) or (model.kind, name) in MUTUAL


class Web:
    """Records by their ids as text. `skip` names kinds (`"comment"`) and fields (`"hazard.duplicate_of"`) to leave."""

    def __init__(self, records: Mapping[str, Held], skip: Collection[str] = ()) -> None:
        self.records = records
        self.skip = skip

    @cached_property
    def _parts(self) -> dict[str, list[str]]:
        parts = defaultdict(list)
        for pk, held in self.records.items():
            for name in pointers(held.model):
                if held.state[name] and _belongs(held.model, name) and _follows(held.model, name, self.skip):
                    parts[held.state[name]].append(pk)
        return parts

    def rests_on(self, start: str) -> dict[str, str | None]:
        """The live records that this one rests on, itself included, each with the one through which it was reached.

        A record rests on what it points at, and on its children and links. It also rests on its parents, from which it
        may inherit, but not on their other children: a part rests on its assembly, not on the part beside it.
        """
        reached: dict[str, str | None] = {}
        seen: set[tuple[str, bool]] = set()
        queue: deque[tuple[str, bool, str | None]] = deque([(start, True, None)])
        while queue:
            pk, whole, through = queue.popleft()
            held = self.records.get(pk)
            if held is None or held.state["retired"] or held.model.kind in self.skip or (pk, whole) in seen:
                continue
            seen.add((pk, whole))
            reached.setdefault(pk, through)
            queue.extend((target, all_of_it, pk) for target, all_of_it in _targets(held, self.skip))
            if whole:
                queue.extend((part, True, pk) for part in self._parts.get(pk, ()))
        return reached

    @classmethod
    def around(cls, starts: Iterable[Record], skip: Collection[str] = ()) -> Web:
        """Today's web as far as these records reach. Queries grow with its depth, not with its size."""
        records = {str(record.pk): Held(type(record), snapshot(record)) for record in starts}
        level, seen = {(pk, True) for pk in records}, set[tuple[str, bool]]()
        while level:
            seen |= level
            targets = {target for pk, _whole in level for target in _targets(records[pk], skip)}
            parts = list(_live_parts({pk: records[pk].model for pk, whole in level if whole}, skip))
            found = list(parts)
            for ids in batches({pk for pk, _whole in targets} - records.keys()):
                found += records_of(IndexEntry.objects.filter(pk__in=ids).exclude(kind__in=skip).only("kind")).values()
            records |= {str(record.pk): Held(type(record), snapshot(record)) for record in found}
            targets |= {(str(part.pk), True) for part in parts}
            level = {target for target in targets - seen if target[0] in records}
        return cls(records, skip)


def path_to(reached: Mapping[str, str | None], pk: str) -> list[str]:
    """The ids from the start of a walk down to this record."""
    path = [pk]
    while through := reached[path[-1]]:
        path.append(through)
    return path[::-1]


def _follows(model: type[Record], name: str, skip: Collection[str]) -> bool:
    return model.kind not in skip and f"{model.kind}.{name}" not in skip


def _targets(held: Held, skip: Collection[str]) -> Iterator[tuple[str, bool]]:
    """What the record points at, and whether it rests on that record's children too."""
    for name in pointers(held.model):
        if held.state[name] and _follows(held.model, name, skip):
            yield held.state[name], name not in _holders(held.model)


def _live_parts(wholes: Mapping[str, type[Record]], skip: Collection[str]) -> Iterator[Record]:
    ids = defaultdict(list)
    for pk, whole in wholes.items():
        for model, name in pointers_to(whole):
            if _belongs(model, name) and _follows(model, name, skip):
                ids[model, name].append(pk)
    for (model, name), holders in ids.items():
        for some in batches(holders):
            yield from model.objects.live().filter(**{f"{name}_id__in": some})
