"""From stored records to the engine's model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any
from uuid import UUID

from fta import engine
from fta.trees.event_data import EventData
from fta.trees.models import CommonCauseGroup, FaultTree, Gate
from fta.trees.questions import Inputs
from fta.trees.services.doubts import warnings_of
from fta.trees.services.network import Network
from hazardlog.core.messages import InputError, Message
from hazardlog.core.units import format_exact

MOST_WARNINGS = 10


def engine_group(group: CommonCauseGroup, members: Sequence[str]) -> engine.CommonCause:
    return engine.CommonCause(
        group.ref, group.type, tuple(members), group.factors, "", group.detected_factors, group.splits_probability
    )


def engine_gate(gate: Gate, inputs: Sequence[str]) -> engine.Gate:
    return engine.Gate(gate.ref, gate.type, tuple(inputs), gate.k, at_most=gate.at_most)


def _model(items: dict[str, Any], faults: dict[str, Message]) -> tuple[engine.Model, Message | None]:
    """Whatever the engine refuses joins the faults, until the rest makes a model. Also returns the first refusal."""
    first = None
    while True:
        usable = [engine.Event(name) if name in faults else item for name, item in sorted(items.items())]
        kinds = (engine.Gate, engine.Event, engine.House, engine.CommonCause)
        parts: list[Any] = [[item for item in usable if isinstance(item, kind)] for kind in kinds]
        try:
            return engine.Model(*parts), first
        except InputError as error:
            if error.field not in items or error.field in faults:
                raise
            item, cause = items[error.field], error.message
            assert isinstance(cause, Message)
            first = first or cause
            if isinstance(item, engine.CommonCause):
                del items[error.field]
            faults.update(dict.fromkeys(getattr(item, "members", [error.field]), cause))


def engine_inputs(network: Network, gates: Sequence[UUID], mission_time: float, labels: bool = False) -> Inputs:
    """All that is under these gates, the first of which is the `top`. Without `labels`, titles leave the hash alone."""
    below = network.below(*gates)
    items: dict[str, Any] = {}
    faults: dict[str, Message] = {}
    found: dict[UUID, EventData] = {}
    for pk in network.with_partners(below):
        node = network.nodes[pk]
        if isinstance(node, Gate):
            items[node.ref] = engine_gate(node, [network.nodes[source].ref for source in network.inputs(pk)])
            if not network.inputs(pk):
                faults[node.ref] = Message("Gate {gate} has no inputs.", gate=node.ref)
            continue
        data = found[pk] = network.data(node, mission_time)
        items[node.ref] = data.item
        if data.cause:
            faults[node.ref] = data.cause
        if node.group_id and (group := network.groups[node.group_id]).ref not in items:
            items[group.ref] = engine_group(group, [member.ref for member in network.members[group.pk]])
    if labels:
        items = {ref: replace(item, label=network.by_ref[ref].title) for ref, item in items.items()}
    warnings = list(warnings_of(network, below, found))
    if len(warnings) > MOST_WARNINGS + 1:
        left_out = Message(
            "Further warnings about its events and their sources: {count}.", count=len(warnings) - MOST_WARNINGS
        )
        warnings = [*warnings[:MOST_WARNINGS], left_out]
    model, unsound = _model(items, faults)
    return Inputs(model, network.gates[gates[0]].ref, mission_time, faults, tuple(warnings), unsound)


def inputs_of(network: Network, subject: FaultTree | Gate, mission_time: float | None = None) -> Inputs:
    """The inputs of a live tree, or of a live gate over this mission time or the one that it has by itself."""
    if isinstance(subject, FaultTree):
        assert subject.top_id is not None
        return engine_inputs(network, [subject.top_id], subject.mission_time)
    if mission_time:
        return engine_inputs(network, [subject.pk], mission_time)
    mission_time = network.mission_of(subject)
    if mission_time is None:
        cause = Message("Gate {gate} is in no tree and has no mission time of its own.", gate=subject.ref)
        return Inputs(engine.Model([], [engine.Event(subject.ref)]), subject.ref, 0.0, {subject.ref: cause})
    inputs = engine_inputs(network, [subject.pk], mission_time)
    if not subject.mission_time and len({tree.mission_time for tree in network.trees_of(subject.pk)}) > 1:
        warning = Message(
            "The trees that use {gate} have different mission times. The longest, {hours} h, is used.",
            gate=subject.ref,
            hours=format_exact(mission_time),
        )
        return replace(inputs, warnings=(warning, *inputs.warnings))
    return inputs
