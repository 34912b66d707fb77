"""The service layer, with hazards and measures as its records."""

import threading

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection

from hazardlog.core.changes import changing, rehearsing
from hazardlog.core.errors import Clash, Conflict
from hazardlog.core.history import history_of, steps
from hazardlog.core.models import AuditEntry, ExtraField
from hazardlog.core.verification import verify
from hazardlog.hazards.models import Action, Hazard, HazardMeasure, Measure, SystemElement


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def test_a_write_records_who_why_and_the_whole_state(write):
    with write(reason="Design review") as change:
        hazard = change.create(Hazard, title="  Signal clears\r\nearly ", thr="10 FIT")
    entry = AuditEntry.objects.get(record_id=hazard.pk)
    assert (entry.user, entry.reason, entry.action, entry.version) == ("engineer", "Design review", "create", 1)
    assert (entry.values["title"], entry.values["thr"], entry.values["ref"]) == ("Signal clears\nearly", 1e-8, "H01")


@pytest.mark.parametrize("name", ["assessor", "viewer", "outsider"])
def test_only_editors_write(write, make, name):
    hazard = make(Hazard, title="One")
    for attempt in (
        lambda change: change.create(Hazard, title="Two"),
        lambda change: change.update(hazard, title="Two"),
        lambda change: change.retire(hazard),
    ):
        with pytest.raises(PermissionDenied), write(name, "why") as change:
            attempt(change)


def test_edits_to_different_fields_merge(write, make):
    hazard = make(Hazard, title="One")
    with write("manager") as change:
        change.update(fresh(hazard), 1, owner="Signalling")
    with write() as change:
        change.update(hazard, 1, title="Two")
    assert (hazard.title, hazard.owner, hazard.version) == ("Two", "Signalling", 3)


def test_edits_to_one_field_conflict_with_both_values(write, make):
    hazard = make(Hazard, title="One")
    with write("manager") as change:
        change.update(fresh(hazard), title="Theirs")
    with pytest.raises(Conflict) as raised, write() as change:
        change.update(hazard, title="Mine", owner="Me")
    assert (raised.value.clashes, raised.value.changed_by) == ([Clash("title", "Mine", "Theirs")], "manager")
    assert (fresh(hazard).title, fresh(hazard).owner) == ("Theirs", "")


def test_an_edit_that_changes_nothing_leaves_no_entry(write, make):
    hazard = make(Hazard, title="One", severity="B")
    with write() as change:
        change.update(hazard, title="One ", severity="critical")
    assert history_of(hazard).count() == 1


def test_a_version_that_never_was_is_refused(write, make):
    hazard = make(Hazard, title="One")
    with pytest.raises(ValidationError, match="never had version 7"), write() as change:
        change.update(hazard, 7, title="Two")


def test_every_faulty_field_is_named(write):
    with pytest.raises(ValidationError) as raised, write() as change:
        change.create(Hazard, title="", thr="-1", sil=5, description="a\x00b", colour="red", accepted_on="soon")
    assert set(raised.value.message_dict) == {"title", "thr", "sil", "description", "colour", "accepted_on"}


def test_a_failed_change_leaves_nothing(project, write):
    before = verify(project)
    with pytest.raises(ValidationError), write() as change:
        change.create(Hazard, title="Fine")
        change.create(Hazard, title="")
    assert not Hazard.objects.exists()
    assert verify(project) == before


def test_a_failed_attempt_and_a_rehearsal_leave_the_chain_whole(project, users, write):
    with write() as change:
        with pytest.raises(ValidationError), change.attempt():
            change.create(Hazard, title="Undone")
            change.create(Hazard, title="")
        change.create(Hazard, title="Kept")
    with rehearsing(project, users["engineer"]) as change:
        change.create(Hazard, title="Rehearsed")
    assert [str(hazard) for hazard in Hazard.objects.all()] == ["H01 Kept"]
    assert verify(project).faults == []


def test_results_still_follow_the_writes_before_a_failed_attempt(write, make):
    hazard = make(Hazard, title="One")
    with write() as change:
        change.update(hazard, sil=2)
        with pytest.raises(ValidationError), change.attempt():
            change.update(hazard, status="closed")
    assert fresh(hazard).standing.limit == 1e-6


