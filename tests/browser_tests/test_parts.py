"""From an empty project to a verdict that a board's temperature turns, and the FMECA worksheet."""

from playwright.sync_api import expect

from fta.parts.models import Assembly, FailureMode
from tests.browser import serious_faults
from tests.browser_tests.steps import press
from tests.fta.parts.boards import entered, hazard_on, processor_rate


def follow(page, name):
    with page.expect_navigation():
        page.get_by_role("link", name=name, exact=True).click()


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
    page.goto(board.url("fmeca"))
    summary = page.locator(".grid-summary")

    def type_in(row, column, *texts):
        place = page.evaluate(
            "key => JSON.parse(document.getElementById('grid-start').textContent).columns.findIndex(c => c.key == key)",
            column,
        )
        page.locator("table.grid tbody tr").nth(row).locator("td").nth(place).click()
        for text in texts:
            page.keyboard.type(text)
            page.keyboard.press("Tab")

    type_in(0, "part", "P01", "Contacts welded", "20 %")
    expect(summary).to_contain_text("add up to 20 %")
    type_in(0, "classification", "Dangerous")
    type_in(0, "detection", "Read-back", "90 %")
    type_in(0, "hazards", "Signal clears wrongly")
    type_in(1, "title", "Coil open", "80 %")
    type_in(1, "classification", "Safe")
    expect(summary).to_contain_text("λDU2.000e-8 /h")
    expect(summary).to_contain_text("SFF98.00 %")
    assert serious_faults(page) == []
    page.goto(FailureMode.objects.get(title="Contacts welded").get_absolute_url())
    expect(page.locator("#leads-to")).to_contain_text("Signal clears wrongly")
