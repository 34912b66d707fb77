"""What follows from the records. It is derived, so it is kept beside them and not audited."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

from django.db import models

from fta.parts.methods.fmeca import DANGEROUS, SAFE, Split
from fta.parts.methods.rollup import Figures
from fta.parts.models.records import Assembly, FailureMode, Part
from fta.sources import OfferedRate
from hazardlog.core.messages import Message
from hazardlog.hazards.models import Verdict

NUMBER_FIELDS = ("rate", "mttr", "safe", "detected", "undetected", "no_effect", "lines", "gaps", "modes")
CAUSE_FIELDS = ("cause", "mttr_cause", "split_cause")
DANGEROUS_MTTRS = ("undetected_mttr", "detected_mttr")


def _message(stored: Any) -> Message | None:
    return Message.from_json(stored) if stored else None


def figure_values(figures: Figures) -> dict[str, Any]:
    values = vars(figures) | (vars(figures.split) if figures.split else {})
    causes = {name: values[name] and values[name].to_json() for name in CAUSE_FIELDS}
    return {name: values.get(name) for name in NUMBER_FIELDS} | causes


def figures_of(values: dict[str, Any]) -> Figures:
    rates = [values[name] for name in ("safe", "detected", "undetected", "no_effect")]
    known: dict[str, Any] = {name: values[name] for name in ("rate", "mttr", "lines", "gaps", "modes")}
    known |= {name: _message(values[name]) for name in CAUSE_FIELDS if name in values}
    known |= {name: values.get(name) for name in DANGEROUS_MTTRS}
    return Figures(split=None if rates[0] is None else Split(*rates), **known)


class Result(models.Model):
    """The fields of `Figures`, and where they came from. `method` also says which quantities the rate includes."""

    #: The record that held this one when it was worked out, whose total must follow if this one moves.
    above = models.UUIDField(null=True, db_index=True)
    rate = models.FloatField(null=True)
    cause = models.JSONField(null=True)
    mttr = models.FloatField(null=True)
    mttr_cause = models.JSONField(null=True)
    safe = models.FloatField(null=True)
    detected = models.FloatField(null=True)
    undetected = models.FloatField(null=True)
    no_effect = models.FloatField(null=True)
    split_cause = models.JSONField(null=True)
    lines = models.PositiveIntegerField(default=0)
    gaps = models.PositiveIntegerField(default=0)
    modes = models.PositiveIntegerField(default=0)
    method = models.JSONField(null=True)
    warnings = models.JSONField(default=list)
    #: Whether a part or failure mode in it has a warning of its own.
    flagged = models.BooleanField(default=False)
    inputs = models.JSONField(default=dict)
    inputs_hash = models.CharField(max_length=64)
    software_version = models.CharField(max_length=40)

    class Meta:
        abstract = True

    @property
    def figures(self) -> Figures:
        return figures_of(vars(self))

    @property
    def mtbf(self) -> float | None:
        return 1 / self.rate if self.rate else None

    def _offer(self, figures: Figures, whole: bool = True) -> OfferedRate:
        """With a `rate`, the `cause` only says why there is no `undetected` and `detected`."""
        origin, warnings = _message(self.method), [Message.from_json(warning) for warning in self.warnings]
        if figures.rate is None or not figures.lines:
            cause = figures.cause or Message("It is not fitted, or holds nothing that is.")
            return OfferedRate(cause=cause, origin=origin, warnings=warnings)
        return OfferedRate(
            rate=figures.rate if whole else None,
            undetected=figures.split.undetected if figures.split else None,
            detected=figures.split.detected if figures.split else None,
            safe=figures.split.safe if figures.split and whole else None,
            mttr=figures.mttr,
            undetected_mttr=figures.undetected_mttr,
            detected_mttr=figures.detected_mttr,
            cause=figures.split_cause if figures.modes else None,
            origin=origin,
            warnings=warnings,
        )


class PartResult(Result):
    """For the line's whole quantity. `unit_rate` is that of one piece."""

    part = models.OneToOneField(Part, models.PROTECT, primary_key=True, related_name="result")
    unit_rate = models.FloatField(null=True)
    #: parts_count, part_stress, supplier or field
    basis = models.CharField(max_length=20, blank=True)
    #: Why the rate does not respond to the assembly's temperature.
    steady = models.JSONField(null=True)

    def offer(self) -> OfferedRate:
        return self._offer(self.figures)


class ModeResult(Result):
    mode = models.OneToOneField(FailureMode, models.PROTECT, primary_key=True, related_name="result")
    criticality = models.FloatField(null=True)

    def offer(self) -> OfferedRate:
        """A mode that is not dangerous offers its whole rate, so that no tree takes a zero from it unawares."""
        figures = self.figures
        if self.mode.classification == DANGEROUS:
            return self._offer(figures, whole=False)
        if figures.split is None and figures.lines:
            return self._offer(Figures(cause=figures.split_cause))
        offer = self._offer(Figures(rate=figures.rate, cause=figures.cause, mttr=figures.mttr, lines=figures.lines))
        return replace(offer, safe=offer.rate) if self.mode.classification == SAFE else offer


class AssemblyResult(Result):
    """For one unit of the assembly. `verdict` holds its total rate against its reliability target."""

    assembly = models.OneToOneField(Assembly, models.PROTECT, primary_key=True, related_name="result")
    verdict = models.CharField(max_length=20, choices=Verdict)
    undetected_mttr = models.FloatField(null=True, default=None)
    detected_mttr = models.FloatField(null=True, default=None)

    def offer(self) -> OfferedRate:
        return self._offer(self.figures.times(self.assembly.quantity))
