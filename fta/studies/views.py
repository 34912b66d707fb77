"""The pages of stored studies."""

from __future__ import annotations

import json
from typing import Any
from uuid import UUID

import django_filters
from django.contrib import messages
from django.db import models
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.sources import RateSource
from fta.studies import display
from fta.studies.forms import OpenFileForm, StudyForm
from fta.studies.layout import Sheet, layout_of
from fta.studies.models import Study, StudySource
from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.display import badge
from hazardlog.core.filters import RecordFilter
from hazardlog.core.furniture import panel
from hazardlog.core.models import EDITORS, Record
from hazardlog.core.sil import band_of
from hazardlog.core.tables import Column
from hazardlog.core.translation import say
from hazardlog.core.units import format_scientific
from hazardlog.core.views.pages import Pages, form_page, posted
from hazardlog.hazards.models import Hazard


class StudyFilter(RecordFilter):
    type = django_filters.ChoiceFilter(label=_("Kind of study"), choices=Study.Type.choices)


def _rate(study: Study) -> str:
    if study.stored.cause:
        return badge(gettext("Cannot be judged"), "warn")
    rate = study.stored.summary["chain"]["mean_rate"]
    return "–" if rate is None else f"{format_scientific(rate)} /h"


def _band(study: Study) -> str:
    rate = study.stored.summary.get("chain", {}).get("mean_rate")
    return "" if rate is None else f"SIL {band}" if (band := band_of(rate)) else gettext("none")


def _warnings(study: Study) -> str:
    count = len(study.stored.summary.get("warnings", []))
    return badge(count, "warn") if count else ""


def new_study_page(
    request: ProjectRequest, study_type: str, start: Sheet | None = None, **initial: Any
) -> HttpResponse:
    require_role(request, EDITORS)
    form = StudyForm(*posted(request), project=request.project, study_type=study_type, start=start, initial=initial)
    title = gettext("New study: {kind}").format(kind=Study.Type(study_type).label)
    return PAGES._form_page(request, form, title, PAGES.list_url(request))


def drawing_file(study: Study) -> HttpResponse:
    draw = study.layout.drawing
    if draw is None or study.stored.cause:
        raise Http404
    return display.attachment("image/svg+xml", f"{study.ref}.svg", draw(study.stored.result))


def table_file(study: Study, key: str) -> HttpResponse:
    for table in study.stored.result.get("tables", []):
        if table["key"] == key:
            return display.csv_response(table, f"{study.ref}-{key}.csv")
    raise Http404


class StudyPages(Pages[Study]):
    model, form, filters = Study, StudyForm, StudyFilter
    columns = (
        Column("ref", link=True, css="ref"),
        Column("name", link=True),
        Column("type"),
        Column("rate", _("Dangerous failure rate"), _rate, css="num"),
        Column("band", _("Within the band"), _band),
        Column("warnings", _("Warnings"), _warnings),
    )
    empty = _(
        "No studies yet. Start one to work out a voting architecture, a Markov model, a block diagram or a link's "
        "diagnostics. Its result can then be a basic event or a hazard's rate."
    )

    def queryset(self, request: ProjectRequest) -> models.QuerySet[Study]:
        return super().queryset(request).select_related("stored").defer("stored__details", "stored__calculated")

    def urls(self) -> list[URLPattern]:
        views: list[tuple[str, str, Any]] = [
            ("open", "open/", self.open_file),
            ("copy", "<uuid:pk>/copy/", self.copy),
            ("download", "<uuid:pk>/study.json", self.download),
            ("drawing", "<uuid:pk>/drawing.svg", self.drawing),
            ("table", "<uuid:pk>/tables/<slug:key>.csv", self.table),
        ]
        return [
            *super().urls(),
            *(path(f"{Study.route}/{at}", view, name=f"{Study.kind}-{n}") for n, at, view in views),
        ]

    def new(self, request: ProjectRequest) -> HttpResponse:
        if request.GET.get("type") in Study.Type.values:
            return new_study_page(request, request.GET["type"])
        require_role(request, EDITORS)
        kinds = [(kind, layout_of(kind).about) for kind in Study.Type]
        return render(request, "studies/choose.html", {"kinds": kinds, "title": gettext("New study")})

    def copy(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        study = self.get(request, pk)
        name = gettext("Copy of {name}").format(name=study.name)
        return new_study_page(request, study.type, study.inputs, name=name, notes=study.notes)

    def open_file(self, request: ProjectRequest) -> HttpResponse:
        require_role(request, EDITORS)
        form, back = OpenFileForm(*posted(request), project=request.project), self.list_url(request)
        return form_page(
            request,
            form,
            gettext("Add studies from a file"),
            back,
            then=lambda made: made[0].get_absolute_url() if len(made) == 1 else back,
            button=gettext("Add"),
        )

    def detail_context(self, request: ProjectRequest, record: Study) -> dict[str, Any]:
        result, draw = record.stored.result, record.layout.drawing
        paged = request.GET.get("table")
        return {
            "result": result,
            "drawing": draw(result) if draw and result else "",
            "charts": display.charts(result),
            "tables": [
                display.table_page(table, record.layout.tones, request.GET.get("page") if table["key"] == paged else 1)
                for table in result.get("tables", [])
            ],
        }

    def download(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        study = self.get(request, pk)
        if cause := study.stored.stopped_by:
            messages.warning(request, say(cause))
            return redirect(study)
        text = json.dumps([json.loads(study.stored.calculated)], ensure_ascii=False, indent=1)
        return display.attachment("application/json", f"{study.ref}.json", text + "\n")

    def drawing(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        return drawing_file(self.get(request, pk))

    def table(self, request: ProjectRequest, pk: UUID, key: str) -> HttpResponse:
        return table_file(self.get(request, pk), key)


PAGES = StudyPages()


@panel(RateSource, "studies/studies_panel.html", 55)
def studies_that_follow(request: ProjectRequest, record: Record) -> dict[str, Any] | None:
    ends = StudySource.objects.live().filter(source=record.pk).values("study")
    studies = list(PAGES.queryset(request).filter(pk__in=ends))
    return {"studies": [(study, _rate(study)) for study in studies]} if studies else None


@panel(Hazard, "studies/hazard_panel.html", 15)
def working_of_the_rate(request: ProjectRequest, hazard: Hazard) -> dict[str, Any] | None:
    source = hazard.rate_source
    return {"study": Study.objects.get(pk=source.pk)} if source and source.kind == Study.kind else None
