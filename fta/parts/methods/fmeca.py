"""Divide a rate among failure modes, and sum the modes up again. Rates are per hour."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from hazardlog.core.messages import Message
from hazardlog.core.units import format_percent

SAFE, DANGEROUS, NO_EFFECT = "safe", "dangerous", "no_effect"
# Room for thirds typed to seven digits, and none for 99.9 %.
SHARE_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Split:
    """λS, λDD, λDU and the rate of failures with no effect."""

    safe: float = 0.0
    detected: float = 0.0
    undetected: float = 0.0
    no_effect: float = 0.0

    @property
    def dangerous(self) -> float:
        return self.detected + self.undetected

    @property
    def dc(self) -> float | None:
        """DC = λDD / λD (IEC 61508-2, Annex C). There is none without dangerous failures."""
        return self.detected / self.dangerous if self.dangerous else None

    @property
    def sff(self) -> float | None:
        """SFF = (λS + λDD) / (λS + λD) (IEC 61508-2:2010, Annex C). Failures with no effect play no part in it."""
        relevant = self.safe + self.dangerous
        return (self.safe + self.detected) / relevant if relevant else None

    def times(self, factor: float) -> Split:
        return Split(self.safe * factor, self.detected * factor, self.undetected * factor, self.no_effect * factor)


def summed(splits: Iterable[Split]) -> Split:
    columns = zip(*((s.safe, s.detected, s.undetected, s.no_effect) for s in splits), strict=True)
    return Split(*map(math.fsum, columns))


@dataclass(frozen=True)
class Mode:
    """With no `coverage`, none is claimed."""

    ref: str
    share: float | None
    classification: str
    coverage: float | None = None
    effect_probability: float | None = None

    @property
    def beta(self) -> float:
        """The probability of the effect. Unless it is given, an effect is certain."""
        if self.effect_probability is None:
            return 0.0 if self.classification == NO_EFFECT else 1.0
        return self.effect_probability

    def split(self, rate: float) -> Split | None:
        """Of the mode's own rate. β does not lower it: that belongs to criticality alone."""
        if self.classification == DANGEROUS:
            coverage = self.coverage or 0.0
            return Split(detected=rate * coverage, undetected=rate * (1 - coverage))
        return {SAFE: Split(safe=rate), NO_EFFECT: Split(no_effect=rate)}.get(self.classification)

    def criticality(self, rate: float, hours: float) -> float:
        """Cm = β α λp t (MIL-STD-1629A, task 102), where `rate` is α λp. It has no unit."""
        return self.beta * rate * hours


def share_fault(part: str, modes: Sequence[Mode]) -> Message | None:
    """Why the part's rate cannot be divided among these modes."""
    if not modes:
        return Message("{part} has no failure modes yet.", part=part)
    if blank := next((mode for mode in modes if mode.share is None), None):
        return Message("Failure mode {mode} of {part} has no share yet.", mode=blank.ref, part=part)
    total = math.fsum(mode.share or 0 for mode in modes)
    if abs(total - 1) > SHARE_TOLERANCE:
        shown = format_percent(round(total, 8))
        return Message("The shares of the modes of {part} add up to {total}, not 100 %.", part=part, total=shown)
    return None


def unclassified(mode: Mode) -> Message:
    return Message("Failure mode {mode} is not yet classed as safe, dangerous or without effect.", mode=mode.ref)
