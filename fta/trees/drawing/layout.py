"""Where each gate and event stands. Nothing here is recursive, so a tree may be of any depth."""

from __future__ import annotations

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from enum import StrEnum

EVENT_KINDS = ("basic", "undeveloped", "house")


@dataclass(frozen=True)
class Node:
    """A gate, of one of the engine's kinds, or an event, of one of `EVENT_KINDS`. All text is ready to be shown."""

    name: str
    kind: str
    title: str = ""
    inputs: tuple[str, ...] = ()
    k: int | None = None
    at_most: int | None = None
    #: One line of results. With `lacking`, it says that there are none, and stands out.
    figures: str = ""
    lacking: bool = False
    #: A short remark beside the name, such as a common-cause group.
    note: str = ""
    #: Where the gate is developed, if it is folded here, and where it is used, if it is the top of a sheet.
    developed_in: str = ""
    used_in: str = ""

    @property
    def is_gate(self) -> bool:
        return self.kind not in EVENT_KINDS


class Shown(StrEnum):
    WHOLE = "whole"
    FOLDED = "folded"
    #: A shared gate whose inputs are drawn at an earlier place.
    AGAIN = "again"


@dataclass(eq=False)
class Place:
    """One appearance of a node. `column` is in widths of a node, from 0 at the left."""

    node: Node
    number: int
    parent: Place | None = field(repr=False)
    depth: int
    shown: Shown
    children: list[Place] = field(default_factory=list, repr=False)
    column: float = 0.0

    @property
    def condition(self) -> Place | None:
        return self.children[-1] if self.node.kind == "inhibit" and len(self.children) > 1 else None


def repeats(nodes: Mapping[str, Node], top: str) -> Counter[str]:
    """For everything under the top, the number of gates that have it as an input."""
    counts: Counter[str] = Counter()
    waiting = [top]
    while waiting:
        for name in nodes[waiting.pop()].inputs:
            counts[name] += 1
            if counts[name] == 1:
                waiting.append(name)
    return counts


def _unfolded(nodes: Mapping[str, Node], top: str, folded: Collection[str]) -> list[Place]:
    places: list[Place] = []
    opened: set[str] = set()
    waiting: list[tuple[str, Place | None]] = [(top, None)]
    while waiting:
        name, parent = waiting.pop()
        node = nodes[name]
        shown = Shown.AGAIN if name in opened else Shown.FOLDED if node.is_gate and name in folded else Shown.WHOLE
        place = Place(node, len(places), parent, parent.depth + 1 if parent else 0, shown)
        places.append(place)
        if parent:
            parent.children.append(place)
        if node.is_gate and shown == Shown.WHOLE:
            opened.add(name)
            waiting += [(source, place) for source in reversed(node.inputs)]
    return places


@dataclass
class _Edge:
    """One side of a subtree: a column for each level, deepest first, each to be read with `shift` added."""

    columns: list[float]
    shift: float = 0.0

    def at(self, level: int) -> float:
        return self.columns[-1 - level] + self.shift

    def over(self, other: _Edge) -> _Edge:
        """This edge, continued below its end by the other. It costs the length of the shorter one."""
        if len(self.columns) >= len(other.columns):
            return self
        other.columns[-len(self.columns) :] = [column + self.shift - other.shift for column in self.columns]
        return other


def _join(place: Place, edges: dict[int, tuple[_Edge, _Edge]]) -> tuple[_Edge, _Edge]:
    """Push the inputs' subtrees together until they touch, and centre the gate (Reingold and Tilford, 1981)."""
    first, *others = place.children
    left, right = edges.pop(first.number)
    for child in others:
        near, far = edges.pop(child.number)
        levels = range(min(len(right.columns), len(near.columns)))
        child.column = 1 + max(right.at(level) - near.at(level) for level in levels)
        near.shift += child.column
        far.shift += child.column
        left, right = left.over(near), far.over(right)
    middle = place.children[-2 if place.condition else -1].column / 2
    for child in place.children:
        child.column -= middle
    # The line to a condition runs out sideways at the gate's own level, where nothing else may stand.
    for edge, column in ((left, 0.0), (right, place.condition.column if place.condition else 0.0)):
        edge.shift -= middle
        edge.columns.append(column - edge.shift)
    return left, right


def lay_out(nodes: Mapping[str, Node], top: str, folded: Collection[str] = ()) -> list[Place]:
    """The places, depth first. A gate's inputs are drawn once, so there is at most one place for each link."""
    places = _unfolded(nodes, top, folded)
    edges: dict[int, tuple[_Edge, _Edge]] = {}
    for place in reversed(places):
        edges[place.number] = _join(place, edges) if place.children else (_Edge([0.0]), _Edge([0.0]))
    for place in places:
        place.column += place.parent.column if place.parent else 0.0
    leftmost = min(place.column for place in places)
    for place in places:
        place.column -= leftmost
    return places
