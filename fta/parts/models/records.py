"""Assemblies, the parts in them, the library that parts can come from, and failure modes."""

from __future__ import annotations

import dataclasses
from collections.abc import Collection
from typing import Any
from uuid import UUID

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.utils.translation import gettext_lazy as _

from fta.parts import mil217
from fta.parts.methods import fmeca, rating
from fta.parts.methods.conditions import Conditions
from fta.parts.models.fields import CelsiusField, InputsField, ModelKeyField
from fta.sources import OfferedRate, RateSource
from hazardlog.core.batches import batches
from hazardlog.core.messages import Message
from hazardlog.core.models import Cited, Extensible, FractionField, HoursField, Positioned, RateField
from hazardlog.core.translation import say

MOST_PIECES = 10**9
RATE_FIELDS = tuple(field.name for field in dataclasses.fields(rating.RateData))


def environments() -> list[tuple[str, str]]:
    return [(code, f"{code}: {say(name)}") for code, name in mil217.ENVIRONMENTS.items()]


class Offering(RateSource):
    """Offers what its stored `result` holds."""

    @classmethod
    def offered_rates(cls, ids: Collection[UUID]) -> dict[UUID, OfferedRate]:
        model: Any = cls
        return {
            record.pk: record.result.offer()
            if hasattr(record, "result")
            else OfferedRate(cause=Message("{record} is retired.", record=record.ref))
            for batch in batches(ids)
            for record in model.objects.filter(pk__in=batch).select_related("result").defer("result__inputs")
        }


class Assembly(Offering, Cited):
    """It offers the rate of its own quantity, within one of the assembly above. Its target is for one unit."""

    kind = "assembly"
    route = "assemblies"
    prefix = "ASM"
    parents = ("parent",)
    working_template = "parts/assembly_working.html"

    name = models.CharField(_("name"), max_length=300)
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("part of")
    )
    quantity = models.PositiveIntegerField(
        _("quantity"),
        default=1,
        validators=[MinValueValidator(1), MaxValueValidator(MOST_PIECES)],
        help_text=_("How many there are in one of the assembly above."),
    )
    description = models.TextField(_("description"), blank=True)
    environment = models.CharField(
        _("environment"),
        max_length=3,
        blank=True,
        choices=environments,
        help_text=_("Leave empty to inherit it. Predicted rates need one."),
    )
    ambient = CelsiusField(
        _("ambient temperature"),
        null=True,
        blank=True,
        help_text=_("In °C, around the parts. Leave empty to inherit it. Part stress needs one."),
    )
    temperature_rise = CelsiusField(
        _("rise over the inherited temperature"),
        null=True,
        blank=True,
        help_text=_("In °C, for an assembly that runs warmer than the one it is in."),
    )
    mttr = HoursField(
        _("MTTR"), null=True, blank=True, help_text=_("In hours, for every part in it that has none of its own.")
    )
    mission_time = HoursField(
        _("mission time"),
        null=True,
        blank=True,
        help_text=_("For reliability and criticality here, not in fault trees. Inherited if empty, or else 8760 h."),
    )
    target_rate = RateField(
        _("reliability target"),
        null=True,
        blank=True,
        help_text=_("The total failure rate that one unit must stay below: 2e-6, 2000 FIT or MTBF 500000 h."),
    )

    class Meta(Cited.Meta):
        verbose_name = _("assembly")
        verbose_name_plural = _("assemblies")

    @property
    def target_mtbf(self) -> float | None:
        return 1 / self.target_rate if self.target_rate else None

    def conditions_in(self, above: Conditions) -> Conditions:
        return above.within(
            environment=self.environment,
            ambient=self.ambient,
            temperature_rise=self.temperature_rise,
            mttr=self.mttr,
            mission_time=self.mission_time,
            quantity=self.quantity,
        )


class Rated(Cited):
    """A piece with up to three rates, of which `rate_used` counts. `part_type` or `family` chooses the prediction."""

    class Used(models.TextChoices):
        PREDICTED = rating.PREDICTED, _("Predicted")
        SUPPLIER = rating.SUPPLIER, _("Supplier or entered")
        FIELD = rating.FIELD, _("Field")

    name = models.CharField(_("name"), max_length=1000, blank=True)
    part_number = models.CharField(_("part number"), max_length=300, blank=True)
    manufacturer = models.CharField(_("manufacturer"), max_length=300, blank=True)
    description = models.TextField(_("description"), blank=True)

    rate_used = models.CharField(
        _("rate used"),
        max_length=10,
        blank=True,
        choices=Used,
        help_text=_("The one that counts in totals and fault trees. The others stand beside it for comparison."),
    )
    part_type = ModelKeyField(_("part type"), max_length=300, blank=True)
    family = ModelKeyField(_("family"), max_length=300, blank=True)
    inputs = InputsField(_("inputs"), default=dict, blank=True)
    type_confirmed = models.BooleanField(
        _("part type confirmed"), default=True, help_text=_("Until it is, the predicted rate is not used.")
    )
    supplier_rate = RateField(_("supplier or entered rate"), null=True, blank=True)
    supplier_source = models.CharField(
        _("source of that rate"), max_length=1000, blank=True, help_text=_("A data sheet, report or study.")
    )
    field_failures = models.PositiveIntegerField(_("failures in the field"), null=True, blank=True)
    field_hours = HoursField(_("operating hours of all units together"), null=True, blank=True)
    field_confidence = FractionField(
        _("confidence"), null=True, blank=True, help_text=_("Of the chi-squared upper bound. Default: 70 %.")
    )
    field_source = models.CharField(_("source of the field data"), max_length=1000, blank=True)

    class Meta(Cited.Meta):
        abstract = True

    @property
    def label(self) -> str:
        return self.name or self.part_number or self.description

    @property
    def own_data(self) -> rating.RateData:
        return rating.RateData(**{name: getattr(self, name) for name in RATE_FIELDS})

    @property
    def data(self) -> rating.RateData:
        return self.own_data


