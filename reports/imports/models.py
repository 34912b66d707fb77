"""Uploaded files and what is remembered of them. These are not records: the audit trail holds what an import wrote."""

from __future__ import annotations

import uuid

from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models.records import slug_of


class Upload(models.Model):
    """`options` are the user's choices. `report` is the preview or, once it is applied, what was done."""

    #: No part of a baseline.
    transient = True

    class State(models.TextChoices):
        WAITING = "waiting", _("Not imported yet")
        APPLIED = "applied", _("Imported")
        UNDONE = "undone", _("Undone")

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    project = models.ForeignKey("core.Project", models.PROTECT, related_name="+")
    file_name = models.CharField(max_length=255)
    data = models.BinaryField()
    sha256 = models.CharField(max_length=64)
    user = models.CharField(max_length=150)
    created_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=10, choices=State, default=State.WAITING)
    options = models.JSONField(default=dict)
    kind = models.CharField(max_length=20, blank=True)
    counts = models.JSONField(default=dict)
    report = models.JSONField(default=dict)
    #: What the report was made from. While this stays the same, so does the report.
    report_basis = models.CharField(max_length=64, blank=True)
    applied_at = models.DateTimeField(null=True)
    change_id = models.UUIDField(null=True, db_index=True)
    undo_change_id = models.UUIDField(null=True)

    class Meta:
        ordering = ["-created_at"]

    def __str__(self) -> str:
        return self.file_name

    def get_absolute_url(self) -> str:
        return reverse("import-detail", args=[slug_of(self.project_id), self.pk])


class LastImported(models.Model):
    """What a file said of one record. Against it, the next issue's edits can be told from those made in the site."""

    transient = True

    upload = models.ForeignKey(Upload, models.CASCADE, related_name="+")
    record_id = models.UUIDField()
    keys = models.JSONField()
    values = models.JSONField()

    def __str__(self) -> str:
        return str(self.record_id)


class SavedMapping(models.Model):
    """The corrections that a project keeps for the next file of one kind."""

    transient = True

    project = models.ForeignKey("core.Project", models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20)
    #: A column's folded name -> its field
    columns = models.JSONField(default=dict)
    #: `severity:<text>` or `frequency:<text>` -> the level's code and name, so that a changed matrix asks again
    levels = models.JSONField(default=dict)

    class Meta:
        ordering = ["kind"]
        constraints = [models.UniqueConstraint(fields=["project", "kind"], name="one_mapping_per_kind")]

    def __str__(self) -> str:
        return self.kind
