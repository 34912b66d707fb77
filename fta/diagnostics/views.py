"""A link study's undetected faults, and the replay of a trace."""

from __future__ import annotations

import csv
import io
from collections import defaultdict
from collections.abc import Callable
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.core.paginator import Paginator
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils.html import format_html
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from fta.diagnostics import services
from fta.diagnostics.forms import FaultForm, RaiseHazardForm, ReplayForm
from fta.diagnostics.methods.rules import Mechanism
from fta.diagnostics.methods.trace import NO_DATA
from fta.studies import display
from fta.studies.layout import as_list
from fta.studies.models import Study
from fta.studies.result import Result
from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.display import link
from hazardlog.core.furniture import panel
from hazardlog.core.models import EDITORS
from hazardlog.core.views.pages import next_url, posted
from hazardlog.hazards.models import Hazard

SAMPLES_SHOWN = 1000
FAULTS_PER_PAGE = 100
_REJECTIONS: dict[str, str] = dict.fromkeys([NO_DATA, *(mechanism.value for mechanism in Mechanism)], "bad")

#: Other things that a fault can become, added by packages that this one may not import. Each function gives the
#: button's label, the kind of record that it makes, and the address that it posts to.
other_actions: list[Callable[[Study], tuple[str, str, str]]] = []


def link_study(request: ProjectRequest, pk: UUID) -> Study:
    return get_object_or_404(Study.objects.filter(project=request.project, type=Study.Type.LINK), pk=pk)


@panel(Study, "diagnostics/undetected_panel.html", place="study")
def undetected_faults(request: ProjectRequest, study: Study) -> dict[str, Any] | None:
    faults = study.stored.result.get("undetected")
    if faults is None:
        return None
    made = defaultdict(list)
    for follow_up in study.follow_ups.filter(retired=False).select_related("record"):
        made[follow_up.fault].append(follow_up.record)
    actions = [(_("Add as a hazard"), Hazard.kind, study.url("hazard")), *(action(study) for action in other_actions)]
    if study.retired or not request.can_edit:
        actions = []
    worst_first = sorted(faults, key=lambda fault: -(fault["rate"] or 0))
    page = Paginator(worst_first, FAULTS_PER_PAGE).get_page(request.GET.get("faults"))
    rows = [
        (fault, made[fault["key"]], [a for a in actions if all(a[1] != record.kind for record in made[fault["key"]])])
        for fault in page
    ]
    return {"rows": rows, "page": page}


def follow_up(request: ProjectRequest, form: FaultForm) -> HttpResponse:
    """Submit the form, and go back to the faults with word of what happened."""
    require_role(request, EDITORS)
    if made := form.submit(request):
        messages.success(request, format_html(_("Added {record}."), record=link(made)))
        return redirect(next_url(request) or form.study.get_absolute_url())
    for errors in form.errors.values():
        messages.error(request, " ".join(map(str, errors)))
    return redirect(form.study)


@require_POST
def raise_hazard(request: ProjectRequest, pk: UUID) -> HttpResponse:
    return follow_up(request, RaiseHazardForm(request.POST, project=request.project, study=link_study(request, pk)))


@panel(Study, "diagnostics/replay_button.html", place="study-actions")
def replay_button(request: ProjectRequest, study: Study) -> dict[str, Any] | None:
    return {} if study.type == Study.Type.LINK else None


def _example(study: Study) -> str:
    signal, text = as_list(study.inputs["signals"])[0], io.StringIO()
    route = signal["name"], as_list(signal["receivers"])[0]
    headings = "time_ms", "signal", "receiver", "value", "age_ms", "check"
    csv.writer(text).writerows([headings, (0, *route, 5.0, 0, "01"), (64, *route, 5.0, 3900, "00")])
    return text.getvalue()


def _shown_tables(result: Result, only_invalid: bool) -> list[dict[str, Any]]:
    rejections, samples = result["tables"]
    if only_invalid:
        valid = next(column["values"] for column in samples["columns"] if column["key"] == "valid")
        for column in samples["columns"]:
            column["values"] = [value for value, good in zip(column["values"], valid, strict=True) if not good]
    return [display.table_page(table, _REJECTIONS, size=SAMPLES_SHOWN) for table in (rejections, samples)]


def replay(request: ProjectRequest, pk: UUID) -> HttpResponse:
    """Nothing is stored, so every member may replay a trace."""
    study, form = link_study(request, pk), ReplayForm(*posted(request))
    context: dict[str, Any] = {"record": study, "form": form, "example": _example(study)}
    if form.is_valid():
        try:
            result = services.replay(study, form.cleaned_data["file"])
        except ValidationError as error:
            form.show_refusal(error)
        else:
            if "download" in request.POST:
                return display.csv_response(result["tables"][-1], f"{study.ref}-marked-trace.csv")
            context |= {"result": result, "tables": _shown_tables(result, form.cleaned_data["only_invalid"])}
    return render(request, "diagnostics/replay.html", context)
