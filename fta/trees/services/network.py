"""A project's gates and events as one graph."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any
from uuid import UUID

from fta.sources import OfferedRate
from fta.trees.event_data import EventData, event_data
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, GateInput
from fta.trees.services.reach import Hardware
from hazardlog.core.batches import batches
from hazardlog.core.messages import Message
from hazardlog.core.models import IndexEntry
from hazardlog.core.rules import record_models

if TYPE_CHECKING:
    import networkx


def offers_of(sources: Iterable[IndexEntry]) -> dict[UUID, OfferedRate]:
    by_kind: dict[str, set[UUID]] = defaultdict(set)
    for source in sources:
        by_kind[source.kind].add(source.pk)
    models: dict[str, Any] = record_models()
    offers = {pk: OfferedRate(cause=Message("It is not calculated yet.")) for ids in by_kind.values() for pk in ids}
    for kind, ids in by_kind.items():
        for batch in batches(ids):
            offers |= models[kind].offered_rates(batch)
    return offers


def _reached(starts: Iterable[UUID], step: Callable[[UUID], Iterable[UUID]]) -> set[UUID]:
    found = set(starts)
    waiting = list(found)
    while waiting:
        fresh = set(step(waiting.pop())) - found
        found |= fresh
        waiting.extend(fresh)
    return found


class Network:
    """The live records. Each kind is read once, when it is first needed."""

    def __init__(self, project_id: UUID) -> None:
        self.project_id = project_id

    def _live(self, model: Any) -> Any:
        return model.objects.live().filter(project_id=self.project_id)

    @cached_property
    def trees(self) -> dict[UUID, FaultTree]:
        return self._live(FaultTree).in_bulk()

    @cached_property
    def gates(self) -> dict[UUID, Gate]:
        return self._live(Gate).in_bulk()

    @cached_property
    def events(self) -> dict[UUID, BasicEvent]:
        return self._live(BasicEvent).select_related("source").defer("source__text").in_bulk()

    @cached_property
    def groups(self) -> dict[UUID, CommonCauseGroup]:
        return self._live(CommonCauseGroup).in_bulk()

    @cached_property
    def nodes(self) -> dict[UUID, Gate | BasicEvent]:
        return {**self.gates, **self.events}

    @cached_property
    def by_ref(self) -> dict[str, Gate | BasicEvent | CommonCauseGroup]:
        return {node.ref: node for node in self.nodes.values()} | {group.ref: group for group in self.groups.values()}

    @cached_property
    def links(self) -> dict[UUID, list[GateInput]]:
        links = defaultdict(list)
        for link in self._live(GateInput).order_by("position", "created_at", "pk"):
            links[link.gate_id].append(link)
        return links

    @cached_property
    def members(self) -> dict[UUID, list[BasicEvent]]:
        members = defaultdict(list)
        for event in sorted(self.events.values(), key=lambda event: event.ref):
            if event.group_id:
                members[event.group_id].append(event)
        return members

    @cached_property
    def graph(self) -> networkx.DiGraph[UUID]:
        """An edge leads from each gate to each of its inputs, in their order."""
        import networkx

        edges = self._live(GateInput).order_by("position", "created_at", "pk").values_list("gate_id", "node_id")
        return networkx.DiGraph(list(edges))

    @cached_property
    def offers(self) -> dict[UUID, OfferedRate]:
        return offers_of(event.source for event in self.events.values() if event.source)

    @cached_property
    def hardware(self) -> Hardware:
        return Hardware(self.project_id)

    def inputs(self, gate: UUID) -> list[UUID]:
        return list(self.graph.successors(gate)) if gate in self.graph else []

    def users(self, node: UUID) -> list[UUID]:
        return list(self.graph.predecessors(node)) if node in self.graph else []

    def below(self, *nodes: UUID) -> set[UUID]:
        """These nodes and all that is under them."""
        return _reached(nodes, self.inputs)

    def above(self, *nodes: UUID) -> set[UUID]:
        """These nodes and every gate that they reach."""
        return _reached(nodes, self.users)

    def outline(self, top: UUID) -> list[tuple[int, UUID, bool]]:
        """Depth first: (depth, node, whether it was listed before). A repeated gate is opened once."""
        rows, seen, waiting = [], set(), [(0, top)]
        while waiting:
            depth, node = waiting.pop()
            rows.append((depth, node, node in seen))
            if node not in seen:
                seen.add(node)
                waiting += [(depth + 1, source) for source in reversed(self.inputs(node))]
        return rows

    def trees_of(self, *nodes: UUID) -> list[FaultTree]:
        above = self.above(*nodes)
        return [tree for tree in self.trees.values() if tree.top_id in above]

    def with_partners(self, nodes: Iterable[UUID]) -> set[UUID]:
        """These nodes, and the events that share a common cause with any of them."""
        found = set(nodes)
        groups = {self.events[pk].group_id for pk in found & self.events.keys()}
        return found | {event.pk for group in groups if group for event in self.members[group]}

    def names_under(self, gate: UUID) -> dict[str, Gate | BasicEvent | CommonCauseGroup]:
        """What this gate's results can name. An event elsewhere may bear the name of one of its common causes."""
        nodes = (self.nodes[pk] for pk in self.with_partners(self.below(gate)))
        return {node.ref: node for node in nodes} | {group.ref: group for group in self.groups.values()}

    def data(self, event: BasicEvent, mission_time: float | None = None) -> EventData:
        return event_data(event, self.offers[event.source_id] if event.source_id else None, mission_time)

    def mission_of(self, gate: Gate) -> float | None:
        """The gate's own mission time, or else the longest among the trees that use it."""
        return gate.mission_time or max((tree.mission_time for tree in self.trees_of(gate.pk)), default=None)
