"""The hazard, where it came from and the part of the system it belongs to."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Cited, Extensible, IndexEntry, Link, RateField


class SystemElement(Cited):
    kind = "system-element"
    route = "system-elements"
    prefix = "SYS"

    name = models.CharField(_("name"), max_length=300)
    parent = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("part of")
    )
    description = models.TextField(_("description"), blank=True)

    class Meta(Cited.Meta):
        verbose_name = _("system element")
        verbose_name_plural = _("system elements")


class Handover(models.Model):
    """Something passed to another party, who has to accept it."""

    receiver = models.CharField(_("receiver"), max_length=300, blank=True, help_text=_("The party that takes it on."))
    receiver_accepted_by = models.CharField(_("accepted for the receiver by"), max_length=300, blank=True)
    receiver_accepted_on = models.DateField(_("accepted for the receiver on"), null=True, blank=True)
    receiver_reference = models.CharField(
        _("record of the acceptance"),
        max_length=300,
        blank=True,
        help_text=_("A letter, minutes or their own log's number."),
    )

    class Meta:
        abstract = True

    @property
    def is_accepted_by_receiver(self) -> bool:
        return bool(self.receiver and self.receiver_accepted_by and self.receiver_accepted_on)


class Status(models.TextChoices):
    OPEN = "open", _("Open")
    CONTROLLED = "controlled", _("Controlled")
    CLOSED = "closed", _("Closed")
    TRANSFERRED = "transferred", _("Transferred")
    CANCELLED = "cancelled", _("Cancelled")


class Hazard(Cited, Extensible, Handover):
    """Severities and frequencies are codes of the project's matrix. The risk class is never stored."""

    kind = "hazard"
    route = "hazards"
    prefix = "H"

    class Principle(models.TextChoices):
        CODE_OF_PRACTICE = "code_of_practice", _("Code of practice")
        REFERENCE_SYSTEM = "reference_system", _("Reference system")
        EXPLICIT = "explicit_estimation", _("Explicit risk estimation")
        BROADLY_ACCEPTABLE = "broadly_acceptable", _("Broadly acceptable")

    class Mode(models.TextChoices):
        CONTINUOUS = "continuous", _("Continuous or high demand")
        LOW_DEMAND = "low_demand", _("Low demand")

    title = models.TextField(_("hazard"))
    description = models.TextField(_("description"), blank=True)
    origin = models.TextField(
        _("origin"), blank=True, help_text=_("Where it was found, if that was not a worksheet of this project.")
    )
    owner = models.CharField(_("owner"), max_length=300, blank=True)
    element = models.ForeignKey(
        SystemElement, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("system element")
    )
    harm_target = models.CharField(_("target of harm"), max_length=1000, blank=True)

    severity = models.CharField(_("severity before"), max_length=200, blank=True)
    frequency = models.CharField(_("frequency before"), max_length=200, blank=True)
    residual_severity = models.CharField(_("severity after"), max_length=200, blank=True)
    residual_frequency = models.CharField(_("frequency after"), max_length=200, blank=True)

    sil = models.PositiveSmallIntegerField(
        _("SIL target"), null=True, blank=True, choices=[(sil, f"SIL {sil}") for sil in (1, 2, 3, 4)]
    )
    thr = RateField(_("tolerable hazard rate (THR)"), null=True, blank=True)
    demand_mode = models.CharField(_("mode of operation"), max_length=20, choices=Mode, default=Mode.CONTINUOUS)
    rate_source = models.ForeignKey(
        IndexEntry,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("rate from"),
        help_text=_("The fault tree, gate or study that gives its dangerous failure rate."),
    )

    principle = models.CharField(_("acceptance principle"), max_length=30, choices=Principle, blank=True)
    argument = models.TextField(_("acceptance argument"), blank=True)
    accepted_by = models.CharField(_("residual risk accepted by"), max_length=300, blank=True)
    accepted_on = models.DateField(_("residual risk accepted on"), null=True, blank=True)
    accepted_risk = models.CharField(_("risk that was accepted"), max_length=100, blank=True)

    status = models.CharField(_("status"), max_length=20, choices=Status, default=Status.OPEN)
    cancellation = models.TextField(_("why it is cancelled"), blank=True)
    duplicate_of = models.ForeignKey(
        "self", models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("duplicate of")
    )

    class Meta(Cited.Meta):
        verbose_name = _("hazard")
        verbose_name_plural = _("hazards")
        indexes = [models.Index(fields=["project", "retired", "created_at", "ref", "id"])]

    @property
    def low_demand(self) -> bool:
        return self.demand_mode == self.Mode.LOW_DEMAND


class HazardOrigin(Link):
    """The sheet, deviation, failure mode or study in which the hazard was found."""

    kind = "hazard-origin"
    route = "hazard-origins"
    parents = ("hazard", "source")

    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="origin_links", verbose_name=_("hazard"))
    source = models.ForeignKey(IndexEntry, models.PROTECT, related_name="+", verbose_name=_("origin"))

    class Meta(Link.Meta):
        verbose_name = _("link to an origin")
        verbose_name_plural = _("links to origins")
