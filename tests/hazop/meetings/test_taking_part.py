from datetime import date, timedelta

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.utils import timezone

from hazardlog.core.changes import changing
from hazardlog.core.models import AuditEntry, Member
from hazardlog.core.verification import verify
from hazardlog.hazards.models import Hazard
from hazop.meetings.models import Attendee, Meeting, MeetingSubject, Phase
from hazop.meetings.services import attendance, sittings


@pytest.fixture
def carried(write):
    """The meeting that a write by this user carries now."""

    def carried(name="engineer"):
        with write(name) as change:
            hazard = change.create(Hazard, title="Route released early")
        return AuditEntry.objects.get(record_id=hazard.pk).meeting_id

    return carried


def test_writes_carry_the_meeting_only_between_start_and_end(project, start, end, carried):
    assert carried() is None
    meeting = start()
    assert (carried(), carried("manager")) == (meeting.pk, None)
    end(meeting)
    assert carried() is None
    assert verify(project).faults == []


@pytest.mark.parametrize(("presence", "expected"), [("present", True), ("apologies", False)])
def test_listing_a_member_as_present_makes_their_writes_carry_it(make, start, carried, presence, expected):
    meeting = start()
    assert make(Attendee, meeting=meeting, name="Manager", presence=presence).account_id == "manager"
    assert (carried("manager") == meeting.pk) is expected


def test_leaving_keeps_the_attendance_and_joining_leaves_other_meetings(write, start, carried):
    first, second = start(), start()
    assert carried() == second.pk
    with write() as change:
        attendance.leave(change, second)
    assert carried() is None
    assert second.attendees.get().presence == "present"
    with write() as change:
        attendance.join(change, first)
    assert carried() == first.pk


def test_finding_the_meeting_takes_one_query(write, start, django_assert_num_queries):
    start()
    with write() as change, django_assert_num_queries(1):
        attendance.carry_meeting(change)


def test_a_meeting_does_not_reach_into_another_project(users, other_project, start):
    with changing(other_project, users["outsider"]) as change:
        change.create(Member, user=users["engineer"], role="engineer")
    start()
    with changing(other_project, users["engineer"]) as change:
        assert change.meeting_id is None


def test_a_meeting_that_nobody_ended_lapses_and_ends_with_its_last_edit(make, start, end, wait, carried):
    meeting = start()
    wait(hours=2)
    last = make(Hazard, title="Last of the day")
    wait(hours=11)
    assert (meeting.phase, carried()) == (Phase.LAPSED, None)
    assert end(meeting).ended_at == last.updated_at


def test_resuming_is_for_a_lapse_or_a_slip(write, start, end, wait, carried):
    meeting = start()
    for interruption in (lambda: wait(hours=13), lambda: end(meeting)):
        interruption()
        with write() as change:
            sittings.resume(change, meeting, meeting.version)
        assert carried() == meeting.pk
    end(meeting)
    wait(hours=13)
    with pytest.raises(ValidationError, match="cannot be resumed"), write() as change:
        sittings.resume(change, meeting, meeting.version)


@pytest.mark.parametrize("hours", [-1, 1])
def test_it_cannot_end_before_its_start_or_in_the_future(start, end, hours):
    with pytest.raises(ValidationError, match="between its start"):
        end(start(), timezone.now() + timedelta(hours=hours))


def test_a_running_meeting_cannot_be_started_again_or_retired(write, start):
    meeting = start()
    with pytest.raises(ValidationError, match="started already"), write() as change:
        sittings.start(change, meeting, 1)
    with pytest.raises(ValidationError, match="End the meeting first"), write(reason="Slip") as change:
        change.retire(meeting)


def test_starting_lists_the_chair_and_the_scribe_once(start):
    meeting = start(chair="Guest chair", scribe="engineer")
    assert [(a.name, a.account_id) for a in meeting.attendees.all()] == [
        ("Guest chair", None),
        ("engineer", "engineer"),
    ]


def test_an_assessor_can_leave_and_rejoin_but_not_edit_the_list(make, write, start):
    meeting = start()
    seat = make(Attendee, meeting=meeting, name="assessor")
    for step, expected in ((attendance.leave, None), (attendance.join, meeting.pk)):
        with write("assessor") as change:
            step(change, meeting)
        with write("assessor") as change:
            assert change.meeting_id == expected
    seat.refresh_from_db()
    for refused in (
        lambda change: change.update(seat, role="Chair"),
        lambda change: change.update(meeting.attendees.get(account="engineer"), taking_part=False),
        lambda change: change.retire(seat),
        lambda change: change.create(Attendee, meeting=meeting, name="Guest"),
    ):
        with pytest.raises(PermissionDenied), write("assessor", "Why not") as change:
            refused(change)


@pytest.mark.parametrize(
    ("values", "message"),
    [({}, "Give a name"), ({"name": "ENGINEER"}, "already"), ({"account": "outsider"}, "no such record")],
)
def test_refused_attendees(make, start, values, message):
    with pytest.raises(ValidationError, match=message):
        make(Attendee, meeting=start(), **values)


def test_attendance_is_copied_from_the_last_meeting_before_this(make, write):
    days = {day: make(Meeting, title="Review", date=date(2026, 3, day)) for day in (9, 1, 2, 3)}
    make(Attendee, meeting=days[1], name="Too early")
    make(Attendee, meeting=days[9], name="Too late")
    make(Attendee, meeting=days[2], name="Guest", role="Operator", presence="apologies")
    make(Attendee, meeting=days[2], name="viewer")
    make(Attendee, meeting=days[2], name="manager", taking_part=False)
    with write("manager", "Left the team") as change:
        change.retire(Member.objects.get(user="viewer"))
    for _twice in range(2):
        with write() as change:
            attendance.copy_attendance(change, days[3])
    assert list(days[3].attendees.values_list("name", "role", "account", "presence", "taking_part")) == [
        ("Guest", "Operator", None, "present", True),
        ("viewer", "", None, "present", True),
        ("manager", "", "manager", "present", True),
    ]


def test_a_subject_is_a_worksheet(make, start):
    with pytest.raises(ValidationError, match="Choose a worksheet"):
        make(MeetingSubject, meeting=start(), worksheet=make(Hazard, title="Not a sheet"))
