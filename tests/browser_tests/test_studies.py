import pytest
from playwright.sync_api import expect

from fta.studies.models import Study
from tests.browser import serious_faults
from tests.browser_tests.steps import press_by_key
from tests.fta.studies.stored import LINK, PAGES, part, values_of

pytestmark = pytest.mark.usefixtures("transactional_db", "project")

PASTE = """(input, text) => {
  const clipboardData = new DataTransfer();
  clipboardData.setData("text", text);
  input.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }));
}"""


def cell(page, name):
    return page.locator(f'[name="in.{name}"]')


def save(page):
    with page.expect_navigation():
        press_by_key(page, "Calculate and save")


def test_a_markov_model_from_nothing_with_a_rate_from_a_part(open_page, make):
    part(make)
    page = open_page()
    page.goto(PAGES)
    page.get_by_role("link", name="New study").press("Enter")
    page.get_by_role("link", name="Markov model").press("Enter")
    page.fill("[name=name]", "Voter")
    expect(cell(page, "lambda")).to_be_hidden()
    press_by_key(page, "Add a parameter")
    page.keyboard.type("lam")
    page.locator("[data-rows=parameters] [data-link]").press("Enter")
    page.fill("#link-factor", "50 %")
    assert serious_faults(page) == []
    page.press("#link-factor", "Enter")
    expect(page.locator("[data-rows=parameters] [data-link]")).to_have_text("50 % × total failure rate of ASM01 Rack")
    cell(page, "states.0.name").evaluate(PASTE, "Up\tOperating\nSpare\tup\nDown\tFailed dangerous\n")
    page.locator("[data-rows=states] [data-remove]").nth(1).press("Enter")
    cell(page, "transitions.0.from").evaluate(PASTE, "Up\tDown\t3 * lamb")
    save(page)
    expect(cell(page, "transitions.0.rate")).to_be_focused()
    assert serious_faults(page) == []
    cell(page, "transitions.0.rate").fill("3 * lam")
    save(page)
    expect(page.locator("#result")).to_contain_text("3.000e-6 /h")
    expect(page.locator("#drawing svg")).to_contain_text("Down")
    assert [state["name"] for state in Study.objects.get().inputs["states"]] == ["Up", "Down"]
    assert serious_faults(page) == []


def test_added_rows_come_back_from_a_draft(open_page):
    page = open_page()
    page.goto(PAGES + "new/?type=block_diagram")
    page.fill("[name=name]", "Three")
    cell(page, "blocks.0.name").evaluate(PASTE, "A\tUnit\t\t\t1e-6\nB\tUnit\t\t\t2e-6\nC\tUnit\t\t\t4e-6")
    page.locator("[data-up]").nth(2).press("Enter")
    page.reload()
    press_by_key(page, "Bring it back")
    save(page)
    expect(page.locator("#result")).to_contain_text("7.000e-6 /h")
    assert [block["name"] for block in Study.objects.get().inputs["diagram"]["series"]] == ["A", "C", "B"]


def test_a_link_study_s_faults_and_trace(open_page, make):
    page = open_page()
    page.goto(make(Study, **values_of(LINK)).get_absolute_url())
    wrong = page.locator("#undetected tr", has_text="Wrong data")
    for button, ref in (("Add as a hazard", "H01"), ("Add as a HAZOP row", "DEV01")):
        wrong.get_by_role("button", name=button).press("Enter")
        expect(wrong.get_by_role("link", name=ref)).to_be_visible()
    assert serious_faults(page) == []
    page.get_by_role("link", name="Replay a trace").press("Enter")
    example = page.locator("pre").inner_text().encode()
    page.set_input_files("[name=file]", {"name": "trace.csv", "mimeType": "text/csv", "buffer": example})
    press_by_key(page, "Replay")
    expect(page.locator("#table-samples")).to_contain_text("Stale")
    assert serious_faults(page) == []
