"""Add parts and sub-assemblies up, in series. One that has no figure leaves the total without one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from fta.parts.methods.fmeca import Split, summed
from hazardlog.core.messages import Message


@dataclass(frozen=True)
class Figures:
    """Of a part line or an assembly. Each figure is None where its cause says why. Rates are per hour, MTTR in hours.

    `lines` counts the fitted part lines, `gaps` what has no rate, and `modes` the failure modes. An assembly also
    has the MTTR of its dangerous undetected and detected failures; a part's are its `mttr`.
    """

    rate: float | None = None
    cause: Message | None = None
    mttr: float | None = None
    mttr_cause: Message | None = None
    split: Split | None = None
    split_cause: Message | None = None
    lines: int = 0
    gaps: int = 0
    modes: int = 0
    undetected_mttr: float | None = None
    detected_mttr: float | None = None

    def times(self, quantity: int) -> Figures:
        rate = None if self.rate is None else self.rate * quantity
        return replace(self, rate=rate, split=self.split and self.split.times(quantity))


NOT_FITTED = Figures(rate=0.0, split=Split())


def _weighted(pairs: Iterable[tuple[float | None, float | None]]) -> float | None:
    """Σ λi MTTRi / Σ λi, without rounding noise: like assemblies must have equal times to share a common cause."""
    failing = [(rate, mttr) for rate, mttr in pairs if rate]
    if not failing or any(mttr is None for _rate, mttr in failing):
        return None
    total = math.fsum(rate for rate, _mttr in failing)
    return float(f"{math.fsum(rate / total * (mttr or 0) for rate, mttr in failing):.12g}")


def _dangerous_mttr(members: Sequence[Figures], kind: str) -> float | None:
    own = [getattr(member, f"{kind}_mttr") for member in members]
    return _weighted(
        (getattr(member.split, kind), member.mttr if mttr is None else mttr)
        for member, mttr in zip(members, own, strict=True)
    )


def roll_up(name: str, members: Sequence[Figures]) -> Figures:
    """λ = Σ λi, and MTTR = Σ λi MTTRi / Σ λi. The members' quantities are already in their rates."""
    if not members:
        empty = Message("{assembly} has no parts yet.", assembly=name)
        return Figures(cause=empty, mttr_cause=empty, split_cause=empty, gaps=1)
    counted = Figures(
        lines=sum(m.lines for m in members), gaps=sum(m.gaps for m in members), modes=sum(m.modes for m in members)
    )
    if gap := next((member for member in members if member.rate is None), None):
        return replace(counted, cause=gap.cause, mttr_cause=gap.cause, split_cause=gap.cause)
    rate = math.fsum(member.rate or 0 for member in members)
    if not math.isfinite(rate * 1e30):
        huge = Message("The rate of {assembly} is too large to calculate with.", assembly=name)
        return replace(counted, cause=huge, mttr_cause=huge, split_cause=huge, gaps=1)
    untimed = next((member for member in members if member.rate and member.mttr is None), None)
    unsplit = next((member for member in members if member.split is None), None)
    return replace(
        counted,
        rate=rate,
        mttr=_weighted((member.rate, member.mttr) for member in members),
        undetected_mttr=None if unsplit else _dangerous_mttr(members, "undetected"),
        detected_mttr=None if unsplit else _dangerous_mttr(members, "detected"),
        mttr_cause=untimed.mttr_cause if untimed else None,
        split=None if unsplit else summed(member.split for member in members if member.split),
        split_cause=unsplit.split_cause if unsplit else None,
    )


def reliability(rate: float, hours: float) -> float:
    """R(t) = exp(−λ t): the probability of no failure in that time, at a constant rate and without repair."""
    return math.exp(-rate * hours)
