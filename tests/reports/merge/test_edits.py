"""Edits to the rows that were exported."""

import datetime
from collections import Counter

import pytest
from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils import translation

from hazardlog.assurance.baselines.services import take_baseline
from hazardlog.assurance.models import Stage
from hazardlog.assurance.services import bases_of, sign
from hazardlog.core import rules
from hazardlog.core.messages import InputError
from hazardlog.core.models import AuditEntry, Chain
from hazardlog.hazards import models as log
from hazop.models import Deviation
from hazop.services.rows import add_deviation
from reports.imports import services
from tests.reports.offline import exported


def now(record):
    return type(record).objects.get(pk=record.pk)


def titles(hazard, kind):
    return sorted(getattr(link, kind).title for link in getattr(hazard, f"{kind}_links").filter(retired=False))


def only_question(report):
    (question,) = report["questions"]
    return question


def test_sorted_with_rows_and_columns_missing_it_changes_nothing_and_undoes_no_edit_made_here(w, book, back, write):
    with write() as change:
        change.update(w.one, title="Edited here", severity="A")
        change.update(w.cause, title="Reworded here")
        change.update(w.part, name="Renamed here", supplier_rate=2e-6)
        change.retire(w.one.measure_links.get())
    for name in ("Hazard log", "Causes", "HAZOP HS01"):
        book[name].reverse()
    log_sheet = book["Hazard log"]
    log_sheet.sheet.delete_rows(log_sheet.number("H02"))
    log_sheet.sheet.delete_cols(log_sheet.headings.index("Owner") + 1)
    log_sheet.sheet.title = "Our log"
    del book.book["Measures"]
    head = Chain.objects.get().head
    report = back(book)
    assert Chain.objects.get().head == head
    assert report["said"] == "Exported rows that are missing from the sheet “Our log”: 1. Their records stay."


def test_edits_on_every_sheet_merge_with_those_made_here_and_can_be_undone(w, book, back, write, users):
    with write() as change:
        change.update(w.one, description="Added here", extra={"cost": 5})
    edits = {"Owner": "Operations", "Severity before": "catastrophic", "THR (/h)": "10 FIT", "Zone": "S"}
    for heading, value in (edits | {"Review": datetime.date(2027, 1, 2)}).items():
        book["Hazard log"]["H01", heading] = value
    book["PHA PS01"]["PHA01", "Remark"] = "Seen twice"
    book["HAZOP HS01"]["DEV02", "Guide word"] = "early"
    book["Measures"]["M01", "Status"] = "Implemented"
    book["Actions"]["A01", "Due"] = datetime.datetime(2027, 5, 1)
    book["SRACs"]["SRAC01", "Receiver"] = "Maintainer"
    book["FMECA"]["FM01", "Coverage"] = 0.9
    book["Parts"]["P01", "Quantity"] = 3
    report = back(book)
    one = now(w.one)
    assert (one.owner, one.severity, one.description) == ("Operations", "A", "Added here")
    assert (one.thr, one.extra) == (pytest.approx(1e-8, abs=0), {"zone": "S", "cost": 5, "review": "2027-01-02"})
    assert log.PhaEntry.objects.get().remark == "Seen twice"
    assert now(w.last_row).guide_word.name == "Early"
    assert (now(w.measure).status, str(now(w.action).due)) == ("implemented", "2027-05-01")
    assert log.Srac.objects.get().receiver == "Maintainer"
    assert now(w.part).supplier_rate == 1e-6 / 3
    assert one.standing.value == pytest.approx(1e-7, rel=1e-6)
    assert (report["created"], report["changed"], report["unchanged"]) == (0, 2, 1)
    assert "Parts" in AuditEntry.objects.filter(record_id=w.part.pk).latest("seq").reason
    assert not back(book)["writes"]
    services.undo(report["upload"], users["manager"])
    assert (now(w.one).owner, now(w.one).description, now(w.part).quantity) == ("Signalling", "Added here", 1)


