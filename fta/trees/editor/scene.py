"""A stored tree as the nodes of a drawing, with its figures."""

from __future__ import annotations

from collections import deque
from collections.abc import Collection, Mapping
from graphlib import TopologicalSorter

from django.utils.translation import gettext as _

from fta import engine
from fta.trees.drawing import Node
from fta.trees.models import BasicEvent, FaultTree, Gate, Run
from fta.trees.services import Figures, Network
from hazardlog.core.units import format_scientific

#: A tree with more links than this opens with its lower gates folded.
MOST_AT_FIRST = 80


def _line(rate: float | None, probability: float | None, sign: str = "") -> str:
    parts = [] if rate is None else [f"{sign}{format_scientific(rate)} /h"]
    return " · ".join(parts if probability is None else [*parts, f"Q {sign}{format_scientific(probability)}"])


def _gate_figures(gate: Gate, figures: Figures, has_inputs: bool) -> tuple[str, bool]:
    result = figures.gates.get(gate.ref)
    if not has_inputs:
        return _("No inputs yet"), True
    if figures.run and not figures.run.done:
        return _("Cannot be judged") if figures.run.state == Run.State.FAILED else _("Out of date"), True
    if result is None:
        return "", False
    rate = None if result.rate_cause else result.mean_rate
    line = _line(rate, None if result.demand_cause else result.probability, "" if result.exact else "≤")
    return (line, False) if line else (_("Cannot be judged"), True)


def _event_figures(network: Network, event: BasicEvent, tree: FaultTree, figures: Figures) -> tuple[str, bool]:
    data = network.data(event, tree.mission_time)
    if isinstance(data.item, engine.House):
        return _("True") if data.item.state else _("False"), False
    if data.cause:
        return _("No data"), True
    return _line(data.undetected, figures.events.get(event.ref)), False


def drawn_nodes(network: Network, tree: FaultTree, figures: Figures) -> dict[str, Node]:
    """By reference. A gate shows its dangerous failure rate, an event its undetected one, and both Q at the end."""
    assert tree.top_id is not None
    homes = {other.top_id: other.ref for other in network.trees.values() if other.top_id != tree.top_id}
    nodes = {}
    for pk in network.below(tree.top_id):
        node = network.nodes[pk]
        if isinstance(node, Gate):
            inputs = tuple(network.nodes[source].ref for source in network.inputs(pk))
            shown = _gate_figures(node, figures, bool(inputs))
            nodes[node.ref] = Node(
                node.ref, node.type, node.title, inputs, node.k, node.at_most, *shown, developed_in=homes.get(pk, "")
            )
        else:
            line, lacking = _event_figures(network, node, tree, figures)
            note = network.groups[node.group_id].ref if node.group_id else ""
            nodes[node.ref] = Node(node.ref, node.type, node.title, figures=line, lacking=lacking, note=note)
    return nodes


def first_folds(nodes: Mapping[str, Node], top: str) -> set[str]:
    """Other trees are transfers, and a large tree shows its upper levels."""
    folded = {name for name, node in nodes.items() if node.inputs} - {top}
    room, waiting = MOST_AT_FIRST - len(nodes[top].inputs), deque(nodes[top].inputs)
    while waiting:
        node = nodes[waiting.popleft()]
        if node.name in folded and not node.developed_in and len(node.inputs) <= room:
            folded.remove(node.name)
            room -= len(node.inputs)
            waiting.extend(node.inputs)
    return folded


def leading_to(nodes: Mapping[str, Node], top: str, names: Collection[str], folded: Collection[str]) -> set[str]:
    """The gates that must be open for these nodes to be seen. A way that is open already is preferred."""
    parents, waiting = {top: ""}, deque([top])
    while waiting:
        gate = waiting.popleft()
        for source in nodes[gate].inputs:
            if source not in parents:
                parents[source] = gate
                (waiting.append if source in folded else waiting.appendleft)(source)
    gates: set[str] = set()
    for name in names:
        while (name := parents.get(name, "")) and name not in gates:
            gates.add(name)
    return gates


def _occurs(gate: Node, inputs: list[bool]) -> bool:
    count, least = sum(inputs), gate.k or 0
    return {
        "vote": count >= least,
        "cardinality": least <= count <= (gate.at_most or 0),
        "xor": count % 2 == 1,
        "iff": count != 1,
        "imply": inputs[-1] or not inputs[0],
        "nand": count < len(inputs),
        **dict.fromkeys(("and", "inhibit"), count == len(inputs)),
        **dict.fromkeys(("not", "nor"), count == 0),
    }.get(gate.kind, count > 0)


def occurring(nodes: Mapping[str, Node], events: Collection[str]) -> set[str]:
    """These events, and the gates that occur when just they have."""
    found = set(events)
    for name in TopologicalSorter({name: node.inputs for name, node in nodes.items()}).static_order():
        if nodes[name].inputs and _occurs(nodes[name], [source in found for source in nodes[name].inputs]):
            found.add(name)
    return found
