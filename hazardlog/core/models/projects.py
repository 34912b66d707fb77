"""Projects and who may do what in them."""

from __future__ import annotations

from typing import Any

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from hazardlog.core.models.accounts import User
from hazardlog.core.models.records import SLUGS, Record, slug_of


class Role(models.TextChoices):
    MANAGER = "manager", _("Manager")
    ENGINEER = "engineer", _("Engineer")
    ASSESSOR = "assessor", _("Assessor")
    VIEWER = "viewer", _("Viewer")


EDITORS = (Role.MANAGER, Role.ENGINEER)


class Project(Record):
    """A project is the first record of its own audit trail, so its `project` is itself."""

    kind = "project"
    route = "projects"

    name = models.CharField(_("name"), max_length=200)
    slug = models.SlugField(
        _("short name"),
        max_length=60,
        unique=True,
        blank=True,
        help_text=_("Used in addresses and commands, and cannot be changed. Leave empty to make it from the name."),
    )
    description = models.TextField(_("description"), blank=True)

    class Meta:
        ordering = ["name"]
        verbose_name = _("project")
        verbose_name_plural = _("projects")

    def save(self, *args: Any, **kwargs: Any) -> None:
        super().save(*args, **kwargs)
        SLUGS[self.pk] = self.slug

    def get_absolute_url(self) -> str:
        return reverse("project-home", args=[self.slug])

    def role_of(self, user: User) -> Role | None:
        role = Member.objects.of(self).filter(user=user).values_list("role", flat=True).first()
        return Role(role) if role else None


class Member(Record):
    kind = "member"
    route = "members"

    # By name, so that the audit trail means the same in another installation.
    user = models.ForeignKey(
        User, models.PROTECT, to_field="username", related_name="memberships", verbose_name=_("account")
    )
    role = models.CharField(_("role"), max_length=20, choices=Role)

    class Meta:
        ordering = ["user_id"]
        verbose_name = _("member")
        verbose_name_plural = _("members")

    def get_absolute_url(self) -> str:
        return reverse("member-list", args=[slug_of(self.project_id)])

    @property
    def label(self) -> str:
        return str(self.user_id)
