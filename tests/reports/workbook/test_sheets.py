"""What the sheets hold."""

import datetime
import io
import zipfile

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fixtures.examples import ctc_ei, ssi_2oo3
from fta.parts.models import Part
from fta.studies.models import Study
from fta.trees.models import BasicEvent, CommonCauseGroup
from hazardlog.assurance.baselines.services import take_baseline
from hazardlog.assurance.models import Finding, Stage
from hazardlog.assurance.services import bases_of, sign
from hazardlog.core.models import Chain
from hazardlog.hazards import models as log
from hazop.services.rows import add_deviation
from tests.reports.offline import exported

RATE = "Dangerous failure rate (/h)"


def test_the_example_misses_sil_2_until_the_cpu_board_has_diagnostics(project, write):
    def verdicts(book):
        rows = [row for row in book["Hazard log"].rows if row["SIL target"] == "SIL 2"]
        return [(f"{row[RATE]:.3e}", row["Verdict"]) for row in rows]

    with write("manager") as change:
        ctc_ei.load(change)
    book = exported(project)
    assert verdicts(book) == [("1.008e-06", "Not met")] * 16
    assert "CPU board" in book["Cut sets"].rows[0]["Events that fail together"]
    assert sum("charts/chart" in name for name in zipfile.ZipFile(io.BytesIO(book.exported)).namelist()) == 4
    with write() as change:
        change.update(BasicEvent.objects.get(ref="BE01"), coverage="99 %")
    assert [(rate[:4] + rate[5:], verdict) for rate, verdict in verdicts(exported(project))] == [
        ("1.78e-08", "Met")
    ] * 16


def test_a_sheet_is_ready_to_read_and_print(w, project):
    book = exported(project)
    table = book["Hazard log"]
    sheet = table.sheet
    assert (sheet.freeze_panes, sheet.print_title_rows, sheet.page_setup.orientation) == ("D3", "$2:$2", "landscape")
    assert sheet.auto_filter.ref == f"A2:{sheet.cell(1, len(table.headings)).column_letter}5"
    assert sheet.column_dimensions["B"].hidden and Chain.objects.get().head[:16] in sheet.oddFooter.left.text
    assert table["H01", RATE] == pytest.approx(1e-6 / 3, rel=1e-9) and "E+00" in table.cell("H01", RATE).number_format
    assert table["H02", "THR (/h)"] == 1e-8 / 7 and table["H02", RATE] is None
    assert (table["H01", "Class before"], table["H02", "Verdict"]) == ("II Undesirable", "Cannot be judged")
    assert table.cell("H01", "Rate from").hyperlink.location == f"'Fault trees'!A{book['Fault trees'].number('FT01')}"
    assert book["Actions"]["A01", "Due"] == datetime.datetime(2027, 3, 31)
    assert Chain.objects.get().head in book.words("Cover")
    occasional = next(row for row in book.book["Risk matrices"].values if row[0] == "3 Occasional")
    assert occasional[1:3] == ("I", 1)


def test_a_rate_just_under_its_limit_does_not_read_as_the_limit(w, project, write):
    with write() as change:
        change.update(w.part, supplier_rate=9.99996e-7)
    assert exported(project)["Hazard log"].cell("H01", RATE).number_format.startswith("0.00000E+00")


def test_missing_data_is_never_zero(w, project, write):
    with write() as change:
        change.update(w.part, supplier_rate=None)
    book = exported(project)
    for name, heading in (("Fault trees", RATE), ("Parts", "Failure rate of the line (/h)")):
        (row,) = book[name].rows
        assert row[heading] is None and row["Gaps and warnings"]


def test_an_empty_project(project):
    book = exported(project)
    assert book["Hazard log"].rows == []
    assert any(text.startswith("Nothing is recorded for: PHA, HAZOP") for text in map(str, book.words("Cover")))


def test_a_study_has_its_figures_as_numbers(project, write):
    with write("manager") as change:
        ssi_2oo3.load(change)
    book = exported(project)
    for study in Study.objects.all():
        figures = [figure["value"] for figure in study.stored.result["figures"] if isinstance(figure["value"], float)]
        assert figures and set(figures) <= set(book.words(study.ref))


