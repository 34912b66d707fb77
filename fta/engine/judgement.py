"""Whether each gate's numbers mean anything, and what its reader should be told."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from fta.engine.circuit import FAILED, INTENSITY, Circuit, Floats
from fta.engine.diagram import Diagram
from fta.engine.failures import Computed, Fixed, Frequency
from fta.engine.leaves import Leaf
from fta.engine.model import NEGATING_KINDS, Model, listed
from hazardlog.core.messages import Message


@dataclass
class Judgement:
    rate_cause: Message | None = None
    demand_cause: Message | None = None
    has_data: bool = True
    coherent: bool = True
    warnings: list[Message] = field(default_factory=list)


class _Findings:
    """Which of a kind of item lie under each gate. A set of items is the bits of an integer."""

    def __init__(self, model: Model, names: Sequence[str]) -> None:
        self.names = sorted(names)
        self.masks = {name: 1 << bit for bit, name in enumerate(self.names)}
        for gate in model.order if names else ():
            mask = self.masks.get(gate, 0)
            for source in model.gates[gate].inputs:
                mask |= self.masks.get(source, 0)
            self.masks[gate] = mask

    def under(self, gate: str) -> str:
        mask, found = self.masks.get(gate, 0), list[str]()
        count = mask.bit_count()
        while mask and len(found) < 8:
            found.append(self.names[(mask & -mask).bit_length() - 1])
            mask &= mask - 1
        return listed(found + [""] * (count - len(found)))


def _negating_gates(model: Model) -> list[str]:
    """A NOT over house events alone is only a switch."""
    switches, negating = set(model.houses), []
    for name in model.order:
        gate = model.gates[name]
        negated = gate.inputs[:1] if gate.kind == "imply" else gate.inputs
        if switches.issuperset(gate.inputs):
            switches.add(name)
        elif gate.kind in NEGATING_KINDS and not switches.issuperset(negated):
            negating.append(name)
    return negating


def _coinciding_gates(model: Model, frequencies: _Findings) -> list[str]:
    """Gates that need two different initiating events at once. They would add a silent zero to the rate."""
    initiated, found = set(frequencies.names), []
    for name in model.order if initiated else ():
        gate = model.gates[name]
        masks = [frequencies.masks[source] for source in set(gate.inputs) & initiated]
        k = {"or": 1, "vote": gate.k or 1}.get(gate.kind, len(set(gate.inputs)))
        needed = k - len(set(gate.inputs) - initiated)
        if needed > 0:
            initiated.add(name)
        if needed > 1 and sum(masks).bit_count() == sum(mask.bit_count() for mask in masks):
            found.append(name)
    return found


def _witness(circuit: Circuit, truth: Floats, root: int) -> list[int]:
    """One cut set among the leaves that are true. Taking the low edge when possible keeps it minimal."""
    found: list[int] = []
    waiting = [root]
    while waiting and len(found) < 100:
        row = waiting.pop()
        if row < circuit.first:
            found += [row - 2] if row > 1 else []
        elif truth[circuit.low[row]]:
            waiting.append(int(circuit.low[row]))
        else:
            waiting += [int(circuit.high[row]), int(circuit.test[row])]
    return sorted(found)


class Judge:
    def __init__(self, model: Model, diagram: Diagram, leaves: Sequence[Leaf]) -> None:
        self.diagram = diagram
        self.fixed = [any(isinstance(part, Fixed) for part, _ in leaf.parts) for leaf in leaves]
        self.all_fixed = all(leaf.all_are(Fixed) for leaf in leaves)
        self.initiating = [leaf.all_are(Frequency) for leaf in leaves]
        events = model.events.values()
        missing = {event.name for event in events if not event.failure}
        unequal: list[str] = []
        for group in model.groups.values():
            if missing.intersection(group.members):
                missing.update(group.members)
            elif len({(model.events[name].failure, model.events[name].detected) for name in group.members}) > 1:
                unequal += group.members
        self.missing = _Findings(model, [name for name in missing if not model.events[name].failure])
        self.missing_mates = _Findings(model, list(missing))
        self.unequal = _Findings(model, unequal)
        self.negating = _Findings(model, _negating_gates(model))
        self.computed = _Findings(model, [e.name for e in events if isinstance(e.failure, Computed)])
        self.frequencies = _Findings(model, [e.name for e in events if isinstance(e.failure, Frequency)])
        self.undeveloped = _Findings(model, [e.name for e in events if e.undeveloped and e.failure])
        self.coinciding = _Findings(model, _coinciding_gates(model, self.frequencies))
        self._probes: Floats | None = None

    def _probe(self) -> Floats:
        """Column 0: only the fixed-probability events have occurred. Column 1: all but the initiating events have."""
        if self._probes is None:
            failed = np.array([self.fixed, np.logical_not(self.initiating)], np.float32).T
            table = np.stack([failed, 1 - failed, (1 - failed) * np.array([0, 1], np.float32)], axis=1)
            self._probes = self.diagram.circuit.evaluate(table)
        return self._probes

    def _rate_cause(self, gate: str) -> Message | None:
        lower, upper = self.diagram.roots[gate]
        if names := self.negating.under(gate):
            return Message("The tree has NOT logic ({names}), so it has no failure rate.", names=names)
        if names := self.computed.under(gate):
            return Message("The expression of {names} gives a probability but no failure rate.", names=names)
        if lower == 1:
            return Message("{gate} is always true, so it has no failure rate.", gate=gate)
        if upper and self.all_fixed:
            return Message("Every event has a fixed probability, so the tree has no failure rate.")
        if upper and any(self.fixed) and self._probe()[upper, FAILED, 0]:
            truth = self._probe()[:, FAILED, 0]
            if not truth[lower]:
                return Message("The bounds cannot rule out a minimal cut set of fixed probabilities only.")
            names = listed(self.diagram.leaves[leaf] for leaf in _witness(self.diagram.circuit, truth, lower))
            return Message(
                "The cut set {names} holds only fixed probabilities, so it has no failure rate.", names=names
            )
        names = self.coinciding.under(gate)
        if names or (upper and any(self.initiating) and not self._probe()[upper, [FAILED, INTENSITY], 1].any()):
            return Message(
                "{gate} needs two initiating frequencies at the same instant. Give all but one of them a duration.",
                gate=names or gate,
            )
        return None

    def __call__(self, gate: str) -> Judgement:
        lower, upper = self.diagram.roots[gate]
        judgement = Judgement(coherent=not self.negating.masks.get(gate))
        warn = judgement.warnings.append
        if lower == 1:
            warn(Message("{gate} is always true, whatever fails.", gate=gate))
        if upper == 0:
            warn(Message("{gate} can never occur, whatever fails.", gate=gate))
        if names := self.undeveloped.under(gate):
            warn(Message("The result rests on undeveloped events: {names}.", names=names))
        if names := self.unequal.under(gate):
            warn(Message("Common-cause members differ ({names}); shared failures use the highest value.", names=names))
        if names := self.missing.under(gate):
            judgement.rate_cause = Message("There is no failure data for {names}.", names=names)
        elif names := self.missing_mates.under(gate):
            judgement.rate_cause = Message("A common-cause partner of {names} has no failure data.", names=names)
        if judgement.rate_cause:
            judgement.demand_cause, judgement.has_data = judgement.rate_cause, False
            return judgement
        judgement.rate_cause = self._rate_cause(gate)
        if names := self.frequencies.under(gate):
            judgement.demand_cause = Message("An initiating frequency ({names}) has no probability.", names=names)
        return judgement
