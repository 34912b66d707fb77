"""Rates that do not come from the handbook: a supplier's figure, or failures counted in service."""

from __future__ import annotations

from dataclasses import replace

from fta.parts.mil217.inputs import Input, count, positive
from fta.parts.mil217.model import Model, is_blank
from fta.parts.mil217.prediction import Factor, Prediction
from hazardlog.core.messages import InputError, Message
from hazardlog.core.units import format_percent, parse_fraction, parse_rate

# IEC 61508-2, 7.4.9.5, asks for failure data with a confidence of at least 70 %.
DEFAULT_CONFIDENCE = 0.7

_FAILURES = count("failures", Message("Failures"), minimum=0)
_HOURS = positive("hours", Message("Operating hours of all units together"), "h", kind="hours")
_CONFIDENCE = positive("confidence", Message("Confidence"), default=DEFAULT_CONFIDENCE)
_RATE = Input("rate", Message("Failure rate"), unit="/h")
_FIELD_DATA = Model("field", Message("Field data"), "", (_FAILURES, _HOURS, _CONFIDENCE))


def field_rate(failures: object, hours: object, confidence: object = None, source: str = "") -> Prediction:
    """λ = χ²(C; 2r + 2) / 2T per hour: the one-sided upper bound after r failures in a fixed time of T hours.

    It is the rate at which r failures or fewer have a Poisson probability of 1 − C. Zero failures give a rate too.
    """
    from scipy.special import gammaincinv

    if isinstance(confidence, str) and not is_blank(confidence):
        try:
            confidence = parse_fraction(confidence)
        except InputError as error:
            raise _CONFIDENCE.error(error.message) from None
    resolved = _FIELD_DATA.resolve({"failures": failures, "hours": hours, "confidence": confidence})
    if resolved.errors:
        raise resolved.errors[0]
    r, time, level = (float(resolved.values[item.name]) for item in _FIELD_DATA.inputs)
    if not 0.5 <= level < 1:
        raise _CONFIDENCE.error(Message("An upper bound needs a confidence from 50 % to below 100 %."))
    warnings = _source_warnings(source)
    if level < DEFAULT_CONFIDENCE:
        warnings += (Message("The confidence is below the 70 % that IEC 61508-2 asks of failure data."),)
    quantile = 2 * float(gammaincinv(r + 1, level))
    how = Message("At {level}, with {degrees} degrees of freedom", level=format_percent(level), degrees=int(2 * r + 2))
    factors = (
        Factor("r", _FAILURES.label, r, "", source),
        Factor("T", _HOURS.label, time, "h", source),
        Factor("λobs", Message("Observed rate, without the bound"), r / time, "/h", "r / T"),
        Factor("χ²", Message("Chi-squared quantile"), quantile, "", how),
    )
    bound = Prediction(quantile / (2 * time), "field", "", "", "λ = χ²(C; 2r + 2) / 2T", factors, warnings=warnings)
    return replace(bound, inputs={**resolved.values, "source": source}, defaults=resolved.defaults)


def supplier_rate(rate: object, source: str = "") -> Prediction:
    """A stated rate: a number per hour, or text such as `120 FIT` or `MTBF 50000 h`."""
    try:
        value = parse_rate(str(rate))
    except InputError as error:
        raise _RATE.error(error.message) from None
    if not value:
        raise _RATE.error(Message("No part has a rate of zero. Give the supplier's figure."))
    warnings = _source_warnings(source)
    if value > 1e-3:
        warnings += (
            Message("This is more than one failure in 1000 hours. Check the unit: a bare number is per hour."),
        )
    factors = (Factor("λ", _RATE.label, value, "/h", source),)
    return Prediction(value, "supplier", "", "", "λ", factors, {"rate": value, "source": source}, warnings=warnings)


def _source_warnings(source: str) -> tuple[str, ...]:
    return () if source.strip() else (Message("No source is given for this rate."),)
