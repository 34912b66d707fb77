"""Apportion a tolerable hazard rate down a fault tree, and check it by evaluating the tree (EN 50129, annex A).

An OR shares its rate among its inputs by weight. Under an AND or a vote the inputs' rates also follow their weights,
and are as high as the gate's rate allows, given how long each input stays failed. Rates are never multiplied.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from fta.engine.analysis import Analysis, check_positive
from fta.engine.budget import DEFAULT, Budget, Progress
from fta.engine.diagram import Diagram
from fta.engine.evaluation import Evaluation
from fta.engine.failures import Computed, Failure, Fixed, Frequency, Repairable, Tested, Unrepaired, Weibull, scaled
from fta.engine.leaves import Leaf
from fta.engine.model import Event, Gate, Model, listed
from fta.engine.results import Result
from fta.engine.search import crossing, rounded_down
from hazardlog.core.messages import InputError, Message
from hazardlog.core.sil import RATE_LIMITS, band_of

_ROUNDING = 1e-9
_LEAST_RATE = 1e-40


@dataclass(frozen=True)
class Allocation:
    """A tolerable rate per hour and its SIL band: 0 from 1e-5 up, and 4 under 1e-8, however far under.

    Both are None for something that has no rate. `probability` is the mean that goes with it. `kept` marks an event
    whose own data was left as it is.
    """

    rate: float | None
    sil: int | None
    probability: float | None
    kept: bool = False


@dataclass(frozen=True)
class Apportionment:
    """`check` is the top's result with every event at its tolerable rate, as in `model`.

    `met` says that it does not exceed the target, so events strictly below their rates meet the target.
    """

    target: float
    allocations: Mapping[str, Allocation]
    check: Result
    met: bool
    model: Model
    warnings: tuple[Message, ...] = ()


def _rate_of(event: Any, mission_time: float) -> float:
    """The event's mean hazard rate, detected part included."""
    failure = event.failure
    if isinstance(failure, Weibull):
        rate = (max(mission_time - failure.location, 0) / failure.scale) ** failure.shape / mission_time
    else:
        rate = getattr(failure, "rate", 0.0)
    return rate + (event.detected.rate if event.detected else 0.0)


def _local_rate(gate: Gate, inputs: Sequence[tuple[float, float]]) -> float:
    """The gate's rate if its inputs, each (rate, odds of being failed), were independent and steady."""
    k = {"or": 1, "vote": gate.k or 1}.get(gate.kind, len(inputs))
    if k == 1:
        return sum(rate for rate, _ in inputs)
    # Over the states with j inputs failed: their probability, and that times the rate of one more failure.
    chance, flow = [1.0] + [0.0] * (k - 1), [0.0] * k
    for rate, odds in inputs:
        working, failed = 1 / (1 + odds), odds / (1 + odds)
        flow = [
            working * (f + c * rate) + failed * fewer for f, c, fewer in zip(flow, chance, [0.0, *flow], strict=False)
        ]
        chance = [working * c + failed * fewer for c, fewer in zip(chance, [0.0, *chance], strict=False)]
    return flow[-1] / max(sum(chance), 1e-300)


