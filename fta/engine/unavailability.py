"""Each kind of event's unavailability q, availability 1 − q and failure intensity w (per hour) over time.

A time is a `start`, at or after the latest proof test, plus an `offset`, with no test in between. So the instants
just before and just after a test are distinct. Any number here may be an array.
"""

from __future__ import annotations

from typing import Any

import numpy as np

from fta.engine.failures import Fixed, Frequency, Repairable, Tested, Unrepaired, Weibull

State = tuple[Any, Any, Any]
SAME_INSTANT = 1e-9
"""Tests closer together than this fraction of their interval differ only by rounding."""


def state(failure: Fixed | Frequency | Unrepaired | Repairable | Tested | Weibull, start: Any, offset: Any) -> State:
    if isinstance(failure, Fixed):
        return failure.probability, 1 - failure.probability, 0.0
    if isinstance(failure, Frequency):
        return 0.0, 1.0, failure.rate
    if isinstance(failure, Weibull):
        return _weibull(failure, (start - failure.location) + offset, start >= failure.location)
    if isinstance(failure, Unrepaired):
        failed, working = _decay(failure.rate * (start + offset))
    elif isinstance(failure, Repairable):
        failed, working = _repairable(failure, start + offset)
    else:
        failed, working = _tested(failure, start, offset)
    return failed, working, failure.rate * working


def either(first: State, second: State) -> State:
    """The state of the OR of two independent failures."""
    return first[0] + first[1] * second[0], first[1] * second[1], first[2] * second[1] + second[2] * first[1]


def _decay(exposure: Any) -> tuple[Any, Any]:
    return -np.expm1(-exposure), np.exp(-exposure)


def _weibull(failure: Weibull, age: Any, begun: Any) -> State:
    """q = 1 − exp(−(age/η)^β), with hazard rate (β/η) (age/η)^(β−1) (IEC 61649)."""
    with np.errstate(over="ignore", invalid="ignore"):
        life = np.maximum(np.maximum(age, 0) / failure.scale, 1e-290)
        failed, working = _decay(np.where(age > 0, life**failure.shape, 0.0))
        hazard = failure.shape / failure.scale * life ** (failure.shape - 1)
        return failed, working, np.where(begun & (working > 0), hazard * working, 0.0)


def _repairable(failure: Repairable, time: Any) -> tuple[Any, Any]:
    """The two-state Markov model (Open-PSA's GLM): q = λ/(λ+μ) (1 − e) + γ e, with e = exp(−(λ+μ) t)."""
    repair = 1 / failure.repair_time
    total = failure.rate + repair
    settled, unsettled = _decay(total * time)
    return (
        failure.rate / total * settled + failure.initial * unsettled,
        repair / total * settled + (1 - failure.initial) * unsettled,
    )


def _restored(failure: Tested, time: Any) -> Any:
    """The chance that an item found failed has been repaired and still works: μ (e^−λt − e^−μt) / (μ − λ)."""
    repair = 1 / failure.repair_time
    gap = np.maximum(np.abs(repair - failure.rate) * time, 1e-300)
    return repair * time * np.exp(-np.minimum(repair, failure.rate) * time) * (-np.expm1(-gap) / gap)


def _tested(failure: Tested, start: Any, offset: Any) -> tuple[Any, Any]:
    """q = 1 − exp(−λ s), s hours after a perfect test. With a repair time, a three-state Markov model."""
    first = failure.interval if failure.first_test is None else failure.first_test
    tests = np.floor((start - first) / failure.interval + SAME_INSTANT)
    since = np.maximum(np.where(tests < 0, start, start - first - tests * failure.interval), 0) + offset
    failed, working = _decay(failure.rate * since)
    if not np.any(failure.repair_time):
        return failed, working
    # The chance of being found failed follows r' = a + c r from test to test, which sums as a geometric series.
    fails, survives = _decay(failure.rate * failure.interval)
    recovers = _restored(failure, failure.interval)
    settled = fails / np.maximum(fails + recovers, 1e-300)
    memory = (survives - recovers) ** np.maximum(tests, 0)
    found = np.where(tests < 0, 0.0, settled * (1 - memory) - np.expm1(-failure.rate * first) * memory)
    restored = _restored(failure, since)
    return found * (1 - restored) + (1 - found) * failed, found * restored + (1 - found) * working


def state_at(failure: Fixed | Frequency | Unrepaired | Repairable | Tested | Weibull, time: Any) -> State:
    """The state at a plain time. At the instant of a test, it is the state just before the test."""
    before = np.minimum(time, failure.interval * 4 * SAME_INSTANT) if isinstance(failure, Tested) else 0.0
    return state(failure, time - before, before)
