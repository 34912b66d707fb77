"""Read and write rates, times and fractions as engineers spell them. Rates are per hour, times in hours."""

from __future__ import annotations

import math
import re
import unicodedata
from decimal import Decimal

from hazardlog.core.messages import InputError, Message

HOURS_PER_YEAR = 8760
MAX_LENGTH = 200

_SUPERSCRIPTS = re.compile("[⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_NUMBER = re.compile(
    r"(?P<sign>[+-]?)\s*(?:10\s*\^\s*\(?(?P<power>[+-]?\d{1,4})\)?"
    r"|(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?(?!\d)|[\d.,]*\d[.,]?)"
    r"(?:\s*e\s*(?P<e>[+-]?\d{1,4})|\s*[x×*·]\s*10\s*\^\s*\(?(?P<times>[+-]?\d{1,4})\)?)?)",
    re.ASCII,
)
_HOURS = {
    name: Decimal(hours)
    for names, hours in [
        ("h hr hrs hour hours 시간", 1),
        ("d day days 일", 24),
        ("wk week weeks 주", 168),
        ("mo month months 개월", 730),
        ("a y yr yrs year years 년", HOURS_PER_YEAR),
    ]
    for name in names.split()
} | {name: Decimal(1) / 60 for name in ("min", "minute", "minutes", "분")}
_MULTIPLES = {"million": "1e6", "billion": "1e9", "thousand": "1e3"}


def _tidy(text: str) -> str:
    if len(text) > MAX_LENGTH:
        raise InputError(Message("This is too long to be a number: the limit is {limit} characters.", limit=MAX_LENGTH))
    # Mark exponents first: normalising would turn 10⁶ into 106.
    text = unicodedata.normalize("NFKC", _SUPERSCRIPTS.sub(lambda m: "^" + m[0], text))
    return " ".join(re.sub("[−–—]", "-", text).replace("’", "'").replace("**", "^").lower().split())


def _plain_digits(digits: str, has_exponent: bool) -> str | None:
    """The digits with a decimal point and no grouping, or None if the separators make no sense."""
    digits = re.sub("[ ']", "", digits)
    if not has_exponent and re.fullmatch(r"[1-9]\d{0,2},\d{3}", digits):
        raise InputError(
            Message(
                "“{text}” could mean {whole} or {decimal}. Write it one of these ways.",
                text=digits,
                whole=digits.replace(",", ""),
                decimal=digits.replace(",", "."),
            )
        )
    if re.fullmatch(r"\d*[.,]?\d*", digits):
        return digits.replace(",", ".")
    if re.fullmatch(r"[1-9]\d{0,2}(,\d{3})+(\.\d*)?", digits):
        return digits.replace(",", "")
    if re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+(,\d*)?", digits):
        return digits.replace(".", "").replace(",", ".")
    return None


def _split(text: str) -> tuple[Decimal, str] | None:
    """The leading number and what follows it. Decimal keeps `3.939 FIT` equal to `3.939e-9` to the last bit."""
    match = _NUMBER.match(text)
    if not match:
        return None
    exponent = match["power"] or match["e"] or match["times"]
    digits = _plain_digits(match["digits"] or "1", has_exponent=bool(exponent))
    if digits is None:
        return None
    return Decimal(f"{match['sign']}{digits}e{exponent or 0}"), text[match.end() :].strip()


def _float(value: Decimal, text: str) -> float:
    number = float(value)
    if not math.isfinite(number) or (value and not number):
        raise InputError(Message("“{text}” is too large or too small to calculate with.", text=text))
    return number + 0.0


def _not_negative(value: Decimal, text: str) -> float:
    if value < 0:
        raise InputError(Message("“{text}” is negative. Enter zero or more.", text=text))
    return _float(value, text)


def _hours(text: str) -> Decimal | None:
    parts = _split(text)
    if parts and (not parts[1] or parts[1] in _HOURS):
        return parts[0] * _HOURS[parts[1] or "h"]
    return None


