"""From an empty project to a verdict that a board's temperature turns, and the FMECA worksheet."""

from playwright.sync_api import expect

from fta.parts.models import Assembly, FailureMode
from tests.browser import serious_faults
from tests.browser_tests.steps import follow, press
from tests.browser_tests.worksheet import Worksheet
from tests.fta.parts.boards import entered, fresh, hazard_on, mode, processor_rate


def shown(rate):
    return f"{rate * 1e6:.3f}e-6 /h"


def test_a_hotter_board_turns_a_verdict(transactional_db, write, open_page):
    page = open_page()
    page.goto("/p/line/assemblies/")
    follow(page, "New assembly")
    page.fill("[name=name]", "CPU board")
    page.select_option("[name=environment]", "GF")
    page.fill("[name=ambient]", "25")
    press(page, "Save")
    expect(page.locator("#figures")).to_contain_text("has no parts yet")

    follow(page, "Add a part")
    page.fill("[name=name]", "Processor")
    page.select_option("[name=method]", "part_stress")
    page.select_option("[name=family]", "microcircuit")
    page.select_option("[name=microcircuit-device]", "processor")
    expect(page.locator("[name=microcircuit-gates]")).to_be_hidden()
    expect(page.locator("[name=resistor-style]")).to_be_hidden()
    expect(page.locator("#id_microcircuit-temperature_rise_helptext")).to_be_visible()
    page.fill("[name=microcircuit-word_bits]", "32")
    page.fill("[name=microcircuit-pins]", "a hundred")
    press(page, "Save")
    expect(page.locator(".field.invalid")).to_contain_text("is not a number")
    assert serious_faults(page) == []
    page.fill("[name=microcircuit-pins]", "100")
    press(page, "Save")
    expect(page.locator("#figures .figure")).to_have_text(shown(processor_rate(25)))
    expect(page.locator("#rate-predicted")).to_contain_text("Temperature factor")
    assert serious_faults(page) == []

    board = Assembly.objects.get()
    with write() as change:
        hazard = hazard_on(change, board, thr=4e-6)
    page.goto(hazard.get_absolute_url())
    expect(page.locator("#verdict header .badge")).to_have_text("Met")

    page.goto(board.get_absolute_url())
    assert serious_faults(page) == []
    follow(page, "Edit")
    page.fill("[name=ambient]", "50")
    press(page, "Save")
    expect(page.locator("#turns")).to_contain_text(hazard.ref)
    expect(page.locator("#turns")).to_contain_text("Not met")
    assert Assembly.objects.get().ambient == 25
    press(page, "Confirm and save")
    follow(page, "Sweeps")
    expect(page.locator("#temperature tbody tr", has_text="50 °C")).to_contain_text("4.389e-6 /h")
    assert serious_faults(page) == []

    page.goto(hazard.get_absolute_url())
    expect(page.locator("#verdict header .badge")).to_have_text("Not met")
    expect(page.locator("#verdict .figure")).to_have_text("4.389e-6 /h")


def test_an_fmeca_is_typed_by_keyboard(transactional_db, write, open_page):
    with write() as change:
        board = change.create(Assembly, name="Output board")
        entered(change, board, "1000 FIT", name="Relay")
    page = open_page()
    sheet, summary = Worksheet(page, board.url("fmeca")), page.locator(".grid-summary")
    page.locator("tr.blank [data-column=part]").click()
    sheet.type("P01\tContacts welded\t20 %\t")
    expect(summary).to_contain_text("add up to 20 %")
    sheet.fill(1, "classification", "Dangerous")
    sheet.fill(1, "detection", "Read-back\t90 %")
    sheet.fill(1, "hazards", "Signal clears wrongly")
    page.locator("tr.blank [data-column=title]").click()
    sheet.type("Coil open\t80 %\t")
    sheet.fill(2, "classification", "Safe")
    expect(summary).to_contain_text("λDU2.000e-8 /h")
    expect(summary).to_contain_text("SFF98.00 %")
    assert serious_faults(page) == []
    page.goto(FailureMode.objects.get(title="Contacts welded").get_absolute_url())
    expect(page.locator("#leads-to")).to_contain_text("Signal clears wrongly")


def test_a_cell_that_turns_a_verdict_asks_first_and_is_undone_in_one_step(transactional_db, write, open_page):
    with write() as change:
        board = change.create(Assembly, name="Output board")
        welded = mode(change, entered(change, board, "1000 FIT"), 1, "dangerous", coverage="99 %", detection="Test")
        hazard = hazard_on(change, welded, thr=5e-8)
    page = open_page()
    sheet = Worksheet(page, board.url("fmeca"))

    def stored():
        return fresh(welded).coverage, fresh(hazard).standing.verdict

    sheet.fill(1, "coverage", "90 %")
    expect(sheet.problems).to_contain_text(f"{hazard}: Met 1.000e-8 /h → Not met 1.000e-7 /h")
    assert serious_faults(page) == []
    page.get_by_role("button", name="Discard mine").click()
    sheet.saved()
    assert stored() == (0.99, "met")

    sheet.fill(1, "coverage", "90 %")
    sheet.reaches("failed")
    page.get_by_role("button", name="Confirm and save").click()
    expect(page.locator(".grid-summary")).to_contain_text("Not met")
    assert stored() == (0.9, "not_met")

    sheet.press("Control+Z")
    expect(page.locator(".grid-summary")).to_contain_text("DC99.00 %")
    sheet.saved()
    assert stored() == (0.99, "met")


def test_the_filter_finds_the_modes_with_no_share_or_no_class(transactional_db, write, open_page):
    with write() as change:
        board = change.create(Assembly, name="Output board")
        relay = entered(change, board, "1000 FIT")
        for share, classification in ((0.5, "safe"), (None, "safe"), (0.5, ""), (0, "no_effect"), (None, "")):
            mode(change, relay, share, classification, title="Fails")
    sheet = Worksheet(open_page(), board.url("fmeca"))
    sheet.press("Alt+I")
    sheet.shows(2, 3, 5)
