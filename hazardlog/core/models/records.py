"""The base of everything that is audited."""

from __future__ import annotations

import uuid
from typing import TYPE_CHECKING, Any, ClassVar, Self, TypeVar

from django.apps import apps
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

if TYPE_CHECKING:
    from hazardlog.core.models import Project, User

R = TypeVar("R", bound="Record", covariant=True)

# A slug never changes, so a page of links needs no query for each record's project.
SLUGS: dict[uuid.UUID, str] = {}


def slug_of(project_id: uuid.UUID) -> str:
    if project_id not in SLUGS:
        SLUGS[project_id] = apps.get_model("core", "Project").objects.get(pk=project_id).slug
    return SLUGS[project_id]


class RecordQuerySet(models.QuerySet[R]):
    def live(self) -> Self:
        return self.filter(retired=False)

    def of(self, project: Project) -> Self:
        """The project's live records."""
        return self.filter(project=project, retired=False)

    def for_user(self, user: User) -> Self:
        return self.filter(project__in=user.memberships.filter(retired=False).values("project"))


class Record(models.Model):
    """Written only through `changes.Change`. Every field is audited, so derived values belong in a table of their own.

    `kind` is stored in the audit trail and never changes. `route` is the record's place in page and API addresses.
    `parents` names up to two foreign keys: the record shows in their history, and is retired with them.
    """

    kind: ClassVar[str]
    route: ClassVar[str]
    parents: ClassVar[tuple[str, ...]] = ()

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    project = models.ForeignKey("core.Project", models.PROTECT, related_name="+", editable=False)
    version = models.PositiveIntegerField(_("version"), default=0, editable=False)
    created_at = models.DateTimeField(_("created"), default=timezone.now, editable=False)
    updated_at = models.DateTimeField(_("changed"), default=timezone.now, editable=False)
    retired = models.BooleanField(_("retired"), default=False, editable=False)

    objects = RecordQuerySet.as_manager()

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return self.url("detail")

    @property
    def label(self) -> str:
        """How the record is named in lists and search. It may use the record's own fields only."""
        return str(getattr(self, "title", "") or getattr(self, "name", ""))

    def url(self, action: str) -> str:
        return reverse(f"{self.kind}-{action}", args=[slug_of(self.project_id), self.pk])

    def parent_ids(self) -> list[Any]:
        return [found for name in self.parents if (found := getattr(self, f"{name}_id"))]


class Cited(Record):
    """A record that people cite. Its reference is unique in the project, never changes and is never used again."""

    prefix: ClassVar[str]

    ref = models.CharField(
        _("reference"), max_length=60, blank=True, help_text=_("Leave empty for the next free number.")
    )

    class Meta:
        abstract = True
        ordering = ["created_at", "ref"]

    def __str__(self) -> str:
        return f"{self.ref} {self.label}".strip()


class Link(Record):
    """Joins its two `parents`, which never change. The same pair cannot be linked twice."""

    class Meta:
        abstract = True
        ordering = ["created_at"]

    def __str__(self) -> str:
        return " – ".join(str(getattr(self, name)) for name in self.parents)

    def get_absolute_url(self) -> str:
        return str(getattr(self, self.parents[0]).get_absolute_url())


class Positioned(models.Model):
    """A row with a place in a sheet. Moving it gives it a number between its neighbours' and touches no other row."""

    position = models.FloatField(_("position"), blank=True, default=0.0)

    class Meta:
        abstract = True
