"""Inputs that follow another record.

In place of a value, a study's inputs may hold `{"$source": id, "take": "rate", "factor": 0.5}`: that figure of that
record, times the factor.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from fta.sources import OfferedRate
from fta.studies.result import FRACTION, HOURS, PER_HOUR
from hazardlog.core.messages import InputError, Message
from hazardlog.core.translation import say

SOURCE = "$source"
DIAGRAM = "diagram"
MAX_DEPTH = 50

Link = dict[str, Any]


class Take(NamedTuple):
    label: Message
    unit: str
    of: Callable[[OfferedRate], float | None]
    #: Stands in while the source has no such figure, so that the study's other inputs can still be checked.
    stand_in: Any


def _coverage(offer: OfferedRate) -> float | None:
    """λDD / (λDD + λDU), IEC 61508-2 Annex C."""
    dangerous = offer.dangerous
    return offer.detected / dangerous if dangerous and offer.detected is not None else None


TAKES = {
    "rate": Take(Message("total failure rate"), PER_HOUR, lambda offer: offer.rate, 1e-9),
    "dangerous": Take(Message("dangerous failure rate (λD)"), PER_HOUR, lambda offer: offer.dangerous, 1e-9),
    "undetected": Take(Message("dangerous undetected rate (λDU)"), PER_HOUR, lambda offer: offer.undetected, 1e-9),
    "detected": Take(Message("dangerous detected rate (λDD)"), PER_HOUR, lambda offer: offer.detected, 1e-9),
    "safe": Take(Message("safe failure rate (λS)"), PER_HOUR, lambda offer: offer.safe, 1e-9),
    "coverage": Take(Message("diagnostic coverage"), FRACTION, _coverage, 0.5),
    "mttr": Take(Message("mean time to repair"), HOURS, lambda offer: offer.mttr, 1.0),
    DIAGRAM: Take(Message("block diagram"), "", lambda offer: None, {"name": "Unit", "rate": 1e-6}),
}


def link_to(record: Any, take: str, **factor: float) -> Link:
    return {SOURCE: str(record.pk), "take": take, **factor}


def is_link(value: Any) -> bool:
    return isinstance(value, dict) and SOURCE in value


def _children(value: Any, path: str) -> Iterator[tuple[Any, str, Any]]:
    if isinstance(value, dict):
        return ((key, f"{path}.{key}" if path else key, item) for key, item in value.items())
    return ((index, f"{path}[{index}]", item) for index, item in enumerate(value if isinstance(value, list) else ()))


def links_in(value: Any, path: str = "", depth: int = 0) -> dict[str, Link]:
    """Every link, by its path as the calculations name it."""
    if is_link(value):
        return {path: value}
    if depth > MAX_DEPTH:
        raise InputError(Message("The inputs are nested too deeply."))
    return {
        place: link
        for _key, inner, item in _children(value, path)
        for place, link in links_in(item, inner, depth + 1).items()
    }


def filled_in(value: Any, values: dict[str, Any], path: str = "") -> Any:
    """A copy in which each link is replaced by the value given for its path."""
    if is_link(value):
        return values[path]
    inside = {key: filled_in(item, values, inner) for key, inner, item in _children(value, path)}
    return inside if isinstance(value, dict) else list(inside.values()) if isinstance(value, list) else value


def describe(link: Link, source: Any) -> str:
    """`0.5 × total failure rate of A01 Controller`."""
    words = _("{figure} of {record}").format(figure=say(TAKES[link["take"]].label), record=source)
    return f"{link['factor']} × {words}" if "factor" in link else words
