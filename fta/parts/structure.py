"""A project's assemblies as a tree."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any
from uuid import UUID

from fta.parts.methods.conditions import Conditions
from fta.parts.models import Assembly


class Structure:
    """The live assemblies, each after the one it is in, and the conditions in each. It takes one query."""

    def __init__(self, project_id: UUID) -> None:
        self.project_id = project_id
        self.assemblies: dict[UUID, Assembly] = {}
        self.children: dict[UUID | None, list[Assembly]] = {}
        self.conditions: dict[UUID | None, Conditions] = {None: Conditions()}
        for assembly in Assembly.objects.live().filter(project_id=project_id).select_related("result"):
            self.children.setdefault(assembly.parent_id, []).append(assembly)
        for _depth, assembly in self.outline():
            self.assemblies[assembly.pk] = assembly
            self.conditions[assembly.pk] = assembly.conditions_in(self.conditions[assembly.parent_id])

    def outline(self, top: UUID | None = None) -> Iterator[tuple[int, Assembly]]:
        """The assemblies below `top`, with their depth."""
        stack = [(0, assembly) for assembly in reversed(self.children.get(top, []))]
        while stack:
            depth, assembly = stack.pop()
            yield depth, assembly
            stack += [(depth + 1, child) for child in reversed(self.children.get(assembly.pk, []))]

    def down_from(self, tops: Iterable[UUID]) -> set[UUID]:
        """These assemblies and all that are in them."""
        found = set(tops)
        for assembly in self.assemblies.values():
            if assembly.parent_id in found:
                found.add(assembly.pk)
        return found

    def up_from(self, pk: UUID | None) -> Iterator[Assembly]:
        """The assembly, then each one that it is in."""
        while pk in self.assemblies:
            yield self.assemblies[pk]
            pk = self.assemblies[pk].parent_id

    def units_in(self, top: UUID) -> dict[UUID, float]:
        """How many of each assembly one unit of `top` holds."""
        units = {top: 1.0}
        for _depth, assembly in self.outline(top):
            units[assembly.pk] = units[assembly.parent_id or top] * assembly.quantity
        return units

    def conditions_if(self, top: UUID, **settings: Any) -> dict[UUID, Conditions]:
        """The conditions in `top` and below it, if `top` had this `environment` or `ambient`."""
        found = {top: replace(self.conditions[top], **settings)}
        for _depth, assembly in self.outline(top):
            found[assembly.pk] = assembly.conditions_in(found[assembly.parent_id or top])
        return found
