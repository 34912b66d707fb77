"""The box in the bar that holds a reason for the editors that have no field for one."""

from __future__ import annotations

from typing import Any

from django import forms
from django.http import HttpResponse, JsonResponse
from django.views.decorators.http import require_POST

from hazardlog.assurance.services import reasons
from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.furniture import panel
from hazardlog.core.models import EDITORS, Project


class _Reason(forms.Form):
    text = forms.CharField(required=False, max_length=500)


@panel(Project, "assurance/reason.html", 60, "bar")
def reason_box(request: ProjectRequest, project: Project) -> dict[str, Any] | None:
    if not request.can_edit:
        return None
    text, seconds = reasons.standing_reason(request.session, project)
    return {"text": text, "seconds": seconds, "minutes": reasons.STANDING_MINUTES}


@require_POST
def set_reason(request: ProjectRequest) -> HttpResponse:
    require_role(request, EDITORS)
    form = _Reason(request.POST)
    if not form.is_valid():
        return JsonResponse({"error": " ".join(map(str, form.errors["text"]))}, status=400)
    reasons.set_standing_reason(request.session, request.project, form.cleaned_data["text"])
    text, seconds = reasons.standing_reason(request.session, request.project)
    return JsonResponse({"text": text, "seconds": seconds})
