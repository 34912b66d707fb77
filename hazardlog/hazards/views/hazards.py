"""The hazard log and a hazard's pages."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db import models
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _

from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.display import link
from hazardlog.core.models import EDITORS
from hazardlog.core.tables import Column
from hazardlog.core.views import Pages, form_page, next_url, posted
from hazardlog.hazards import display
from hazardlog.hazards.bowtie import draw_bow_tie
from hazardlog.hazards.filters import HazardFilter, class_rank
from hazardlog.hazards.forms.hazards import AcceptForm, BulkForm, HazardForm, MergeForm, StatusForm
from hazardlog.hazards.models import Hazard, Measure, Status, Verdict
from hazardlog.hazards.services.lifecycle import missing_for, residual_risk, support_of
from hazardlog.hazards.services.matrix import matrix_of

#: Later apps add theirs.
LOG_COLUMNS: list[Column] = []
NEXT_STATUS = {Status.OPEN: Status.CONTROLLED, Status.CONTROLLED: Status.CLOSED}


def _in_order(field: str, values: Sequence[str]) -> models.Case:
    return models.Case(*(models.When(**{field: value}, then=place) for place, value in enumerate(values)))


def _figure(hazard: Hazard) -> str:
    text = display.figure_text(hazard.standing)
    return link(hazard.rate_source, text) if text and hazard.rate_source else text


def _live(links: Any, *related: str) -> list[Any]:
    return list(links.filter(retired=False).select_related(*related))


class HazardPages(Pages[Hazard]):
    model = Hazard
    form = HazardForm
    filters = HazardFilter
    columns = (Column("ref", link=True, css="ref"), Column("title", link=True, css="title"))
    empty = _("No hazards yet. They come from a PHA sheet or a HAZOP worksheet, or you can note one here in a line.")

    def urls(self) -> list[URLPattern]:
        return [
            *super().urls(),
            path("hazards/bulk/", self.bulk, name="hazard-bulk"),
            path("hazards/<uuid:pk>/status/", self.status, name="hazard-status"),
            path("hazards/<uuid:pk>/accept/", self.accept, name="hazard-accept"),
            path("hazards/<uuid:pk>/merge/", self.merge, name="hazard-merge"),
        ]

    def queryset(self, request: ProjectRequest) -> models.QuerySet[Hazard]:
        return super().queryset(request).select_related("standing", "rate_source")

    def list_columns(self, request: ProjectRequest) -> Sequence[Column]:
        matrix = matrix_of(request.project)
        return (
            *self.columns,
            Column("status", value=display.status_badge, sort=[_in_order("status", Status.values)]),
            Column("owner"),
            Column(
                "before",
                _("Risk before"),
                lambda h: display.risk_badge(matrix, h.severity, h.frequency),
                [class_rank(matrix)],
            ),
            Column(
                "after",
                _("Risk after"),
                lambda h: display.risk_badge(matrix, h.residual_severity, h.residual_frequency),
                [class_rank(matrix, "residual_")],
            ),
            Column("target", _("Target"), display.target_text, ["standing__limit"], css="nowrap"),
            Column("rate", _("Dangerous failure rate"), _figure, ["standing__value"], css="num"),
            Column(
                "verdict",
                _("Verdict"),
                lambda h: display.verdict_badge(h.standing),
                [_in_order("standing__verdict", Verdict.values)],
            ),
            *LOG_COLUMNS,
        )

    def list_context(self, request: ProjectRequest) -> dict[str, Any]:
        matrix, asked = matrix_of(request.project), request.GET
        return {
            "plural": _("Hazard log"),
            "selectable": request.can_edit,
            "cell_before": matrix.score(asked.get("severity", ""), asked.get("frequency", "")),
            "cell_after": matrix.score(asked.get("residual_severity", ""), asked.get("residual_frequency", "")),
        }

    def detail_context(self, request: ProjectRequest, record: Hazard) -> dict[str, Any]:
        matrix, support = matrix_of(request.project), support_of([record])[record]
        causes, accidents = _live(record.cause_links, "cause"), _live(record.accident_links, "accident")
        measures = _live(record.measure_links, "measure", "against")
        following = NEXT_STATUS.get(Status(record.status))
        return {
            "editable": request.can_edit and not record.retired,
            "matrix": matrix,
            "risks": [
                (_("Before measures"), *_scored(matrix, record.severity, record.frequency)),
                (_("After measures"), *_scored(matrix, record.residual_severity, record.residual_frequency)),
            ],
            "origins": _live(record.origin_links, "source"),
            "causes": [(end, end.cause) for end in causes],
            "accidents": [(end, end.accident) for end in accidents],
            "assumptions": [(end, end.assumption) for end in _live(record.assumption_links, "assumption")],
            "sracs": [(end, end.srac) for end in _live(record.srac_links, "srac")],
            "measures": measures,
            "measure_types": Measure.Type.choices,
            "actions": support.actions,
            "duplicates": Hazard.objects.live().filter(duplicate_of=record),
            "bow_tie": draw_bow_tie(record, causes, measures, accidents) if causes or accidents or measures else "",
            "acceptance_lapsed": record.accepted_by and record.accepted_risk != residual_risk(record, matrix),
            "lapsed": missing_for(record.status, record, support, matrix, record.standing),
            "next_status": following,
            "needs": missing_for(following, record, support, matrix, record.standing) if following else [],
        }

    def status(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        hazard = self.to_write(request, pk)
        form = StatusForm(*posted(request), project=request.project, record=hazard)
        form.initial["status"] = request.GET.get("to", hazard.status)
        return form_page(
            request, form, _("Change the status of {ref}").format(ref=hazard.ref), hazard.get_absolute_url()
        )

    def accept(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        hazard = self.to_write(request, pk)
        risk = residual_risk(hazard, matrix_of(request.project)) or _("not scored")
        return form_page(
            request,
            AcceptForm(*posted(request), project=request.project, record=hazard),
            _("Accept the residual risk of {ref}").format(ref=hazard.ref),
            hazard.get_absolute_url(),
            intro=_("The residual risk is: {risk}. The acceptance lapses if that changes.").format(risk=risk),
        )

    def merge(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        hazard = self.to_write(request, pk)
        return form_page(
            request,
            MergeForm(*posted(request), project=request.project, record=hazard),
            _("Merge {ref} into another hazard").format(ref=hazard.ref),
            hazard.get_absolute_url(),
            then=Hazard.get_absolute_url,
            button=_("Merge"),
            intro=_(
                "This hazard is cancelled as a duplicate and keeps its page. The surviving one gains its origins, "
                "causes, accidents, measures, assumptions, SRACs and open actions, and keeps its own text, scores "
                "and target."
            ),
        )

    def bulk(self, request: ProjectRequest) -> HttpResponse:
        require_role(request, EDITORS)
        try:
            pairs = [value.split(":") for value in request.POST.getlist("selected")]
            versions = {UUID(pk): int(version) for pk, version in pairs}
        except ValueError as error:
            raise BadRequest from error
        selected = [
            (hazard, versions[hazard.pk]) for hazard in Hazard.objects.of(request.project).filter(pk__in=versions)
        ]
        if not selected:
            messages.warning(request, _("Tick the hazards to change first."))
            return redirect(next_url(request) or self.list_url(request))
        form = BulkForm(request.POST if "apply" in request.POST else None, project=request.project, selected=selected)
        title = _("Change several hazards")
        return form_page(request, form, title, self.list_url(request), templates=["hazards/bulk.html"])


def _scored(matrix: Any, severity: str, frequency: str) -> tuple[Any, ...]:
    names = {"severity": {s.code: s for s in matrix.severities}, "frequency": {f.code: f for f in matrix.frequencies}}
    return names["frequency"].get(frequency), names["severity"].get(severity), matrix.classify(severity, frequency)
