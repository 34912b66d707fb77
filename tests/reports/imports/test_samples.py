"""The shared samples give their stated results with no manual mapping, and change nothing the second time."""

import pytest

from fta.parts.models import Part
from hazardlog.core.models import Chain
from hazardlog.hazards.models import Hazard, Measure, PhaEntry, RiskMatrix
from hazop.models import Deviation, Element
from tests.reports.imports.stored import extras, hazards, scores, titles
from tests.reports.sheets import sample


@pytest.fixture
def twice(bring, project):
    def twice(name):
        report = bring(sample(name), name)
        head = Chain.objects.get(project=project).head
        assert bring(sample(name), f"copy of {name}")["counts"] == (0, 0, sum(report["counts"]))
        assert Chain.objects.get(project=project).head == head
        return report

    return twice


def test_one_row_per_control(twice):
    report = twice("log-one-row-per-control.xlsx")
    assert (report["kind"], report["counts"], Measure.objects.count()) == ("hazards", (3, 0, 0), 5)
    first = hazards()["H01"]
    assert scores(first) == ("A", "4", "A", "6")
    assert extras(first) == {"Track section": "0603"}
    assert first.origin == "log-one-row-per-control.xlsx, sheet Log, rows 2-4"
    assert "H01 has two values of “Initial Consequence”: Catastrophic and Critical" in report["said"]
    assert "H02: “Initial Risk” says IV, where the matrix gives II" in report["said"]
    assert "H03: “Initial Risk” gives the class III, but there are no scores" in report["said"]


def test_stray_list_and_its_next_issue(twice):
    report = twice("log-stray-list-issue-1.xlsx")
    assert (list(hazards()), report["skipped"]) == (["1", "4", "3"], [60, 61, 62])
    report = twice("log-stray-list-issue-2.xlsx")
    assert report["counts"] == (1, 2, 1)
    assert "Number 3 now means a different hazard" in report["said"]
    assert titles(hazards()["3"], "cause") == ["Blocked drain"]


def test_pha_with_sections(twice):
    report = twice("pha-sections-two-sheets.xlsx")
    assert (report["counts"], PhaEntry.objects.count()) == ((4, 0, 0), 4)
    assert RiskMatrix.objects.get().name == "MIL-STD-882E"
    assert scores(hazards()["PHA-1"]) == ("2", "C", "2", "E")
    assert Hazard.objects.get(title="Live roof gear").ref != "PHA-1"
    assert hazards()["PHA-3"].status == "open"
    assert "PHA-3 is marked “Closed”, which the record does not support" in report["said"]


def test_korean_hazop(twice):
    assert twice("hazop-korean-cp949.csv")["counts"] == (3, 0, 0)
    rows = [(row.element.name, row.guide_word.name) for row in Deviation.objects.all()]
    assert rows == [("진로 요청", "No"), ("진로 요청", "As well as"), ("모드 변경", "Late")]
    assert Element.objects.count() == 2


def test_german_hazop(twice):
    report = twice("hazop-german-filtered.xlsx")
    assert (report["kind"], report["counts"], Deviation.objects.count()) == ("hazop", (54, 0, 0), 54)
    assert "read as data: 37" in report["said"]
    first = Deviation.objects.first()
    assert first.title.startswith("Überschreitung")
    assert titles(first, "cause")[0].startswith("Verschlossener")
    assert titles(first, "accident")[0].startswith("Behälter")


def test_two_row_header(twice):
    report = twice("hara-two-row-header.xlsx")
    assert (report["kind"], list(hazards())) == ("hazards", ["HA-001", "HA-002", "HA-003", "HA-004"])
    first = hazards()["HA-001"]
    assert scores(first) == ("", "", "", "")
    assert {"S3 – Life-threatening injuries", "E3 – Medium probability", "C"} <= set(first.extra.values())


def test_bill_of_materials(twice):
    assert twice("bom-title-block.xls")["counts"] == (65, 0, 0)
    assert sum(Part.objects.values_list("quantity", flat=True)) == 200
    assert Part.objects.filter(fitted=False).count() == 13
    assert Part.objects.filter(designators="R5", part_type="r_RM", type_confirmed=False).exists()


def test_blank_open_pha(twice):
    report = twice("open-pha-blank.opha")
    assert (report["kind"], report["counts"], report["warnings"]) == ("hazop", (0, 0, 0), [])