@pytest.mark.parametrize("answer, owner", [("site", "Here"), ("file", "There")])
def test_a_true_conflict_waits_for_an_answer(w, book, back, write, answer, owner):
    with write() as change:
        change.update(w.one, owner="Here", description="Both agree")
    book["Hazard log"]["H01", "Owner"], book["Hazard log"]["H01", "Description"] = "There", "Both agree"
    question = only_question(back(book))
    assert [choice["label"] for choice in question["choices"]] == [
        "Keep what is here: “Here”",
        "Take the file's: “There”",
    ]
    back(book, {question["key"]: answer})
    assert now(w.one).owner == owner


def test_an_answer_does_not_overrule_a_later_edit(w, book, back, write):
    book["Hazard log"]["H01", "Owner"] = "There"
    with write() as change:
        change.update(w.one, owner="Here")
    key = only_question(back(book))["key"]
    with write() as change:
        change.update(w.one, owner="Later")
    assert back(book, {key: "file"})["open_questions"] == 1


def test_one_record_edited_on_two_sheets(w, book, back):
    book["Hazard log"]["PHA01", "Hazard"], book["PHA PS01"]["PHA01", "Hazard"] = "In the log", "In the PHA"
    book["Hazard log"]["PHA01", "Owner"], book["PHA PS01"]["PHA01", "Target of harm"] = "Driver", "Passengers"
    book["Hazard log"]["PHA01", "Zone"] = book["PHA PS01"]["PHA01", "Zone"] = "W"
    report = back(book, {only_question(back(book))["key"]: "2"})
    third = now(w.third)
    assert (third.title, third.owner, third.harm_target, third.extra) == (
        "In the PHA",
        "Driver",
        "Passengers",
        {"zone": "W"},
    )
    assert report["changed"] == 1


def test_lines_of_a_list_link_unlink_and_reword(w, book, back, write):
    with write() as change:
        change.link(log.HazardCause, hazard=w.one, cause=change.create(log.Cause, title="Added here"))
    sheet = book["Hazard log"]
    sheet["H01", "Causes"] = "cable CUT\nLightning"
    sheet["H01", "Measures"] = "M01 E: Add a long timer\nP: Brief the staff"
    sheet["H01", "Actions"] = "A01 Check the timer @Tester 2027-04-30\nAsk the supplier @Buyer"
    sheet["H02", "Causes"] += "\nLightning"
    sheet["H02", "Measures"], book["Measures"]["M01", "Hazards"] = "M01", "H01, H02, PHA01"
    back(book)
    assert titles(w.one, "cause") == ["Added here", "Cable cut", "Lightning"]
    assert titles(w.two, "cause") == ["Cable cut", "Lightning", "Track circuit\nfails"]
    assert log.Cause.objects.count() == 4
    assert list(log.Measure.objects.values_list("type", "title")) == [
        ("E", "Add a long timer"),
        ("P", "Brief the staff"),
    ]
    assert titles(w.two, "measure") == titles(w.third, "measure") == ["Add a long timer"]
    assert [(a.owner, str(a.due), a.subject_id) for a in log.Action.objects.all()] == [
        ("Tester", "2027-04-30", w.one.pk),
        ("Buyer", "None", w.one.pk),
    ]
    assert not back(book)["writes"]


def test_a_list_that_is_not_understood_unlinks_nothing(w, book, back):
    book["Measures"]["M01", "Hazards"] = "H1"
    book["Hazard log"]["H01", "Causes"] = "C02 bolts are loose"
    book["Hazard log"]["H01", "Actions"] = None
    report = back(book)
    assert not report["writes"]
    for words in ("There is no hazard “H1”", "begins with the reference of “C02 Cable cut”", "A01 stays"):
        assert words in report["said"]


def test_a_worksheet_carries_its_lists_to_its_hazards(w, book, back):
    sheet = book["HAZOP HS01"]
    sheet["DEV01", "Causes"] = "Power lost"
    book["Hazard log"]["H02", "Causes"] += "\nPower lost"
    sheet["DEV02", "Safeguards"], sheet["DEV02", "Hazards"] = "Time-out", "PHA01"
    report = back(book)
    assert "not imported" not in report["said"]
    assert titles(w.two, "cause") == ["Power lost", "Track circuit\nfails"]
    assert titles(w.third, "measure") == ["Time-out"]


