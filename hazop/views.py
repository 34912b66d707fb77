"""A study's tabs, and the pages of its rows."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.db import models
from django.http import HttpResponse
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _

from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.furniture import panel
from hazardlog.core.grid import Grid, SheetPages
from hazardlog.core.models import EDITORS, Record
from hazardlog.core.tables import Column
from hazardlog.core.views import Pages, form_page, posted
from hazardlog.core.views.pages import saved
from hazardlog.hazards.display import risk_badge
from hazardlog.hazards.models import Accident, Cause, Measure
from hazardlog.hazards.services.matrix import matrix_of
from hazardlog.hazards.views.panels import MOST_LISTED, hazards_context
from hazop import forms, services
from hazop.grids import ElementGrid, GuideWordGrid, WorksheetGrid
from hazop.models import Deviation, Element, GuideWord, Study
from hazop.services.hazards import hazards_of
from hazop.services.rows import lines_of


class StudyPages(SheetPages[Study]):
    model = Study
    form = forms.StudyForm
    grid = WorksheetGrid
    heading = ("drawing", "drawing_revision", "date", "time_spent", "team")
    columns = (
        Column("ref", link=True, css="ref"),
        Column("name", link=True),
        Column("drawing"),
        Column("drawing_revision"),
        Column("date", css="nowrap"),
    )
    empty = _("No HAZOP study yet. Start one for a drawing, and take each of its elements through the guide words.")

    def urls(self) -> list[URLPattern]:
        views = {
            "elements": self.elements,
            "guide-words": self.guide_words,
            "add-guide-words": self.add_guide_words,
            "coverage": self.coverage,
        }
        tabs = [path(f"{Study.route}/<uuid:pk>/{at}/", view, name=f"{Study.kind}-{at}") for at, view in views.items()]
        return [*super().urls(), *tabs, ElementGrid.path(), GuideWordGrid.path()]

    def tabs(self, record: Study) -> list[tuple[str, str]]:
        worksheet, details = super().tabs(record)
        more = {"coverage": _("Coverage"), "elements": _("Elements"), "guide-words": _("Guide words")}
        return [worksheet, *((str(label), record.url(name)) for name, label in more.items()), details]

    def _grid_tab(self, request: ProjectRequest, pk: UUID, grid: type[Grid[Any]], template: str) -> HttpResponse:
        study = self.get(request, pk)
        return self.tab(request, study, template, **grid(study).context(request))

    def elements(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        return self._grid_tab(request, pk, ElementGrid, "core/grid/page.html")

    def guide_words(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        return self._grid_tab(request, pk, GuideWordGrid, "hazop/guide_words.html")

    def add_guide_words(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        study = self.to_write(request, pk)
        form = forms.AddGuideWordsForm(*posted(request), study=study)
        return form_page(request, form, _("Add a set of guide words"), study.url("guide-words"), button=_("Add"))

    def coverage(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        study = self.get(request, pk)
        coverage = services.coverage(study)
        form = forms.NothingCredibleForm(*posted(request), study=study, coverage=coverage)
        if form.is_bound:
            require_role(request, EDITORS)
            if form.submit(request) is not None:
                return saved(request, request.path)
        context = {"coverage": coverage, "form": form, "editable": request.can_edit and not study.retired}
        return self.tab(request, study, "hazop/coverage.html", ticked=request.POST.getlist("selected"), **context)


class DeviationPages(Pages[Deviation]):
    model = Deviation

    def detail_context(self, request: ProjectRequest, record: Deviation) -> dict[str, Any]:
        line = lines_of(Deviation.objects.filter(pk=record.pk))[0]
        lists = [(_("Causes"), line.causes), (_("Consequences"), line.consequences), (_("Safeguards"), line.safeguards)]
        risk = risk_badge(matrix_of(request.project), record.severity, record.frequency)
        return {"lists": lists, "actions": line.actions, "risk": risk, **hazards_context(hazards_of(record.pk))}


class PlainPages(Pages[Any]):
    """For records that are edited in a grid: their facts and history."""

    def __init__(self, model: type[Record]) -> None:
        self.model = model


def _rows_context(rows: models.QuerySet[Deviation]) -> dict[str, Any] | None:
    rows = rows.filter(retired=False).select_related("study", "element", "guide_word")
    count = rows.count()
    return {"rows": rows.order_by("study__created_at", "position")[:MOST_LISTED], "count": count} if count else None


@panel((Cause, Accident, Measure), "hazop/rows_panel.html", 25)
def rows_that_list(request: ProjectRequest, record: Any) -> dict[str, Any] | None:
    links = record.deviation_links.filter(retired=False)
    return _rows_context(Deviation.objects.filter(pk__in=links.values("deviation")))


@panel((Element, GuideWord), "hazop/rows_panel.html", 25)
def rows_of(request: ProjectRequest, record: Any) -> dict[str, Any] | None:
    return _rows_context(record.deviations.all())
