"""Targets, the result that is held against them, and the verdict. Imports no Django."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from hazardlog.core.messages import Message
from hazardlog.core.sil import PFD_LIMITS, RATE_LIMITS, is_below
from hazardlog.core.units import format_scientific

MET = "met"
NOT_MET = "not_met"
OUT_OF_DATE = "out_of_date"
CANNOT_BE_JUDGED = "cannot_be_judged"
NO_TARGET = "no_target"


@dataclass(frozen=True)
class Figure:
    """A number, or the `cause` why there is none. With `lower`, the number is an upper bound and this the lower."""

    value: float | None = None
    lower: float | None = None
    cause: Message | None = None


@dataclass(frozen=True)
class RateResult:
    """What a tree, gate or study tells a hazard. The source's own page lists the inputs behind `inputs_hash`."""

    mean_rate: Figure
    mean_probability: Figure
    peak_rate: float | None = None
    method: Message | None = None
    inputs_hash: str = ""
    warnings: Sequence[Message] = ()
    #: The inputs have changed and a new result is on its way.
    out_of_date: bool = False

    @classmethod
    def missing(cls, cause: Message, out_of_date: bool = False) -> RateResult:
        return cls(Figure(cause=cause), Figure(cause=cause), out_of_date=out_of_date)


@dataclass(frozen=True)
class Judgement:
    verdict: str
    figure: Figure
    limit: float | None
    cause: Message | None = None
    warnings: Sequence[Message] = ()


def limit_of(sil: int | None, thr: float | None, low_demand: bool = False) -> float | None:
    """The tolerable hazard rate if there is one, else the upper limit of the SIL band."""
    if thr is not None:
        return thr
    return None if sil is None else (PFD_LIMITS if low_demand else RATE_LIMITS)[sil]


def beside_limit(value: float, limit: float | None) -> str:
    """The value with four digits, or with more where four would make a passing value look equal to its limit."""
    digits = 4
    while limit and is_below(value, limit) and float(format_scientific(value, digits)) >= limit:
        digits += 1
    return format_scientific(value, digits)


def judge(limit: float | None, low_demand: bool, result: RateResult | None) -> Judgement:
    if result is None:
        result = RateResult.missing(Message("No fault tree or study gives this hazard its rate."))
    figure = result.mean_probability if low_demand else result.mean_rate
    if result.out_of_date:
        figure = Figure(cause=figure.cause or Message("Its inputs have changed, and it is being calculated again."))
    if limit is None:
        return Judgement(NO_TARGET, figure, None, figure.cause, result.warnings)
    if result.out_of_date:
        return Judgement(OUT_OF_DATE, figure, limit, figure.cause)
    if figure.value is None:
        return Judgement(CANNOT_BE_JUDGED, figure, limit, figure.cause, result.warnings)
    if is_below(figure.value, limit):
        return Judgement(MET, figure, limit, warnings=[*result.warnings, *_peak_warning(limit, low_demand, result)])
    if figure.lower is not None and is_below(figure.lower, limit):
        cause = Message("Only bounds are known, and the target lies between them.")
        return Judgement(CANNOT_BE_JUDGED, figure, limit, cause, result.warnings)
    return Judgement(NOT_MET, figure, limit, warnings=result.warnings)


def _peak_warning(limit: float, low_demand: bool, result: RateResult) -> list[Message]:
    if low_demand or result.peak_rate is None or is_below(result.peak_rate, limit):
        return []
    peak = format_scientific(result.peak_rate)
    return [
        Message("The mean rate meets the target, but at its peak the rate is {peak} /h, which does not.", peak=peak)
    ]
