"""The export page, the download, and saved layouts."""

from __future__ import annotations

import io
from typing import Any
from urllib.parse import urlencode

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils.translation import get_language
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.furniture import panel
from hazardlog.core.messages import InputError
from hazardlog.core.models import EDITORS, Project
from hazardlog.core.views.pages import saved
from reports import services
from reports.forms import ExportForm, LayoutForm
from reports.models import SavedLayout
from reports.workbook.records import Records
from reports.workbook.selection import chosen_hazards, log_query

XLSX = "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"


def attachment(name: str, content: bytes) -> FileResponse:
    return FileResponse(io.BytesIO(content), as_attachment=True, filename=name, content_type=XLSX)


@panel(Project, "reports/button.html", order=30, place="log")
def export_button(request: ProjectRequest, project: Project) -> dict[str, Any]:
    return {"query": urlencode(log_query(request.GET)), "has_layouts": bool(services.layouts_of(project))}


@panel(Baseline, "reports/baseline_files.html", order=10)
def baseline_files(request: ProjectRequest, baseline: Baseline) -> dict[str, Any]:
    return {}


def _page(request: ProjectRequest, form: ExportForm) -> HttpResponse:
    context: dict[str, Any] = {"form": form, "layouts": services.layouts_of(request.project)}
    if query := log_query(request.GET):
        try:
            hazards, filters = chosen_hazards(Records(request.project), query)
            context |= {"query": query, "filters": "; ".join(filters), "count": len(hazards)}
        except ValidationError as error:
            context["fault"] = "" if form.errors else " ".join(error.messages)
    return render(request, "reports/export.html", context, status=400 if form.errors else 200)


def _form(request: ProjectRequest, data: Any = None) -> ExportForm:
    form = ExportForm(data, project=request.project, initial={"language": get_language()})
    if request.baseline:
        del form.fields["baseline"]
    return form


def export_page(request: ProjectRequest) -> HttpResponse:
    return _page(request, _form(request))


def download(request: ProjectRequest) -> HttpResponseBase:
    form = _form(request, request.GET)
    if form.is_valid():
        choices = {form.add_prefix(name): value for name, value in form.cleaned_data.items()}
        choices |= {"baseline": request.baseline.ref} if request.baseline else {}
        try:
            return attachment(
                *services.workbook(request.project, request.user.username, log_query(request.GET), **choices)
            )
        except (ValidationError, InputError) as error:
            form.show_refusal(error)
    return _page(request, form)


def edit_layout(request: ProjectRequest, pk: int | None = None) -> HttpResponse:
    require_role(request, EDITORS)
    layout = None if pk is None else get_object_or_404(SavedLayout, project=request.project, pk=pk)
    form = LayoutForm(request.POST if request.method == "POST" else None, project=request.project, layout=layout)
    back = reverse("export", args=[request.project.slug])
    if form.is_valid():
        try:
            services.save_layout(request.project, request.role, form.cleaned_data["name"], form.parts(), layout)
            return saved(request, back)
        except ValidationError as error:
            form.show_refusal(error)
    context = {"form": form, "title": _("Layout of the workbook"), "back": back}
    return render(request, "reports/layout.html", context, status=400 if form.errors else 200)


@require_POST
def delete_layout(request: ProjectRequest, pk: int) -> HttpResponse:
    services.delete_layout(request.role, get_object_or_404(SavedLayout, project=request.project, pk=pk))
    messages.success(request, _("The layout is deleted."))
    return redirect("export", request.project.slug)
