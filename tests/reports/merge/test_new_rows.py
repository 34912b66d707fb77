"""Rows that were added, copied, or come from another project."""

import pytest

from fta.parts.models import FailureMode, Part
from hazardlog.core.changes import changing
from hazardlog.core.models import Chain
from hazardlog.hazards import models as log
from hazop.models import Deviation
from reports.imports import services
from tests.reports.offline import exported


def hazard(ref):
    return log.Hazard.objects.live().get(ref=ref)


def test_new_rows_may_cite_each_other_and_a_second_import_adds_nothing(w, book, back):
    book["Hazard log"].add({"Reference": "X1", "Hazard": "Fire", "SIL target": 3, "Measures": "MX", "Cost": 2.5})
    book["Hazard log"].add({"Hazard": "Flood", "Causes": "C01"})
    book["PHA PS01"].add({"Hazard": "Smoke", "Remark": "New", "Severity before": "C"})
    book["Measures"].add({"Reference": "MX", "Measure": "Sprinklers", "Type": "S"})
    book["Actions"].add({"Action": "Size the tank", "Concerns": "MX"})
    book["Assemblies"].add({"Name": "Fan tray", "Part of": "Rack"})
    book["Assemblies"].add({"Name": "Rack"})
    rate = {"Supplier or entered rate (/h)": 2e-6, "Source of that rate": "Maker"}
    book["Parts"].add({"Reference": "FAN", "Name": "Fan", "Assembly": "Fan tray", "Quantity": 2} | rate)
    book["FMECA"].add(
        {"Part": "FAN", "Failure mode": "Stops", "Share": 1, "Safe or dangerous": "Dangerous", "Hazards": "X1"}
    )
    report = back(book)
    assert report["created"] == 3 and "not imported" not in report["said"]
    fire = hazard("X1")
    assert (fire.sil, fire.extra, fire.measure_links.get().measure.type) == (3, {"cost": 2.5}, "S")
    assert hazard("H03").cause_links.get().cause == w.cause
    assert (hazard("PHA02").severity, hazard("PHA02").pha_entries.get().remark) == ("C", "New")
    assert log.Action.objects.get(ref="A02").subject.ref == "MX"
    assert Part.objects.get(ref="FAN").assembly.parent.result.rate == pytest.approx(4e-6)
    assert fire.origin_links.get().source_id == FailureMode.objects.get(title="Stops").pk
    again = back(book)
    assert not again["writes"] and not again["questions"]


def test_after_an_undo_the_same_rows_get_the_same_references(book, back, users):
    book["Hazard log"].add({"Reference": "X1", "Hazard": "Fire", "Causes": "Arson"})
    services.undo(back(book)["upload"], users["manager"])
    assert back(book)["created"] == 1
    assert hazard("X1").cause_links.get(retired=False).cause.title == "Arson"


def test_worksheet_rows_keep_their_place(w, book, back):
    sheet = book["HAZOP HS01"]
    sheet.add({"Causes": "Fuse blown"}, below="DEV01")
    sheet.add({"Element": "Reply", "Guide word": "More", "Deviation": "Two replies", "Hazards": "H01"})
    sheet.add({"Guide word": "Less", "Nothing credible": "x"})
    sheet.add({"Guide word": "Sideways", "Deviation": "Odd"})
    report = back(book)
    assert [(row.element.name, row.guide_word.name, row.title, row.continues) for row in Deviation.objects.all()] == [
        ("Request", "No", "Nothing arrives", None),
        ("Request", "No", "Nothing arrives", w.row),
        ("Request", "Late", "It arrives late", None),
        ("Reply", "More", "Two replies", None),
        ("Reply", "Less", "", None),
    ]
    assert w.two.cause_links.filter(cause__title="Fuse blown").exists()
    assert w.one.origin_links.get().source.label == "Two replies"
    assert "“Sideways” is not one of" in report["said"] and len(report["skipped_rows"]) == 1


