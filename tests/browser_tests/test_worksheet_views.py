"""Filtering, sorting and column widths. Whatever the view, an edit lands in the row that it was seen to be made in."""

import pytest
from playwright.sync_api import expect

from hazardlog.hazards.models import Hazard, HazardMeasure, Measure, PhaEntry, PhaSheet
from hazardlog.hazards.services.pha import add_hazard
from hazop import services
from hazop.models import Deviation
from tests.browser import serious_faults
from tests.browser_tests.worksheet import Worksheet

pytestmark = pytest.mark.usefixtures("transactional_db")

# Hazard, severity, frequency. The IEC 61508-5 example gives the classes III, I, none, IV and II.
ROWS = [
    ("Door 10 opens", "C", "4"),
    ("Brake fails", "A", "1"),
    ("Door 2 jams", "", ""),
    ("Horn is silent", "D", "6"),
    ("Door 1 falls off", "B", "3"),
]
TITLES = [title for title, *_scores in ROWS]


@pytest.fixture
def pha(write):
    with write() as change:
        pha = change.create(PhaSheet, name="Train")
        for title, severity, frequency in ROWS:
            add_hazard(change, pha, title=title, severity=severity, frequency=frequency, harm_target="Old")
    return pha


@pytest.fixture
def sheet(open_page, pha):
    return Worksheet(open_page(), pha.get_absolute_url())


def stored(name):
    return [getattr(entry.hazard, name) for entry in PhaEntry.objects.live()]


def test_paste_fill_delete_and_remove_pass_over_hidden_rows(sheet):
    sheet.filter("DOOR")
    sheet.shows(1, 3, 5)
    expect(sheet.page.locator(".grid-lens")).to_contain_text("Rows hidden by the filter: 2")
    assert serious_faults(sheet.page) == []
    sheet.go(1, "harm_target")
    sheet.paste("a\nb\nc")
    sheet.saved()
    assert stored("harm_target") == ["a", "Old", "b", "Old", "c"]
    sheet.press("Control+Shift+ArrowDown")
    assert sheet.copy() == "a\nb\nc"
    sheet.paste("all")
    sheet.saved()
    assert stored("harm_target") == ["all", "Old", "all", "Old", "all"]
    sheet.press("Delete")
    sheet.saved()
    assert stored("harm_target") == ["", "Old", "", "Old", ""]
    sheet.press("Control+A", "Control+Delete")
    sheet.saved()
    assert stored("title") == ["Brake fails", "Horn is silent"]
    sheet.press("Control+Z")
    sheet.saved()
    assert stored("title") == TITLES


def test_a_paste_past_the_last_row_shown_adds_rows_and_no_row_slips_away(sheet):
    sheet.filter("brake")
    sheet.go(2, "title")
    sheet.paste("Wheel cracks\nAxle breaks")
    sheet.saved()
    assert stored("title") == [TITLES[0], "Wheel cracks", *TITLES[2:], "Axle breaks"]
    sheet.shows(2, 6)
    sheet.press("Alt+ArrowDown")
    expect(sheet.page.locator(".grid-hint")).to_contain_text("cannot be moved")
    sheet.filter('"horn is" old')
    sheet.shows(4)
    sheet.press("Control+Z")
    sheet.saved()
    sheet.shows(2, 4)
    assert stored("title") == TITLES


def test_a_sorted_view_keeps_still_and_never_reorders_the_sheet(sheet):
    heading = sheet.page.locator("th[data-key=title]")
    heading.click()
    sheet.shows(2, 5, 3, 1, 4)
    expect(heading).to_have_attribute("aria-sort", "ascending")
    sheet.paste("Z\nY\nX")
    sheet.saved()
    sheet.shows(2, 5, 3, 1, 4)
    assert stored("title") == [TITLES[0], "Z", "X", TITLES[3], "Y"]
    sheet.go(5, "title")
    sheet.press("Control+Shift+Enter")
    sheet.type("Above Y\n")
    sheet.press("Control+Enter")
    sheet.type("Below Y\n")
    sheet.saved()
    expect(sheet.column("title")).to_have_text(["Z", "Above Y", "Y", "Below Y", "X", TITLES[0], TITLES[3]])
    assert stored("title") == [TITLES[0], "Z", "X", TITLES[3], "Above Y", "Y", "Below Y"]
    sheet.press("Alt+A")
    sheet.shows(*range(1, 8))