def test_a_reference_is_never_used_again(write, make):
    first = make(Hazard, title="One")
    make(Hazard, title="Given by hand", ref="H02")
    with write(reason="Entered twice") as change:
        change.retire(first)
    assert make(Hazard, title="Next").ref == "H03"
    with pytest.raises(ValidationError, match="h01 is taken"):
        make(Measure, title="Any kind", ref="h01")


def test_a_reference_cannot_change(write, make):
    hazard = make(Hazard, title="One")
    with pytest.raises(ValidationError, match="cannot be changed"), write() as change:
        change.update(hazard, ref="X1")


def test_a_record_of_another_project_cannot_be_pointed_at(users, other_project, make):
    with changing(other_project, users["outsider"]) as change:
        foreign = change.create(SystemElement, name="Theirs")
    with pytest.raises(ValidationError, match="no such record"):
        make(Hazard, title="Ours", element=foreign)
    with pytest.raises(ValidationError, match="no such record"):
        make(Action, title="Ours", subject=foreign.pk)


def test_retiring_takes_children_and_restoring_brings_back_only_those(write, make):
    hazard, kept, dropped = make(Hazard, title="One"), make(Measure, title="Kept"), make(Measure, title="Dropped")
    action = make(Action, title="Do", subject=hazard)
    link, earlier = (make(HazardMeasure, hazard=hazard, measure=measure) for measure in (kept, dropped))
    with write() as change:
        change.retire(earlier)
    with pytest.raises(ValidationError, match="reason"), write() as change:
        change.retire(hazard)
    with write(reason="Out of scope") as change:
        change.retire(hazard)
    assert [fresh(record).retired for record in (hazard, action, link, kept)] == [True, True, True, False]
    with write() as change:
        change.restore(hazard)
    assert [fresh(record).retired for record in (hazard, action, link, earlier)] == [False, False, False, True]


def test_a_record_in_use_is_not_retired(write, make):
    element = make(SystemElement, name="Interlocking")
    make(Hazard, title="One", element=element)
    with pytest.raises(ValidationError, match="still used by: H01 One"), write(reason="why") as change:
        change.retire(element)


def test_retiring_what_someone_has_just_edited_is_a_conflict(write, make):
    hazard = make(Hazard, title="One")
    with write("manager") as change:
        change.update(fresh(hazard), description="Important")
    with pytest.raises(Conflict), write(reason="why") as change:
        change.retire(hazard)


def test_a_link_shows_in_the_history_of_both_its_ends(make):
    hazard, measure = make(Hazard, title="One"), make(Measure, title="Check")
    make(HazardMeasure, hazard=hazard, measure=measure)
    for end in (hazard, measure):
        assert [(c.label, c.new) for c in steps(history_of(end))[0].changes][:2] == [
            ("Hazard", "H01 One"),
            ("Measure", "M01 Check"),
        ]
    with pytest.raises(ValidationError, match="linked already"):
        make(HazardMeasure, hazard=hazard, measure=measure)


def test_extra_fields_are_typed_and_merge_one_by_one(write, make):
    make(ExtraField, applies_to="hazard", name="Track section")
    make(ExtraField, applies_to="hazard", name="Speed", type="number")
    hazard = make(Hazard, title="One")
    with write("manager") as change:
        change.update(fresh(hazard), extra={"track_section": "0603"})
    with write() as change:
        change.update(hazard, 1, extra={"speed": "1,5"})
    assert hazard.extra == {"track_section": "0603", "speed": 1.5}
    with pytest.raises(Conflict), write() as change:
        change.update(hazard, 1, extra={"track_section": "0604"})
    with pytest.raises(ValidationError) as raised, write() as change:
        change.update(hazard, extra={"speed": "fast", "unknown": 1})
    assert set(raised.value.message_dict) == {"extra.speed", "extra.unknown"}


def test_writers_at_the_same_time_get_distinct_references(transactional_db, project, write):
    def add():
        for _ in range(5):
            with write() as change:
                change.create(Hazard, title="One of many")
        connection.close()

    threads = [threading.Thread(target=add) for _ in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert sorted(Hazard.objects.values_list("ref", flat=True)) == [f"H{n:02}" for n in range(1, 21)]
    assert verify(project).faults == []