@pytest.mark.parametrize("ref, expected", [("H01", "H03"), (None, "H03"), ("H77", "H77")])
def test_a_copied_row_is_a_new_record_and_not_an_edit_of_its_original(w, project, back, write, ref, expected):
    with write() as change:
        change.update(w.one, status="controlled", accepted_by="Director")
    book = exported(project)
    book["Hazard log"].add({"Reference": ref, "Hazard": "Route released late"}, copy_of="H01")
    book["Hazard log"].reverse()
    assert "copy of H01" in back(book)["said"]
    copy = hazard(expected)
    assert (copy.title, copy.severity, copy.status, copy.accepted_by) == ("Route released late", "B", "open", "")
    assert copy.measure_links.get().measure == w.measure
    assert (hazard("H01").version, log.Action.objects.get().subject_id) == (2, w.one.pk)
    assert not back(book)["writes"]


@pytest.mark.parametrize("answer, titles", [("same", {"H02": "Other"}), ("new", {"Z9": "Other"})])
def test_a_changed_reference_is_asked_about(w, book, back, answer, titles):
    book["Hazard log"]["H02", "Hazard"], book["Hazard log"]["H02", "Reference"] = "Other", "Z9"
    (question,) = back(book)["questions"]
    back(book, {question["key"]: answer})
    assert dict(log.Hazard.objects.filter(title="Other").values_list("ref", "title")) == titles


def test_a_number_that_was_given_out_here_meanwhile(book, back, make):
    make(log.Hazard, title="Made here")
    book["Hazard log"].add({"Reference": "H03", "Hazard": "Made offline"})
    book["Measures"]["M01", "Hazards"] = "H01, H03"
    (question,) = back(book)["questions"]
    assert "becomes H04" in back(book, {question["key"]: "new"})["said"]
    assert (hazard("H03").title, hazard("H04").title) == ("Made here", "Made offline")
    assert (hazard("H03").measure_links.count(), hazard("H04").measure_links.count()) == (0, 1)


def test_a_reference_alone_puts_a_hazard_on_a_sheet_and_empties_nothing(w, book, back):
    book["PHA PS01"].add({"Reference": "H01", "Remark": "Also here"})
    back(book)
    assert (hazard("H01").version, hazard("H01").pha_entries.get().remark) == (1, "Also here")
    assert hazard("H01").cause_links.filter(retired=False).count() == 1


def test_a_new_row_that_cannot_stand_is_skipped_with_all_that_it_would_make(book, back):
    book["Hazard log"].add({"Causes": "Orphan"})
    book["Parts"].add({"Name": "Fuse", "Assembly": "ASM01", "Quantity": 2.5})
    book["Parts"].add({"Name": "Lamp", "Assembly": "ASM01", "Supplier or entered rate (/h)": 1e-6})
    head = Chain.objects.get().head
    reasons = [note["reason"].split(":")[0] for note in back(book)["skipped_rows"]]
    assert reasons == ["Hazard", "Quantity", "Source of that rate"]
    assert Chain.objects.get().head == head


def test_another_projects_workbook_touches_neither_it_nor_what_is_here(w, book, back, other_project, users, project):
    with changing(other_project, users["outsider"]) as change:
        own = change.create(log.Hazard, title="Ours")
    head = Chain.objects.get(project=project).head
    report = back(book, into=other_project, who="outsider")
    assert "another project, “Test line”" in report["said"] and report["created"] == 3
    brought = log.Hazard.objects.of(other_project).get(title=w.one.title)
    assert (brought.ref, brought.measure_links.get().measure.project) == ("H03", other_project)
    assert log.Action.objects.of(other_project).get().subject_id == brought.pk
    assert (log.Hazard.objects.get(pk=own.pk).version, Chain.objects.get(project=project).head) == (1, head)
    again = back(book, into=other_project, who="outsider")
    assert not again["writes"] and not again["questions"]
