"""Who attends a meeting, and whose writes carry it."""

from __future__ import annotations

from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.index import fold
from hazardlog.core.models import EDITORS, Member, Project, Role, User
from hazardlog.core.rules import Rules, opener, register
from hazardlog.core.state import State, differences, snapshot
from hazop.meetings.models import Attendee, Meeting, Phase

#: Everyone who can write something that a meeting could carry.
PARTICIPANTS = (*EDITORS, Role.ASSESSOR)


def running(project: Project) -> models.QuerySet[Meeting]:
    """Latest first: for someone who is in two, that is the one their writes carry."""
    return Meeting.objects.of(project).filter(ended_at=None, lapses_at__gt=timezone.now()).order_by("-started_at")


def attends(user: User, **conditions: Any) -> models.Exists:
    """A condition on meetings."""
    present = Attendee.objects.live().filter(account=user, presence=Attendee.Presence.PRESENT, **conditions)
    return models.Exists(present.filter(meeting=models.OuterRef("pk")))


@opener
def carry_meeting(change: Change) -> None:
    if change.user:
        meetings = running(change.project).filter(attends(change.user, taking_part=True))
        change.meeting_id = meetings.values_list("pk", flat=True).first()


def account_named(project: Project, name: str) -> User | None:
    """The one member whom this name can mean."""
    users = [member.user for member in Member.objects.of(project).select_related("user")]
    found = [user for user in users if user.username == name] or [
        user for user in users if name and fold(name) in (fold(user.username), fold(user.full_name), fold(str(user)))
    ]
    return found[0] if len(found) == 1 else None


def _same_person(one: Attendee, other: Attendee) -> bool:
    if one.account_id and other.account_id:
        return one.account_id == other.account_id
    # Two guests may share a name; their roles then tell them apart.
    return (fold(one.name), fold(one.role)) == (fold(other.name), fold(other.role))


@register
class AttendeeRules(Rules[Attendee]):
    model = Attendee
    writers = PARTICIPANTS
    fixed = ("meeting",)

    def check(self, change: Change, record: Attendee, before: State | None) -> None:
        own_choice = (
            before is not None
            and record.account_id == change.user_name
            and differences(before, snapshot(record)) == ["taking_part"]
        )
        if not own_choice:
            change.require(EDITORS)
        if record.account is None:
            if before is None and (account := account_named(change.project, record.name)):
                record.account, record.name = account, account.full_name or account.username
        elif record.account_id != (before or {}).get("account") and change.project.role_of(record.account) is None:
            # The same words as for an account that does not exist, which is no business of this project's.
            raise refuse("account", _("There is no such record in this project."))
        if not record.name:
            if record.account is None:
                raise refuse("name", _("Give a name, or choose an account."))
            record.name = record.account.full_name or record.account.username
        others = Attendee.objects.live().filter(meeting=record.meeting_id).exclude(pk=record.pk)
        if any(_same_person(record, other) for other in others):
            raise refuse("name", _("{name} is on the attendance list already.").format(name=record.name))

    def check_retire(self, change: Change, record: Attendee) -> None:
        change.require(EDITORS)


def _seat(change: Change, meeting: Meeting) -> Attendee | None:
    return Attendee.objects.live().filter(meeting=meeting, account=change.user).first()


def join(change: Change, meeting: Meeting) -> Meeting:
    """From now on the user's writes carry this meeting, and no other."""
    meeting.refresh_from_db()
    if meeting.phase != Phase.RUNNING:
        raise refuse("", _("{meeting} is not in progress.").format(meeting=meeting.ref))
    for other in running(change.project).exclude(pk=meeting.pk):
        leave(change, other)
    change.meeting_id = meeting.pk
    if seat := _seat(change, meeting):
        change.update(seat, presence=Attendee.Presence.PRESENT, taking_part=True)
    else:
        change.create(Attendee, meeting=meeting, account=change.user)
    return meeting


def leave(change: Change, meeting: Meeting) -> Meeting:
    """The user stays on the attendance list, but their writes no longer carry the meeting."""
    change.require(PARTICIPANTS)
    if (seat := _seat(change, meeting)) and running(change.project).filter(pk=meeting.pk).exists():
        change.update(seat, taking_part=False)
    return meeting


def add_missing(change: Change, meeting: Meeting, people: list[dict[str, Any]]) -> list[Attendee]:
    """List as present those who are not listed yet. Someone who was listed before keeps their entry as it is."""
    listed = list(Attendee.objects.live().filter(meeting=meeting))
    added: list[Attendee] = []
    for person in people:
        account = person.get("account") or account_named(change.project, person["name"])
        new = Attendee(**person | {"account": account})
        known = account is None and any(fold(other.name) == fold(new.name) for other in listed)
        if not known and not any(_same_person(new, other) for other in [*listed, *added]):
            added.append(change.create(Attendee, meeting=meeting, **person))
    return added


def last_meeting(meeting: Meeting) -> Meeting | None:
    """The latest one before this that has an attendance list."""
    earlier = models.Q(date__lt=meeting.date) | models.Q(date=meeting.date, created_at__lt=meeting.created_at)
    return Meeting.objects.live().filter(earlier, project=meeting.project_id, attendees__retired=False).first()


def copy_attendance(change: Change, meeting: Meeting) -> list[Attendee]:
    change.require(EDITORS)
    source = last_meeting(meeting)
    if source is None:
        raise refuse("", _("No earlier meeting has an attendance list."))
    members = {member.user_id: member.user for member in Member.objects.of(change.project).select_related("user")}
    people = [
        {"name": person.name, "role": person.role, "account": members.get(person.account_id or "")}
        for person in source.attendees.filter(retired=False)
    ]
    return add_missing(change, meeting, people)
