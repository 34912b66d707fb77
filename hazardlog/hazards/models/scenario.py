"""What leads to a hazard and what it leads to. Hazards and worksheets share these records."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Cited, Link
from hazardlog.hazards.models.hazard import Hazard


class Cause(Cited):
    kind = "cause"
    route = "causes"
    prefix = "C"

    title = models.TextField(_("cause"))
    description = models.TextField(_("description"), blank=True)

    class Meta(Cited.Meta):
        verbose_name = _("cause")
        verbose_name_plural = _("causes")


class Accident(Cited):
    kind = "accident"
    route = "accidents"
    prefix = "ACC"

    title = models.TextField(_("accident"))
    description = models.TextField(_("description"), blank=True)

    class Meta(Cited.Meta):
        verbose_name = _("accident")
        verbose_name_plural = _("accidents")


class HazardCause(Link):
    kind = "hazard-cause"
    route = "hazard-causes"
    parents = ("hazard", "cause")

    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="cause_links", verbose_name=_("hazard"))
    cause = models.ForeignKey(Cause, models.PROTECT, related_name="hazard_links", verbose_name=_("cause"))

    class Meta(Link.Meta):
        verbose_name = _("link to a cause")
        verbose_name_plural = _("links to causes")


class HazardAccident(Link):
    kind = "hazard-accident"
    route = "hazard-accidents"
    parents = ("hazard", "accident")

    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="accident_links", verbose_name=_("hazard"))
    accident = models.ForeignKey(Accident, models.PROTECT, related_name="hazard_links", verbose_name=_("accident"))

    class Meta(Link.Meta):
        verbose_name = _("link to an accident")
        verbose_name_plural = _("links to accidents")