def _hours_of_rate_unit(unit: str) -> Decimal | None:
    """How many hours the unit counts its failures in: 1 for `/h`, 1e9 for `FIT`."""
    named = {"": "1", "fit": "1e9", "fits": "1e9", "fpmh": "1e6", "h^-1": "1", "h-1": "1", "1/h": "1"}
    if unit in named:
        return Decimal(named[unit])
    match = re.fullmatch(r"(?:failures? ?|f ?)?(?:/|per )(.+)", unit)
    if not match:
        return None
    span = match[1].strip(" ()")
    if span in _HOURS:
        return _HOURS[span]
    for word, number in _MULTIPLES.items():
        span = span.replace(word, number)
    hours = _hours(span)
    return hours if hours and hours > 0 and span.endswith(tuple(_HOURS)) else None


def parse_number(text: str) -> float:
    """A number with a decimal point or comma, and an exponent written `e-6` or `×10^-6`."""
    parts = _split(_tidy(text))
    if not parts or parts[1]:
        raise InputError(Message("“{text}” is not a number.", text=text))
    return _float(parts[0], text)


def parse_rate(text: str) -> float:
    """A failure rate per hour from `1e-6`, `1,0E-06`, `1000 FIT`, `1 per 10^6 h`, `0.01/year` or `MTBF 5000 h`."""
    tidy = _tidy(text)
    mean_time = re.fullmatch(r"mt[bt]f ?[=:]? ?(.+)|(.+?) ?mt[bt]f", tidy)
    if mean_time:
        hours = _hours(mean_time[1] or mean_time[2])
        if hours is not None and hours <= 0:
            raise InputError(Message("An MTBF must be more than zero."))
        if hours is not None:
            return _float(1 / hours, text)
    elif (parts := _split(tidy)) and (span := _hours_of_rate_unit(parts[1])):
        return _not_negative(parts[0] / span, text)
    raise InputError(
        Message(
            "“{text}” is not a rate. Write it like 1e-6 (per hour), 1000 FIT, 1 per 10^6 h, 0.01 per year "
            "or MTBF 50000 h.",
            text=text,
        )
    )


def parse_hours(text: str) -> float:
    """A time in hours from `8760`, `30 min`, `6 months` (730 h each) or `1 year` (8760 h)."""
    hours = _hours(_tidy(text))
    if hours is None:
        raise InputError(Message("“{text}” is not a time. Write it like 8760 (hours), 30 min or 6 months.", text=text))
    return _not_negative(hours, text)


def parse_fraction(text: str) -> float:
    """A fraction from 0 to 1, written `0.99` or `99 %`. A bare `99` is refused, because then `1` would be ambiguous."""
    parts = _split(_tidy(text))
    if parts and parts[1] in ("", "%"):
        value = parts[0] / 100 if parts[1] else parts[0]
        if 0 <= value <= 1:
            return _float(value, text)
    raise InputError(Message("“{text}” is not between 0 and 1. Write it like 0.99 or 99 %.", text=text))


def _short_exponent(text: str) -> str:
    return re.sub(r"e\+?(-?)0*(?=\d)", r"e\1", text)


def format_scientific(value: float, digits: int = 4) -> str:
    """`1.008e-6`: the form in which rates and probabilities are shown."""
    if not math.isfinite(value):
        return "∞" if value > 0 else str(value)
    return _short_exponent(f"{value:.{digits - 1}e}") if value else "0"


def format_exact(value: float) -> str:
    """The shortest text that reads back as the same number, so that saving a form never changes a value."""
    if 0 < abs(value) < 1e-3:
        return _short_exponent(f"{Decimal(repr(value)).normalize():e}")
    return _short_exponent(repr(value).removesuffix(".0"))


def format_percent(value: float) -> str:
    """`99 %`, with every digit that the fraction has."""
    return f"{(Decimal(repr(value)) * 100).normalize():f} %"
