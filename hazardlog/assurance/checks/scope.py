"""What one run of the checks looks at: a whole project, or some hazards with all that they rest on."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any
from uuid import UUID

from hazardlog.assurance.feeds import Feeds
from hazardlog.core.batches import batches
from hazardlog.core.models import IndexEntry, Project, Record
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import Hazard, HazardAssumption, HazardMeasure, HazardSrac, Status
from hazardlog.hazards.services.matrix import matrix_of

_SHARED: dict[str, Any] = {"measure": HazardMeasure, "assumption": HazardAssumption, "srac": HazardSrac}
_UNREAD = [f"standing__{name}" for name in ("method", "warnings", "inputs_hash", "software_version", "peak_rate")]


class Scope:
    """Each part is read once, when a check first needs it."""

    def __init__(self, project: Project, chosen: Sequence[Hazard] | None = None) -> None:
        self.project = project
        self.chosen = chosen
        self._ends: dict[tuple[type[Record], str], dict[UUID, list[UUID]]] = {}

    @property
    def whole(self) -> bool:
        return self.chosen is None

    @cached_property
    def matrix(self) -> Matrix:
        return matrix_of(self.project)

    @cached_property
    def hazards(self) -> list[Hazard]:
        if self.chosen is None:
            return list(Hazard.objects.of(self.project).select_related("standing").defer(*_UNREAD))
        return [hazard for hazard in self.chosen if not hazard.retired]

    @cached_property
    def active(self) -> list[Hazard]:
        """A cancelled hazard needs nothing but its reason."""
        return [hazard for hazard in self.hazards if hazard.status != Status.CANCELLED]

    def rows(self, records: Any, name: str, ids: Iterable[UUID]) -> Iterator[Any]:
        """The whole project's live ones, leaving `ids` unread; or else those whose field `name` is among `ids`."""
        if self.whole:
            yield from records.filter(project=self.project, retired=False)
        else:
            for some in batches(set(ids)):
                yield from records.filter(retired=False, **{f"{name}__in": some})

    def ends(self, link: type[Record], name: str) -> dict[UUID, list[UUID]]:
        """For each hazard that has links of this kind, the ids in their field `name`."""
        if (link, name) not in self._ends:
            found = self._ends[link, name] = {}
            pairs = link.objects.order_by().values_list("hazard", name)
            for hazard, other in self.rows(pairs, "hazard", (hazard.pk for hazard in self.active)):
                found.setdefault(hazard, []).append(other)
        return self._ends[link, name]

    @cached_property
    def feeds(self) -> Feeds:
        sources = {hazard.rate_source_id for hazard in self.active if hazard.rate_source_id}
        return Feeds(dict(IndexEntry.objects.filter(pk__in=sources).values_list("pk", "kind")))

    def ids(self, kind: str) -> Iterator[UUID]:
        """The records of this kind that the hazards rest on."""
        if kind in _SHARED:
            yield from {pk for ids in self.ends(_SHARED[kind], kind).values() for pk in ids}
        else:
            yield from self.feeds.of_kind(kind)

    def records(self, records: Any) -> Iterator[Any]:
        return self.rows(records, "pk", self.ids(records.model.kind))

    def hazards_by_record(self, wanted: set[UUID]) -> dict[UUID, list[UUID]]:
        """For each of these records, the hazards that are it or rest on it."""
        found = defaultdict(list)
        for hazard in self.hazards:
            under = [hazard.pk]
            if hazard.status != Status.CANCELLED:
                under += [pk for kind, link in _SHARED.items() for pk in self.ends(link, kind).get(hazard.pk, ())]
                under += self.feeds.below(hazard.rate_source_id) if hazard.rate_source_id else []
            for pk in wanted.intersection(under):
                found[pk].append(hazard.pk)
        return found
