"""Fault trees by their forms, in a browser."""

import pytest
from playwright.sync_api import expect

from fta.trees.forms.questions import FORMS
from fta.trees.services import solving
from tests.browser import serious_faults
from tests.browser_tests.steps import press
from tests.fta.trees.building import event, gate, judged, part, work

pytestmark = pytest.mark.usefixtures("transactional_db")


def test_a_tree_is_built_by_forms_and_an_edit_is_previewed(open_page, write):
    with write() as change:
        board = part(change, 2e-6)
        event(change, "SPARE", 1e-9)
        tree, hazard = judged(change, None)
    page = open_page()
    page.goto(board.get_absolute_url())
    page.get_by_role("link", name="Make a basic event from it").click()
    expect(page.get_by_label("Proof test interval")).to_be_hidden()
    assert serious_faults(page) == []
    press(page, "Save")

    page.goto(tree.top.url("edit"))
    press(page, "Save")
    expect(page.locator(".field.invalid")).to_contain_text("A gate needs inputs")
    page.get_by_label("Filter").fill("processor")
    expect(page.get_by_role("checkbox", name="SPARE")).to_be_hidden()
    page.get_by_role("checkbox", name="Processor").check()
    assert serious_faults(page) == []
    press(page, "Save")

    page.goto(hazard.get_absolute_url())
    expect(page.locator("#verdict")).to_contain_text("2.000e-6 /h")
    page.locator("#unfolded summary").first.click()
    expect(page.locator("#unfolded")).to_contain_text("Data sheet")
    assert serious_faults(page) == []
    page.locator("#unfolded").get_by_role("link", name="BE01").first.click()
    page.get_by_role("link", name="Edit", exact=True).click()
    page.get_by_label("Diagnostic coverage").fill("99 %")
    press(page, "Save")
    expect(page.locator("#turns")).to_contain_text("2.000e-8 /h")
    press(page, "Confirm and save")
    expect(page.locator("#hazards")).to_contain_text("Met")
    for url in (
        tree.get_absolute_url(),
        tree.url("apportionment"),
        *(f"{tree.url('results')}?show={s}" for s in FORMS),
    ):
        page.goto(url)
        assert serious_faults(page) == [], url


def test_a_long_calculation_is_cancelled_restarted_and_shown_when_done(open_page, write, monkeypatch):
    monkeypatch.setattr(solving, "MOST_AT_ONCE", 0)
    with write() as change:
        tree, _hazard = judged(change, gate(change, "G", "or", event(change, "E", 3e-7)))
    page = open_page()
    page.goto(tree.url("results"))
    press(page, "Cancel the calculation")
    expect(page.locator(".tree-run")).to_contain_text("Cancelled")
    press(page, "Calculate again")
    expect(page.get_by_role("progressbar")).to_be_visible()
    work()
    expect(page.locator("#measures")).to_contain_text("3.000e-7 /h")