def test_scales_sort_in_their_own_order_with_empty_cells_last(sheet):
    sheet.go(1, "class")
    for numbers in [(2, 5, 1, 4, 3), (4, 1, 5, 2, 3), (1, 2, 3, 4, 5)]:
        sheet.press("Alt+S")
        sheet.shows(*numbers)
    ordered = sheet.page.evaluate(
        """async (values) => {
            const { compareCells } = await import(document.querySelector("[src$='grid.js']").src.replace(/grid.js$/, "cells.js"));
            return values.map((value) => ({ value })).sort(compareCells({ numeric: true }, false)).map(({ value }) => value);
        }""",  # noqa: E501
        ["", "9e-7", "50 %", "1.5e-6", "no rate", "0", "0.6", "2e-10"],
    )
    assert ordered == ["0", "2e-10", "9e-7", "1.5e-6", "50 %", "0.6", "no rate", ""]


def test_a_viewer_finds_incomplete_rows_and_follows_others_edits(open_page, pha, write):
    with write() as change:
        measure = change.create(Measure, title="Inspect")
        for hazard in Hazard.objects.exclude(ref="PHA05"):
            change.link(HazardMeasure, hazard=hazard, measure=measure)
            change.update(hazard, residual_severity="D", residual_frequency="6")
    sheet = Worksheet(open_page("viewer"), pha.get_absolute_url())
    sheet.press("Alt+I")
    sheet.shows(3, 5)
    with write() as change:
        change.update(Hazard.objects.get(ref="PHA03"), severity="A", frequency="6")
        change.update(Hazard.objects.get(ref="PHA01"), residual_severity="")
    sheet.shows(1, 3, 5)
    sheet.press("Alt+A")
    sheet.go(2, "severity")
    sheet.press("Alt+V")
    sheet.shows(2, 3)
    sheet.filter("nowhere")
    sheet.shows()
    sheet.press("Alt+A")
    sheet.shows(1, 2, 3, 4, 5)


def test_a_deviations_lines_are_shown_together_and_going_to_a_hidden_row_shows_it(open_page, write):
    with write() as change:
        study = services.add_study(change, name="Interface")
        whole = {"consequences": ["Delay"], "safeguards": ["Retry"]}
        first = services.add_deviation(change, study, "Link", "No", title="Silent", causes=["Cut"], **whole)
        services.add_deviation(change, study, "Link", "No", continues=first, causes=["Power"])
        services.add_deviation(change, study, "Link", "More", nothing_credible=True)
        services.add_deviation(change, study, "Link", "Less")
    sheet = Worksheet(open_page(), study.get_absolute_url())
    sheet.press("Alt+I")
    sheet.shows(4)
    sheet.press("Alt+I")
    sheet.filter("cut")
    sheet.shows(1, 2)
    sheet.press("Alt+N")
    sheet.type("Weak\n")
    sheet.saved()
    sheet.shows(1, 2, 4)
    assert [row.title for row in Deviation.objects.live()] == ["Silent", "Silent", "", "Weak"]


def test_widths_are_dragged_set_by_keyboard_and_remembered(sheet):
    page = sheet.page

    def width(key):
        return pytest.approx(page.locator(f"th[data-key={key}]").bounding_box()["width"], abs=1.5)

    rem = page.evaluate("parseFloat(getComputedStyle(document.documentElement).fontSize)")
    title, target = width("title").expected, width("harm_target").expected
    grip = page.locator("th[data-key=title] .grip").bounding_box()
    page.mouse.move(grip["x"] + 2, grip["y"] + 5)
    page.mouse.down()
    page.mouse.move(grip["x"] + 102, grip["y"] + 40, steps=4)
    page.mouse.up()
    assert (title + 100, target) == (width("title"), width("harm_target"))
    sheet.shows(1, 2, 3, 4, 5)
    sheet.press("Tab", "Alt+Shift+ArrowRight", "Alt+Shift+ArrowRight", "Alt+Shift+ArrowLeft")
    page.reload()
    sheet.saved()
    assert (title + 100, target + rem) == (width("title"), width("harm_target"))
    page.locator(".grid-view summary").click()
    assert serious_faults(page) == []
    page.get_by_role("button", name="Reset the column widths").click()
    assert (title, target) == (width("title"), width("harm_target"))
