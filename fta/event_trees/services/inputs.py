"""From an event tree's records to the question that is calculated."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from fta.engine.model import listed
from fta.event_trees.calculation import HAZARD, Question
from fta.event_trees.models import Barrier, Branch, EventTree
from fta.trees.models import FaultTree, Gate
from fta.trees.services import Network, engine_inputs
from fta.trees.services.network import offers_of
from hazardlog.core.messages import Message
from hazardlog.core.models import IndexEntry
from hazardlog.core.rules import record_models
from hazardlog.core.units import format_exact

#: It matters only where something changes with time, and then a fault tree or study brings its own.
USUAL_MISSION = 8760.0


def _hazard_source(tree: EventTree) -> IndexEntry | float | Message:
    hazard = tree.hazard
    if tree.frequency is not None:
        return tree.frequency
    if hazard.low_demand:
        return Message(
            "{hazard} is in low-demand mode, so it has a probability and no frequency. Enter the frequency of "
            "demands, and make its fault tree the first barrier.",
            hazard=hazard.ref,
        )
    return hazard.rate_source or Message(
        "{hazard} has no fault tree or study, and no frequency is entered.", hazard=hazard.ref
    )


def _barrier_source(barrier: Barrier) -> IndexEntry | float | Message:
    if barrier.probability is not None:
        return barrier.probability
    return barrier.source or Message("{barrier} has no probability and no fault tree.", barrier=barrier.ref)


def _from_study(source: IndexEntry, of_hazard: bool) -> tuple[float | Message, list[Message]]:
    model: Any = record_models()[source.kind]
    result = model.hazard_rates([source.pk])[source.pk]
    figure = result.mean_rate if of_hazard else result.mean_probability
    said = [Message("{source}: {text}", source=source.ref, text=warning) for warning in result.warnings]
    if figure.value is None or figure.lower is not None or result.out_of_date:
        cause = figure.cause or Message("It has no exact figure that is up to date.")
        return Message("{source}: {text}", source=source.ref, text=cause), said
    constant = Message("The figure of {source} is taken as constant and independent of all else.", source=source.ref)
    return figure.value, [constant, *said]


def _gate_of(network: Network, source: IndexEntry) -> tuple[Gate, float | None]:
    """With the mission time that it has by itself."""
    if source.kind == Gate.kind:
        return network.gates[source.pk], network.mission_of(network.gates[source.pk])
    tree = network.trees[source.pk]
    assert tree.top_id is not None
    return network.gates[tree.top_id], tree.mission_time


def _warnings(tree: EventTree, barriers: list[Barrier], forks: dict[str, str]) -> Iterator[Message]:
    if tree.frequency is not None and tree.hazard.rate_source and not tree.hazard.low_demand:
        yield Message(
            "The entered frequency is used, not that of {source}. Events that it shares with barriers are not seen.",
            source=tree.hazard.rate_source.ref,
        )
    unsourced = [tree.ref] if tree.frequency is not None and not tree.data_source else []
    unsourced += [barrier.ref for barrier in barriers if barrier.probability is not None and not barrier.data_source]
    if unsourced:
        yield Message("No source is recorded for the figures entered for {names}.", names=listed(unsourced))
    if idle := [barrier.ref for barrier in barriers if barrier.ref not in forks.values()]:
        yield Message("No branch asks {names}.", names=listed(idle))


def question_of(network: Network, tree: EventTree) -> Question:
    barriers = list(Barrier.objects.live().filter(tree=tree).select_related("source").order_by("ref"))
    forks = dict(
        Branch.objects.live().filter(tree=tree).exclude(asks=None).order_by("path").values_list("path", "asks__ref")
    )
    given: dict[str, Any] = {HAZARD: _hazard_source(tree)} | {one.ref: _barrier_source(one) for one in barriers}
    warnings, gates, studies = list(_warnings(tree, barriers, forks)), {}, {}
    for name, source in given.items():
        if isinstance(source, IndexEntry) and source.kind in (FaultTree.kind, Gate.kind):
            gates[name] = _gate_of(network, source)
        elif isinstance(source, IndexEntry):
            studies[name] = source.ref, offers_of([source])[source.pk]
            given[name], said = _from_study(source, name == HAZARD)
            warnings += said
    own = {name: hours for name, (_gate, hours) in gates.items() if hours}
    stated = own or {name: offer.valid_for for name, (_ref, offer) in studies.items() if offer.valid_for}
    mission_time = tree.mission_time or stated.get(HAZARD) or max(stated.values(), default=USUAL_MISSION)
    for name, (ref, offer) in studies.items():
        given[name] = offer.mission_fault(ref, mission_time) or given[name]
    warnings += [
        Message(
            "{source} has a mission time of {own} h. Here it is evaluated over {hours} h.",
            source=given[name].ref,
            own=format_exact(hours),
            hours=format_exact(mission_time),
        )
        for name, hours in own.items()
        if hours != mission_time
    ]
    model = None
    if gates:
        inputs = engine_inputs(network, [gate.pk for gate, _hours in gates.values()], mission_time)
        model, warnings = inputs.model, [*warnings, *inputs.warnings]
        given |= {name: inputs.causes.get(gate.ref, gate.ref) for name, (gate, _hours) in gates.items()}
        if not (own or tree.mission_time):
            given[HAZARD] = Message("Its gates are in no fault tree, so the event tree needs a mission time.")
    causes = {name: source for name, source in given.items() if isinstance(source, Message)}
    sources = given | dict.fromkeys(causes)
    return Question(model, mission_time, sources, forks, causes, tuple(dict.fromkeys(warnings)))
