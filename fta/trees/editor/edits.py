"""The edits that are made on the drawing, each from the services' own writes.

A place in the drawing is a `GateInput`. An edit names it with the version that was seen, and is refused if somebody
has moved it since.
"""

from __future__ import annotations

from graphlib import TopologicalSorter
from typing import Any
from uuid import UUID

from django.utils.translation import gettext as _

from fta.trees.models import BasicEvent, FaultTree, Gate, GateInput
from fta.trees.services import Network, add_input, set_inputs
from hazardlog.core import relations
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.state import state_fields

MOST_COPIED = 500
GateOrEvent = Gate | BasicEvent


def node_of(change: Change, pk: UUID) -> GateOrEvent:
    node = (
        Gate.objects.of(change.project).filter(pk=pk).first()
        or BasicEvent.objects.of(change.project).filter(pk=pk).first()
    )
    if node is None:
        raise refuse("", _("That gate or event is not in this project, or somebody has retired it."))
    return node


def gate_of(change: Change, pk: UUID) -> Gate:
    node = node_of(change, pk)
    if not isinstance(node, Gate):
        raise refuse("", _("{event} is an event. Only a gate has inputs.").format(event=node.ref))
    return node


def seen_link(change: Change, pk: UUID, version: int | None) -> GateInput:
    link = GateInput.objects.filter(project=change.project, pk=pk).select_related("gate", "node").first()
    if link is None:
        raise refuse("", _("Choose an input of a gate. The top gate is none."))
    if link.retired or link.version != version:
        message = _("Somebody has moved {node} in {gate}, or taken it out. Look at the tree again.")
        raise refuse("", message.format(node=link.node.ref, gate=link.gate.ref))
    return link


def put(change: Change, gate: Gate, node: UUID, before: UUID | None = None, after: UUID | None = None) -> None:
    """Make it an input beside another input, or else the last one. An inhibit gate's condition stays last."""
    links = list(GateInput.objects.live().filter(gate=gate).order_by("position", "created_at", "pk"))
    own = next((link for link in links if link.node_id == node), None)
    others = [link for link in links if link is not own]
    ids = [link.node_id for link in others]
    if beside := before or after:
        if beside not in ids:
            raise refuse("", _("The inputs of {gate} have changed. Look at the tree again.").format(gate=gate.ref))
        at = ids.index(beside) + (before is None)
    else:
        at = len(ids) - (gate.type == Gate.Type.INHIBIT and len(ids) > 1)
    places = [link.position for link in others] or [0.0]
    low, high = [places[0] - 2, *places, places[-1] + 2][at : at + 2]
    middle = (low + high) / 2
    if not low < middle < high:
        set_inputs(change, gate, [*ids[:at], node, *ids[at:]])
    elif own:
        change.update(own, position=middle)
    else:
        add_input(change, gate, node, middle)


def reuse(change: Change, gate: Gate, node: GateOrEvent, **beside: UUID | None) -> None:
    if GateInput.objects.live().filter(gate=gate, node=node.pk).exists():
        raise refuse("", _("{node} is already an input of {gate}.").format(node=node.ref, gate=gate.ref))
    put(change, gate, node.pk, **beside)


def move(change: Change, link: GateInput, gate: Gate, **beside: UUID | None) -> None:
    if link.gate_id == gate.pk:
        put(change, gate, link.node_id, **beside)
    else:
        change.retire(link)
        reuse(change, gate, node_of(change, link.node_id), **beside)


def _own_part(network: Network, top: UUID, leaving: bool = False) -> list[UUID]:
    """The node and what is reached only through it, each before its inputs. Other trees are left alone."""
    below = network.below(top)
    tops = {tree.top_id for tree in network.trees.values()}
    own: dict[UUID, None] = {}
    for pk in TopologicalSorter({pk: below.intersection(network.users(pk)) for pk in below}).static_order():
        if (pk == top and not leaving) or (pk not in tops and all(user in own for user in network.users(pk))):
            own[pk] = None
    return list(own)


def copy(change: Change, node: GateOrEvent) -> GateOrEvent:
    """A branch of new gates and events with the same data. What the original shares with others stays shared."""
    network = Network(change.project.pk)
    originals = _own_part(network, node.pk)
    if len(originals) > MOST_COPIED:
        raise refuse("", _("At most {count} gates and events can be copied at once.").format(count=MOST_COPIED))
    copies: dict[UUID, Any] = {}
    # They are numbered in the order of the drawing, and linked from the leaves up, where no cycle is looked for.
    for pk in (pk for _depth, pk, again in network.outline(node.pk) if pk in originals and not again):
        original = network.nodes[pk]
        # An independence argument is about particular items, so it has to be made again.
        fields = [
            f for name, f in state_fields(type(original)).items() if name not in ("ref", "retired", "independence")
        ]
        copies[pk] = change.create(type(original), **{f.name: getattr(original, f.attname) for f in fields})
    for pk in reversed(originals):
        for place, source in enumerate(network.inputs(pk), 1):
            add_input(change, copies[pk], copies.get(source, source), place)
    return copies[node.pk]


def retire_unused(change: Change, node: UUID) -> None:
    """Retire the node and what is under it, but for whatever is still used."""
    network, kept = Network(change.project.pk), set[UUID]()
    for pk in _own_part(network, node, leaving=True):
        if kept.intersection(network.users(pk)) or relations.users_of([network.nodes[pk]]):
            kept.add(pk)
        else:
            change.retire(network.nodes[pk])


def insert_above(change: Change, tree: FaultTree, link: GateInput | None, gate: Gate, version: int) -> None:
    """With no link, the gate becomes the top of the tree, whose `version` is given."""
    if link is None:
        change.require_unchanged(tree := FaultTree.objects.get(pk=tree.pk), version)
        assert tree.top_id is not None
        add_input(change, gate, tree.top_id)
        change.update(tree, top=gate)
    else:
        add_input(change, gate, link.node_id)
        put(change, link.gate, gate.pk, before=link.node_id)
        change.retire(link)


def develop(change: Change, event: GateOrEvent, gate: Gate) -> None:
    """The gate takes the event's place wherever it is used, since they stand for the same failure."""
    if isinstance(event, Gate):
        raise refuse("", _("Only an event can be developed into a gate."))
    for link in GateInput.objects.live().filter(node=event.pk).select_related("gate"):
        put(change, link.gate, gate.pk, before=event.pk)
        change.retire(link)
    change.reason = change.reason or _("Developed into {gate}.").format(gate=gate.ref)
    change.retire(event)
