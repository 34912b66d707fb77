"""The content of a meeting's minutes, as plain data in the reader's language, for pages, the API and reports."""

from __future__ import annotations

from typing import TypedDict

from django.db import models

from hazardlog.core.display import moment
from hazardlog.core.models import AuditEntry, IndexEntry
from hazardlog.core.state import rebuild
from hazardlog.hazards.models import Action, Hazard
from hazop.meetings.models import Attendee, Meeting, MeetingSubject, ParkedItem, ParkedLink, Phase
from hazop.meetings.net_changes import Outcome, RecordChange, net_changes
from hazop.meetings.past import Past
from hazop.meetings.services.sittings import last_entry

#: These have their own parts of the minutes.
_OWN_KINDS = [model.kind for model in (Attendee, MeetingSubject, ParkedItem, ParkedLink)]
#: A deviation and its causes take several entries, and one cell may take many.
_ENTRIES_PER_EDIT = 25


class Named(TypedDict):
    id: str
    name: str


class Person(TypedDict):
    name: str
    role: str


class ActionLine(RecordChange):
    owner: str
    due: str
    status: str
    result: str


class ParkedLine(Named):
    open: bool
    status: str
    outcome: str


class Correction(TypedDict):
    at: str
    by: str


class Minutes(TypedDict):
    """Times and dates are text, and empty where there is none."""

    id: str
    ref: str
    title: str
    date: str
    place: str
    chair: str
    scribe: str
    agenda: str
    notes: str
    phase: str
    started: str
    ended: str
    worksheets: list[Named]
    present: list[Person]
    apologies: list[Person]
    hazards: list[RecordChange]
    actions: list[ActionLine]
    changes: list[RecordChange]
    parked: list[ParkedLine]
    corrections: list[Correction]
    edits_after_end: int


def _past(meeting: Meeting) -> Past:
    trail = AuditEntry.objects.filter(project=meeting.project_id)
    if meeting.phase in (Phase.ENDED, Phase.LAPSED) and (last := last_entry(meeting)):
        trail = trail.filter(seq__lte=last.seq)
    return Past(trail.filter(at__lte=meeting.ended_at) if meeting.ended_at else trail)


def _edits(meeting: Meeting, trail: models.QuerySet[AuditEntry]) -> models.QuerySet[AuditEntry]:
    return trail.filter(meeting_id=meeting.pk).exclude(kind__in=_OWN_KINDS).exclude(record_id=meeting.pk)


def _standing(meeting: Meeting) -> models.Q:
    """Its children that are live, or were until the meeting itself was retired."""
    if not meeting.retired:
        return models.Q(retired=False)
    retirement = AuditEntry.objects.get(record_id=meeting.pk, version=meeting.version)
    return models.Q(pk__in=AuditEntry.objects.filter(change_id=retirement.change_id).values("record_id"))


def _worksheets(meeting: Meeting, past: Past) -> list[Named]:
    # A worksheet that is retired later takes its link along, but it was reviewed all the same.
    links = meeting.subject_links.filter(_standing(meeting) | models.Q(worksheet__retired=True))
    sheets = {str(link.worksheet_id): link.worksheet for link in links.select_related("worksheet")}
    past.load(sheets)
    return [Named(id=pk, name=past.name(pk) or str(sheet)) for pk, sheet in sheets.items()]


def _actions(changes: list[RecordChange], past: Past) -> list[ActionLine]:
    lines = []
    for change in changes:
        state = past.records[change["id"]][1]
        status = str(Action.State(state["status"]).label)
        due = state["due"] or ""
        lines.append(ActionLine(**change, owner=state["owner"], due=due, status=status, result=state["outcome"]))
    return lines


