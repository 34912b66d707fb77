"""An event tree leads from one hazard, through barriers, to accidents."""

from __future__ import annotations

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models import Cited, FractionField, HoursField, IndexEntry, RateField, Record
from hazardlog.core.models.records import Positioned, slug_of
from hazardlog.hazards.models import Accident, Hazard, Measure

_DATA_SOURCE = _("A data sheet, report or handbook.")


class EventTree(Cited):
    kind = "event-tree"
    route = "event-trees"
    prefix = "ET"
    parents = ("hazard",)

    hazard = models.ForeignKey(Hazard, models.PROTECT, related_name="+", verbose_name=_("hazard"))
    title = models.TextField(_("title"), blank=True, help_text=_("If empty, that of the hazard."))
    description = models.TextField(_("description"), blank=True)
    frequency = RateField(
        _("frequency of the hazard"),
        null=True,
        blank=True,
        help_text=_("Leave empty to take it from the hazard's fault tree or study. Per hour, or as 0.01 per year."),
    )
    data_source = models.CharField(
        _("source of the entered figure"), max_length=1000, blank=True, help_text=_DATA_SOURCE
    )
    mission_time = HoursField(
        _("mission time"),
        null=True,
        blank=True,
        help_text=_("If empty, that of the hazard's fault tree, or else the longest among those of the barriers."),
    )

    class Meta(Cited.Meta):
        verbose_name = _("event tree")
        verbose_name_plural = _("event trees")


class Barrier(Cited, Positioned):
    kind = "barrier"
    route = "barriers"
    prefix = "BAR"
    parents = ("tree",)

    tree = models.ForeignKey(EventTree, models.PROTECT, related_name="+", verbose_name=_("event tree"))
    title = models.TextField(_("barrier"))
    description = models.TextField(_("description"), blank=True)
    source = models.ForeignKey(
        IndexEntry,
        models.PROTECT,
        null=True,
        blank=True,
        related_name="+",
        verbose_name=_("fails with"),
        help_text=_("A fault tree, gate or study. Leave empty to enter a probability."),
    )
    probability = FractionField(_("probability of failing"), null=True, blank=True)
    data_source = models.CharField(
        _("source of the entered figure"), max_length=1000, blank=True, help_text=_DATA_SOURCE
    )
    measure = models.ForeignKey(
        Measure, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("measure that provides it")
    )

    class Meta(Cited.Meta):
        ordering = ["position", "created_at"]
        verbose_name = _("barrier")
        verbose_name_plural = _("barriers")


class Branch(Record):
    """A stretch of the tree. It forks at the barrier that it `asks`, or else it ends a sequence.

    `path` leads to it from the hazard, with a W for each barrier that worked and an F for each that failed.
    """

    kind = "event-tree-branch"
    route = "event-tree-branches"
    parents = ("tree",)

    tree = models.ForeignKey(EventTree, models.PROTECT, related_name="+", verbose_name=_("event tree"))
    path = models.CharField(_("path (W: worked, F: failed)"), max_length=100, blank=True)
    asks = models.ForeignKey(
        Barrier, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("barrier asked")
    )
    accident = models.ForeignKey(
        Accident, models.PROTECT, null=True, blank=True, related_name="+", verbose_name=_("accident")
    )
    safe = models.BooleanField(_("ends without an accident"), default=False)
    remark = models.CharField(_("remark"), max_length=1000, blank=True)

    class Meta:
        ordering = ["created_at"]
        verbose_name = _("branch of an event tree")
        verbose_name_plural = _("branches of event trees")

    def get_absolute_url(self) -> str:
        return reverse("event-tree-detail", args=[slug_of(self.project_id), self.tree_id])

    @property
    def label(self) -> str:
        return f"→ {self.path}".strip()


class Calculation(models.Model):
    """A live tree's inputs and result. It is derived, and not audited. With no `answer`, the worker has it."""

    tree = models.OneToOneField(EventTree, models.PROTECT, primary_key=True, related_name="+")
    inputs = models.TextField(help_text="Canonical JSON.")
    inputs_hash = models.CharField(max_length=64)
    software_version = models.CharField(max_length=40)
    answer = models.TextField(blank=True, help_text="JSON.")

    def __str__(self) -> str:
        return self.inputs_hash
