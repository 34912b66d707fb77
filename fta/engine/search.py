"""Find how far a number may go before a result reaches its target."""

from __future__ import annotations

import math
from collections.abc import Callable
from decimal import ROUND_FLOOR, Decimal


def rounded_down(value: float, digits: int = 3) -> float:
    number = Decimal(repr(value))
    return float(number.quantize(Decimal(1).scaleb(number.adjusted() - digits + 1), ROUND_FLOOR))


def crossing(
    result: Callable[[float], float], target: float, low: float, high: float, precision: float = 1e-5
) -> float:
    """The x between `low` and `high` at which `result(x)` equals `target`.

    Results are close to power laws of their inputs, so on logarithmic scales Brent's method needs few evaluations.
    """
    from scipy.optimize import brentq

    def gap(exponent: float) -> float:
        return math.log(min(max(result(math.exp(exponent)), 1e-300), 1e300) / target)

    return math.exp(brentq(gap, math.log(low), math.log(high), xtol=precision, disp=False))


def largest_below(
    result: Callable[[float], float], target: float, start: float, least: float, step: float
) -> float | None:
    """A number of three digits under `start` whose result was evaluated and found strictly below `target`."""
    high, low = start, max(start / step, least)
    while not result(low) < target:
        if low <= least:
            return None
        high, low = low, max(low / step, least)
    found = rounded_down(crossing(result, target, low, high))
    for attempt in range(12):
        if found <= low:
            break
        if result(found) < target:
            return found
        found = rounded_down(found * (1 - 1e-4 * 2**attempt))
    return low