class LibraryPart(Rated):
    kind = "library-part"
    route = "library-parts"
    prefix = "LIB"

    copied_from = models.CharField(_("copied from"), max_length=1000, blank=True)

    class Meta(Rated.Meta):
        verbose_name = _("library part")
        verbose_name_plural = _("library parts")


class Part(Offering, Rated, Extensible):
    """A line of a parts list. It offers the rate of its own quantity, within one unit of its assembly.

    With a `library_part` all its rate data come from there, and its `inputs` are only those that differ in this use.
    """

    kind = "part"
    route = "parts"
    prefix = "P"
    parents = ("assembly",)
    working_template = "parts/part_working.html"

    assembly = models.ForeignKey(Assembly, models.PROTECT, related_name="+", verbose_name=_("assembly"))
    designators = models.TextField(_("designators"), blank=True)
    quantity = models.PositiveIntegerField(
        _("quantity"),
        default=1,
        null=True,
        blank=True,
        validators=[MaxValueValidator(MOST_PIECES)],
        help_text=_("In one unit of its assembly."),
    )
    fitted = models.BooleanField(_("fitted"), default=True, help_text=_("A line that is not fitted counts nowhere."))
    mttr = HoursField(_("MTTR"), null=True, blank=True, help_text=_("In hours. Leave empty to take the assembly's."))
    library_part = models.ForeignKey(
        LibraryPart,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("library part"),
        help_text=_("Its rate then comes from the library, and follows every change there."),
    )

    class Meta(Rated.Meta):
        verbose_name = _("part")
        verbose_name_plural = _("parts")

    @property
    def label(self) -> str:
        return super().label or self.designators

    @property
    def counts(self) -> bool:
        return self.fitted and self.quantity != 0

    @property
    def data(self) -> rating.RateData:
        return self.library_part.own_data.in_use(self.inputs) if self.library_part else self.own_data


class FailureMode(Offering, Cited, Positioned, Extensible):
    """A row of the FMECA. It offers its share of its part's rate, the part's quantity included."""

    kind = "failure-mode"
    route = "failure-modes"
    prefix = "FM"
    parents = ("part",)
    working_template = "parts/failure_mode_working.html"

    class Classification(models.TextChoices):
        SAFE = fmeca.SAFE, _("Safe")
        DANGEROUS = fmeca.DANGEROUS, _("Dangerous")
        NO_EFFECT = fmeca.NO_EFFECT, _("No effect")

    part = models.ForeignKey(Part, models.PROTECT, related_name="+", verbose_name=_("part"))
    title = models.TextField(_("failure mode"), blank=True)
    cause = models.TextField(_("cause"), blank=True)
    share = FractionField(
        _("share"), null=True, blank=True, help_text=_("Of the part's failures: 0.6 or 60 %. They add up to 100 %.")
    )
    local_effect = models.TextField(_("local effect"), blank=True)
    system_effect = models.TextField(_("system effect"), blank=True)
    severity = models.CharField(_("severity"), max_length=1000, blank=True)
    effect_probability = FractionField(
        _("probability of the effect (β)"),
        null=True,
        blank=True,
        help_text=_("For criticality only. Default: 100 %, or 0 for a mode with no effect."),
    )
    classification = models.CharField(_("safe or dangerous"), max_length=10, blank=True, choices=Classification)
    detection = models.TextField(_("detection"), blank=True)
    coverage = FractionField(
        _("coverage"), null=True, blank=True, help_text=_("The fraction that is detected. If empty, none is claimed.")
    )
    remarks = models.TextField(_("remarks"), blank=True)

    class Meta:
        ordering = ["position", "created_at"]
        verbose_name = _("failure mode")
        verbose_name_plural = _("failure modes")
        indexes = [models.Index(fields=["project", "position"])]

    @property
    def data(self) -> fmeca.Mode:
        return fmeca.Mode(self.ref, self.share, self.classification, self.coverage, self.effect_probability)
