"""Making projects and choosing their members."""

from __future__ import annotations

from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, transaction
from django.utils.text import slugify
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change, changing
from hazardlog.core.cleaning import assign
from hazardlog.core.errors import refuse
from hazardlog.core.models import AuditEntry, Chain, Member, Project, RecordQuerySet, Role, User
from hazardlog.core.rules import Rules, register
from hazardlog.core.state import State


@register
class ProjectRules(Rules[Project]):
    model = Project
    writers = (Role.MANAGER,)
    fixed = ("slug",)

    def check_retire(self, change: Change, record: Project) -> None:
        raise refuse("", _("A project cannot be retired."))


def active_managers(project: Project) -> RecordQuerySet[Member]:
    return Member.objects.of(project).filter(role=Role.MANAGER, user__is_active=True)


@register
class MemberRules(Rules[Member]):
    model = Member
    writers = (Role.MANAGER,)
    fixed = ("user",)

    def check(self, change: Change, record: Member, before: State | None) -> None:
        if Member.objects.of(change.project).filter(user=record.user).exclude(pk=record.pk).exists():
            raise refuse("user", _("{user} is a member already.").format(user=record.user))
        if before and before["role"] == Role.MANAGER != record.role:
            self._keep_a_manager(change, record, "role")

    def check_retire(self, change: Change, record: Member) -> None:
        if record.role == Role.MANAGER:
            self._keep_a_manager(change, record, "")

    def _keep_a_manager(self, change: Change, leaving: Member, field: str) -> None:
        if not active_managers(change.project).exclude(pk=leaving.pk).exists():
            raise refuse(field, _("A project needs a manager. Appoint another one first."))


def free_slug(name: str) -> str:
    stem = slugify(name)[:50].strip("-") or "project"
    slug, number = stem, 1
    while Project.objects.filter(slug=slug).exists():
        number += 1
        slug = f"{stem}-{number}"
    return slug


@transaction.atomic
def create_project(user: User, name: str, slug: str = "", description: str = "") -> Project:
    """Anyone with an account may start a project, and becomes its manager.

    A command run before there is any account passes an unsaved user, and the first administrator adopts the project.
    """
    project = Project()
    project.project_id = project.pk
    assign(project, {"name": name, "slug": slug, "description": description})
    project.slug = project.slug or free_slug(project.name)
    Chain.objects.create(project_id=project.pk)
    with changing(project, user, role=Role.MANAGER) as change:
        try:
            with change.attempt():
                change.write(project, AuditEntry.Action.CREATE, None)
        except IntegrityError as error:
            raise refuse("slug", _("Another project has this short name.")) from error
        if user.pk:
            change.create(Member, user=user, role=Role.MANAGER)
    return project


def appoint_manager(administrator: User, project: Project, user: User) -> None:
    """For a project whose managers have all been deactivated. Otherwise an administrator has no say in a project."""
    with changing(project, administrator, _("The project had no active manager."), role=Role.MANAGER) as change:
        if not administrator.is_superuser or active_managers(project).exists():
            raise PermissionDenied(_("Only the project's managers can appoint another."))
        if member := Member.objects.of(project).filter(user=user).first():
            change.update(member, role=Role.MANAGER)
        else:
            change.create(Member, user=user, role=Role.MANAGER)


def adopt_memberless_projects(administrator: User) -> None:
    for project in Project.objects.exclude(pk__in=Member.objects.values("project")):
        appoint_manager(administrator, project, administrator)


def member_names(project: Project) -> list[str]:
    """What to suggest where a person is named, as for an owner."""
    members = Member.objects.of(project).filter(user__is_active=True).select_related("user")
    return [member.user.username for member in members]
