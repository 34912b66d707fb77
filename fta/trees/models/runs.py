"""Calculations and compiled diagrams. They are derived from the records, and are not audited."""

from __future__ import annotations

import uuid

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from fta.trees.models.structure import Gate
from hazardlog.core.models import IndexEntry


class Run(models.Model):
    """One question about one gate, the inputs that it is asked of, and in the end its answer.

    With a `subject`, it is the standing result of that tree or gate. When its inputs change the row is replaced, so a
    worker that still holds the old id can store nothing.
    """

    class State(models.TextChoices):
        QUEUED = "queued", _("Waiting for the worker")
        RUNNING = "running", _("Being calculated")
        DONE = "done", _("Done")
        CANCELLED = "cancelled", _("Cancelled")
        FAILED = "failed", _("Failed")

    class Question(models.TextChoices):
        RESULT = "result", _("Result")
        CURVE = "curve", _("Curves")
        CUT_SETS = "cut_sets", _("Cut sets")
        IMPORTANCE = "importance", _("Importance")
        UNCERTAINTY = "uncertainty", _("Uncertainty")
        NEEDS = "needs", _("What would it take")
        APPORTIONMENT = "apportionment", _("Apportionment")

    PENDING = (State.QUEUED, State.RUNNING)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    project = models.ForeignKey("core.Project", models.PROTECT, related_name="+")
    subject = models.OneToOneField(IndexEntry, models.PROTECT, null=True, related_name="+")
    gate = models.ForeignKey(Gate, models.PROTECT, null=True, related_name="+")
    mission_time = models.FloatField(null=True)
    question = models.CharField(max_length=20, choices=Question)
    settings = models.TextField(default="{}", help_text="Canonical JSON.")
    inputs = models.TextField(help_text="Canonical JSON.")
    inputs_hash = models.CharField(max_length=64, db_index=True)
    software_version = models.CharField(max_length=40)

    state = models.CharField(max_length=10, choices=State, default=State.QUEUED, db_index=True)
    answer = models.TextField(blank=True, help_text="JSON. Text, because jsonb would turn 1e20 into a whole number.")
    summary = models.TextField(blank=True, help_text="JSON: the top gate's result alone, for lists and verdicts.")
    cause = models.JSONField(null=True)
    large = models.BooleanField(default=False, help_text="Too much to try inside a change.")
    finished_at = models.DateTimeField(null=True)

    requested_by = models.CharField(max_length=150, blank=True)
    task_id = models.CharField(max_length=64, blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    heartbeat = models.DateTimeField(default=timezone.now)
    stage = models.JSONField(null=True)
    progress = models.FloatField(default=0.0)

    def __str__(self) -> str:
        return f"{self.get_question_display()}: {self.get_state_display()}"

    @property
    def pending(self) -> bool:
        return self.state in self.PENDING

    @property
    def done(self) -> bool:
        return self.state == self.State.DONE


class StoredDiagram(models.Model):
    """`key` is the hash of a tree's structure, so any rates can be evaluated on it."""

    project = models.ForeignKey("core.Project", models.PROTECT, related_name="+")
    gate = models.ForeignKey(Gate, models.PROTECT, related_name="+")
    key = models.CharField(max_length=64, db_index=True)
    content = models.BinaryField()

    def __str__(self) -> str:
        return self.key