class _Apportioner:
    def __init__(self, analysis: Analysis, free: Collection[str], weights: Mapping[str, float]) -> None:
        self.analysis = analysis
        self.model = analysis.model
        self.weights = weights
        self.meter = analysis.meter()
        self.time = analysis.mission_time
        self.start = {name: _rate_of(self.model.events[name], self.time) for name in sorted(free)}
        self.movable = set(free)
        self.gates = [name for name in self.model.order if name in analysis.diagram.roots]
        for name in self.gates:
            if analysis.diagram.roots[name][1] > 1 and self.movable.intersection(self.model.gates[name].inputs):
                self.movable.add(name)
        self._probabilities: dict[tuple[Any, Any], float] = {}

    def ceiling(self, name: str) -> float:
        """Beyond this an event is failed nearly all the time, and a higher rate would mean nothing."""
        failure = self.model.events[name].failure
        if isinstance(failure, Frequency):
            return 1e3
        if isinstance(failure, Repairable):
            return 3 / failure.repair_time
        return 3 / (min(failure.interval, self.time) if isinstance(failure, Tested) else self.time)

    def events(self, rates: Mapping[str, float]) -> dict[str, Event]:
        events = {}
        for name, rate in rates.items():
            event: Any = self.model.events[name]
            factor = rate / self.start[name]
            failure = scaled(event.failure, factor)
            if isinstance(failure, Repairable):
                failure = replace(failure, initial=event.failure.initial)
            detected = event.detected and replace(event.detected, rate=event.detected.rate * factor)
            events[name] = replace(event, failure=failure, detected=detected, expressions={})
        return events

    def probability(self, event: Event) -> float:
        key = event.failure, event.detected
        if key not in self._probabilities:
            leaf = Leaf(event.name, tuple((part, 1.0) for part in key if part))
            self._probabilities[key] = Evaluation.of_leaf(leaf, self.time, self.meter).measures()[0][1, 0].item()
        return self._probabilities[key]

    def evaluate(self, rates: Mapping[str, float]) -> dict[str, tuple[float, float]]:
        """The mean rate and mean probability of every gate."""
        table = self.analysis.evaluation(self.meter, self.events(rates)).measures()[0][:, -len(self.gates) :]
        return dict(
            zip(self.analysis.diagram.roots, zip(table[3].tolist(), table[1].tolist(), strict=True), strict=True)
        )

    def shares(self, gate: Gate, allowed: float, now: Mapping[str, tuple[float, float]]) -> dict[str, float]:
        """Rates for the gate's inputs. The local formula is corrected by its error at the last exact evaluation."""
        names = list(dict.fromkeys(gate.inputs))
        inputs = [(0.0 if math.isnan(now[n][0]) else now[n][0], now[n][1] / max(1 - now[n][1], 1e-15)) for n in names]
        weights = [self.weights.get(n, 1.0) if n in self.movable and now[n][0] > 0 else 0.0 for n in names]
        local = _local_rate(gate, inputs)
        if not (any(weights) and local > 0 and now[gate.name][0] > 0):
            return {}
        allowed *= local / now[gate.name][0]

        def result(scale: float) -> float:
            pairs = zip(inputs, weights, strict=True)
            return _local_rate(
                gate, [(scale * w, odds * scale * w / rate) if w else (rate, odds) for (rate, odds), w in pairs]
            )

        low, high = _LEAST_RATE, 1e3 / max(weights)
        if result(low) >= allowed or result(high) <= allowed:
            scale = low if result(low) >= allowed else high
        else:
            scale = crossing(result, allowed, low, high, 1e-13)
        return {name: scale * weight for name, weight in zip(names, weights, strict=True) if weight}

    def descend(self, target: float, rates: Mapping[str, float]) -> dict[str, float]:
        """One pass from the top down. Whatever is used in several places takes the lowest of its rates."""
        events = {**self.model.events, **self.events(rates)}
        now = self.evaluate(rates) | {name: (0.0, float(house.state)) for name, house in self.model.houses.items()}
        for name in {source for gate in self.gates for source in self.model.gates[gate].inputs} & events.keys():
            now[name] = _rate_of(events[name], self.time), self.probability(events[name])
        allowed = {self.analysis.top: target}
        for name in reversed(self.gates):
            for source, rate in (
                self.shares(self.model.gates[name], allowed[name], now).items() if name in allowed else ()
            ):
                allowed[source] = min(rate, allowed.get(source, math.inf))
        for group in self.model.groups.values():
            if given := [allowed[name] for name in group.members if name in allowed]:
                allowed.update(dict.fromkeys(group.members, min(given)))
        return {name: min(allowed[name], self.ceiling(name)) for name in self.start if name in allowed}

    def solve(self, target: float) -> dict[str, float]:
        rates = {name: min(target, self.ceiling(name)) for name in self.start}
        miss = math.inf
        # Passes go on while they bring the top closer. Heavily repeated events can make later ones drift away.
        for passes in range(40):
            fresh = self.descend(target, rates)
            reached = self.evaluate(fresh)[self.analysis.top][0]
            gap = abs(math.log(reached / target)) if reached > 0 else math.inf
            if passes and not gap < 0.99 * miss:
                break
            rates, miss = fresh, gap
            if miss < 1e-4:
                break

        def times(factor: float) -> dict[str, float]:
            return {name: min(rate * factor, self.ceiling(name)) for name, rate in rates.items()}

        def result(factor: float) -> float:
            value = self.evaluate(times(factor))[self.analysis.top][0]
            return math.inf if math.isnan(value) else value

        # Shared events and the averaging leave a small difference, which one factor on all rates removes.
        factor, reached = 1.0, result(1.0)
        if abs(reached / target - 1) > _ROUNDING / 10:
            bound = 1e-30 if reached > target else 1e30
            if (result(bound) > target) != (reached > target):
                factor = crossing(result, target, min(bound, 1), max(bound, 1), 1e-11)
        if not rates or not result(factor) <= target * (1 + _ROUNDING):
            raise InputError(
                Message("No apportionment exists: what keeps its own data already decides the result."), "target"
            )
        return {name: rounded_down(rate * (1 + _ROUNDING / 2), 4) for name, rate in times(factor).items()}


