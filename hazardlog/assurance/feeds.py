"""What feeds a rate, from a tree or study down to the parts, as ids alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Any
from uuid import UUID

from fta.parts.models import Assembly, FailureMode, LibraryPart, Part
from fta.studies.models import Study, StudySource
from fta.trees.models import BasicEvent, FaultTree, Gate, GateInput
from hazardlog.core.batches import batches

#: For each kind: the table that holds its inputs, the column that names it, the input's column, and the input's kind
#: (None where the column can point at any record).
_INPUTS: dict[str, list[tuple[Any, str, str, str | None]]] = {
    FaultTree.kind: [(FaultTree, "pk", "top", Gate.kind)],
    Gate.kind: [(GateInput, "gate", "node", None)],
    BasicEvent.kind: [(BasicEvent, "pk", "source", None)],
    Study.kind: [(StudySource, "study", "source", None)],
    FailureMode.kind: [(FailureMode, "pk", "part", Part.kind)],
    Assembly.kind: [(Assembly, "parent", "pk", Assembly.kind), (Part, "assembly", "pk", Part.kind)],
    Part.kind: [(Part, "pk", "library_part", LibraryPart.kind)],
}


class Feeds:
    """All that lies below these records, given as {id: kind}. Queries grow with its depth, not with its size."""

    def __init__(self, starts: Mapping[UUID, str]) -> None:
        self.kinds = dict(starts)
        self.inputs: dict[UUID, list[UUID]] = {}
        self._below: dict[UUID, list[UUID]] = {}
        level = dict(starts)
        while level:
            found = self._read(level)
            level = {pk: kind for pk, kind in found.items() if pk not in self.kinds}
            self.kinds |= level

    def _read(self, level: Mapping[UUID, str]) -> dict[UUID, str]:
        by_kind, found = defaultdict(list), {}
        for pk, kind in level.items():
            by_kind[kind].append(pk)
        for kind, ids in by_kind.items():
            for model, own, other, other_kind in _INPUTS.get(kind, ()):
                for some in batches(ids):
                    rows = model.objects.live().filter(**{f"{own}__in": some, f"{other}__isnull": False})
                    for pk, source, *named in rows.values_list(own, other, *[f"{other}__kind"] * (not other_kind)):
                        self.inputs.setdefault(pk, []).append(source)
                        found[source] = other_kind or named[0]
        return found

    def below(self, start: UUID) -> list[UUID]:
        """The record itself, then each that feeds it, depth first and once."""
        if start not in self._below:
            found, waiting = dict[UUID, None](), [start]
            while waiting:
                if (pk := waiting.pop()) not in found:
                    found[pk] = None
                    waiting += reversed(self.inputs.get(pk, ()))
            self._below[start] = list(found)
        return self._below[start]

    def of_kind(self, kind: str, among: Iterable[UUID] | None = None) -> list[UUID]:
        return [pk for pk in (self.kinds if among is None else among) if self.kinds[pk] == kind]
