"""Basic, undeveloped and house events, and the groups of them that can fail together."""

from __future__ import annotations

from django.db import models
from django.utils.translation import gettext_lazy as _

from fta.trees.models.structure import Node
from hazardlog.core.models import Cited, FractionField, HoursField, IndexEntry, NumberField, RateField


class CommonCauseGroup(Cited):
    kind = "common-cause-group"
    route = "common-cause-groups"
    prefix = "CC"

    class Type(models.TextChoices):
        BETA = "beta", _("Beta factor")
        MGL = "mgl", _("Multiple Greek letter")
        ALPHA = "alpha", _("Alpha factor")
        PHI = "phi", _("Phi factor")

    title = models.TextField(_("title"))
    description = models.TextField(_("basis of the factors"), blank=True)
    type = models.CharField(_("model"), max_length=10, choices=Type, default=Type.BETA)
    factors = models.JSONField(_("factors"), default=list)
    detected_factors = models.JSONField(_("factors for detected failures"), default=list, blank=True)
    splits_probability = models.BooleanField(
        _("divide probabilities, not rates"),
        default=False,
        help_text=_("As Open-PSA does. IEC 61508-6 divides the rates."),
    )

    class Meta(Cited.Meta):
        verbose_name = _("common-cause group")
        verbose_name_plural = _("common-cause groups")


class BasicEvent(Node):
    """With no dangerous fraction every failure is dangerous, and with no coverage none is detected."""

    kind = "basic-event"
    route = "basic-events"
    prefix = "BE"

    class Type(models.TextChoices):
        BASIC = "basic", _("Basic event")
        UNDEVELOPED = "undeveloped", _("Undeveloped event")
        HOUSE = "house", _("House event")

    class Law(models.TextChoices):
        UNREPAIRED = "unrepaired", _("Unrepaired")
        REPAIRABLE = "repairable", _("Repaired at once")
        TESTED = "tested", _("Periodically tested")
        FIXED = "fixed", _("Fixed probability")
        WEIBULL = "weibull", _("Weibull")
        FREQUENCY = "frequency", _("Initiating frequency")
        COMPUTED = "computed", _("Imported expression")

    class Takes(models.TextChoices):
        USUAL = "", _("Its λDU and λDD, or else its total")
        TOTAL = "rate", _("Its total failure rate")
        DANGEROUS = "dangerous", _("All its dangerous failures, λD")
        UNDETECTED = "undetected", _("Its undetected dangerous failures, λDU")

    class Detected(models.TextChoices):
        SAFE = "safe", _("Lead to a safe state, and are left out")
        REPAIRED = "repaired", _("Stay dangerous until repaired")

    class Distribution(models.TextChoices):
        LOGNORMAL = "lognormal", _("Lognormal")
        NORMAL = "normal", _("Normal")
        UNIFORM = "uniform", _("Uniform")
        GAMMA = "gamma", _("Gamma")

    type = models.CharField(_("type"), max_length=20, choices=Type, default=Type.BASIC)
    state = models.BooleanField(_("the house event is true"), default=False)
    law = models.CharField(_("failure model"), max_length=20, choices=Law, default=Law.UNREPAIRED)
    source = models.ForeignKey(
        IndexEntry,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("figure from"),
        help_text=_("A part, assembly, failure mode or study. Leave empty to enter the figure here."),
    )
    takes = models.CharField(
        _("rate taken from it"),
        max_length=10,
        choices=Takes,
        blank=True,
        default=Takes.USUAL,
        help_text=_("With λD, detected failures count as if they were undetected."),
    )
    factor = NumberField(
        _("multiplied by"),
        null=True,
        blank=True,
        default=None,
        help_text=_("Such as 4 for any of four like items. If empty, 1."),
    )
    rate = RateField(_("failure rate"), null=True, blank=True)
    probability = FractionField(_("probability"), null=True, blank=True)
    data_source = models.CharField(
        _("source of the entered figure"), max_length=1000, blank=True, help_text=_("A data sheet, report or handbook.")
    )
    dangerous_fraction = FractionField(
        _("dangerous fraction"),
        null=True,
        blank=True,
        help_text=_("If empty, every failure counts as dangerous, unless the source knows its own dangerous rates."),
    )
    coverage = FractionField(
        _("diagnostic coverage"),
        null=True,
        blank=True,
        help_text=_("The part of the dangerous failures that diagnostics detect: 0.99 or 99 %."),
    )
    detected = models.CharField(_("detected failures"), max_length=10, choices=Detected, default=Detected.SAFE)
    repair_time = HoursField(
        _("repair time"),
        null=True,
        blank=True,
        help_text=_("Mean hours to restore a repaired, tested or detected failure. If empty, the source's MTTR."),
    )
    test_interval = HoursField(_("proof test interval"), null=True, blank=True)
    first_test = HoursField(_("first proof test"), null=True, blank=True, help_text=_("If empty, after one interval."))
    initial = FractionField(_("probability of starting failed"), null=True, blank=True)
    scale = HoursField(_("characteristic life"), null=True, blank=True)
    shape = NumberField(_("shape"), null=True, blank=True)
    location = HoursField(_("failure-free time"), null=True, blank=True)
    distribution = models.CharField(_("distribution"), max_length=20, choices=Distribution, blank=True)
    spread = NumberField(
        _("spread"),
        null=True,
        blank=True,
        help_text=_(
            "Lognormal: the error factor. Normal: standard deviation over mean. Uniform: half-width over mean. "
            "Gamma: the shape."
        ),
    )
    shared_uncertainty = models.CharField(
        _("sampled together as"),
        max_length=300,
        blank=True,
        help_text=_("Events with the same name here, such as parts of one type, move together."),
    )
    expressions = models.JSONField(_("imported expressions"), default=dict, blank=True)
    group = models.ForeignKey(
        CommonCauseGroup,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="members",
        verbose_name=_("common-cause group"),
    )

    class Meta(Node.Meta):
        verbose_name = _("basic event")
        verbose_name_plural = _("basic events")

    @property
    def is_house(self) -> bool:
        return self.type == self.Type.HOUSE