def _parked(meeting: Meeting, past: Past) -> list[ParkedLine]:
    """Its own items, and those of earlier meetings that it took up."""
    taken_up = past.trail.filter(meeting_id=meeting.pk, kind=ParkedItem.kind).values("record_id")
    items = list(ParkedItem.objects.filter(models.Q(meeting=meeting) | models.Q(pk__in=taken_up)))
    past.load(item.pk for item in items)
    # A line that waited in a browser for a connection can arrive after the end.
    late = [item.pk for item in items if str(item.pk) not in past.records and not item.retired]
    for entry in AuditEntry.objects.filter(record_id__in=late, version=1):
        past.note(entry)
    then = {pk: rebuild(ParkedItem, past.records[pk][1]) for i in items if (pk := str(i.pk)) in past.records}
    return [
        ParkedLine(
            id=pk,
            name=str(item),
            open=item.status == ParkedItem.State.OPEN,
            status=item.get_status_display(),
            outcome=item.outcome,
        )
        for pk, item in then.items()
        if not item.retired
    ]


def _corrections(meeting: Meeting) -> list[Correction]:
    """Who changed the heading, notes or attendance, or added a parked item, after the meeting was ended."""
    last = last_entry(meeting) if meeting.ended_at else None
    if last is None:
        return []
    own = models.Q(record_id=meeting.pk) | models.Q(parent_id=meeting.pk, kind=Attendee.kind)
    added = models.Q(parent_id=meeting.pk, kind__in=[ParkedItem.kind, MeetingSubject.kind], version=1)
    live = IndexEntry.objects.filter(pk=models.OuterRef("second_parent_id"), retired=False)
    unlinked = models.Q(models.Exists(live), parent_id=meeting.pk, kind=MeetingSubject.kind, action="retire")
    entries = AuditEntry.objects.filter(own | added | unlinked, seq__gt=last.seq).order_by("seq")
    latest = dict(entries.values_list("user", "at"))
    return [Correction(at=moment(at), by=user) for user, at in latest.items()]


def minutes_of(meeting: Meeting, latest: int | None = None) -> Minutes:
    """Records, their names and the parking lot are as they were at the meeting's end, whatever has happened since.

    The heading, notes and attendance can be corrected afterwards; `corrections` then says by whom.
    With `latest`, `changes` holds only that many, newest first and new hazards among them, which is cheap to repeat.
    """
    past = _past(meeting)
    edits = _edits(meeting, past.trail)
    if latest:
        recent = set(edits.order_by("-seq").values_list("record_id", flat=True)[: latest * _ENTRIES_PER_EDIT])
        edits = edits.filter(models.Q(record_id__in=recent) | models.Q(kind=Action.kind))
    hazards: list[RecordChange] = []
    actions: list[RecordChange] = []
    changes: list[RecordChange] = []
    for change in net_changes(edits, past):
        if change["kind"] == Action.kind and change["outcome"] != Outcome.RETIRED:
            actions.append(change)
        elif change["kind"] == Hazard.kind and change["outcome"] == Outcome.ADDED and not latest:
            hazards.append(change)
        else:
            changes.append(change)
    if latest:
        changes = sorted(changes, key=lambda change: -change["last_entry"])[:latest]
    people = list(meeting.attendees.filter(_standing(meeting)))
    present, apologies = (
        [Person(name=person.name, role=person.role) for person in people if person.presence == presence]
        for presence in Attendee.Presence
    )
    after_end = AuditEntry.objects.filter(at__gt=meeting.ended_at) if meeting.ended_at else AuditEntry.objects.none()
    return Minutes(
        id=str(meeting.pk),
        ref=meeting.ref,
        title=meeting.title,
        date=meeting.date.isoformat(),
        place=meeting.place,
        chair=meeting.chair,
        scribe=meeting.scribe,
        agenda=meeting.agenda,
        notes=meeting.notes,
        phase=meeting.phase.value,
        started=moment(meeting.started_at) if meeting.started_at else "",
        ended=moment(meeting.ended_at) if meeting.ended_at else "",
        worksheets=_worksheets(meeting, past),
        present=present,
        apologies=apologies,
        hazards=hazards,
        actions=_actions(actions, past),
        changes=changes,
        parked=_parked(meeting, past),
        corrections=_corrections(meeting),
        edits_after_end=_edits(meeting, after_end).count(),
    )
