"""Rules for meetings and their subjects; starting, ending and resuming."""

from __future__ import annotations

from datetime import datetime, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.display import moment
from hazardlog.core.errors import refuse
from hazardlog.core.models import EDITORS, AuditEntry
from hazardlog.core.rules import Rules, record_models, register
from hazardlog.core.state import State
from hazop.meetings.models import Meeting, MeetingSubject, Phase
from hazop.meetings.services.attendance import add_missing, join

#: Longer than a day's meeting, and too short for one that nobody ended to collect the next day's work.
LONGEST_SITTING = timedelta(hours=12)
#: By kind, because the apps that own them are not imported here. An FMECA is the worksheet of an assembly.
WORKSHEETS = ("pha-sheet", "hazop-study", "assembly", "fault-tree", "event-tree")


def worksheet_kinds() -> list[str]:
    return [kind for kind in WORKSHEETS if kind in record_models()]


@register
class MeetingRules(Rules[Meeting]):
    model = Meeting
    sealed = ("started_at", "ended_at", "lapses_at")

    def check_retire(self, change: Change, record: Meeting) -> None:
        if record.phase == Phase.RUNNING:
            raise refuse("", _("End the meeting first."))


@register
class MeetingSubjectRules(Rules[MeetingSubject]):
    model = MeetingSubject

    def check(self, change: Change, record: MeetingSubject, before: State | None) -> None:
        if record.worksheet.kind not in WORKSHEETS:
            raise refuse("worksheet", _("Choose a worksheet or a tree."))


def last_entry(meeting: Meeting) -> AuditEntry | None:
    """The last write that carried the meeting."""
    return AuditEntry.objects.filter(meeting_id=meeting.pk).order_by("-seq").first()


def _take_up(change: Change, meeting: Meeting) -> None:
    """Decide on the meeting as it is under the change's lock. The decision is part of the meeting, whoever takes it."""
    change.require(EDITORS)
    meeting.refresh_from_db()
    change.meeting_id = meeting.pk


def start(change: Change, meeting: Meeting, version: int) -> Meeting:
    """Whoever starts it takes part. The chair and the scribe are put on the attendance list."""
    _take_up(change, meeting)
    if meeting.phase != Phase.PLANNED:
        raise refuse("", _("{meeting} has been started already.").format(meeting=meeting.ref))
    now = timezone.now()
    change.update(meeting, version, started_at=now, lapses_at=now + LONGEST_SITTING)
    add_missing(change, meeting, [{"name": name} for name in (meeting.chair, meeting.scribe) if name])
    return join(change, meeting)


def end(change: Change, meeting: Meeting, version: int, at: datetime | None = None) -> Meeting:
    """By default it ends now or, if it has lapsed, with its last edit. The minutes stop at that time."""
    _take_up(change, meeting)
    if meeting.started_at is None or meeting.ended_at:
        raise refuse("", _("{meeting} is not in progress.").format(meeting=meeting.ref))
    now = timezone.now()
    if at is None:
        last = last_entry(meeting) if meeting.phase == Phase.LAPSED else None
        at = last.at if last else now
    elif not meeting.started_at <= at <= now:
        message = _("Give a time between its start, {start}, and now.")
        raise refuse("at", message.format(start=moment(meeting.started_at)))
    return change.update(meeting, version, ended_at=at)


def resume(change: Change, meeting: Meeting, version: int) -> Meeting:
    _take_up(change, meeting)
    if not meeting.can_resume:
        raise refuse("", _("{meeting} cannot be resumed. Make a new meeting.").format(meeting=meeting.ref))
    change.update(meeting, version, ended_at=None, lapses_at=timezone.now() + LONGEST_SITTING)
    return join(change, meeting)
