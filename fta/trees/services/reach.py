"""Which other sources of rates follow from one."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import Any
from uuid import UUID

from fta.parts.models import Assembly, FailureMode, Part
from fta.studies.models import StudySource


class Hardware:
    """What is part of what: a failure mode counts in its part, a part in its assembly, and so on up."""

    def __init__(self, project_id: UUID) -> None:
        self.project_id = project_id

    @cached_property
    def _within(self) -> dict[UUID, UUID | None]:
        kinds: list[Any] = [Assembly, Part, FailureMode]
        return {
            pk: parent
            for model in kinds
            for pk, parent in model.objects.filter(project_id=self.project_id).values_list("pk", model.parents[0])
        }

    @cached_property
    def taken_by(self) -> dict[UUID, list[UUID]]:
        """The records that each study takes figures from."""
        taken: dict[UUID, list[UUID]] = {}
        links = StudySource.objects.live().filter(project_id=self.project_id).order_by("source__ref")
        for study, source in links.values_list("study", "source"):
            taken.setdefault(study, []).append(source)
        return taken

    def containing(self, source: UUID) -> Iterator[UUID]:
        while parent := self._within.get(source):
            source = parent
            yield parent


def fed_by(source: Any) -> set[UUID]:
    """The source itself, what it is part of, a part's failure modes, and the studies that take any of these."""
    found = {source.pk, *Hardware(source.project_id).containing(source.pk)}
    found.update(FailureMode.objects.live().filter(part_id=source.pk).values_list("pk", flat=True))
    takers = StudySource.objects.live().values_list("study_id", flat=True)
    while fresh := set(takers.filter(source__in=found)) - found:
        found |= fresh
    return found