def test_signatures_findings_changes_and_history(w, project, write):
    with write() as change:
        sign(change, Stage.PREPARED, {pk: basis.token for pk, basis in bases_of([w.one, w.third]).items()})
    with write("assessor") as change:
        change.create(Finding, subject=w.one.pk, title="No evidence")
    with write("manager") as change:
        baseline = take_baseline(change, title="Issue 1")
    with write(reason="New data sheet") as change:
        change.update(w.part, supplier_rate=2e-6)
    today, then = exported(project), exported(project, baseline=baseline)
    assert "1 of 3\nSuspect signatures: 1" in today.words("Cover") and "2 of 3" in then.words("Cover")
    assert today["Signatures"].column("Status") == ["Signature suspect", "Valid"]
    assert today["Findings"]["F01", "Raised on"] == "H01 Route released early"
    assert (today["Changes"]["P01", "After"], today["Changed rates"]["H01", "Verdict after"]) == ("2e-6 /h", "Not met")
    last = today["Audit trail"].rows[-1]
    assert (last["Who"], last["Record"], last["After"], last["Reason"]) == (
        "engineer",
        "P01 Relay",
        "2e-6 /h",
        "New data sheet",
    )
    assert then["Hazard log"]["H01", "Verdict"] == "Met" and baseline.head in then.words("Cover")
    assert "Changes" not in then.book.sheetnames
    with write("manager") as change:
        second = take_baseline(change, title="Issue 2")
    with write(reason="Later") as change:
        change.update(w.part, supplier_rate=3e-6)
    assert exported(project, baseline=second)["Changes"]["P01", "After"] == "2e-6 /h"


def test_a_filter_narrows_what_belongs_to_the_hazards_and_says_so(w, project):
    book = exported(project, query={"q": "points", "status": "open"})
    assert book["Hazard log"].column("Reference") == ["H02"]
    assert (book["HAZOP HS01"].column("Reference"), book["Measures"].rows) == (["DEV01"], [])
    assert "Filtered by Search: points; Status: Open." in book.words("Cover")
    assert exported(project, query={"sort": "-ref"})["Hazard log"].column("Reference") == ["PHA01", "H02", "H01"]


def test_queries_do_not_grow_with_rows(w, project, write):
    def count():
        with CaptureQueriesContext(connection) as queries:
            exported(project)
        return len(queries)

    before = count()
    with write() as change:
        for number in range(5):
            hazard = change.create(log.Hazard, title=f"Hazard {number}", rate_source=w.tree.pk)
            add_deviation(change, w.study, "Request", "More", title="Twice", causes=[f"Cause {number}"], hazard=hazard)
            change.create(Part, assembly=w.board, name=f"Part {number}")
    assert count() == before


def test_an_event_shows_its_factor_and_its_common_cause(w, project, write):
    with write() as change:
        group = change.create(CommonCauseGroup, title="One supply", factors=[0.05])
        change.update(BasicEvent.objects.get(), takes="rate", factor=6, group=group)
        change.create(BasicEvent, title="In no tree", rate=2e-6, group=group)
    book = exported(project)
    [event], [row] = book["Basic events"].rows, book["Common-cause groups"].rows
    assert (event["Rate taken from it"], event["Multiplied by"]) == ("Its total failure rate", 6)
    assert event["Failure rate (/h)"] == pytest.approx(2e-6)
    assert (row["Members"], row["Model"], row["Factors"]) == ("BE01, BE02", "Beta factor", "0.05")


def test_the_pieces_of_a_long_korean_text_fit_their_rows_and_name_their_record(w, project, write):
    with write() as change:
        change.update(w.two, description="진로가 설정되는 동안 절체가 요청됩니다. " * 1600)
    rest = exported(project, language="ko", layout={"hazards": None})["긴 텍스트"]
    assert max(row.height for row in rest.sheet.row_dimensions.values()) < 409
    assert set(rest.column("이어지는 셀")) == {"위험원 기록부!E4\nH02"}
