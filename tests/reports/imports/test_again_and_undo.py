"""The next issue of a file, edits made in between, undoing, and the seam for other planners."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from fta.parts.models import Assembly, Part
from hazardlog.core.models import AuditEntry, Comment, ExtraField, IndexEntry, Role
from hazardlog.core.rules import record_models
from hazardlog.core.state import snapshot
from hazardlog.core.verification import verify
from hazardlog.hazards.matrix import presets
from hazardlog.hazards.models import Cause, Hazard, HazardCause, RiskMatrix
from hazardlog.hazards.services.matrix import change_matrix, matrix_record
from hazop.models import Deviation
from reports.imports import plans, services
from reports.imports.plans import Item, Place
from tests.reports.imports.stored import extras, hazards, titles
from tests.reports.imports.test_messy_parts import FMECA
from tests.reports.imports.test_messy_worksheets import PROCESS

LOG = "ID|Hazard|Cause|Owner|Zone\nH1|Fire in the cab|Short|Depot|North\nH2|Flood|Rain|Civils|South"
PHA = "PHA\nNo|Hazard|System|IMRI|Control|Action\n1|Door opens|Doors|2E|Interlock|Test it"


def everything():
    return {record.pk: snapshot(record) for model in record_models().values() for record in model.objects.live()}


@pytest.fixture
def edit(write):
    def edit(ref, **values):
        with write() as change:
            change.update(hazards()[ref], **values)

    return edit


def test_one_change_whose_entries_name_file_and_row(bring):
    upload = bring(LOG, "log.csv")["upload"]
    entries = AuditEntry.objects.filter(kind__in=["hazard", "cause", "hazard-cause"])
    assert {entry.change_id for entry in entries} == {upload.change_id}
    assert entries.get(record_id=Cause.objects.get(title="Rain").pk).reason == "Import of log.csv, row 3"


def test_edits_in_the_site_survive_the_same_file_and_the_next_issue(bring, edit, write):
    bring(LOG)
    edit("H1", owner="Fleet")
    with write() as change:
        change.retire(HazardCause.objects.get(cause__title="Rain"))
        change.update(Cause.objects.get(title="Short"), title="Short circuit")
    assert bring(LOG)["counts"] == (0, 0, 2)
    assert bring(LOG.replace("North", "").replace("\nH2|Flood|Rain|Civils|South", ""))["counts"] == (0, 1, 0)
    first = hazards()["H1"]
    assert (first.owner, extras(first), titles(first, "cause")) == ("Fleet", {}, ["Short circuit"])
    assert titles(hazards()["H2"], "cause") == []


@pytest.mark.parametrize(("answer", "owner"), [("site", "Fleet"), ("file", "Works")])
def test_two_edits_of_one_field_are_a_question(bring, upload, edit, answer, owner):
    bring(LOG)
    edit("H1", owner="Fleet")
    next_issue = LOG.replace("Depot", "Works")
    (question,) = upload(next_issue).report["questions"]
    assert question["answer"] is None
    bring(next_issue, answers={question["key"]: answer})
    assert hazards()["H1"].owner == owner
    assert upload(next_issue).report["questions"] == []


def test_a_hazard_made_by_hand_is_not_overwritten_by_its_namesake(bring, make):
    make(Hazard, ref="H1", title="Points move")
    assert bring(LOG)["counts"] == (2, 0, 0)
    assert (hazards()["H1"].title, hazards()["H1~2"].title) == ("Points move", "Fire in the cab")
    assert bring(LOG)["counts"] == (0, 0, 2)


def test_a_retired_hazard_stays_retired(bring, write):
    bring(LOG)
    with write(reason="Out of scope") as change:
        change.retire(hazards()["H2"])
    assert (bring(LOG)["skipped"], list(hazards())) == ([3], ["H1"])


def test_a_preview_that_no_longer_holds_is_not_applied(upload, users, make):
    kept = upload(LOG)
    seen = kept.report["preview"]
    make(Hazard, ref="H2", title="Flood")
    with pytest.raises(ValidationError, match="changed since that preview"):
        services.apply(kept, users["manager"], Role.MANAGER, seen)
    assert list(hazards()) == ["H2"]


def test_a_file_is_applied_once_and_only_by_editors(bring, upload, users):
    with pytest.raises(ValidationError, match="imported already"):
        services.apply(bring(LOG)["upload"], users["manager"], Role.MANAGER)
    with pytest.raises(PermissionDenied):
        services.apply(upload(PHA), users["viewer"], Role.ENGINEER)


@pytest.mark.parametrize("text", [LOG, PHA, PROCESS, FMECA], ids=["log", "pha", "hazop", "fmeca"])
def test_undo_puts_everything_back_and_the_file_can_come_again(bring, project, users, text):
    before = everything()
    report = bring(text)
    refs = list(hazards())
    services.undo(report["upload"], users["manager"])
    assert (everything(), verify(project).faults) == (before, [])
    assert bring(text)["counts"] == report["counts"]
    assert list(hazards()) == refs
    assert bring(text)["counts"] == (0, 0, report["created"])


def test_undo_of_a_later_issue_and_then_of_the_first(bring, users):
    empty = everything()
    first = bring(LOG)["upload"]
    before = everything()
    second = bring(LOG.replace("Short|Depot|North", "Spark|Works|") + "\nH3|Frost|Cold||East")["upload"]
    with pytest.raises(ValidationError, match="Nothing was undone"):
        services.undo(first, users["engineer"])
    services.undo(second, users["engineer"])
    assert everything() == before
    assert bring(LOG)["counts"] == (0, 0, 2)
    services.undo(first, users["engineer"])
    assert everything() == empty


def test_undo_refuses_or_leaves_alone_what_was_edited_since(bring, edit, make, users, project):
    upload = bring(LOG + "\nH3|Frost|Cold||")["upload"]
    edit("H1", description="Seen twice")
    make(Comment, subject=hazards()["H3"].pk, text="Really?")
    with pytest.raises(ValidationError, match=r"H1 Fire in the cab: It has been edited"):
        services.undo(upload, users["engineer"])
    assert len(hazards()) == 3
    services.undo(upload, users["engineer"], leave_edited=True)
    assert (list(hazards()), verify(project).faults) == (["H1", "H3"], [])
    assert (titles(hazards()["H1"], "cause"), extras(hazards()["H1"])) == (["Short"], {"Zone": "North"})
    assert [cause.title for cause in Cause.objects.live()] == ["Short", "Cold"]


def test_the_matrix_stays_under_hazards_that_are_scored_on_it(bring, make, users):
    upload = bring(PHA)["upload"]
    make(Hazard, ref="X", title="Later", severity="1")
    services.undo(upload, users["manager"], leave_edited=True)
    assert (RiskMatrix.objects.get().name, hazards()["X"].severity) == ("MIL-STD-882E", "1")


def test_a_refused_row_leaves_nothing_behind_and_is_named(bring, make):
    board = make(Assembly, name="Board", environment="GB", ambient=40)
    count = IndexEntry.objects.count()
    text = "reference|family|style|quantity|power|rated_power|quality\nR1|resistor|RM|1|2|0.1|M"
    with pytest.raises(ValidationError, match=r"Nothing was imported\. file\.csv, row 2"):
        bring(text, answers={"target:": board.ref})
    assert (IndexEntry.objects.count(), Part.objects.count(), ExtraField.objects.count()) == (count, 0, 0)


def test_queries_do_not_grow_with_each_row(upload, users):
    def queries(start, rows):
        lines = (f"H{n}|Hazard {n}|Cause {n}|Depot|Zone {n}" for n in range(start, start + rows))
        kept = upload("\n".join(["ID|Hazard|Cause|Owner|Zone", *lines]))
        with CaptureQueriesContext(connection) as captured:
            services.apply(kept, users["manager"], Role.MANAGER)
        return len(captured)

    # An INSERT takes only so many rows, so there is some growth.
    assert queries(100, 200) - queries(0, 10) < 50


def test_another_planner_is_asked_first_and_shares_apply_and_undo(bring, make, users):
    hazard = make(Hazard, ref="H1", title="Old")

    def ours(source):
        if not source.data.startswith(b"OURS"):
            return None
        plan = source.new_plan("hazards")
        item = plan.add(Item([Place("", 1)], hazard.ref, hazard.title, hazard.pk))
        if plan.conflict(item, "title", "Hazard", "Old", "New"):
            plan.update(item, hazard, title="New")
        plan.create(plan.add(Item([Place("", 2)], "", "Other")), Hazard, title="Other")
        return plan

    plans.planner(ours)
    try:
        report = bring(b"OURS", answers={"conflict:title": "file"})
    finally:
        plans.planners.remove(ours)
    assert (report["counts"], hazards()["H1"].title) == ((1, 1, 0), "New")
    services.undo(report["upload"], users["manager"])
    assert [each.title for each in hazards().values()] == ["Old"]


SCORED_LOG = "ID|Hazard|Severity|Frequency\nH1|Fire in the cab|{}|{}"


@pytest.fixture
def turn_the_scale(write, project):
    """Reverses the codes: after one turn A is Negligible and D is Catastrophic. `labels` renames levels."""

    def turn(**labels):
        old = snapshot(matrix_record(project))
        codes = [level["code"] for level in old["severities"]]
        severities = [
            {"code": code, "label": labels.get(level["label"], level["label"])}
            for code, level in zip(codes[::-1], old["severities"], strict=True)
        ]
        with write("manager") as change:
            recoding = {"severities": dict(zip(codes, codes[::-1], strict=True))}
            change_matrix(change, matrix_record(project).version, old | {"severities": severities}, recoding)

    return turn


def test_a_changed_score_is_not_missed_because_it_has_the_old_ones_code(bring, upload, turn_the_scale):
    bring(SCORED_LOG.format("Negligible", "Remote"))
    turn_the_scale()
    assert hazards()["H1"].severity == "A"
    next_issue = SCORED_LOG.format("Catastrophic", "Remote")
    assert (bring(next_issue)["counts"], hazards()["H1"].severity) == ((0, 1, 0), "D")
    assert bring(next_issue)["counts"] == (0, 0, 1)


def test_nor_is_that_of_a_deviation(bring, turn_the_scale):
    sheet = "Element|Guide word|Deviation|Cause|Severity|Frequency\nLink|No|No message|Cut|{}|Remote"
    bring(sheet.format("Negligible"))
    turn_the_scale()
    bring(sheet.format("Catastrophic"))
    assert Deviation.objects.get().severity == "D"


def test_rescoring_on_a_new_matrix_is_no_edit_of_the_site_or_of_the_file(bring, edit, turn_the_scale):
    bring(SCORED_LOG.format("Negligible", "Remote"))
    turn_the_scale()
    bring(SCORED_LOG.format("Marginal", "Remote"))
    assert hazards()["H1"].severity == "B"
    edit("H1", severity="Catastrophic")
    turn_the_scale()
    assert (bring(SCORED_LOG.format("Marginal", "Remote"))["counts"], hazards()["H1"].severity) == ((0, 0, 1), "A")


@pytest.mark.parametrize(("answer", "severity"), [("site", "D"), ("file", "A")])
def test_a_bare_code_that_has_changed_its_meaning_is_asked_about(bring, upload, turn_the_scale, answer, severity):
    same_file = SCORED_LOG.format("A", "4")
    bring(same_file)
    turn_the_scale()
    (question,) = (each for each in upload(same_file).report["questions"] if each["answer"] is None)
    bring(same_file, answers={question["key"]: answer})
    assert hazards()["H1"].severity == severity
    assert bring(same_file)["counts"] == (0, 0, 1)


def test_a_score_whose_level_is_gone_is_asked_about(bring, upload, turn_the_scale):
    bring(SCORED_LOG.format("Negligible", "Remote"))
    turn_the_scale(Negligible="Slight")
    assert bring(SCORED_LOG.format("Slight", "Remote"))["counts"] == (0, 0, 1)
    turn_the_scale(Slight="Small")
    (question,) = upload(SCORED_LOG.format("Catastrophic", "Remote")).report["questions"]
    assert question["answer"] is None


def test_a_korean_matrix_reads_scores_in_either_language(bring, write, project):
    bring(SCORED_LOG.format("Critical", "Probable"))
    with write("manager") as change:
        change_matrix(change, 1, presets("ko")["iec-61508-5"], {})
    for words in (("Critical", "Probable"), ("중대", "종종"), ("kritisch", "2 - wahrscheinlich")):
        report = bring(SCORED_LOG.format(*words))
        assert (report["counts"], report["questions"]) == ((0, 0, 1), [])
    bring(SCORED_LOG.format("Marginal", "Incredible"))
    assert (hazards()["H1"].severity, hazards()["H1"].frequency) == ("C", "6")


def test_an_import_in_korean_gives_the_fitting_preset_in_korean(bring, project):
    with translation.override("ko"):
        bring(SCORED_LOG.format("Considerable", "Very low"))
    assert (hazards()["H1"].severity, hazards()["H1"].frequency) == ("S3", "L1")
    assert matrix_record(project).severities[2]["label"] == "상당함"
