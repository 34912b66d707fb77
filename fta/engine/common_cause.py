"""Common-cause groups, and the events into which they split their members (NUREG/CR-5485)."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import TYPE_CHECKING

from fta.engine.failures import Failure
from hazardlog.core.messages import InputError, Message

if TYPE_CHECKING:
    from fta.engine.model import Event

GROUP_KINDS = ("beta", "mgl", "alpha", "phi")
MAX_SHARED_EVENTS = 5000


@dataclass(frozen=True)
class CommonCause:
    """Events that can fail together. Each member's own data is its total, common causes included.

    `factors` is (β,) for "beta", (β, γ, δ, ...) for "mgl", (α1, α2, ...) for "alpha" and (φ1, φ2, ...) for "phi".
    `detected_factors` (βD) applies to the members' detected parts, by default the same. The factors divide the
    members' rate, as in IEC 61508-6, or with `splits_probability` their probability, as in Open-PSA.
    """

    name: str
    kind: str
    members: tuple[str, ...]
    factors: tuple[float, ...]
    label: str = ""
    detected_factors: tuple[float, ...] = ()
    splits_probability: bool = False

    def __post_init__(self) -> None:
        for name in ("members", "factors", "detected_factors"):
            object.__setattr__(self, name, tuple(getattr(self, name)))

    def sizes(self) -> list[int]:
        """How many members one common cause can fail."""
        if self.kind == "beta":
            return [len(self.members)]
        return list(range(2, len(self.factors) + (2 if self.kind == "mgl" else 1)))

    def shared_events(self) -> dict[str, tuple[str, ...]]:
        """The members that each common-cause event fails, by the event's name: `[A B]`."""
        subsets = (subset for size in self.sizes() for subset in combinations(self.members, size))
        return {f"[{' '.join(subset)}]": subset for subset in subsets}

    def fraction(self, size: int, detected: bool = False) -> float:
        """The part of a member's total that goes to one event failing exactly `size` given members.

        MGL: ρ1...ρk (1 − ρk+1) / C(n−1, k−1), with ρ1 = 1. Alpha factor, for non-staggered testing:
        k αk / (C(n−1, k−1) Σ j αj).
        """
        factors = (detected and self.detected_factors) or self.factors
        if self.kind == "beta":
            return 1 - factors[0] if size == 1 else factors[0]
        if self.kind == "phi":
            return factors[size - 1]
        subsets = math.comb(len(self.members) - 1, size - 1)
        if self.kind == "mgl":
            return math.prod(factors[: size - 1]) * (1 - (*factors, 0.0)[size - 1]) / subsets
        return size * factors[size - 1] / (subsets * sum(k * alpha for k, alpha in enumerate(factors, 1)))


def _factor_problem(group: CommonCause, factors: tuple[float, ...]) -> Message | None:
    count = len(group.members)
    least, most = {"beta": (1, 1), "mgl": (1, count - 1)}.get(group.kind, (2, count))
    if not least <= len(factors) <= most or len(factors) != len(group.factors):
        return Message(
            "it has {count} factors, but takes {least} to {most}", count=len(factors), least=least, most=most
        )
    if not all(0 <= factor <= 1 for factor in factors):
        return Message("every factor must be between 0 and 1")
    if group.kind in ("alpha", "phi") and abs(sum(factors) - 1) > 0.01:
        return Message("its factors add up to {total:g}, not to 1", total=sum(factors))
    return None


def _apart_from_rate(failure: Failure | None) -> object:
    return failure and (type(failure), [v for k, v in vars(failure).items() if k not in ("rate", "probability")])


def _problem(group: CommonCause, events: Mapping[str, Event], grouped: dict[str, str]) -> Message | None:
    if group.kind not in GROUP_KINDS:
        return Message("the model “{kind}” is not supported", kind=group.kind)
    if len(group.members) < 2:
        return Message("it needs at least two members")
    for name in group.members:
        if name not in events:
            return Message("its member {name} is not a basic event", name=name)
        if name in grouped:
            return Message("{name} is already a member of {other}", name=name, other=grouped[name])
        grouped[name] = group.name
    for factors in (group.factors, group.detected_factors or group.factors):
        if problem := _factor_problem(group, factors):
            return problem
    if sum(math.comb(len(group.members), size) for size in group.sizes()) > MAX_SHARED_EVENTS:
        return Message("it would make more than {limit} events; use a beta factor", limit=MAX_SHARED_EVENTS)
    members = [events[name] for name in group.members if events[name].failure]
    shapes = [(_apart_from_rate(member.failure), _apart_from_rate(member.detected)) for member in members]
    for member, shape in zip(members, shapes, strict=True):
        if shape != shapes[0]:
            return Message(
                "{first} and {second} must be of one kind, with the same test and repair times",
                first=members[0].name,
                second=member.name,
            )
    return None


def check_group(group: CommonCause, events: Mapping[str, Event], grouped: dict[str, str], names: set[str]) -> None:
    """`grouped` collects the group of each member seen so far, and `names` every name in use."""
    problem = _problem(group, events, grouped)
    if not problem:
        shared = group.shared_events()
        if taken := names.intersection(shared):
            problem = Message("the name {name} is needed for one of its events", name=min(taken))
        names.update(shared)
    if problem:
        message = Message("Common-cause group {group}: {problem}.", group=group.name, problem=problem)
        raise InputError(message, group.name)
