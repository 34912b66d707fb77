"""The report's page and the downloads. They are all GET, so that they work within a baseline."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import Any
from uuid import UUID

from django.http import HttpResponse, QueryDict
from django.shortcuts import get_object_or_404, render
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _
from django.views.decorators.http import require_safe

from hazardlog.core.access import ProjectRequest
from hazardlog.core.furniture import panel
from hazardlog.core.messages import InputError, Message
from hazardlog.core.models import Project
from hazardlog.core.translation import say
from hazop.meetings.models import Meeting
from reports.pdf.forms import ReportForm
from reports.pdf.minutes import compose_minutes
from reports.pdf.printing import Document
from reports.pdf.printing.typesetting import NotPrinted
from reports.pdf.report import compose_report

UNPRINTABLE_HEADER = "Hazardlog-Unprintable"
MOST_SHOWN = 100
#: Given the volume that is asked for.
Compose = Callable[[int | None], Document]


def pdf_response(document: Document) -> HttpResponse:
    headers = {"Content-Disposition": content_disposition_header(True, re.sub(r"[^\w.-]+", "-", document.file_name))}
    if document.unprintable:
        headers[UNPRINTABLE_HEADER] = " ".join(code for _letter, code, _place in document.unprintable[:MOST_SHOWN])
    return HttpResponse(document.pdf(), content_type="application/pdf", headers=headers)


def asked_volume(query: QueryDict) -> int | None:
    text = query.get("volume", "")
    if text and not re.fullmatch(r"[0-9]{1,4}", text):
        raise InputError(Message("Give the volume as a whole number."), "volume")
    return int(text) if text else None


def _download(request: ProjectRequest, compose: Compose, template: str, **context: Any) -> HttpResponse:
    """The PDF, or a page: with its volumes, with what it could not print, or with why there is none."""
    try:
        document = compose(asked_volume(request.GET))
        in_volumes = document.volume is None and len(document.volumes) > 1
        if not in_volumes and ("anyway" in request.GET or not document.unprintable):
            return pdf_response(document)
    except InputError as error:
        status = 503 if isinstance(error, NotPrinted) else 422
        return render(request, template, context | {"refusal": say(error.message)}, status=status)
    context |= {"unprintable": document.unprintable[:MOST_SHOWN], "count": len(document.unprintable)}
    return render(request, template, context | {"volumes": document.volumes if in_volumes else []})


def _form(request: ProjectRequest, data: Any = None) -> ReportForm:
    return ReportForm(data, request.project, within_baseline=bool(request.baseline))


@require_safe
def report_page(request: ProjectRequest) -> HttpResponse:
    return render(request, "pdf/report.html", {"form": _form(request), "title": _("Safety report")})


@require_safe
def report(request: ProjectRequest) -> HttpResponse:
    asked = request.GET.copy()
    form = _form(request, asked)
    if "chosen" not in asked and "sections" not in asked:
        asked.setlist("sections", form.fields["sections"].initial)
    context = {"form": form, "title": _("Safety report")}
    if not form.is_valid():
        return render(request, "pdf/report.html", context, status=422)
    baseline, sections = request.baseline or form.cleaned_data["baseline"], form.cleaned_data["sections"]
    return _download(
        request, partial(compose_report, request.project, baseline, sections), "pdf/report.html", **context
    )


@require_safe
def minutes(request: ProjectRequest, pk: UUID) -> HttpResponse:
    meeting = get_object_or_404(Meeting, project=request.project, pk=pk)
    context = {"meeting": meeting, "title": _("Minutes as PDF")}
    return _download(request, partial(compose_minutes, request.project, meeting), "pdf/minutes.html", **context)


@panel(Meeting, "pdf/minutes_button.html", place="heading")
def minutes_button(request: ProjectRequest, meeting: Meeting) -> dict[str, Any]:
    return {}


@panel(Project, "pdf/export_panel.html", place="export")
def export_panel(request: ProjectRequest, project: Project) -> dict[str, Any]:
    return {}
