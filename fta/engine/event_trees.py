"""Event trees: how often an initiating event ends in each sequence of failed and working barriers."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import combinations

import numpy as np

from fta.engine.analysis import EXACT, check_positive
from fta.engine.budget import DEFAULT, Budget, Meter, Progress
from fta.engine.build import BUILDING, Builder
from fta.engine.circuit import FAILED, INTENSITY, WORKING, Floats
from fta.engine.diagram import Diagram
from fta.engine.evaluation import batches, conditional
from fta.engine.failures import Fixed, Frequency, check_failure
from fta.engine.judgement import Judge
from fta.engine.leaves import leaves_of, states
from fta.engine.logic import translate
from fta.engine.model import Event, Gate, Model, listed
from fta.engine.timeline import between_tests, graded, integrate
from hazardlog.core.messages import InputError, Message


@dataclass(frozen=True)
class Barrier:
    """`failure` is the probability that it fails, the name of the gate or event that fails it, or None: no data."""

    name: str
    failure: float | str | None


@dataclass(frozen=True)
class Branch:
    """One sequence. `states` gives "failed" or "worked" by barrier; a barrier that is left out is not asked."""

    name: str
    states: Mapping[str, str] = field(hash=False)
    outcome: str = ""


@dataclass(frozen=True)
class EventTree:
    """`initiator` is a frequency per hour, the name of a gate or event, or None: no data."""

    initiator: float | str | None
    barriers: Sequence[Barrier]
    branches: Sequence[Branch]


@dataclass(frozen=True)
class BranchResult:
    """`frequency` is per hour, and `share` its part of the initiator's; both are None with a `cause`."""

    name: str
    outcome: str
    frequency: float | None
    share: float | None
    cause: Message | None = None


@dataclass(frozen=True)
class EventTreeResult:
    """`outcomes` adds up the sequences that end in each outcome. It is None if one of them has no frequency."""

    initiator_frequency: float | None
    branches: tuple[BranchResult, ...]
    outcomes: Mapping[str, float | None]
    method: Message
    warnings: tuple[Message, ...] = ()


def _check(tree: EventTree) -> list[Message]:
    for names in ([barrier.name for barrier in tree.barriers], [branch.name for branch in tree.branches]):
        if twice := [name for name in names if names.count(name) > 1]:
            raise InputError(Message("{name} is defined twice.", name=twice[0]), twice[0])
    known = {barrier.name for barrier in tree.barriers}
    for branch in tree.branches:
        for name, state in branch.states.items():
            if name not in known:
                message = Message(
                    "Sequence {name} asks {barrier}, which is not a barrier.", name=branch.name, barrier=name
                )
                raise InputError(message, branch.name)
            if state not in ("failed", "worked"):
                message = Message(
                    "In sequence {name}, {barrier} must have failed or worked.", name=branch.name, barrier=name
                )
                raise InputError(message, branch.name)
    for first, second in combinations(tree.branches, 2):
        if all(second.states.get(name, state) == state for name, state in first.states.items()):
            raise InputError(
                Message(
                    "Sequences {first} and {second} overlap: no barrier fails in one and works in the other.",
                    first=first.name,
                    second=second.name,
                ),
                second.name,
            )
    if sum(Fraction(1, 2 ** len(branch.states)) for branch in tree.branches) < 1:
        return [Message("Some combinations of barriers belong to no sequence, so the sequences do not add up.")]
    return []


def _with_gates(model: Model, tree: EventTree) -> tuple[Model, list[str]]:
    """The model with a gate for the initiator and then for each barrier, named after it where the name is free."""
    taken = {*model.gates, *model.events, *model.houses}
    defined = frozenset(taken)

    def fresh(name: str) -> str:
        while name in taken:
            name += "′"
        taken.add(name)
        return name

    items: list[Gate | Event] = []
    gates = []
    sources: list[tuple[str, float | str | None, type[Frequency | Fixed]]] = [("initiator", tree.initiator, Frequency)]
    sources += [(barrier.name, barrier.failure, Fixed) for barrier in tree.barriers]
    for name, source, kind in sources:
        if not isinstance(source, str):
            failure = None if source is None else kind(source)
            if failure:
                check_failure(name, failure)
            source = fresh(name)
            items.append(Event(source, failure))
        elif source not in defined:
            raise InputError(Message("{name} uses {source}, which is not defined.", name=name, source=source), name)
        if source not in model.gates:
            items.append(Gate(fresh(name), "transfer", (source,)))
            source = items[-1].name
        gates.append(source)
    return model.with_items(*items), gates


