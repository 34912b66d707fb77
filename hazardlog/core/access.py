"""Every page under a project's address is for its members. No view has to remember that."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest, HttpResponse
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change, changing
from hazardlog.core.models import EDITORS, Member, Project, Record, Role, User
from hazardlog.core.models.records import SLUGS
from hazardlog.core.rules import rules_for


class UserRequest(HttpRequest):
    user: User


class ProjectRequest(UserRequest):
    """What a view under `/p/<slug>/` receives. The slug itself is not passed on."""

    project: Project
    role: Role
    can_edit: bool


def membership(user: User, slug: str) -> tuple[Project, Role]:
    """An outsider cannot tell a project from one that does not exist."""
    member = Member.objects.live().filter(user=user, project__slug=slug).select_related("project").first()
    if member is None:
        raise Http404
    SLUGS[member.project_id] = slug
    return member.project, Role(member.role)


class ProjectMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponse]) -> None:
        self.get_response = get_response

    def __call__(self, request: HttpRequest) -> HttpResponse:
        return self.get_response(request)

    def process_view(self, request: ProjectRequest, view: Any, args: Any, kwargs: dict[str, Any]) -> None:
        if "project_slug" in kwargs:
            request.project, request.role = membership(request.user, kwargs.pop("project_slug"))
            request.can_edit = request.role in EDITORS


def may_write(request: ProjectRequest, model: type[Record]) -> bool:
    return request.role in rules_for(model).writers


def require_role(request: ProjectRequest, roles: Sequence[Role]) -> None:
    """For pages that exist only to write. The services check again."""
    if request.role not in roles:
        raise PermissionDenied(_("Your role in this project can read this, but not change it."))


def change_by(request: ProjectRequest, reason: str = "") -> AbstractContextManager[Change]:
    return changing(request.project, request.user, reason)
