"""A trace is a table of ids. Names are looked up only for the page that is shown."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Project

GAPS = {
    "no-origin": _("No origin"),
    "no-hazard": _("No hazard"),
    "no-measure": _("No measure"),
    "no-requirement": _("No requirement"),
    "no-evidence": _("No evidence"),
    "no-tree": _("No tree or study"),
    "no-event": _("No basic event"),
    "no-source": _("No source"),
}


@dataclass(slots=True)
class Line:
    """By column: the records in each cell, the text that stands in it, and the gap that it is."""

    records: dict[str, Sequence[UUID]]
    texts: dict[str, str] = field(default_factory=dict)
    gaps: dict[str, str] = field(default_factory=dict)
    #: The gates, assemblies and library parts that the line passes without showing them.
    through: Sequence[UUID] = ()

    def holds(self, pk: UUID) -> bool:
        return pk in self.through or any(pk in ids for ids in self.records.values())

    def noting(self, **gaps: str) -> Line:
        """Each of these columns is that gap if it is empty."""
        self.gaps = {
            name: gap for name, gap in gaps.items() if gap and not (self.records.get(name) or self.texts.get(name))
        }
        return self


@dataclass(frozen=True)
class Trace:
    #: Each column's name and heading, in the order of reading.
    columns: dict[str, Any]
    lines: list[Line]


def ids_of(project: Project, records: Any) -> list[UUID]:
    return list(records.filter(project=project, retired=False).values_list("pk", flat=True))


def grouped(pairs: Iterable[tuple[UUID, UUID]]) -> dict[UUID, list[UUID]]:
    found = defaultdict(list)
    for key, value in pairs:
        found[key].append(value)
    return dict(found)


def turned(columns: dict[str, Any], lines: list[Line], order: Sequence[UUID], unused: dict[str, str]) -> Trace:
    """The same trace from its far end, with one line for each record there. `order` lists all that could stand there,
    and one that no line reaches gets a line with the gaps `unused`."""
    names = list(columns)[::-1]
    end = names[0]
    by_end: dict[UUID | None, list[Line]] = {pk: [] for pk in order}
    for line in lines:
        ends: Sequence[UUID | None] = line.records.get(end) or [None]
        for pk in ends:
            records = line.records | {end: [pk] if pk else []}
            by_end.setdefault(pk, []).append(Line(records, line.texts, line.gaps, line.through))
    rest = by_end.pop(None, [])
    found = [line for pk, own in by_end.items() if pk for line in own or [Line({end: [pk]}, gaps=unused)]]
    return Trace({name: columns[name] for name in names}, found + rest)