class _Sequences:
    """The diagram of an event tree.

    Event i starts a sequence S when it fails, it is critical for the initiator I, and S holds just afterwards:
    w = Σ wi P(I|i failed, not I|i working, S|i failed). For an event that no barrier uses, that probability is its
    Birnbaum importance in "I and S". Each event that the initiator shares with a barrier gets a function of its own.
    """

    def __init__(self, model: Model, tree: EventTree, gates: list[str], meter: Meter) -> None:
        logic, names, (initiator, *barriers) = translate(model, gates)
        failing = dict(zip((barrier.name for barrier in tree.barriers), barriers, strict=True))
        paths = [
            logic.all_of([failing[name] ^ (state == "worked") for name, state in branch.states.items()])
            for branch in tree.branches
        ]
        self.starters = logic.support([initiator])
        self.supports = {name: logic.support([literal]) for name, literal in failing.items()}
        self.in_barriers = sorted(logic.support(barriers))
        self.shared = sorted(self.starters.intersection(self.in_barriers))
        roots = [logic.all_of([initiator, path]) for path in paths]
        for leaf in self.shared:
            meter.tick(BUILDING, 0)
            after, *paths_after = logic.given([initiator, *paths], leaf, True)
            critical = logic.all_of([after, logic.given([initiator], leaf, False)[0] ^ 1])
            roots += [logic.all_of([critical, path]) for path in paths_after]
        builder = Builder(logic, [initiator, *barriers, *roots], meter)
        rows = [row for row, _ in builder.build()]
        named = {gate: (row, row) for gate, row in zip(gates, rows, strict=False)}
        self.diagram = Diagram("", tuple(names), named, builder.writer.finish())
        self.initiator = rows[0]
        self.rows = np.array(rows[len(gates) :], int).reshape(1 + len(self.shared), len(paths))
        self.leaves = leaves_of(model, names)
        self.meter = meter

    def rates(self, start: Floats, offset: Floats) -> Floats:
        """w / (1 − Q of the initiator): first of the initiator itself, then of each sequence."""
        circuit, parts = self.diagram.circuit, []
        for part in batches(len(start), len(circuit) + self.rows.size, self.meter):
            table = states(self.leaves, start[part], offset[part])
            whole = circuit.evaluate(table)[self.initiator].copy()
            shared = table[self.shared, INTENSITY]
            table[self.in_barriers, INTENSITY] = 0
            values = circuit.evaluate(table)
            started = values[self.rows[0], INTENSITY] + (values[self.rows[1:], FAILED] * shared[:, None]).sum(axis=0)
            parts.append(conditional(np.vstack([whole[INTENSITY], started]), whole[WORKING]))
        return np.concatenate(parts, axis=1)


def solve_event_tree(
    model: Model | None,
    tree: EventTree,
    mission_time: float = 8760.0,
    *,
    budget: Budget = DEFAULT,
    progress: Progress | None = None,
) -> EventTreeResult:
    """Mean frequencies over the mission, which add up to the initiator's `mean_rate`. Exact, or raises `TooLarge`.

    `model` holds the gates and events that the tree names; it may be None if it names none.
    """
    check_positive(mission_time, Message("mission time"), "mission_time")
    warnings = _check(tree)
    model, gates = _with_gates(model or Model([]), tree)
    sequences = _Sequences(model, tree, gates, Meter(budget, progress))
    leaves = sequences.leaves
    initiator, *barriers = map(Judge(model, sequences.diagram, leaves), gates)
    spans = graded(leaves, between_tests(leaves, mission_time))
    integral = integrate(sequences.rates, spans, 1 + len(tree.branches), slice(0))
    total, *frequencies = integral.mean.tolist()
    cause = initiator.rate_cause
    if not cause and math.isnan(total):
        cause = Message("{gate} is all but certain to have occurred, so its rate is undefined.", gate=gates[0])
    causes = {}
    for barrier, judgement in zip(tree.barriers, barriers, strict=True):
        own = sequences.supports[barrier.name] - sequences.starters
        if not judgement.has_data:
            causes[barrier.name] = judgement.demand_cause
        elif names := listed(leaves[leaf].name for leaf in sorted(own) if leaves[leaf].all_are(Frequency)):
            causes[barrier.name] = Message("An initiating frequency ({names}) has no probability.", names=names)
    warnings += [warning for judgement in (initiator, *barriers) for warning in judgement.warnings]
    if not integral.converged.all():
        warnings.append(Message("The means over time did not reach their usual accuracy."))
    results = []
    outcomes: dict[str, float | None] = {}
    for branch, frequency in zip(tree.branches, frequencies, strict=True):
        why = cause or next((causes[name] for name in branch.states if name in causes), None)
        known = None if why else max(frequency, 0.0)
        share = known / total if known is not None and total else None
        results.append(BranchResult(branch.name, branch.outcome, known, share, why))
        so_far = outcomes.get(branch.outcome, 0.0)
        outcomes[branch.outcome] = None if so_far is None or known is None else so_far + known
    return EventTreeResult(None if cause else total, tuple(results), outcomes, EXACT, tuple(dict.fromkeys(warnings)))
