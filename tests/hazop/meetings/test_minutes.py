import json

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from hazardlog.core.models import Comment, ExtraField
from hazardlog.hazards.matrix import presets
from hazardlog.hazards.models import Action, Hazard, HazardMeasure, Measure, PhaSheet, SystemElement
from hazardlog.hazards.services.matrix import change_matrix
from hazardlog.hazards.services.pha import add_hazard
from hazop.meetings.minutes import minutes_of
from hazop.meetings.models import Attendee, MeetingSubject, ParkedItem
from hazop.meetings.services import parking


@pytest.fixture
def hazard(make):
    return make(Hazard, title="Route released early", owner="Signalling")


def fields(line):
    return [(field["label"], field["old"], field["new"]) for field in line["fields"]]


def test_forty_saves_of_a_cell_are_one_line(write, start, hazard):
    meeting = start()
    with write() as change:
        for number in range(1, 41):
            change.update(hazard, description=f"Draft {number}")
    [line] = minutes_of(meeting)["changes"]
    assert (line["name"], line["outcome"], line["by"]) == ("H01 Route released early", "changed", ["engineer"])
    assert fields(line) == [("Description", "", "Draft 40")]


def test_what_was_undone_is_not_news(make, write, start, hazard):
    measure, other = make(Measure, title="Approach locking"), make(Measure, title="Timer")
    link = make(HazardMeasure, hazard=hazard, measure=measure)
    meeting = start()
    with write(reason="Slip") as change:
        change.update(hazard, owner="Operations")
        change.update(hazard, owner="Signalling")
        change.retire(change.create(Hazard, title="Typed twice"))
        change.retire(change.create(Action, title="Typed twice"))
        change.retire(change.create(ParkedItem, title="Typed twice"))
        change.restore(change.retire(other))
        change.retire(change.link(HazardMeasure, hazard=hazard, measure=other))
        change.retire(link)
        change.link(HazardMeasure, hazard=hazard, measure=measure)
    minutes = minutes_of(meeting)
    assert [minutes[part] for part in ("changes", "hazards", "actions", "parked")] == [[], [], [], []]


def test_edits_from_outside_the_room_are_not_the_meetings(write, start, hazard):
    meeting = start()
    for name, values in (("engineer", {"sil": 1}), ("manager", {"owner": "Operations"}), ("engineer", {"sil": 2})):
        with write(name) as change:
            change.update(hazard, **values)
    [line] = minutes_of(meeting)["changes"]
    assert fields(line) == [("SIL target", "", "SIL 2")]


def test_links_are_told_with_their_record_and_go_without_saying_when_it_is_retired(make, write, start, hazard):
    measure, old = make(Measure, title="Approach locking"), make(Hazard, title="Out of scope")
    make(HazardMeasure, hazard=old, measure=measure)
    meeting = start()
    with write(reason="Agreed") as change:
        change.link(HazardMeasure, hazard=hazard, measure=measure)
        change.retire(old)
    linked, retired = minutes_of(meeting)["changes"]
    assert [(line["outcome"], line["name"]) for line in linked["links"]] == [("linked", "M01 Approach locking")]
    assert (linked["ref"], retired["ref"]) == ("H01", "H02")
    assert (retired["outcome"], retired["links"], retired["reasons"]) == ("retired", [], ["Agreed"])


def test_any_kind_of_record_and_extra_fields(make, write, start, hazard):
    make(ExtraField, applies_to="hazard", name="Depot", key="depot")
    meeting = start()
    with write() as change:
        change.update(hazard, extra={"depot": "North"})
        change.create(Comment, subject=hazard.pk, text="Ask the operator")
    changed, comment = minutes_of(meeting)["changes"]
    assert fields(changed) == [("Depot", "", "North")]
    assert (comment["noun"], comment["name"], comment["within"]) == ("Comment", "Ask the operator", str(hazard))


