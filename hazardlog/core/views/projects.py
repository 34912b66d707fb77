"""Pages for projects, their members and their extra fields."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from hazardlog.core.access import ProjectRequest, UserRequest
from hazardlog.core.display import link
from hazardlog.core.forms.projects import ExtraFieldForm, MemberForm, NewProjectForm, ProjectForm
from hazardlog.core.models import ExtraField, Member, Project
from hazardlog.core.rules import record_models
from hazardlog.core.services.projects import create_project
from hazardlog.core.tables import Column
from hazardlog.core.views.pages import Pages, posted, saved


def project_list(request: UserRequest) -> HttpResponse:
    memberships = Member.objects.live().filter(user=request.user).select_related("project").order_by("project__name")
    return render(request, "core/projects.html", {"memberships": memberships})


def project_new(request: UserRequest) -> HttpResponse:
    form = NewProjectForm(*posted(request))
    if form.is_valid():
        try:
            return saved(request, create_project(request.user, **form.cleaned_data).get_absolute_url())
        except ValidationError as error:
            form.show_refusal(error)
    return render(request, "core/form.html", {"form": form, "title": _("New project"), "back": reverse("project-list")})


class ProjectPages(Pages[Project]):
    model = Project
    form = ProjectForm

    def settings(self, request: ProjectRequest) -> HttpResponse:
        return self.detail(request, request.project.pk)

    def urls(self) -> list[Any]:
        return [url for url in super().urls() if url.name in ("project-detail", "project-edit", "project-history")]


class MemberPages(Pages[Member]):
    model = Member
    form = MemberForm
    columns = (
        Column("user", value=lambda member: link(member.url("detail"), member.user), sort=["user_id"]),
        Column("role"),
        Column("active", _("Status"), lambda member: _("Active") if member.user.is_active else _("Deactivated")),
    )

    def queryset(self, request: ProjectRequest) -> models.QuerySet[Member]:
        return super().queryset(request).select_related("user")

    def retire_words(self, record: Member) -> tuple[str, str]:
        return str(_("Remove {record} from the project")), str(_("Remove from the project"))

    def retire(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        response = super().retire(request, pk)
        left = response.status_code == 302 and request.project.role_of(request.user) is None
        return redirect("project-list") if left else response


class ExtraFieldPages(Pages[ExtraField]):
    model = ExtraField
    form = ExtraFieldForm
    columns = (
        Column("name", link=True),
        Column("applies_to", value=lambda f: capfirst(record_models()[f.applies_to]._meta.verbose_name_plural)),
        Column("type"),
        Column("key"),
    )
    empty = _(
        "Add a field for anything that your organisation records and Hazardlog does not, such as a track section."
    )
