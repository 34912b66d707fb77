"""The system breakdown as a tree."""

from __future__ import annotations

from collections.abc import Iterator
from uuid import UUID

from hazardlog.core.models import Project
from hazardlog.hazards.models import SystemElement


def outline(project: Project, top: UUID | None = None) -> Iterator[tuple[int, SystemElement]]:
    """The elements below `top`, each after its parent and with its depth."""
    children: dict[UUID | None, list[SystemElement]] = {}
    for element in SystemElement.objects.of(project):
        children.setdefault(element.parent_id, []).append(element)
    stack = [(0, element) for element in reversed(children.get(top, []))]
    while stack:
        depth, element = stack.pop()
        yield depth, element
        stack += [(depth + 1, child) for child in reversed(children.get(element.pk, []))]


def with_descendants(project: Project, top: UUID) -> list[UUID]:
    return [top, *(element.pk for _depth, element in outline(project, top))]
