"""The audit trail: per project, append-only and hash-chained."""

from __future__ import annotations

import json
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core import hashing


class Chain(models.Model):
    """The head of a project's trail. Every change locks this row, so a project's writes happen one at a time."""

    project = models.OneToOneField("core.Project", models.PROTECT, primary_key=True, related_name="chain")
    length = models.PositiveBigIntegerField(default=0)
    head = models.CharField(max_length=64, default=hashing.GENESIS)

    def __str__(self) -> str:
        return f"{self.length}:{self.head}"


class AuditEntry(models.Model):
    """One version of one record. `state` is text because the hash covers its exact characters."""

    class Action(models.TextChoices):
        CREATE = "create", _("Created")
        UPDATE = "update", _("Changed")
        RETIRE = "retire", _("Retired")
        RESTORE = "restore", _("Restored")

    project = models.ForeignKey("core.Project", models.PROTECT, related_name="+", db_index=False)
    seq = models.PositiveBigIntegerField()
    change_id = models.UUIDField(db_index=True, help_text="Shared by the entries of one transaction.")
    at = models.DateTimeField()
    user = models.CharField(max_length=150)
    reason = models.TextField(blank=True)
    meeting_id = models.UUIDField(null=True, db_index=True)
    action = models.CharField(max_length=10, choices=Action)
    kind = models.CharField(max_length=40)
    record_id = models.UUIDField()
    version = models.PositiveIntegerField()
    parent_id = models.UUIDField(null=True, db_index=True)
    second_parent_id = models.UUIDField(null=True, db_index=True)
    state = models.TextField()
    previous_hash = models.CharField(max_length=64)
    hash = models.CharField(max_length=64)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["project", "seq"], name="one_entry_per_place"),
            models.UniqueConstraint(fields=["record_id", "version"], name="one_entry_per_version"),
        ]

    def __str__(self) -> str:
        return f"{self.seq}: {self.action} {self.kind} {self.record_id}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise TypeError("An audit entry cannot be changed.")
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> tuple[int, dict[str, int]]:
        raise TypeError("An audit entry cannot be deleted.")

    @cached_property
    def values(self) -> dict[str, Any]:
        return dict(json.loads(self.state))

    def hashed_fields(self) -> dict[str, Any]:
        return {name: hashing.plain(getattr(self, name)) for name in hashing.ENTRY_FIELDS}

    def computed_hash(self) -> str:
        return hashing.digest(self.hashed_fields())