def test_the_lines_of_a_deviation_share_its_words(w, project, back, write):
    with write() as change:
        add_deviation(change, w.study, "Request", "No", continues=w.row)
    book = exported(project)
    book["HAZOP HS01"]["DEV03", "Deviation"] = "Silence"
    back(book)
    assert [row.title for row in Deviation.objects.all()] == ["Silence", "Silence", "It arrives late"]


def test_calculated_cells_are_reported_and_not_applied(w, book, back, write):
    with write() as change:
        change.update(w.part, supplier_rate=1e-5)
    book["Hazard log"]["H01", "Class before"] = "IV"
    book["Parts"]["P01", "Failure rate of the line (/h)"] = 1e-9
    report = back(book)
    assert not report["writes"]
    assert [(note["sheet"], note["text"].split(" is not")[0]) for note in report["warnings"]] == [
        ("Hazard log", "Class before"),
        ("Parts", "Failure rate of the line (/h)"),
    ]


@pytest.mark.parametrize(
    "heading, value, said",
    [
        ("Severity before", "Awful", "“Awful” is not one of"),
        ("THR (/h)", -1, "THR (/h) is not imported"),
        ("THR (/h)", 0, "No rate is below zero"),
        ("Status", "Closed", "Measure M01 is not verified"),
        ("Hazard", None, "Hazard is not imported"),
        ("Description", "#REF!", "holds an error"),
        ("Description", "=A1&B1", "never calculated"),
        ("Review", "3/4/2027", "is not a date"),
        ("System element", "Nowhere", "names no record"),
    ],
)
def test_a_bad_cell_is_named_and_the_rest_goes_in(w, book, back, heading, value, said):
    book["Hazard log"]["H01", heading], book["Hazard log"]["H01", "Zone"] = value, "S"
    report = back(book)
    assert said in report["said"]
    assert [change["field"] for row in report["records"] for change in row["changes"]] == ["Zone"]
    assert (now(w.one).version, now(w.one).extra) == (2, {"zone": "S"})


def test_a_status_may_rest_on_what_the_same_file_adds(w, book, back):
    for heading, value in {"Status": "Controlled", "Owner": "Track", "Measures": "Lock the points"}.items():
        book["Hazard log"]["H02", heading] = value
    back(book)
    assert now(w.two).status == "controlled"


def test_no_edit_goes_into_a_retired_record_and_no_acceptance_onto_another_risk(w, book, back, write):
    with write(reason="Void") as change:
        change.retire(w.last_row)
        change.update(w.one, residual_severity="A", residual_frequency="1")
    book["HAZOP HS01"]["DEV02", "Comment"] = "Too late"
    book["Hazard log"]["H01", "Residual risk accepted by"] = "Director"
    report = back(book)
    assert not report["writes"]
    assert "has been retired since" in report["said"] and "residual risk has changed" in report["said"]


def test_an_edit_to_a_signed_hazard_needs_a_reason_and_is_not_dropped_for_want_of_one(w, book, back, write):
    with write() as change:
        sign(change, Stage.PREPARED, {w.one.pk: bases_of([w.one])[w.one.pk].token})
    book["Hazard log"]["H01", "Severity before"] = "A"
    with pytest.raises(ValidationError, match="Nothing was imported"):
        back(book)
    back(book, reason="Site visit")
    assert now(w.one).severity == "A"


def test_sorting_without_the_hidden_column_moves_nothing_between_records(w, book, back):
    book["Hazard log"].reverse(leaving=[2])
    report = back(book)
    assert not report["writes"] and report["said"].count("sorted without its hidden column") == 2


def test_without_the_hidden_column_references_serve(w, book, back, write):
    with write() as change:
        change.update(w.one, description="Here")
    book["Hazard log"]["H01", "Owner"] = None
    book["Hazard log"].sheet.delete_cols(2)
    assert back(book)["said"] == ""
    assert (now(w.one).owner, now(w.one).description) == ("", "Here")


def test_columns_and_sheets_of_their_own_are_reported(book, back):
    sheet = book["Measures"].sheet
    sheet["Z2"], sheet["Z3"] = "Price", 12
    book.book.create_sheet("Notes")["A1"] = "Call back"
    said = back(book)["said"]
    assert "Column Z (“Price”) is not imported" in said and "“Notes”" in said


