"""From what is entered for an event, and what its source offers, to the failure that the engine evaluates.

With λ the total rate, f the dangerous fraction and DC the coverage (IEC 61508-4, 3.8.6), per hour:

    λDU = λ f (1 − DC)        λDD = λ f DC

A source that knows λDU and λDD gives them as they are. An event with its own f or DC takes the source's total rate
instead, so neither factor is ever applied twice. An event may also say which of the source's rates it takes, and
multiply it, as a unit of a block diagram does.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

from fta.engine import (
    Computed,
    Distribution,
    Event,
    Failure,
    Fixed,
    Frequency,
    House,
    Repairable,
    Tested,
    Unrepaired,
    Weibull,
    from_json,
)
from fta.sources import OfferedRate
from hazardlog.core.messages import InputError, Message

if TYPE_CHECKING:
    from fta.trees.models import BasicEvent

_RATE = ("source", "takes", "factor", "rate", "dangerous_fraction", "coverage")
_REPAIRED = (*_RATE, "detected", "repair_time")
_SPREAD = ("distribution", "spread", "shared_uncertainty")
#: The fields that each failure model reads.
FIELDS = {
    "unrepaired": (*_REPAIRED, *_SPREAD),
    "repairable": (*_REPAIRED, "initial", *_SPREAD),
    "tested": (*_REPAIRED, "test_interval", "first_test", *_SPREAD),
    "frequency": (*_RATE, *_SPREAD),
    "fixed": ("source", "probability", *_SPREAD),
    "weibull": ("scale", "shape", "location", *_SPREAD),
    "computed": (),
}
_DANGEROUS = ("dangerous", "undetected")
DATA_FIELDS = tuple(dict.fromkeys(name for names in FIELDS.values() for name in names))


@dataclass(frozen=True)
class EventData:
    """`item` has no failure if there is a `cause`. `total` is None where the source gave the dangerous rates itself."""

    item: Event | House
    offer: OfferedRate | None = None
    total: float | None = None
    undetected: float | None = None
    detected: float | None = None
    cause: Message | None = None


def has_own_factors(event: BasicEvent) -> bool:
    return event.dangerous_fraction is not None or event.coverage is not None


def uses_total(event: BasicEvent) -> bool:
    """Whether it passes over any dangerous rates that its source has."""
    return event.takes == "rate" or has_own_factors(event)


def factor_clash(event: BasicEvent, offer: OfferedRate) -> InputError | None:
    dangerous_only = event.takes in _DANGEROUS or (offer.rate is None and offer.undetected is not None)
    if not (dangerous_only and has_own_factors(event)):
        return None
    message = Message(
        "{source} already gives dangerous rates. Leave the dangerous fraction and the coverage empty, or they would "
        "count twice.",
        source=source_name(event),
    )
    return InputError(message, "dangerous_fraction" if event.coverage is None else "coverage")


def wrong_mission(event: BasicEvent, offer: OfferedRate | None, mission_time: float | None) -> InputError | None:
    fault = offer.mission_fault(source_name(event), mission_time) if offer else None
    return InputError(fault, "source") if fault else None


def source_name(event: BasicEvent) -> str:
    return (event.source.ref or event.source.label) if event.source else ""


def _lacking(event: BasicEvent, offer: OfferedRate | None, what: Message) -> InputError:
    if offer is None:
        return InputError(Message("No {what} is entered.", what=what))
    cause = Message("{source} gives no {what}.", source=source_name(event), what=what)
    return InputError(Message("{first} {second}", first=cause, second=offer.cause) if offer.cause else cause)


def _rates(event: BasicEvent, offer: OfferedRate | None) -> tuple[float | None, float, float | None]:
    """λ, λDU and λDD."""
    if offer and (clash := factor_clash(event, offer)):
        raise clash
    factor = event.factor or 1.0
    if offer and event.takes in _DANGEROUS:
        if (taken := getattr(offer, event.takes)) is None:
            raise _lacking(event, offer, Message("dangerous rate"))
        return None, taken * factor, None
    if offer and offer.undetected is not None and not uses_total(event):
        return None, offer.undetected * factor, offer.detected and offer.detected * factor
    if offer and offer.rate is not None and offer.cause and not uses_total(event):
        # An unfinished FMECA: falling back on the total rate would change the event's meaning in silence.
        raise _lacking(event, offer, Message("dangerous rate"))
    total = offer.rate if offer else event.rate
    if total is None:
        raise _lacking(event, offer, Message("failure rate"))
    total *= factor
    dangerous = total * (1.0 if event.dangerous_fraction is None else event.dangerous_fraction)
    coverage = event.coverage or 0.0
    return total, dangerous * (1 - coverage), dangerous * coverage


def _failure(event: BasicEvent, offer: OfferedRate | None, rate: Any, repair: float | None) -> Failure:
    match event.law:
        case "fixed":
            probability = offer.probability if offer else event.probability
            if probability is None:
                raise _lacking(event, offer, Message("probability"))
            return Fixed(probability)
        case "weibull":
            return Weibull(event.scale, event.shape, event.location or 0.0)
        case "computed":
            return Computed(from_json(event.expressions["probability"]))
        case "frequency":
            return Frequency(rate)
        case "tested":
            return Tested(rate, event.test_interval, repair or 0.0, event.first_test)
        case "repairable":
            if not repair:
                raise _lacking(event, offer, Message("repair time"))
            return Repairable(rate, repair, event.initial or 0.0)
    return Unrepaired(rate)


def _repair_times(event: BasicEvent, offer: OfferedRate | None) -> list[float | None]:
    """Of the undetected and the detected failures. Safe failures that are quickly mended must not shorten them."""
    if offer is None or event.repair_time is not None:
        return [event.repair_time] * 2
    own = (None, None) if uses_total(event) else (offer.undetected_mttr, offer.detected_mttr)
    times = [offer.mttr if hours is None else hours for hours in own]
    return [max(filter(None, times), default=None)] * 2 if event.takes == "dangerous" else times


def _complete(event: BasicEvent, data: EventData) -> EventData:
    offer = data.offer
    total, undetected, detected = _rates(event, offer) if "rate" in FIELDS[event.law] else (None, None, None)
    hidden_repair, repair = _repair_times(event, offer)
    values: dict[str, Any] = {"failure": _failure(event, offer, undetected, hidden_repair)}
    if event.detected == "repaired":
        if detected is None or not repair:
            raise _lacking(event, offer, Message("repair time") if detected is not None else Message("detected rate"))
        values["detected"] = Repairable(detected, repair)
    if event.distribution:
        values["uncertainty"] = Distribution(event.distribution, event.spread, event.shared_uncertainty)
    if event.law != "computed":
        values["expressions"] = {name: from_json(found) for name, found in sorted(event.expressions.items())}
    return EventData(replace(data.item, **values), offer, total, undetected, detected)


def event_data(event: BasicEvent, offer: OfferedRate | None, mission_time: float | None = None) -> EventData:
    """`offer` is that of the event's source, if it has one."""
    if event.is_house:
        return EventData(House(event.ref, event.state))
    data = EventData(Event(event.ref, undeveloped=event.type == "undeveloped"), offer)
    try:
        if error := wrong_mission(event, offer, mission_time):
            raise error
        return _complete(event, data)
    except InputError as error:
        return replace(data, cause=Message("{name} has no usable data. {cause}", name=event.ref, cause=error.message))
