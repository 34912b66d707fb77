"""Hazard, tree, event, part."""

from __future__ import annotations

from collections.abc import Sequence
from uuid import UUID

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from fta.parts.models import Part
from fta.studies.models import Study
from fta.trees.models import BasicEvent, FaultTree, Gate
from hazardlog.assurance.feeds import Feeds
from hazardlog.assurance.tracing.lines import Line, Trace, grouped, ids_of, turned
from hazardlog.core.models import Project
from hazardlog.hazards.models import Hazard, Status

COLUMNS = {
    "hazard": _("Hazard"),
    "tree": _("Fault tree, gate or study"),
    "event": _("Basic event"),
    "source": _("Figure from"),
    "part": _("Parts"),
}


class _Rates:
    """The hazards of one tree share its lines, or a large tree would be listed once for each."""

    def __init__(self, project: Project) -> None:
        self.hazards = Hazard.objects.of(project).exclude(status=Status.CANCELLED)
        rated = list(self.hazards.exclude(rate_source=None).values_list("rate_source", "rate_source__kind", "pk"))
        self.users = grouped((source, hazard) for source, _kind, hazard in rated)
        self.tops = {source: kind for source, kind, _hazard in rated}
        self.tops |= dict.fromkeys(ids_of(project, FaultTree.objects), FaultTree.kind)
        events = BasicEvent.objects.of(project).exclude(type=BasicEvent.Type.HOUSE)
        self.events = dict(events.values_list("pk", "data_source"))
        self.feeds = Feeds(self.tops | dict.fromkeys(self.events, BasicEvent.kind))

    def _line(self, start: dict[str, Sequence[UUID]], fed: UUID, through: Sequence[UUID] = ()) -> Line:
        below = self.feeds.below(fed)
        records = start | {"source": self.feeds.inputs.get(fed, []), "part": self.feeds.of_kind(Part.kind, below)}
        through = [*through, *(pk for pk in below if self.feeds.kinds[pk] != Part.kind)]
        if fed not in self.events:
            return Line(records, through=through)
        line = Line(records | {"event": [fed]}, through=through)
        line.texts["source"] = "" if records["source"] else self.events[fed]
        return line

    def _gates_above(self, top: UUID) -> dict[UUID, list[UUID]]:
        gates = self.feeds.of_kind(Gate.kind, self.feeds.below(top))
        return grouped((node, gate) for gate in gates for node in self.feeds.inputs.get(gate, ()))

    def lines(self) -> list[Line]:
        lines, used = [], set()
        for top, kind in self.tops.items():
            start: dict[str, Sequence[UUID]] = {"hazard": self.users.get(top, []), "tree": [top]}
            events, gates = [pk for pk in self.feeds.below(top) if pk in self.events], self._gates_above(top)
            used.update(events)
            lines += [
                self._line(start, pk, gates.get(pk, ())).noting(hazard="no-hazard", source="no-source") for pk in events
            ]
            if kind == Study.kind:
                lines.append(self._line(start, top))
            elif not events:
                lines.append(Line(start).noting(hazard="no-hazard", event="no-event"))
        targeted = self.hazards.filter(Q(sil__isnull=False) | Q(thr__isnull=False), rate_source=None)
        lines += [Line({"hazard": [pk]}).noting(tree="no-tree") for pk in targeted.values_list("pk", flat=True)]
        return lines + [
            self._line({}, pk).noting(tree="no-tree", source="no-source") for pk in self.events if pk not in used
        ]


def trace_rates(project: Project, backward: bool) -> Trace:
    """A hazard with no numerical target needs no rate, and is left out unless it has one."""
    lines = _Rates(project).lines()
    if backward:
        parts = ids_of(project, Part.objects.filter(fitted=True))
        return turned(COLUMNS, lines, parts, {"event": "no-event"})
    return Trace(COLUMNS, lines)
