"""Where each hazard stands against its target. It is derived, so it is kept beside the record and not audited."""

from __future__ import annotations

from collections.abc import Collection
from uuid import UUID

from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core.sil import band_of
from hazardlog.hazards import verdicts
from hazardlog.hazards.models.hazard import Hazard


class HazardRateSource:
    """Mix it into a record that can give a hazard its rate. Whenever that rate may have changed, its app calls
    `change.touch(Model, ids)` in a follower of an earlier stage, and the verdicts follow."""

    @classmethod
    def hazard_rates(cls, ids: Collection[UUID]) -> dict[UUID, verdicts.RateResult]:
        """A result for each of these records, from what is stored."""
        raise NotImplementedError


class Verdict(models.TextChoices):
    NOT_MET = verdicts.NOT_MET, _("Not met")
    CANNOT_BE_JUDGED = verdicts.CANNOT_BE_JUDGED, _("Cannot be judged")
    OUT_OF_DATE = verdicts.OUT_OF_DATE, _("Out of date")
    MET = verdicts.MET, _("Met")
    NO_TARGET = verdicts.NO_TARGET, _("No target")


class Standing(models.Model):
    """`value` is the dangerous failure rate per hour or, in low-demand mode, PFDavg. With `lower` it is a bound."""

    hazard = models.OneToOneField(Hazard, models.PROTECT, primary_key=True, related_name="standing")
    verdict = models.CharField(max_length=20, choices=Verdict)
    low_demand = models.BooleanField(default=False)
    value = models.FloatField(null=True)
    lower = models.FloatField(null=True)
    limit = models.FloatField(null=True)
    peak_rate = models.FloatField(null=True)
    cause = models.JSONField(null=True)
    method = models.JSONField(null=True)
    warnings = models.JSONField(default=list)
    inputs_hash = models.CharField(max_length=64, blank=True)
    software_version = models.CharField(max_length=40)

    def __str__(self) -> str:
        return self.get_verdict_display()

    @property
    def band(self) -> int | None:
        return None if self.value is None else band_of(self.value, self.low_demand)
