"""Headings, rows, dates and numbers."""

import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fta.parts.mil217 import part_types
from reports.reading import part_types as suggestions
from reports.reading.account import Account, Place
from reports.reading.dates import read_dates
from reports.reading.files import read_book
from reports.reading.hazards import read_hazards
from reports.reading.headings import readings
from reports.reading.kinds import KINDS
from reports.reading.layout import find_layout
from reports.reading.lines import read_lines
from reports.reading.parts import read_parts
from tests.reports.sheets import as_csv, as_xlsx

seeded = settings(derandomize=True, deadline=None, max_examples=60)


def understood(data, **options):
    layout, account = find_layout(read_book(data), **options), Account()
    return layout, read_lines(layout, account), account


@pytest.mark.parametrize(
    ("kind", "heading", "field"),
    [
        ("hazards", "HAZARD_ID", "id"),
        ("hazards", "Gefährdungs-Nr.", "id"),
        ("hazards", "Gefährdungsbeschreibung", "description"),
        ("hazards", "Post-mitigation likelihood", "residual_frequency"),
        ("hazards", "Severity (after the barriers)", "residual_severity"),
        ("hazards", "Gravité résiduelle", "residual_severity"),
        ("hazards", "조치 후 심각도", "residual_severity"),
        ("hazards", "Eintrittswahrscheinlichkeit", "frequency"),
        ("hazards", "Rationale (for severity)", None),
        ("hazards", "Date closed", None),
        ("hazards", "Controllability", None),
        ("parts", "Manufacturer Part Number", "part_number"),
        ("parts", "Total failure rate", None),
        ("parts", "Failure rate (total)", None),
        ("fmeca", "λ DU (FIT)", None),
        ("fmeca", "Failure rate (dangerous)", None),
        ("fmeca", "Diagnostic coverage [%]", "coverage"),
        ("fmeca", "End effect", "system_effect"),
    ],
)
def test_headings(kind, heading, field):
    assert next(filter(None, map(KINDS[kind].field_of, readings(heading))), None) == field


def test_sheets_of_other_kinds_and_hidden_ones_are_named_and_can_be_chosen():
    sheets = {"Log": "ID|Hazard|Cause|Control\n1|Fire|Short|Fuse", "BOM": "Part|Qty\nFan|1", "Old": "ID|Hazard\n9|Gone"}
    data = as_xlsx(sheets, edit=lambda sheet: setattr(sheet, "sheet_state", "hidden"))
    layout, lines, account = understood(data)
    assert ([table.sheet.name for table in layout.used], len(lines)) == (["Log"], 1)
    assert [note.text.split(". ")[1] for note in account.warnings] == [
        "It looks like another kind: Parts list.",
        "It is hidden.",
    ]
    assert len(understood(data, sheets={"Old": {"use": True}})[1]) == 2
    assert [table.sheet.name for table in understood(data, kind="parts")[0].used] == ["BOM"]


def test_a_list_of_something_else_is_not_taken_for_a_log():
    assert "No header" in understood(as_csv("No|Name|Description|Owner\n1|Kick-off|Meet|PM"))[0].problem


MESS = [[], ["ID", "Hazard", "Cause", "Control"], ["Section B"], ["Total", "7"], ["#N/A"]]


@seeded
@given(
    st.lists(st.tuples(st.integers(1, 3), st.booleans(), st.sampled_from(MESS)), min_size=1, max_size=6), st.booleans()
)
def test_whatever_stands_between_the_hazards_each_row_is_accounted_for_once(hazards, titled):
    rows, written = [["Line 4"], []] * titled + [MESS[1]], {}
    for number, (controls, repeats, mess) in enumerate(hazards):
        written[f"H{number}"] = [f"Control {number}.{each}" for each in range(controls)]
        for place, control in enumerate(written[f"H{number}"]):
            rows.append([*([f"H{number}", "Fire", "Heat"] if repeats or not place else [""] * 3), control])
        rows.append(mess)
    layout, lines, account = understood(as_csv(rows))
    entries = read_hazards(lines, account)
    assert {entry.get("id"): [each.title for each in entry.lists["measure"]] for entry in entries} == written
    seen = [line.place.row for entry in entries for line in entry.lines] + [note.place.row for note in account.skipped]
    assert sorted([*seen, layout.used[0].header[0].number]) == [n for n, row in enumerate(rows, 1) if row]


SPELLINGS = [
    "%Y-%m-%d",
    "%d/%m/%Y",
    "%m/%d/%Y",
    "%d.%m.%Y",
    "%d-%b-%y",
    "%B %d, %Y",
    "%Y년 %m월 %d일",
    "%m/%d/%y",
    "%Y%m%d",
]


@seeded
@given(
    st.lists(st.dates(datetime.date(2000, 1, 1), datetime.date(2060, 1, 1)), min_size=1, max_size=4),
    st.sampled_from(SPELLINGS),
)
def test_a_date_is_read_rightly_or_asked_about(days, spelling):
    written, account = {day.strftime(spelling): day.isoformat() for day in days}, Account()
    found = read_dates(dict.fromkeys(written, Place("", 1)), "Due", account)
    assert found.items() <= written.items()
    assert found == written or account.open_questions


@seeded
@given(
    st.lists(st.integers(1, 10**7), min_size=1, max_size=4),
    st.integers(0, 4),
    st.sampled_from([(".", ""), (".", ","), (",", ""), (",", "."), (",", " ")]),
)
def test_a_rate_is_read_rightly_or_asked_about(digits, decimals, marks):
    numbers = [each / 10**decimals for each in digits]
    texts = [f"{n:,.{decimals}f}".translate({ord("."): marks[0], ord(","): marks[1]}) for n in numbers]
    _layout, lines, account = understood(as_csv([["Part", "Qty", "FIT"], *(["x", "1", text] for text in texts)], ";"))
    rates = [entry.get("rate") for entry in read_parts(lines, account)]
    if account.open_questions:
        assert not any(rates)
    else:
        assert list(map(float, rates)) == pytest.approx([number * 1e-9 for number in numbers], rel=1e-12)


@pytest.mark.parametrize(
    ("words", "designators", "key"),
    [
        ("Cap 0603", "C1", "c_CDR"),
        ("Resistor for the LED", "R5", "r_RL"),
        ("DIODE SCHOTTKY 60V", "D3", "d_rectifier"),
        ("Condensateur tantale", "", "c_CWR"),
        ("", "K1", "relay_general"),
        ("Generic nut", "M5", ""),
        ("Pressure sensor", "U3", ""),
    ],
)
def test_suggested_types(words, designators, key):
    assert suggestions.suggest_type(words, designators) == key


def test_every_suggestion_is_a_type_of_the_handbook():
    keys = {key for _words, _letters, usual, exact in suggestions._RULES for key in (usual, *exact.values())}
    assert keys - {""} <= part_types().keys()