def test_minutes_keep_saying_what_was_so_at_the_end(make, write, start, end, hazard):
    sheet, element = make(PhaSheet, name="Interface"), make(SystemElement, name="EI side")
    meeting = start()
    with write() as change:
        change.link(MeetingSubject, meeting=meeting, worksheet=sheet)
        raised = add_hazard(change, sheet, title="Stale indication", element=element).hazard
        action = change.create(Action, title="Check the timer", owner="Supplier", due="2027-01-15", subject=hazard.pk)
        item = parking.park(change, title="Is the link duplicated?")
    then = minutes_of(end(meeting))
    assert [(h["name"], fields(h)) for h in then["hazards"]] == [
        ("PHA01 Stale indication", [("System element", "", "SYS01 EI side")])
    ]
    assert [(a["name"], a["within"], a["owner"], a["due"], a["status"]) for a in then["actions"]] == [
        ("A01 Check the timer", "H01 Route released early", "Supplier", "2027-01-15", "Open")
    ]
    assert [(p["name"], p["open"]) for p in then["parked"]] == [("PK01 Is the link duplicated?", True)]
    assert ([line["noun"] for line in then["hazards"][0]["links"]], then["changes"]) == (["Origin"], [])
    following = start()
    with write(reason="Later") as change:
        change.update(action, owner="Operator", status="done", outcome="Checked")
        change.update(element, name="Renamed")
        change.update(hazard, title="Renamed")
        change.update(sheet, name="Renamed")
        change.retire(raised)
        change.retire(sheet)
        parking.resolve(change, item, item.version, "Yes")
    assert minutes_of(meeting) == then == json.loads(json.dumps(then))
    assert [(p["status"], p["outcome"]) for p in minutes_of(following)["parked"]] == [("Resolved", "Yes")]


def test_an_earlier_end_leaves_later_edits_out_and_says_so(make, write, start, end, wait):
    meeting = start()
    raised = make(Hazard, title="In the room")
    wait(hours=1)
    really = timezone.now()
    wait(hours=1)
    with write() as change:
        change.update(raised, title="At the desk")
    minutes = minutes_of(end(meeting, really))
    assert ([h["name"] for h in minutes["hazards"]], minutes["edits_after_end"]) == (["H01 In the room"], 1)


def test_amendments_after_the_end_are_shown_and_named(make, start, end):
    meeting = end(start())
    assert minutes_of(meeting)["corrections"] == []
    make(Attendee, meeting=meeting, name="Forgotten guest", presence="apologies")
    make(ParkedItem, meeting=meeting, title="Arrived late")
    minutes = minutes_of(meeting)
    assert minutes["apologies"] == [{"name": "Forgotten guest", "role": ""}]
    assert [item["name"] for item in minutes["parked"]] == ["PK01 Arrived late"]
    assert [correction["by"] for correction in minutes["corrections"]] == ["engineer"]


def test_a_retired_meeting_keeps_its_attendance(make, write, start, end):
    meeting = start()
    with write(reason="Slip") as change:
        change.retire(change.create(Attendee, meeting=meeting, name="Never came"))
    end(meeting)
    with write(reason="Held again") as change:
        change.retire(meeting)
    assert minutes_of(meeting)["present"] == [{"name": "engineer", "role": ""}]


def test_the_latest_changes_come_newest_first(make, start):
    meeting = start()
    make(Action, title="Early action")
    for number in range(60):
        make(Measure, title=f"Measure {number}")
    minutes = minutes_of(meeting, latest=2)
    assert [line["ref"] for line in minutes["changes"] + minutes["actions"]] == ["M60", "M59", "A01"]


def test_queries_do_not_grow_with_the_meeting(make, write, start, site):
    sheet, client = make(PhaSheet, name="Interface"), site()
    meeting = start()
    counts = []
    for rows in (1, 8):
        with write() as change:
            for _row in range(rows):
                hazard = add_hazard(change, sheet, title="Stale indication").hazard
                change.create(Attendee, meeting=meeting, name=f"Guest for {hazard.ref}")
                parking.make_action(change, parking.park(change, hazard, title="Why?"), 1)
        with CaptureQueriesContext(connection) as queries:
            for url in (*(meeting.url(page) for page in ("detail", "minutes", "wall")), "/p/line/parked-items/"):
                assert client.get(url).status_code == 200
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_scores_have_the_labels_of_their_time(make, write, start, end):
    hazard = make(Hazard, title="Old", severity="B", frequency="3")
    meeting = start()
    with write() as change:
        change.update(hazard, frequency="1", residual_severity="D")
    with write("manager") as change:
        change_matrix(change, 1, presets()["mil-std-882e"], {})
    with write() as change:
        change.create(Hazard, title="New", frequency="B")
    end(meeting)
    with write("manager") as change:
        change_matrix(change, 2, presets("ko")["iec-61508-5"], {})
    minutes = minutes_of(meeting)
    assert [line[1:] for line in fields(minutes["changes"][0])] == [
        ("3 Occasional", "1 Frequent"),
        ("", "D Negligible"),
    ]
    assert [line[1:] for line in fields(minutes["hazards"][0])] == [("", "B Probable")]
