"""What an event tree asks of the engine, and the answer, as plain data. Frequencies are per hour. No Django."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Self

from fta import engine
from fta.trees.questions import NOT_CALCULATED, dumps, loads
from hazardlog.core.hashing import digest
from hazardlog.core.messages import InputError, Message

WORKED, FAILED = "W", "F"
#: Stands for the initiating event among the barriers' references, none of which is empty.
HAZARD = ""


def ends_of(forks: Mapping[str, Any]) -> list[str]:
    """The paths of the sequences, from the top of the drawing down: a barrier that works leads up."""
    return sorted({path + side for path in forks for side in (WORKED, FAILED)} - set(forks) or {""}, reverse=True)


def total(frequencies: Iterable[float | None]) -> float | None:
    """The sum, which is unknown if any part is."""
    parts = list(frequencies)
    return None if None in parts else math.fsum(part for part in parts if part)


class _Stored:
    def to_text(self) -> str:
        return dumps({name: getattr(self, name) for name in type(self).__annotations__})

    @classmethod
    def from_text(cls, text: str) -> Self:
        return cls(**loads(text))


@dataclass(frozen=True)
class Question(_Stored):
    """`sources` gives the hazard and each barrier a number, the name of a gate of `model`, or None with a cause.

    `forks` gives the barrier that is asked at each path.
    """

    model: engine.Model | None
    mission_time: float
    sources: Mapping[str, float | str | None]
    forks: Mapping[str, str]
    causes: Mapping[str, Message] = field(default_factory=dict)
    warnings: Sequence[Message] = ()

    @cached_property
    def hash(self) -> str:
        return digest(self.to_text())

    def states(self, path: str) -> dict[str, str]:
        return {self.forks[path[:step]]: "failed" if side == FAILED else "worked" for step, side in enumerate(path)}


@dataclass(frozen=True)
class Answer(_Stored):
    """`frequencies` and `causes` are by the path of each sequence. `alone` is each barrier's mean probability of
    being failed, whatever else has failed. `shared` gives, for an event or common cause, the sources that it reaches.
    """

    mission_time: float
    method: Message = NOT_CALCULATED
    frequency: float | None = None
    cause: Message | None = None
    frequencies: Mapping[str, float | None] = field(default_factory=dict)
    causes: Mapping[str, Message] = field(default_factory=dict)
    alone: Mapping[str, float | None] = field(default_factory=dict)
    shared: Mapping[str, Sequence[str]] = field(default_factory=dict)
    warnings: Sequence[Message] = ()

    def reaching(self, path: str) -> float | None:
        """How often the branch is taken."""
        if not path or not self.frequencies:
            return self.frequency
        return total(value for end, value in self.frequencies.items() if end.startswith(path))

    def chance(self, path: str) -> float | None:
        """The probability of the last step of the path, given the hazard and the steps before it."""
        before, after = self.reaching(path[:-1]), self.reaching(path)
        return after / before if before and after is not None else None


def _shared(question: Question) -> dict[str, list[str]]:
    model, reached = question.model, dict[str, list[str]]()
    asked = {HAZARD, *question.forks.values()}
    for name, source in sorted(question.sources.items()):
        if model and isinstance(source, str) and name in asked:
            events = model.below(source) & model.events.keys()
            groups = [group.name for group in model.groups.values() if events.intersection(group.members)]
            for item in [*events, *groups]:
                reached.setdefault(item, []).append(name)
    return {item: names for item, names in sorted(reached.items()) if len(names) > 1}


def _alone(question: Question, source: float | str | None, budget: engine.Budget) -> float | None:
    if not isinstance(source, str):
        return source
    assert question.model is not None
    result = engine.Analysis(question.model, source, question.mission_time, budget=budget).result()
    return None if result.demand_cause else result.mean_probability


def _solved(question: Question, budget: engine.Budget) -> Answer:
    ends = ends_of(question.forks)
    barriers = {name: source for name, source in question.sources.items() if name != HAZARD}
    asked = [engine.Barrier(name, barriers[name]) for name in sorted(set(question.forks.values()))]
    branches = [engine.Branch(str(number), question.states(path)) for number, path in enumerate(ends, 1)]
    tree = engine.EventTree(question.sources[HAZARD], asked, branches)
    result = engine.solve_event_tree(question.model, tree, question.mission_time, budget=budget)
    causes = {}
    for path, branch in zip(ends, result.branches, strict=True):
        if branch.cause:
            # The records know better than the engine why something has no data.
            known = [question.causes[name] for name in (HAZARD, *question.states(path)) if name in question.causes]
            causes[path] = known[0] if known else branch.cause
    return Answer(
        question.mission_time,
        result.method,
        result.initiator_frequency,
        (question.causes.get(HAZARD) or result.branches[0].cause) if result.initiator_frequency is None else None,
        {path: branch.frequency for path, branch in zip(ends, result.branches, strict=True)},
        causes,
        {name: _alone(question, source, budget) for name, source in barriers.items()},
        _shared(question),
        (*question.warnings, *result.warnings),
    )


def withheld(question: Question, cause: Message) -> Answer:
    return Answer(question.mission_time, cause=cause, warnings=question.warnings)


def solve(question: Question, budget: engine.Budget = engine.QUICK) -> Answer:
    """Exact, or with the cause of having no figures. Raises `TooLarge` beyond the budget."""
    try:
        return _solved(question, replace(budget, bounds=False))
    except InputError as error:
        return withheld(question, Message("{text}", text=error.message))
