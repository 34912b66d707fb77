"""One row for every record of any kind, and the counters behind references."""

from django.db import models
from django.urls import reverse

from hazardlog.core.models.records import slug_of


class IndexEntry(models.Model):
    """Shares its id with the record. A foreign key to it points at "any record"; search and references use it too."""

    id = models.UUIDField(primary_key=True)
    project = models.ForeignKey("core.Project", models.PROTECT, related_name="+")
    kind = models.CharField(max_length=40)
    ref = models.CharField(max_length=60, blank=True)
    ref_key = models.TextField(blank=True, help_text="The reference without its letter case.")
    label = models.TextField(blank=True)
    label_key = models.CharField(max_length=32, blank=True)
    text = models.TextField(blank=True, help_text="All the record's words, case-folded, for search.")
    retired = models.BooleanField(default=False)

    class Meta:
        indexes = [models.Index(fields=["project", "kind", "label_key"])]
        constraints = [
            models.UniqueConstraint(fields=["project", "ref_key"], condition=~models.Q(ref_key=""), name="unique_ref")
        ]

    def __str__(self) -> str:
        return f"{self.ref} {self.label}".strip()

    def get_absolute_url(self) -> str:
        return reverse("record-go", args=[slug_of(self.project_id), self.pk])


class Counter(models.Model):
    project = models.ForeignKey("core.Project", models.PROTECT, related_name="+")
    prefix = models.CharField(max_length=60)
    last = models.PositiveIntegerField(default=0)

    class Meta:
        constraints = [models.UniqueConstraint(fields=["project", "prefix"], name="one_counter_per_prefix")]

    def __str__(self) -> str:
        return f"{self.prefix}{self.last:02}"