def apportion(
    model: Model,
    top: str | None,
    target: float,
    mission_time: float = 8760.0,
    *,
    weights: Mapping[str, float] | None = None,
    keep: Collection[str] = (),
    assumed: Failure | None = None,
    diagram: Diagram | None = None,
    budget: Budget = DEFAULT,
    progress: Progress | None = None,
) -> Apportionment:
    """Tolerable rates for every gate and event under `top`, such that its `mean_rate` comes to `target`.

    `weights` (by gate or event, default 1) gives an input a larger or smaller rate than its siblings. Events keep
    their kind, test interval, repair time and coverage; fixed probabilities and the events in `keep` keep all their
    data. An event with no data is taken to be like `assumed`, by default unrepaired. `diagram` must cover every gate.
    """
    check_positive(target, Message("target"), "target")
    top, weights = model.top(top), weights or {}
    below = model.below(top)
    for name in (*weights, *keep):
        if name not in below:
            raise InputError(Message("{name} is not under {top}.", name=name, top=top), name)
        check_positive(weights.get(name, 1), Message("weight of {name}", name=name), name)
    kept = model.below(*keep)
    below.update(*(group.members for group in model.groups.values() if below.intersection(group.members)))
    events = [event for event in model.events.values() if event.name in below and event.name not in kept]
    blank = [event.name for event in events if not event.failure]
    stand_ins: dict[str, Any] = dict.fromkeys(blank, assumed or Unrepaired(0.0))
    stand_ins |= {event.name: event.failure for event in events if event.failure}
    for name, failure in stand_ins.items():
        if hasattr(failure, "rate") and not _rate_of(replace(model.events[name], failure=failure), mission_time):
            stand_ins[name] = replace(failure, rate=target)
    model = model.with_failures(stand_ins)
    analysis = Analysis(model, top, mission_time, every_gate=True, diagram=diagram, budget=budget, progress=progress)
    if not below & model.gates.keys() <= analysis.diagram.roots.keys():
        raise InputError(Message("The diagram was compiled for another structure."), "diagram")
    if cause := analysis.judgements[top].rate_cause:
        raise InputError(cause, "top")
    free = [
        n
        for n, f in stand_ins.items()
        if not isinstance(f, Fixed | Computed) and _rate_of(model.events[n], mission_time)
    ]
    apportioner = _Apportioner(analysis, free, weights)
    rates = apportioner.solve(target)
    model = model.with_items(*apportioner.events(rates).values())
    results = Analysis(model, top, mission_time, diagram=analysis.diagram, budget=budget, progress=progress).results()
    found = {
        name: (results[name].mean_rate or None, results[name].mean_probability, False)
        for name in reversed(apportioner.gates)
    }
    for name in sorted(below & model.events.keys()):
        event, own = model.events[name], name not in free
        rate = (_rate_of(event, mission_time) or None) if own else rates.get(name)
        known = (own or rate) and not isinstance(event.failure, Frequency)
        found[name] = rate, apportioner.probability(event) if known else None, own
    found[top] = target, results[top].mean_probability, False
    allocations = {
        name: Allocation(rate, band_of(rate) if rate else None, q, own) for name, (rate, q, own) in found.items()
    }
    warnings = list(results[top].warnings)
    if blank and not assumed:
        warnings.append(
            Message("Having no data, these are taken to stay failed all mission: {names}.", names=listed(blank))
        )
    if strict := [name for name, rate in rates.items() if rate < RATE_LIMITS[4] / 10]:
        warnings.append(Message("These rates are below the SIL 4 band: {names}.", names=listed(strict)))
    reached = results[top].mean_rate
    met = reached is not None and reached <= target * (1 + 100 * _ROUNDING)
    return Apportionment(target, allocations, results[top], met, model, tuple(warnings))
