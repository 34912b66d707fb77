"""Pages of meetings: their own, the minutes and the wall."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.db import models
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _

from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.changes import Change
from hazardlog.core.display import badge, link
from hazardlog.core.furniture import panel
from hazardlog.core.models import EDITORS, Chain, Cited
from hazardlog.core.services.projects import member_names
from hazardlog.core.tables import Column
from hazardlog.core.views import Pages
from hazop.meetings import forms
from hazop.meetings.minutes import minutes_of
from hazop.meetings.models import Attendee, Meeting, MeetingSubject, ParkedItem, Phase
from hazop.meetings.services import attendance, sittings
from hazop.meetings.views.parking import with_links
from hazop.meetings.views.steps import step_url

EDITS_ON_THE_WALL = 8


def phase_badge(meeting: Meeting) -> str:
    tones = {Phase.PLANNED: "info", Phase.RUNNING: "good", Phase.LAPSED: "warn", Phase.ENDED: "neutral"}
    return badge(meeting.phase.label, tones[meeting.phase])


def _minutes_link(meeting: Meeting) -> str:
    return link(meeting.url("minutes"), _("Minutes")) if meeting.started_at else ""


def _copy_attendance(change: Change, meeting: Meeting, version: int) -> list[Attendee]:
    return attendance.copy_attendance(change, meeting)


def _switch_presence(change: Change, attendee: Attendee, version: int) -> Attendee:
    change.require_unchanged(attendee, version)
    other = next(presence for presence in Attendee.Presence if presence != attendee.presence)
    return change.update(attendee, version, presence=other)


def _waiting(meeting: Meeting) -> models.QuerySet[ParkedItem]:
    """Open items from elsewhere, which a meeting may take up until it is over."""
    items = ParkedItem.objects.live().filter(project=meeting.project_id, status=ParkedItem.State.OPEN)
    return items.exclude(meeting=meeting) if meeting.phase in (Phase.PLANNED, Phase.RUNNING) else items.none()


class MeetingPages(Pages[Meeting]):
    model, form = Meeting, forms.MeetingForm
    columns = (
        Column("ref", link=True, css="ref"),
        Column("title", link=True),
        Column("date", css="nowrap"),
        Column("place"),
        Column("chair"),
        Column("phase", _("Status"), phase_badge),
        Column("minutes", _("Minutes"), _minutes_link),
    )
    empty = _("No meetings yet. Make one and start it: the edits of those who take part become its minutes.")

    def urls(self) -> list[URLPattern]:
        ending = _("The minutes will show every record as it is at the end. Edits after that are not part of them.")
        return [
            *super().urls(),
            path("meetings/<uuid:pk>/minutes/", self.minutes, name="meeting-minutes"),
            path("meetings/<uuid:pk>/wall/", self.wall, name="meeting-wall"),
            step_url(Meeting, "start", sittings.start, _("Start the meeting")),
            step_url(Meeting, "end", sittings.end, _("End the meeting"), forms.EndForm, "minutes", ending),
            step_url(Meeting, "resume", sittings.resume, _("Resume the meeting")),
            step_url(Meeting, "copy-attendance", _copy_attendance, _("Copy the last meeting's attendance")),
        ]

    def detail_context(self, request: ProjectRequest, record: Meeting) -> dict[str, Any]:
        editable = request.can_edit and not record.retired
        return {
            "editable": editable,
            "phase_badge": phase_badge(record),
            "subjects": record.subject_links.filter(retired=False).select_related("worksheet"),
            "attendees": record.attendees.filter(retired=False),
            "items": with_links(record.parked_items.filter(retired=False)),
            "waiting": with_links(_waiting(record)),
            "last_meeting": attendance.last_meeting(record) if editable else None,
            "names": member_names(request.project) if editable else [],
        }

    def minutes(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        meeting = self.get(request, pk)
        return render(request, "meetings/minutes.html", {"record": meeting, "minutes": minutes_of(meeting)})

    def wall(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        """With `seen`, only the part that changes, and 204 if nothing has."""
        # Read first, so that a write that lands while the page is built is fetched by the next request.
        length = Chain.objects.get(project=request.project).length
        meeting = self.get(request, pk)
        stamp = f"{length}-{meeting.phase.value}"
        if request.GET.get("seen") == stamp:
            return HttpResponse(status=204)
        context = {
            "record": meeting,
            "stamp": stamp,
            "phase_badge": phase_badge(meeting),
            "minutes": minutes_of(meeting, EDITS_ON_THE_WALL),
            "waiting": _waiting(meeting),
        }
        return render(request, "meetings/wall_body.html" if "seen" in request.GET else "meetings/wall.html", context)


class SubjectPages(Pages[MeetingSubject]):
    model, form = MeetingSubject, forms.SubjectForm


class AttendeePages(Pages[Attendee]):
    """An assessor may write an attendee only by joining or leaving, so these pages are for editors."""

    model, form = Attendee, forms.AttendeeForm

    def urls(self) -> list[URLPattern]:
        return [*super().urls(), step_url(Attendee, "presence", _switch_presence, _("Change the attendance"))]

    def new(self, request: ProjectRequest) -> HttpResponse:
        require_role(request, EDITORS)
        return super().new(request)

    def to_write(self, request: ProjectRequest, pk: UUID) -> Attendee:
        require_role(request, EDITORS)
        return super().to_write(request, pk)

    def detail_context(self, request: ProjectRequest, record: Attendee) -> dict[str, Any]:
        return {"writable": request.can_edit}


def _covering(worksheet: Cited) -> models.QuerySet[Meeting]:
    return Meeting.objects.live().filter(subject_links__worksheet=worksheet.pk, subject_links__retired=False)


@panel(Cited, "meetings/meetings_panel.html", order=80, place="foot")
def meetings_of_worksheet(request: ProjectRequest, record: Cited) -> dict[str, Any] | None:
    if record.kind not in sittings.WORKSHEETS:
        return None
    return {"meetings": [(meeting, phase_badge(meeting), _minutes_link(meeting)) for meeting in _covering(record)]}


@panel(Cited, "meetings/meetings_badges.html", order=80, place="heading")
def latest_meetings_of_worksheet(request: ProjectRequest, record: Cited) -> dict[str, Any] | None:
    """A grid fills its page, and has room for these beside its title only."""
    return {"meetings": _covering(record)[:3]} if record.kind in sittings.WORKSHEETS else None
