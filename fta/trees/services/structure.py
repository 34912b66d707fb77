"""The rules of trees, gates and their inputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db.models import Max
from django.utils.translation import gettext as _

from fta import engine
from fta.engine.model import listed
from fta.trees.event_data import wrong_mission
from fta.trees.models import BasicEvent, FaultTree, Gate, GateInput, RateShare
from fta.trees.models.structure import Node
from fta.trees.services.inputs import engine_gate
from fta.trees.services.network import Network
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.messages import InputError
from hazardlog.core.models import IndexEntry
from hazardlog.core.restoring import require_whole
from hazardlog.core.rules import Rules, register
from hazardlog.core.state import State

NODE_KINDS = (Gate.kind, BasicEvent.kind)


def require_positive(record: Any, *names: str) -> None:
    for name in names:
        if (value := getattr(record, name)) is not None and value <= 0:
            raise refuse(name, _("Enter more than zero."))


def require_unused(node: Node) -> None:
    """Retiring it would take its links with it, and so change the logic of those gates in silence."""
    if users := list(GateInput.objects.live().filter(node_id=node.pk).values_list("gate__ref", flat=True)):
        message = _("{record} is an input of {gates}. Take it out of them first.")
        raise refuse("", message.format(record=node, gates=listed(users)))


def _require_valid_mission(change: Change, top: UUID, mission_time: float) -> None:
    if GateInput.objects.live().filter(gate_id=top).exists():
        network = Network(change.project.pk)
        for pk in network.below(top) & network.events.keys():
            event = network.events[pk]
            if event.source_id and (error := wrong_mission(event, network.offers[event.source_id], mission_time)):
                raise refuse("mission_time", error.message)


@register
class TreeRules(Rules[FaultTree]):
    model = FaultTree

    def check(self, change: Change, record: FaultTree, before: State | None) -> None:
        require_positive(record, "mission_time", "thr")
        if record.top_id is None:
            record.top = change.create(Gate, title=record.title)
        elif before and record.mission_time > before["mission_time"]:
            _require_valid_mission(change, record.top_id, record.mission_time)


@register
class GateRules(Rules[Gate]):
    model = Gate

    def check(self, change: Change, record: Gate, before: State | None) -> None:
        require_whole(change, record, before, GateInput)
        require_positive(record, "mission_time")
        if record.type != Gate.Type.CARDINALITY:
            record.at_most = None
        if record.type not in (Gate.Type.VOTE, Gate.Type.CARDINALITY):
            record.k = None
        elif record.k is None or (record.type == Gate.Type.VOTE and not record.k):
            raise refuse("k", _("Say how many inputs must have failed for the gate to occur."))
        elif record.type == Gate.Type.CARDINALITY and (record.at_most is None or record.at_most < record.k):
            raise refuse("at_most", _("Enter a number that is not less than the least number of failed inputs."))
        if before and (record.mission_time or 0) > (before["mission_time"] or 0):
            _require_valid_mission(change, record.pk, record.mission_time)

    def check_retire(self, change: Change, record: Gate) -> None:
        require_unused(record)


def _cycle(link: GateInput) -> list[UUID]:
    """The cycle that the link would close. An import links from the leaves up, and so never needs the graph."""
    if link.node_id == link.gate_id:
        return [link.gate_id, link.gate_id]
    live = GateInput.objects.live()
    if link.node.kind != Gate.kind or not live.filter(node_id=link.gate_id).exists():
        return []
    if not live.filter(gate_id=link.node_id).exists():
        return []
    import networkx

    try:
        return [link.gate_id, *networkx.shortest_path(Network(link.project_id).graph, link.node_id, link.gate_id)]
    except networkx.NetworkXNoPath:
        return []


@register
class InputRules(Rules[GateInput]):
    model = GateInput

    def check(self, change: Change, record: GateInput, before: State | None) -> None:
        if record.node.kind not in NODE_KINDS:
            raise refuse("node", _("An input must be a gate or an event."))
        if (before is None or before["retired"]) and (cycle := _cycle(record)):
            entries = IndexEntry.objects.only("ref").in_bulk(cycle)
            path = " → ".join(entries[pk].ref for pk in cycle)
            raise refuse("node", _("That would make a cycle: {path}.").format(path=path))


@register
class ShareRules(Rules[RateShare]):
    model = RateShare

    def check(self, change: Change, record: RateShare, before: State | None) -> None:
        require_positive(record, "weight")
        if record.node.kind not in NODE_KINDS:
            raise refuse("node", _("Choose a gate or an event."))


def require_complete(gate: Gate, count: int) -> None:
    """For where all of a gate's inputs are given at once."""
    if not count:
        raise refuse("inputs", _("A gate needs inputs. Choose at least one gate or event."))
    stand_ins = [f"{gate.ref} {number}" for number in range(count)]
    try:
        engine.Model([engine_gate(gate, stand_ins)], map(engine.Event, stand_ins))
    except InputError as error:
        raise refuse("k" if gate.type == Gate.Type.VOTE else "inputs", error.message) from error


def add_input(change: Change, gate: Gate, node: Node | UUID, position: float | None = None) -> GateInput:
    """By default it becomes the last input."""
    if position is None:
        position = (GateInput.objects.live().filter(gate=gate).aggregate(last=Max("position"))["last"] or 0.0) + 1
    return change.create(GateInput, gate=gate, node=getattr(node, "pk", node), position=position)


def set_inputs(change: Change, gate: Gate, nodes: Sequence[Node | UUID]) -> None:
    wanted: list[Any] = [getattr(node, "pk", node) for node in nodes]
    if len(set(wanted)) < len(wanted):
        raise refuse("inputs", _("An input is listed twice."))
    links = {link.node_id: link for link in GateInput.objects.live().filter(gate=gate)}
    for pk in links.keys() - set(wanted):
        change.retire(links.pop(pk))
    last = None
    try:
        for pk in wanted:
            following = 1.0 if last is None else last + 1
            if pk not in links:
                links[pk] = add_input(change, gate, pk, following)
            elif last is not None and links[pk].position <= last:
                change.update(links[pk], position=following)
            last = links[pk].position
    except ValidationError as error:
        raise refuse("inputs", *error.messages) from error
