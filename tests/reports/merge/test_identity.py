"""Export and then import is the identity: in the same project, in an empty one, and by way of LibreOffice."""

import io
import zipfile

import pytest
from django.db import transaction
from hypothesis import HealthCheck, Phase, given, settings
from hypothesis import strategies as st

from fta.parts.models import Assembly, FailureMode, Part
from hazardlog.core.changes import changing
from hazardlog.core.models import IndexEntry
from hazardlog.core.state import snapshot
from hazardlog.hazards import models as log
from hazardlog.hazards.matrix import presets
from hazardlog.hazards.services.matrix import matrix_record
from hazop.models import Deviation, DeviationCause, GuideWord
from hazop.services.rows import add_deviation
from tests.reports.offline import exported, through_libreoffice

AWKWARD = [
    "=1+1",
    "+A",
    "-2",
    "@x",
    "'q",
    "007",
    "1e5",
    "TRUE",
    "2026-03-31",
    "_x000D_",
    "_x005F_",
    "<&>",
    "가나",
    "😀",
    "D: a",
    "C01",
]
INVISIBLE = ["\x01", "\x0b", "\x1f", "\xa0", "\u200b", "\uffff", "e\u0301", "#N/A", "\t", "\u2028"]
LONG = "word 말 😀\n" * 5000 + "end"
KINDS = (
    *(log.Hazard, log.Cause, log.Measure, log.Action, log.Srac, log.PhaSheet, log.PhaEntry, log.HazardCause),
    *(
        log.HazardMeasure,
        log.HazardSrac,
        log.HazardOrigin,
        Deviation,
        DeviationCause,
        GuideWord,
        Assembly,
        Part,
        FailureMode,
    ),
)


def texts(pieces):
    words = st.lists(st.sampled_from(pieces) | st.text("abc xyz\n", min_size=1, max_size=5), min_size=1, max_size=3)
    return words.map("".join).filter(str.strip)


def contents(pieces):
    text, rates = texts(pieces), st.floats(1e-30, 1)
    hazards = st.fixed_dictionaries(
        {"title": text},
        optional={
            "description": text | st.just(LONG),
            "owner": text,
            "thr": rates,
            "sil": st.integers(1, 4),
            "severity": st.sampled_from("ABCD"),
            "accepted_on": st.dates(),
            "extra": st.fixed_dictionaries(
                {"zone": text, "cost": st.floats(-1e18, 1e18, allow_subnormal=False), "review": st.dates().map(str)}
            ),
        },
    )
    return st.lists(st.tuples(hazards, text, rates, st.floats(0, 1, allow_subnormal=False)), min_size=1, max_size=3)


def fill(change, w, content):
    for values, text, rate, share in content:
        hazard = change.create(log.Hazard, **values)
        change.link(log.HazardMeasure, hazard=hazard, measure=change.create(log.Measure, title=text))
        change.create(log.PhaEntry, sheet=w.sheet, hazard=hazard, remark=text)
        change.create(log.Action, title=text, subject=hazard.pk, owner=text)
        add_deviation(
            change, w.study, "Request", "More", title=text, causes=[change.create(log.Cause, title=text)], hazard=hazard
        )
        part = change.create(Part, assembly=w.board, name=text, supplier_rate=rate, supplier_source=text)
        change.create(FailureMode, part=part, title=text, share=share, severity="A")


def held(project):
    """Every record, with pointers by name and numbers to the digits that a spreadsheet keeps."""
    names = {str(entry.pk): entry.ref or entry.label for entry in IndexEntry.objects.filter(project=project)}

    def plain(value):
        if isinstance(value, dict):
            return sorted((k, plain(v)) for k, v in value.items() if k not in ("position", "rate_source"))
        return f"{value + 0:.14e}" if isinstance(value, float) else names.get(value, value)

    return {model.kind: sorted((plain(snapshot(r)) for r in model.objects.of(project)), key=str) for model in KINDS}


PROPERTY = settings(
    max_examples=6, phases=[Phase.generate], derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)


@PROPERTY
@given(content=contents(AWKWARD + INVISIBLE), language=st.sampled_from(["en", "ko"]))
def test_untouched_it_changes_nothing(w, project, write, back, content, language):
    with transaction.atomic():
        with write() as change:
            fill(change, w, content)
        report = back(exported(project, language=language).exported)
        transaction.set_rollback(True)
    assert (report["writes"], report["said"], report["questions"]) == (False, "", [])
    assert report["unchanged"] == 3 + len(content)


@PROPERTY
@given(content=contents(AWKWARD), language=st.sampled_from(["en", "ko"]))
def test_an_empty_project_gets_the_same_records(w, project, other_project, write, back, content, language):
    with transaction.atomic():
        with write() as change:
            fill(change, w, content)
        back(exported(project, language=language).exported, into=other_project, who="outsider")
        there, here = held(other_project), held(project)
        transaction.set_rollback(True)
    assert there == here


def test_an_empty_project_takes_the_matrix_and_a_prediction(project, other_project, users, back):
    preset = next(each for each in presets().values() if each["name"] != matrix_record(project).name)
    with changing(project, users["manager"]) as change:
        change.update(matrix_record(project), **preset)
        change.create(log.Hazard, title="Fire", severity=preset["severities"][1]["code"])
        board = change.create(Assembly, name="Board", environment="GF")
        part = change.create(Part, assembly=board, name="R1", part_type="mos_up_32", inputs={"quality": "COTS"})
    back(exported(project), into=other_project, who="outsider")
    assert matrix_record(other_project).name == preset["name"]
    assert held(other_project) == held(project)
    assert Part.objects.get(project=other_project).result.rate == part.result.rate > 0


@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_saved_by_libreoffice_only_the_edit_comes_back(w, project, write, back, tmp_path, suffix):
    with write() as change:
        values = {"description": LONG, "thr": 1e-7 / 3, "accepted_on": "2026-02-28"}
        fill(change, w, [({"title": " ".join(AWKWARD + INVISIBLE)} | values, "=A1", 2e-9 / 7, 1 / 3)])
    data = exported(project).exported
    edited = zipfile_with(data, b"Signalling<", b"Operations<")
    report = back(through_libreoffice(edited, tmp_path, suffix))
    assert [change for row in report["records"] for change in row["changes"]] == [
        {"field": "Owner", "old": "Signalling", "new": "Operations"}
    ]
    assert report["said"] == ""


def zipfile_with(data, old, new):
    source, file = zipfile.ZipFile(io.BytesIO(data)), io.BytesIO()
    with zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return file.getvalue()


def test_a_long_text_can_be_edited_but_is_never_cut(w, project, write, back):
    with write() as change:
        change.update(w.one, description=LONG)
    book = exported(project, layout={"hazards": None})
    rest = book["Long texts"]
    rest[rest.sheet.max_row, "Text"] += " and more"
    back(book)
    w.one.refresh_from_db()
    assert w.one.description == LONG + " and more"
    rest.sheet.delete_rows(rest.sheet.max_row)
    report = back(book)
    assert not report["writes"] and "part of this long text is missing" in report["said"]


def test_words_typed_at_the_end_of_a_long_texts_cell_go_to_the_end_of_the_text(w, project, write, back):
    with write() as change:
        change.update(w.one, description=LONG)
    book = exported(project, layout={"hazards": None})
    book["Hazard log"]["H01", "Description"] += " Agreed on 3 March."
    back(book)
    w.one.refresh_from_db()
    assert (len(w.one.description), w.one.description[-19:]) == (len(LONG) + 19, " Agreed on 3 March.")
