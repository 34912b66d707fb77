"""What would it take: the rate, coverage or test interval that one event would need for a target to be met."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING, Any

import numpy as np

from fta.engine.analysis import check_positive
from fta.engine.circuit import FAILED, INTENSITY, WORKING
from fta.engine.evaluation import batches
from fta.engine.failures import Fixed, Frequency, Repairable, Tested, scaled
from fta.engine.leaves import states
from fta.engine.model import Event
from fta.engine.results import MEASURES, Need, strict
from fta.engine.search import largest_below
from hazardlog.core.messages import Message

if TYPE_CHECKING:
    from fta.engine.analysis import Analysis

_LEAST_FACTOR = 1e-30
_SHORTEST_INTERVAL = 1.0
_STEP = 1e-20


def _improved(event: Any, factor: float) -> Event:
    return replace(event, failure=scaled(event.failure, factor))


def _covered(event: Any, undetected: float) -> Event:
    """The same total rate, of which diagnostics miss the fraction `undetected`."""
    total = event.failure.rate + event.detected.rate
    failure, detected = (
        replace(event.failure, rate=total * undetected),
        replace(event.detected, rate=total * (1 - undetected)),
    )
    return replace(event, failure=failure, detected=detected)


def _retested(event: Any, interval: float) -> Event:
    """With an interval of zero, the limit of testing all the time."""
    old = event.failure
    if not interval:
        return replace(event, failure=Repairable(old.rate, old.repair_time) if old.repair_time else Frequency(old.rate))
    first = None if old.first_test is None else old.first_test * interval / old.interval
    return replace(event, failure=replace(old, interval=interval, first_test=first))


class _Search:
    def __init__(self, analysis: Analysis, measure: str, target: float) -> None:
        self.analysis = analysis
        self.measure = measure
        self.target = target
        self.meter = analysis.meter()

    def leading(self) -> list[tuple[str, tuple[str, ...]]]:
        """Events and common-cause groups, by how much the measure moves with their rates.

        For a probability that is the mean of qi Bi. For a rate it is the derivative of qi Bi as every q grows by its
        w, which a complex step gives without a difference.
        """
        analysis = self.analysis
        evaluation, circuit = analysis.evaluation(self.meter), analysis.diagram.circuit
        start, offset, weights = (
            (*evaluation.end, np.ones(1)) if self.measure == "probability" else evaluation.quadrature()
        )
        chosen = np.random.default_rng(0).choice(len(weights), 200, p=weights / weights.sum())
        chosen, counts = np.unique(chosen, return_counts=True)
        scores = np.zeros(len(analysis.leaves))
        for part in batches(len(chosen), 2 * len(circuit), self.meter):
            table = states(analysis.leaves, start[chosen[part]], offset[chosen[part]])
            step = 1j * _STEP * table[:, INTENSITY]
            moved = np.stack([table[:, FAILED] + step, table[:, WORKING] - step], axis=1)
            share = moved[:, FAILED] * circuit.birnbaum(circuit.evaluate(moved), evaluation.upper[0])
            scores += (share.real if self.measure in MEASURES[:2] else share.imag) @ counts[part]
        owners = {
            leaf: (group.name, group.members)
            for group in analysis.model.groups.values()
            for leaf in (*group.members, *group.shared_events())
        }
        totals: dict[tuple[str, tuple[str, ...]], float] = defaultdict(float)
        for name, score in zip(analysis.diagram.leaves, scores.tolist(), strict=True):
            totals[owners.get(name, (name, (name,)))] += score
        return sorted((owner for owner in totals if totals[owner] > 0), key=lambda owner: -totals[owner])

    def trial(self, members: tuple[str, ...], change: Callable[[Event, float], Event]) -> Callable[[float], float]:
        @cache
        def result(setting: float) -> float:
            changed = {name: change(self.analysis.model.events[name], setting) for name in members}
            value = self.analysis.evaluation(self.meter, changed).measures()[0][MEASURES.index(self.measure), -1]
            return math.inf if math.isnan(value) else float(value)

        return result

    def solve(self, result: Callable[[float], float], start: float, least: float, step: float) -> float | None:
        if start <= least or not result(0.0) < self.target or result(start) < self.target:
            return None
        return largest_below(result, self.target, start, least, step)

    def need(self, name: str, members: tuple[str, ...]) -> Need:
        events: list[Any] = [self.analysis.model.events[member] for member in members]
        event = max(events, key=lambda e: getattr(e.failure, "rate", getattr(e.failure, "probability", 0)))
        by_factor = self.trial(members, _improved)
        need = Need(name, members, by_factor(0.0), self.solve(by_factor, 1.0, _LEAST_FACTOR, 100))
        if need.factor is None:
            return replace(need, note=Message("No value is enough: the target is missed even if it never fails."))
        if isinstance(event.failure, Fixed):
            return replace(need, probability=event.failure.probability * need.factor)
        if not hasattr(event.failure, "rate"):
            return need
        need = replace(need, rate=event.failure.rate * need.factor)
        if event.detected:
            missed = max(e.failure.rate / (e.failure.rate + e.detected.rate or 1) for e in events)
            needed = self.solve(self.trial(members, _covered), missed, 1e-12, 100)
            need = replace(need, coverage=None if needed is None else 1 - needed)
        if isinstance(event.failure, Tested):
            interval = self.solve(self.trial(members, _retested), event.failure.interval, _SHORTEST_INTERVAL, 3)
            need = replace(need, interval=interval)
        return need


def needs(analysis: Analysis, measure: str, target: float, limit: int) -> tuple[Need, ...]:
    check_positive(target, Message("target"), "target")
    if analysis.value(measure) < strict(target):
        return ()
    search = _Search(analysis, measure, strict(target))
    return tuple(sorted((search.need(*owner) for owner in search.leading()[:limit]), key=lambda need: need.best))
