"""An example project's figures, worked out now, beside those that its published study prints."""

from __future__ import annotations

from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

from django.http import Http404, HttpResponse
from django.shortcuts import render

from fixtures.examples import examples
from fixtures.examples._printed import Figure
from fta.studies.display import quantity
from hazardlog.core.access import ProjectRequest
from hazardlog.core.furniture import panel
from hazardlog.core.models import IndexEntry, Member, Project, Record
from hazardlog.core.rules import records_of


def printed_module(project: Project) -> ModuleType | None:
    """None for a team's own project, even one that has an example's address."""
    name = next((f"{example.__name__}.printed" for example in examples() if project.slug == example.SLUG), None)
    if name and find_spec(name) and Member.objects.filter(project=project, user__is_example=True).exists():
        return import_module(name)
    return None


def _ours(figure: Figure, record: Record | None) -> Any:
    """People try things out in the examples, so the record or its figure may be gone."""
    try:
        return figure.ours(record) if record else None
    except LookupError:
        return None


def comparison(project: Project) -> dict[str, Any]:
    module = printed_module(project)
    if module is None:
        raise Http404
    entries = IndexEntry.objects.filter(project=project, retired=False, ref__in={f.ref for f in module.FIGURES})
    records = {getattr(record, "ref", ""): record for record in records_of(entries.defer("text")).values()}
    figures = []
    for figure in module.FIGURES:
        value = _ours(figure, record := records.get(figure.ref))
        figures.append({**figure._asdict(), "record": record, "ours": value, "shown": quantity(value, figure.unit)})
    return {"introduction": module.INTRODUCTION, "figures": figures}


def page(request: ProjectRequest) -> HttpResponse:
    return render(request, "bridges/printed.html", comparison(request.project))


@panel(Project, "bridges/printed_link.html", place="bar")
def link_to_the_page(request: ProjectRequest, project: Project) -> dict[str, Any] | None:
    return {} if request.path == project.get_absolute_url() and printed_module(project) else None
