"""Preliminary hazard analysis. A sheet's row is a hazard of the log, not a copy of one."""

from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Cited, HoursField, Link, Positioned
from hazardlog.hazards.models.hazard import Hazard


class PhaSheet(Cited):
    kind = "pha-sheet"
    route = "pha-sheets"
    prefix = "PS"

    class Stage(models.TextChoices):
        FIRST = "first", _("First analysis")
        REVISED = "revised", _("Revised")
        ADDED = "added", _("Added")

    name = models.CharField(_("system name"), max_length=300)
    system_number = models.CharField(_("system number"), max_length=100, blank=True)
    date = models.DateField(_("date"), null=True, blank=True)
    time_spent = HoursField(_("time spent"), null=True, blank=True)
    stage = models.CharField(_("stage"), max_length=20, choices=Stage, default=Stage.FIRST)
    team = models.TextField(_("team"), blank=True)
    hazard_prefix = models.CharField(
        _("hazard numbers start with"), max_length=20, default="PHA", help_text=_("PHA gives PHA01, PHA02 and so on.")
    )

    class Meta(Cited.Meta):
        verbose_name = _("PHA sheet")
        verbose_name_plural = _("PHA sheets")


class PhaEntry(Link, Positioned):
    kind = "pha-entry"
    route = "pha-entries"
    parents = ("sheet", "hazard")

    sheet = models.ForeignKey(PhaSheet, models.PROTECT, related_name="entries", verbose_name=_("PHA sheet"))
    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="pha_entries", verbose_name=_("hazard"))
    remark = models.TextField(_("remark"), blank=True)

    class Meta:
        ordering = ["position", "created_at"]
        verbose_name = _("PHA entry")
        verbose_name_plural = _("PHA entries")
        indexes = [models.Index(fields=["sheet", "retired", "position"])]

    def get_absolute_url(self) -> str:
        """From the id alone, so that a sheet of rows does not fetch itself once for each."""
        return PhaSheet(id=self.sheet_id, project_id=self.project_id).get_absolute_url()
