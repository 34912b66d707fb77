"""Every page under a project's address is for its members. No view has to remember that."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, ExitStack
from contextvars import ContextVar
from functools import wraps
from typing import Any

from django.core.exceptions import PermissionDenied
from django.http import (
    Http404,
    HttpRequest,
    HttpResponse,
    HttpResponseBase,
    HttpResponseRedirect,
    StreamingHttpResponse,
)
from django.shortcuts import render
from django.urls.converters import SlugConverter
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change, changing
from hazardlog.core.models import EDITORS, Member, Project, Record, Role, User
from hazardlog.core.models.records import SLUGS
from hazardlog.core.rules import rules_for
from hazardlog.core.verification import Tampered


class UserRequest(HttpRequest):
    user: User


class ProjectRequest(UserRequest):
    """What a view under `/p/<slug>/` receives. The slug itself is not passed on.

    Under `/p/<slug>@<REF>/`, `baseline` is that baseline, `project` and every query are as they were, and `role` is
    viewer.
    """

    project: Project
    role: Role
    can_edit: bool
    baseline: Any


#: The slug and the reference of the baseline that this thread is reading.
shown_baseline: ContextVar[tuple[str, str] | None] = ContextVar("shown_baseline", default=None)
#: Given a project and a reference, it is entered for the rest of the request and yields the baseline and its project.
baseline_openers: list[Callable[[Project, str], AbstractContextManager[tuple[Any, Project]]]] = []
_visit: ContextVar[tuple[ProjectRequest, ExitStack]] = ContextVar("visit")


class ProjectAddress(SlugConverter):
    """`slug` or `slug@REF`. While a baseline is being read, every address that is made stays within it."""

    regex = f"{SlugConverter.regex}(?:@[-a-zA-Z0-9_.]+)?"

    def to_url(self, value: str) -> str:
        shown = shown_baseline.get()
        return "@".join(shown) if shown and shown[0] == value else value


def membership(user: User, address: str) -> tuple[Project, Role]:
    """An outsider cannot tell a project from one that does not exist. A baseline is for today's members."""
    slug, _at, ref = address.partition("@")
    member = Member.objects.live().filter(user=user, project__slug=slug).select_related("project").first()
    if member is None:
        raise Http404
    SLUGS[member.project_id] = slug
    if not ref:
        return member.project, Role(member.role)
    request, until_answered = _visit.get()
    view = request.resolver_match and request.resolver_match.func
    if request.method not in ("GET", "HEAD", "OPTIONS") and not getattr(view, "only_reads", False):
        raise PermissionDenied(_("A baseline cannot be changed."))
    request.baseline, project = until_answered.enter_context(baseline_openers[0](member.project, ref))
    return project, Role.VIEWER


class ProjectMiddleware:
    def __init__(self, get_response: Callable[[HttpRequest], HttpResponseBase]) -> None:
        self.get_response = get_response

    def __call__(self, request: ProjectRequest) -> HttpResponseBase:
        request.baseline = None
        with ExitStack() as until_answered:
            until_answered.callback(_visit.reset, _visit.set((request, until_answered)))
            response = self.get_response(request)
            if request.baseline and type(response) is StreamingHttpResponse:
                # Left for later, it would read today's records.
                response.streaming_content = list(response)
            return response

    def process_view(self, request: ProjectRequest, view: Any, args: Any, kwargs: dict[str, Any]) -> Any:
        if "project_slug" in kwargs:
            try:
                request.project, request.role = membership(request.user, kwargs.pop("project_slug"))
            except Tampered as error:
                return self.process_exception(request, error)
            request.can_edit = request.role in EDITORS
        return None

    def process_exception(self, request: HttpRequest, error: Exception) -> HttpResponse | None:
        if isinstance(error, Tampered) and (page := re.match(r"/p/([^/@]+)", request.path_info)):
            return render(request, "core/tampered.html", {"fault": error.message, "slug": page[1]}, status=409)
        return None


def current_request() -> ProjectRequest | None:
    """The request that this thread is answering, if any."""
    visit = _visit.get(None)
    return visit[0] if visit else None


def address_today(request: ProjectRequest) -> str:
    """The same page outside the baseline."""
    return re.sub(r"(@|%40)[^/]*", "", request.get_full_path(), count=1)


def only_reads(view: Any) -> Any:
    """For a view that takes a POST only because its question is too long for an address. A baseline answers it."""
    view.only_reads = True
    return view


def only_today(view: Callable[..., HttpResponseBase]) -> Callable[..., HttpResponseBase]:
    """For a page that has no meaning within a baseline."""

    @wraps(view)
    def guarded(request: ProjectRequest, **kwargs: Any) -> HttpResponseBase:
        return HttpResponseRedirect(address_today(request)) if request.baseline else view(request, **kwargs)

    return guarded


def may_write(request: ProjectRequest, model: type[Record]) -> bool:
    return request.role in rules_for(model).writers and not shown_baseline.get()


def require_role(request: ProjectRequest, roles: Sequence[Role]) -> None:
    """For pages that exist only to write. The services check again."""
    if request.role not in roles:
        raise PermissionDenied(_("Your role in this project can read this, but not change it."))


def change_by(request: ProjectRequest, reason: str = "") -> AbstractContextManager[Change]:
    return changing(request.project, request.user, reason)
