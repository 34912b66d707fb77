"""What is done about hazards: measures, the evidence for them, and actions."""

from django.core.validators import RegexValidator
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Cited, Extensible, IndexEntry, Link
from hazardlog.hazards.models.hazard import Hazard

# Django's own validator refuses the one-word host names of an intranet.
web_address = RegexValidator(r"(?i)\Ahttps?://[^\s/]\S*\Z", _("Enter an address that starts with https:// or http://."))


class Measure(Cited, Extensible):
    kind = "measure"
    route = "measures"
    prefix = "M"

    class Type(models.TextChoices):
        DESIGN = "D", _("D: design change")
        ENGINEERED = "E", _("E: engineered safety measure")
        DEVICE = "S", _("S: safety device")
        WARNING = "W", _("W: warning")
        PROCEDURE = "P", _("P: procedure or training")

    class State(models.TextChoices):
        PROPOSED = "proposed", _("Proposed")
        IMPLEMENTED = "implemented", _("Implemented")
        VERIFIED = "verified", _("Verified")

    title = models.TextField(_("measure"))
    type = models.CharField(_("type"), max_length=1, choices=Type, blank=True)
    description = models.TextField(_("description"), blank=True)
    requirement = models.TextField(
        _("requirement"), blank=True, help_text=_("The safety requirement that carries it: its number, or its text.")
    )
    owner = models.CharField(_("owner"), max_length=300, blank=True)
    verification = models.TextField(
        _("verification"),
        blank=True,
        help_text=_("How it is shown to be in place: by which test, analysis or inspection."),
    )
    status = models.CharField(_("status"), max_length=20, choices=State, default=State.PROPOSED)

    class Meta(Cited.Meta):
        verbose_name = _("measure")
        verbose_name_plural = _("measures")


class Evidence(Cited):
    """A link, or an uploaded file. The file's hash is part of the record, and so of the audit trail."""

    kind = "evidence"
    route = "evidence"
    prefix = "EV"

    title = models.TextField(_("title"))
    address = models.CharField(_("link"), max_length=2000, blank=True, validators=[web_address])
    file_name = models.CharField(_("file"), max_length=255, blank=True)
    file_size = models.PositiveBigIntegerField(_("size in bytes"), null=True, blank=True)
    sha256 = models.CharField(_("SHA-256"), max_length=64, blank=True)

    class Meta(Cited.Meta):
        verbose_name = _("evidence")
        verbose_name_plural = _("evidence")


class Action(Cited):
    kind = "action"
    route = "actions"
    prefix = "A"
    parents = ("subject",)

    class State(models.TextChoices):
        OPEN = "open", _("Open")
        DONE = "done", _("Done")
        CANCELLED = "cancelled", _("Cancelled")

    title = models.TextField(_("action"))
    subject = models.ForeignKey(
        IndexEntry, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("concerns")
    )
    owner = models.CharField(_("owner"), max_length=300, blank=True)
    due = models.DateField(_("due"), null=True, blank=True)
    status = models.CharField(_("status"), max_length=20, choices=State, default=State.OPEN)
    outcome = models.TextField(_("outcome"), blank=True)

    class Meta(Cited.Meta):
        verbose_name = _("action")
        verbose_name_plural = _("actions")

    @property
    def overdue(self) -> bool:
        return self.status == self.State.OPEN and self.due is not None and self.due < timezone.localdate()


class HazardMeasure(Link):
    kind = "hazard-measure"
    route = "hazard-measures"
    parents = ("hazard", "measure")

    class Effect(models.TextChoices):
        PREVENTS = "prevents", _("Prevents the hazard")
        MITIGATES = "mitigates", _("Keeps it from becoming an accident")

    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="measure_links", verbose_name=_("hazard"))
    measure = models.ForeignKey(Measure, models.PROTECT, related_name="hazard_links", verbose_name=_("measure"))
    effect = models.CharField(_("effect"), max_length=20, choices=Effect, default=Effect.PREVENTS)
    against = models.ForeignKey(
        IndexEntry,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("only against"),
        help_text=_("One of the hazard's causes or accidents. Leave empty if it works against all of them."),
    )

    class Meta(Link.Meta):
        verbose_name = _("link to a measure")
        verbose_name_plural = _("links to measures")


class MeasureEvidence(Link):
    kind = "measure-evidence"
    route = "measure-evidence"
    parents = ("measure", "evidence")

    measure = models.ForeignKey(Measure, models.PROTECT, related_name="evidence_links", verbose_name=_("measure"))
    evidence = models.ForeignKey(Evidence, models.PROTECT, related_name="measure_links", verbose_name=_("evidence"))

    class Meta(Link.Meta):
        verbose_name = _("link to evidence")
        verbose_name_plural = _("links to evidence")
