"""Stored fault trees. Gates and events belong to the project; a tree names a top gate and a mission time.

Writing, inside a `Change`::

    tree = change.create(FaultTree, title="...")  # with no `top`, an empty OR gate is made for it
    event = change.create(BasicEvent, title="...", source=part.pk, coverage="99 %")  # `type`: basic, undeveloped, house
    add_input(change, tree.top, event)  # a GateInput link; `position` orders them
    set_inputs(change, gate, [event, other_gate])  # exactly these, in this order
    change.retire(link)  # takes an input away. A gate or event that is still an input cannot be retired.

A cycle is refused with its path (field `node`, or `inputs` from `set_inputs`). An incomplete gate or event may be
stored: whatever is above it "cannot be judged", naming it. Another tree's gate is used like any other input.

Reading::

    network = Network(project.pk)  # all live trees, gates, events and groups, in a fixed number of queries
    network.gates, network.events, network.trees  # records by id; network.nodes holds gates and events
    network.links[gate_id]  # its GateInput records in order; network.graph is the networkx graph, gate -> input
    network.below(gate_id), network.above(node_id), network.trees_of(node_id)
    network.data(event)  # EventData: total, undetected and detected rates, or the cause of having none

    inputs = engine_inputs(network, [gate_id, ...], mission_time)  # for the engine, named by `ref`
    inputs.model, inputs.causes, inputs.warnings, inputs.hash  # causes[ref]: why it can have no figure

    found = figures_of(tree)  # stored figures; empty while `found.run.pending`
    found.top, found.gates[ref]  # engine.Result, over the tree's mission time; a very large tree has the top only
    found.events[ref]  # probability at the end of the mission, or None
    found.single_points, found.cut_sets  # refs and engine.CutSets, or None; "[A B]" is a common cause of A and B
    summaries(ids)  # {id: (Run, engine.Result or None)} for many trees in one query

The follower (stage TREES) calls `change.touch` on every gate and tree whose figures may have moved.
"""

from fta.trees.services import events, following, structure
from fta.trees.services.figures import Figures, figures_of, summaries
from fta.trees.services.inputs import engine_inputs
from fta.trees.services.network import Network
from fta.trees.services.structure import add_input, set_inputs

__all__ = [
    "Figures",
    "Network",
    "add_input",
    "engine_inputs",
    "events",
    "figures_of",
    "following",
    "set_inputs",
    "structure",
    "summaries",
]
