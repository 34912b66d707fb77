"""What a hazard's acceptance depends on: assumptions, and conditions passed to others."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Cited, Link
from hazardlog.hazards.models.hazard import Handover, Hazard


class Assumption(Cited):
    kind = "assumption"
    route = "assumptions"
    prefix = "AS"

    class State(models.TextChoices):
        UNCONFIRMED = "unconfirmed", _("Not confirmed")
        CONFIRMED = "confirmed", _("Confirmed")
        REFUTED = "refuted", _("Refuted")

    title = models.TextField(_("assumption"))
    owner = models.CharField(_("owner"), max_length=300, blank=True)
    status = models.CharField(_("status"), max_length=20, choices=State, default=State.UNCONFIRMED)
    basis = models.TextField(_("what confirms or refutes it"), blank=True)

    class Meta(Cited.Meta):
        verbose_name = _("assumption")
        verbose_name_plural = _("assumptions")


class Srac(Cited, Handover):
    """A safety-related application condition."""

    kind = "srac"
    route = "sracs"
    prefix = "SRAC"

    title = models.TextField(_("condition"))
    description = models.TextField(_("description"), blank=True)
    owner = models.CharField(_("owner"), max_length=300, blank=True)

    class Meta(Cited.Meta):
        verbose_name = _("SRAC")
        verbose_name_plural = _("SRACs")


class HazardAssumption(Link):
    kind = "hazard-assumption"
    route = "hazard-assumptions"
    parents = ("hazard", "assumption")

    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="assumption_links", verbose_name=_("hazard"))
    assumption = models.ForeignKey(
        Assumption, models.PROTECT, related_name="hazard_links", verbose_name=_("assumption")
    )

    class Meta(Link.Meta):
        verbose_name = _("link to an assumption")
        verbose_name_plural = _("links to assumptions")


class HazardSrac(Link):
    kind = "hazard-srac"
    route = "hazard-sracs"
    parents = ("hazard", "srac")

    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="srac_links", verbose_name=_("hazard"))
    srac = models.ForeignKey(Srac, models.PROTECT, related_name="hazard_links", verbose_name=_("SRAC"))

    class Meta(Link.Meta):
        verbose_name = _("link to an SRAC")
        verbose_name_plural = _("links to SRACs")