def test_a_korean_workbook(w, project, back):
    book = exported(project, language="ko")
    assert not back(book)["writes"]
    with translation.override("ko"):
        book["안전 대책"]["M01", "상태"] = str(log.Measure.State.IMPLEMENTED.label)
    book["위험원 기록부"]["H01", "담당자"] = "신호팀"
    back(book)
    assert (now(w.one).owner, now(w.measure).status) == ("신호팀", "implemented")


def test_a_filtered_list_of_a_baseline_with_few_columns_merges_into_today(w, project, back, write):
    with write("manager") as change:
        baseline = take_baseline(change, title="Issue 1")
    with write() as change:
        change.update(w.one, title="Since the baseline")
    book = exported(project, baseline=baseline, query={"owner": "signal"}, layout={"hazards": ["title", "owner"]})
    assert book["Hazard log"].column("Hazard") == ["Route released early"]
    book["Hazard log"]["H01", "Owner"] = "Operations"
    assert "baseline BL01" in back(book)["said"]
    assert (now(w.one).title, now(w.one).owner, now(w.one).severity) == ("Since the baseline", "Operations", "B")
    assert log.Hazard.objects.live().count() == 3


def test_an_altered_trail_gives_no_base(w, book, back):
    AuditEntry.objects.filter(record_id=w.one.pk).update(state='{"title": "Forged"}')
    with pytest.raises(InputError, match="cannot be rebuilt"):
        back(book)


def test_after_an_older_backup_every_difference_is_asked_about(w, project, back, write):
    with transaction.atomic():
        with write() as change:
            change.update(now(w.one), owner="Lost with the disk")
        book = exported(project)
        transaction.set_rollback(True)
    report = back(book)
    assert "older backup" in report["said"]
    assert "Lost with the disk" in only_question(report)["choices"][1]["label"]


@pytest.mark.parametrize("damage", [None, "#AAAA", "#!"])
def test_without_its_manifest_it_is_refused(book, back, damage):
    book.book["hazardlog"]["B1"] = damage
    with pytest.raises(InputError, match="missing or damaged"):
        back(book)


@pytest.mark.parametrize(("text", "told"), [("ASM01 Power supply", True), ("ASM01", False), ("board", False)])
def test_rewording_a_record_where_it_is_only_named_is_reported(w, book, back, text, told):
    book["Parts"]["P01", "Assembly"] = text
    report = back(book)
    assert (not report["writes"], "It still names ASM01 Board." in report["said"]) == (True, told)


def test_refused_rows_do_not_make_the_others_be_written_over_and_over(book, project, users, monkeypatch):
    for number in range(128):
        book["Hazard log"].add({"Hazard": f"New {number}", "THR (/h)": 0 if number % 16 == 15 else 1e-7})
    tried = Counter()
    monkeypatch.setattr(rules, "guards", [*rules.guards, lambda _change, record, _before: tried.update([record.pk])])
    upload = services.receive(project, users["manager"], "manager", "log.xlsx", book.saved(), {})
    assert (upload.counts["created"], len(upload.report["skipped_rows"])) == (120, 8)
    assert max(tried.values()) == 2


def test_headings_in_capitals_on_a_renamed_sheet(w, book, back):
    table = book["Hazard log"]
    table["H01", "Owner"] = "Operations"
    for cell in table.sheet[table.top]:
        cell.value = cell.value.upper()
    table.sheet.title = "LOG"
    assert (back(book)["said"], now(w.one).owner) == ("", "Operations")


def test_hazards_that_cannot_be_closed_do_not_each_have_all_results_worked_out(book, project, users, monkeypatch):
    for number in range(30):
        book["Hazard log"].add({"Hazard": f"New {number}", "Status": "Closed"})
    followed = Counter()
    counting = (rules.Stage.ASSURANCE, lambda change: followed.update(change.touched(log.Hazard)))
    monkeypatch.setattr(rules, "followers", [*rules.followers, counting])
    upload = services.receive(project, users["manager"], "manager", "log.xlsx", book.saved(), {})
    assert (upload.counts["created"], len(upload.report["warnings"])) == (30, 30)
    assert max(followed.values()) <= 2
