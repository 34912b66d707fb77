"""A layout says how a workbook looks and nothing about safety, so it is not an audited record."""

from __future__ import annotations

from django.db import models
from django.utils.translation import gettext_lazy as _


class SavedLayout(models.Model):
    transient = True

    project = models.ForeignKey("core.Project", models.PROTECT, related_name="+")
    name = models.CharField(_("name"), max_length=100)
    #: The key of each part that is wanted -> the keys of its columns, or null for all of them.
    parts = models.JSONField()

    class Meta:
        ordering = ["name"]
        constraints = [models.UniqueConstraint(fields=["project", "name"], name="one_layout_per_name")]

    def __str__(self) -> str:
        return self.name
