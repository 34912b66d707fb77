"""Pages of the records around hazards, and the links between them."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, TypeVar
from uuid import UUID

from django.db import models
from django.http import FileResponse, Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import URLPattern, path
from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext_lazy as _

from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.display import badge, link
from hazardlog.core.models import EDITORS, Link, Record
from hazardlog.core.tables import Column
from hazardlog.core.views import Pages, form_page, posted
from hazardlog.hazards import filters
from hazardlog.hazards import models as records
from hazardlog.hazards.breakdown import outline
from hazardlog.hazards.display import state_badge
from hazardlog.hazards.forms import related as forms
from hazardlog.hazards.overview import unfinished_of
from hazardlog.hazards.services.evidence import file_fault, file_path

# The panels' names are public in this module too.
from hazardlog.hazards.views.panels import MOST_LISTED as MOST_LISTED
from hazardlog.hazards.views.panels import actions_of_measure as actions_of_measure
from hazardlog.hazards.views.panels import by_due_date as by_due_date
from hazardlog.hazards.views.panels import hazards_context as hazards_context
from hazardlog.hazards.views.panels import hazards_of_element as hazards_of_element
from hazardlog.hazards.views.panels import hazards_of_source as hazards_of_source
from hazardlog.hazards.views.panels import linked_hazards as linked_hazards

R = TypeVar("R", bound=Record)


def refs(cited: Iterable[Any], most: int = 8) -> str:
    """Links by reference, for a table's cell."""
    cited = list(cited)
    shown = format_html_join(", ", "{}", ((link(record, record.ref),) for record in cited[:most]))
    return format_html("{} (+{})", shown, len(cited) - most) if len(cited) > most else shown


