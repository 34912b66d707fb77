"""SIL bands and targets (IEC 61508-1, tables 2 and 3), and the search for the value at which a target is just met."""

from __future__ import annotations

from collections.abc import Callable
from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any

import numpy as np

from fta.studies import reader
from fta.studies.reader import Fields
from fta.studies.result import Heading, settled
from hazardlog.core.messages import Message
from hazardlog.core.sil import PFD_LIMITS, RATE_LIMITS, is_below

LIMITS = {"pfh": RATE_LIMITS, "pfd": PFD_LIMITS}
TARGET_MET = Heading("target_met", Message("Below the target"))


def band(value: Any, measure: str) -> Any:
    """The SIL band that a value, or each of an array, lies in; 0 for none."""
    return sum(np.asarray(is_below(value, limit), dtype=int) for limit in LIMITS[measure].values())


def plot_bands(measure: str) -> list[dict[str, Any]]:
    return [
        {"label": Message("SIL {sil}", sil=sil), "low": settled(limit / 10), "high": limit}
        for sil, limit in LIMITS[measure].items()
    ]


def sil_limit(fields: Fields, measure: str) -> float:
    return LIMITS[measure][fields.need("sil", reader.integer(1, 4))]


def last_meeting(meets: Callable[[float], bool], good: float, bad: float) -> float:
    """The value nearest `bad` that still meets a target. A root finder could stop on the side that does not.

    It is rounded towards `good` to the digits that are shown, so that the value a user reads meets the target too.
    """
    start = good
    for _ in range(200):
        if abs(good - bad) <= 1e-13 * abs(good):
            break
        middle = (good + bad) / 2
        good, bad = (middle, bad) if meets(middle) else (good, middle)
    for digits in range(6, 14):
        rounded = float(Context(digits, ROUND_CEILING if good > bad else ROUND_FLOOR).create_decimal(repr(good)))
        # A coverage of 0.9999999 must not become 1.
        if abs(rounded - good) <= min(abs(start - good), abs(1 - good) / 100):
            return rounded
    return good
