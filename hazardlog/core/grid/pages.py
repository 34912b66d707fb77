"""The pages of a record that is a worksheet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, TypeVar
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path
from django.utils.translation import gettext as _

from hazardlog.core.access import ProjectRequest
from hazardlog.core.display import field_label, value_of
from hazardlog.core.furniture import panel
from hazardlog.core.grid.sheet import Grid
from hazardlog.core.models import Project, Record
from hazardlog.core.views import Pages

R = TypeVar("R", bound=Record)


class SheetPages(Pages[R]):
    grid: type[Grid[Any]]
    #: The fields shown in a line above the grid.
    heading: Sequence[str] = ()

    def urls(self) -> list[URLPattern]:
        about = path(f"{self.model.route}/<uuid:pk>/details/", self.about, name=f"{self.model.kind}-about")
        return [*super().urls(), about, self.grid.path()]

    def tabs(self, record: R) -> list[tuple[str, str]]:
        return [(_("Worksheet"), record.get_absolute_url()), (_("Details"), record.url("about"))]

    def tab(self, request: ProjectRequest, record: R, template: str | list[str], **context: Any) -> HttpResponse:
        facts = [(field_label(self.model, name), value_of(record, name)) for name in self.heading]
        shared = {"record": record, "tabs": self.tabs(record), "heading": [fact for fact in facts if fact[1]]}
        return render(request, template, self._context(request) | shared | context)

    def detail(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.get(request, pk)
        templates = [self.templates("detail")[0], "core/grid/page.html"]
        context = self.grid(record).context(request) | self.detail_context(request, record)
        return self.tab(request, record, templates, **context)

    def about(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        return self.tab(request, self.get(request, pk), "core/grid/about.html")


@panel(Project, "core/grid/reminder.html", place="bar")
def remind_of_unsaved_edits(request: ProjectRequest, project: Project) -> dict[str, Any]:
    return {}
