"""The inputs of a calculation as plain data, and the engine's answer to each question about them. No Django."""

from __future__ import annotations

import json
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from fta import engine
from hazardlog.core.hashing import canonical, digest
from hazardlog.core.messages import InputError, Message

NOT_CALCULATED = Message("Not calculated")


def dumps(item: Any) -> str:
    return canonical(engine.to_json(item))


def loads(text: str) -> Any:
    return engine.from_json(json.loads(text))


@dataclass(frozen=True)
class Inputs:
    """Items are named by their references. `faults` says why an item is unusable; it stands in `model` as an event
    with no data, so that the gates that it does not reach still get their figures."""

    model: engine.Model
    top: str
    mission_time: float
    faults: Mapping[str, Message] = field(default_factory=dict)
    warnings: tuple[Message, ...] = ()
    #: Set where a fault goes beyond missing data, so that even the logic of `model` is not that of the tree.
    unsound: Message | None = None

    @cached_property
    def text(self) -> str:
        faults = dict(sorted(self.faults.items()))
        return dumps([self.model, self.top, self.mission_time, faults, self.warnings, self.unsound])

    @cached_property
    def hash(self) -> str:
        return digest(self.text)

    @classmethod
    def from_text(cls, text: str) -> Inputs:
        return cls(*loads(text))

    @property
    def solvable(self) -> bool:
        return self.top in self.model.gates

    @cached_property
    def causes(self) -> dict[str, Message]:
        """For each item that has a fault in or under it, the reason why it has no figure."""
        names = sorted(self.faults)
        under = {name: 1 << bit for bit, name in enumerate(names)}
        for gate in self.model.order if names else ():
            for source in self.model.gates[gate].inputs:
                under[gate] = under.get(gate, 0) | under.get(source, 0)
        causes = {}
        for name, mask in under.items():
            if mask:
                first, more = self.faults[names[(mask & -mask).bit_length() - 1]], mask.bit_count() - 1
                rest = Message("{cause} Other gates or events that are incomplete: {count}.", cause=first, count=more)
                causes[name] = rest if more else first
        return causes

    def withheld(self, gate: str, cause: Message) -> engine.Result:
        return engine.Result(gate, self.mission_time, True, NOT_CALCULATED, rate_cause=cause, demand_cause=cause)


def _end_probability(event: engine.Event, mission_time: float) -> float | None:
    from fta.engine.expressions import value
    from fta.engine.unavailability import state_at

    if event.failure is None or isinstance(event.failure, engine.Frequency):
        return None
    if isinstance(event.failure, engine.Computed):
        return float(value(event.failure.expression, mission_time))
    first, *others = (float(state_at(part, mission_time)[0]) for part in (event.failure, event.detected) if part)
    return first + (1 - first) * sum(others)


def result(inputs: Inputs, analysis: engine.Analysis | None) -> dict[str, Any]:
    """`gates`: a `Result` for each gate that the diagram covers. `events`: each one's probability at the end."""
    gates = analysis.results() if analysis else {}
    events = {name: _end_probability(event, inputs.mission_time) for name, event in inputs.model.events.items()}
    for name, cause in inputs.causes.items():
        gates[name] = inputs.withheld(name, cause)
    top = gates[inputs.top]
    gates[inputs.top] = replace(top, warnings=(*top.warnings, *inputs.warnings))
    single_points = analysis.single_points() if analysis and not inputs.unsound else None
    return {"gates": gates, "events": events, "single_points": single_points}


def _apportionment(analysis: engine.Analysis, settings: Mapping[str, Any]) -> dict[str, Any]:
    found = engine.apportion(
        analysis.model,
        analysis.top,
        mission_time=analysis.mission_time,
        diagram=analysis.diagram if analysis.model.gates.keys() <= analysis.diagram.roots.keys() else None,
        budget=analysis.budget,
        progress=analysis.progress,
        **settings,
    )
    return {name: getattr(found, name) for name in ("target", "allocations", "check", "met", "warnings")}


def answer(question: str, settings: Mapping[str, Any], inputs: Inputs, analysis: engine.Analysis | None) -> Any:
    """Raises `InputError` with the cause if the question has no answer, and `TooLarge` beyond the budget."""
    if question == "result":
        return result(inputs, analysis)
    if inputs.unsound:
        raise InputError(inputs.unsound)
    if analysis is None or (inputs.top in inputs.causes and question not in ("cut_sets", "apportionment")):
        raise InputError(inputs.causes[inputs.top])
    if question == "apportionment":
        return _apportionment(analysis, settings)
    method = "what_would_it_take" if question == "needs" else question
    return getattr(analysis, method)(**settings)