class LinkPages(Pages[Any]):
    """A link is made on the page of its first end, by naming or typing the second."""

    def __init__(self, model: type[Link], form: Any = None) -> None:
        self.model, self.form = model, form

    def urls(self) -> list[URLPattern]:
        kept = [url for url in super().urls() if url.name != f"{self.model.kind}-new"]
        add = path(f"{self.model.route}/add/<uuid:pk>/", self.add, name=f"{self.model.kind}-add")
        return kept if self.model is records.HazardOrigin else [*kept, add]

    def add(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        require_role(request, EDITORS)
        owner: Any = self.model._meta.get_field(self.model.parents[0]).related_model
        record = get_object_or_404(owner.objects.of(request.project), pk=pk)
        form = forms.AddLinkForm(*posted(request), project=request.project, record=record, link=self.model)
        back = f"{record.get_absolute_url()}#{self.model.kind}"
        return form_page(request, form, _("Add to {record}").format(record=record), back)


class SharedPages(Pages[R]):
    """For records that many hazards can share."""

    link: Any

    def queryset(self, request: ProjectRequest) -> models.QuerySet[R]:
        links = (
            self.link.objects.live().select_related("hazard").only(*self.link.parents, "hazard__ref", "hazard__project")
        )
        return super().queryset(request).prefetch_related(models.Prefetch("hazard_links", links, to_attr="live_links"))


REF, TITLE = Column("ref", link=True, css="ref"), Column("title", link=True)
HAZARDS = Column("hazards", _("Hazards"), lambda record: refs(end.hazard for end in record.live_links))
STATUS = Column("status", value=state_badge)


class CausePages(SharedPages[records.Cause]):
    model, form, link = records.Cause, forms.CauseForm, records.HazardCause
    columns = (REF, TITLE, HAZARDS)
    empty = _("No causes yet. Type them on a hazard's page or in a worksheet, and they are offered again from then on.")


class AccidentPages(SharedPages[records.Accident]):
    model, form, link = records.Accident, forms.AccidentForm, records.HazardAccident
    columns = (REF, TITLE, HAZARDS)
    empty = _("No accidents yet. They are what hazards lead to: the consequences in a worksheet or on a hazard's page.")


class MeasurePages(SharedPages[records.Measure]):
    model, form, link = records.Measure, forms.MeasureForm, records.HazardMeasure
    filters = filters.MeasureFilter
    columns = (REF, TITLE, Column("type"), Column("requirement"), Column("owner"), STATUS, HAZARDS)
    empty = _("No measures yet. Add one on a hazard's page or in a worksheet. Many hazards can share it.")

    def detail_context(self, request: ProjectRequest, record: records.Measure) -> dict[str, Any]:
        ends = record.evidence_links.filter(retired=False).select_related("evidence")
        return {"evidence": [(end, end.evidence) for end in ends], "editable": request.can_edit and not record.retired}


class AssumptionPages(SharedPages[records.Assumption]):
    model, form, link = records.Assumption, forms.AssumptionForm, records.HazardAssumption
    filters = filters.AssumptionFilter
    columns = (REF, TITLE, Column("owner"), STATUS, HAZARDS)
    empty = _("No assumptions yet. Record what the analysis takes for granted, so that somebody can confirm it.")


def _accepted(srac: records.Srac) -> str:
    return badge(_("Accepted"), "good") if srac.is_accepted_by_receiver else badge(_("Not accepted yet"), "warn")


class SracPages(SharedPages[records.Srac]):
    model, form, link = records.Srac, forms.SracForm, records.HazardSrac
    filters = filters.OwnedFilter
    columns = (
        REF,
        TITLE,
        Column("receiver"),
        Column("accepted", _("Acceptance"), _accepted, ["receiver_accepted_on"]),
        HAZARDS,
    )
    empty = _("No safety-related application conditions yet. They are what others must do to keep a hazard controlled.")


class ActionPages(Pages[records.Action]):
    model, form, filters = records.Action, forms.ActionForm, filters.ActionFilter
    columns = (REF, TITLE, Column("subject"), Column("owner"), Column("due", css="nowrap"), STATUS)
    empty = _("No actions yet. Add one to a hazard, to a measure or in a worksheet, with an owner and a date.")

    def queryset(self, request: ProjectRequest) -> models.QuerySet[records.Action]:
        return super().queryset(request).select_related("subject")

    def edit(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        """With `?status=done`, the form opens on that status and asks for the outcome."""
        if request.method != "GET" or request.GET.get("status") != records.Action.State.DONE:
            return super().edit(request, pk)
        action = self.to_write(request, pk)
        form = forms.ActionForm(project=request.project, record=action)
        form.initial["status"] = records.Action.State.DONE
        form.fields["outcome"].required = form.fields["outcome"].widget.attrs["autofocus"] = True
        return form_page(request, form, _("Edit {record}").format(record=action), action.get_absolute_url())


class EvidencePages(Pages[records.Evidence]):
    model, form = records.Evidence, forms.EvidenceForm
    columns = (
        REF,
        TITLE,
        Column("file_name"),
        Column("address"),
        Column("measures", _("Measures"), lambda record: refs(end.measure for end in record.live_links)),
    )
    empty = _("No evidence yet. Add a link or a file on the page of the measure that it verifies.")

    def urls(self) -> list[URLPattern]:
        return [*super().urls(), path("evidence/<uuid:pk>/file/", self.file, name="evidence-file")]

    def queryset(self, request: ProjectRequest) -> models.QuerySet[records.Evidence]:
        links = records.MeasureEvidence.objects.live().select_related("measure")
        return super().queryset(request).prefetch_related(models.Prefetch("measure_links", links, to_attr="live_links"))

    def detail_context(self, request: ProjectRequest, record: records.Evidence) -> dict[str, Any]:
        return {
            "fault": file_fault(record) if record.sha256 else "",
            "ends": record.measure_links.filter(retired=False).select_related("measure"),
        }

    def file(self, request: ProjectRequest, pk: UUID) -> HttpResponseBase:
        evidence = self.get(request, pk)
        if not evidence.sha256:
            raise Http404
        return redirect(evidence) if file_fault(evidence) else download(evidence)


def download(evidence: records.Evidence) -> FileResponse:
    """Always as a download of unknown type, so that an uploaded page never runs as part of the site."""
    file = file_path(evidence.sha256).open("rb")
    return FileResponse(file, as_attachment=True, filename=evidence.file_name, content_type="application/octet-stream")


class SystemElementPages(Pages[records.SystemElement]):
    model, form = records.SystemElement, forms.SystemElementForm
    columns = (REF, Column("name", link=True), Column("parent"), Column("description"))
    empty = _(
        "No system breakdown yet. List the system's elements, each as part of another, and assign hazards to them."
    )

    def queryset(self, request: ProjectRequest) -> models.QuerySet[records.SystemElement]:
        return super().queryset(request).select_related("parent")

    def list_context(self, request: ProjectRequest) -> dict[str, Any]:
        hazards = records.Hazard.objects.of(request.project).order_by()
        counts = dict(hazards.values_list("element").annotate(models.Count("pk")))
        rows = [
            ("\u2003\u2003" * depth, element, counts.get(element.pk, 0)) for depth, element in outline(request.project)
        ]
        return {"plural": _("System breakdown"), "outline": None if request.GET else rows}


def mine(request: ProjectRequest) -> HttpResponse:
    owned = unfinished_of(request.project, request.user)
    hazards, actions = hazards_context(owned.pop("hazards")), by_due_date(owned.pop("actions"))
    return render(request, "hazards/mine.html", {**owned, **hazards, "actions": actions})
