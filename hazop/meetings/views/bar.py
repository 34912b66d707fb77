"""The meeting's place at the top of every page, and the requests that its script makes without leaving the page."""

from __future__ import annotations

import re
from typing import Any
from uuid import UUID, uuid4, uuid5

from django.core.exceptions import ValidationError
from django.http import HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from hazardlog.core import index
from hazardlog.core.access import ProjectRequest, change_by, require_role
from hazardlog.core.furniture import panel
from hazardlog.core.models import EDITORS, Project
from hazop.meetings.models import Meeting, ParkedItem
from hazop.meetings.services import attendance, parking

_ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")


@panel(Project, "meetings/bar.html", place="bar")
def bar(request: ProjectRequest, project: Project) -> dict[str, Any]:
    mine, listed = attendance.attends(request.user, taking_part=True), attendance.attends(request.user)
    meetings: list[Any] = list(attendance.running(project).annotate(mine=mine, listed=listed))
    return {
        "mine": next((meeting for meeting in meetings if meeting.mine), None),
        "meetings": meetings,
        "writes": request.role in attendance.PARTICIPANTS,
    }


def status(request: ProjectRequest) -> HttpResponse:
    return render(request, "meetings/bar_status.html", bar(request, request.project))


def _refused(error: ValidationError) -> HttpResponse:
    return JsonResponse({"message": " ".join(error.messages)}, status=400)


@require_POST
def take_part(request: ProjectRequest, pk: UUID, joining: bool) -> HttpResponse:
    meeting = get_object_or_404(Meeting.objects.of(request.project), pk=pk)
    try:
        with change_by(request) as change:
            (attendance.join if joining else attendance.leave)(change, meeting)
    except ValidationError as error:
        return _refused(error)
    return status(request)


@require_POST
def park(request: ProjectRequest) -> HttpResponse:
    """`key` is the browser's name for the line, so that one that is sent twice is parked once."""
    require_role(request, EDITORS)
    key = request.POST.get("key") or uuid4()
    pk = uuid5(request.project.pk, f"parked by {request.user.username} as {key}")
    try:
        with change_by(request) as change:
            item = ParkedItem.objects.filter(pk=pk).first()
            if item is None:
                # What has been retired since the line was typed must not keep it from arriving.
                on_page, meeting = (_live(request, request.POST.get(name, "")) for name in ("page", "meeting"))
                item = parking.park(
                    change,
                    on_page if on_page and on_page.kind not in (Meeting.kind, ParkedItem.kind) else None,
                    id=pk,
                    title=request.POST.get("title", ""),
                    meeting=meeting,
                )
    except ValidationError as error:
        return _refused(error)
    return JsonResponse({"message": _("Parked as {ref}.").format(ref=item.ref)})


def _live(request: ProjectRequest, text: str) -> Any:
    """The live record of this project whose id stands in the text."""
    found = _ID.search(text)
    entry = index.find(request.project, found[0]) if found else None
    return entry if entry and not entry.retired else None


urlpatterns = [
    path("meetings/status/", status, name="meeting-status"),
    path("meetings/<uuid:pk>/join/", take_part, {"joining": True}, name="meeting-join"),
    path("meetings/<uuid:pk>/leave/", take_part, {"joining": False}, name="meeting-leave"),
    path("parked-items/park/", park, name="park"),
]
