from playwright.sync_api import expect

from hazardlog.assurance.checks import summary
from hazardlog.core.models import AuditEntry
from hazardlog.hazards.models import PhaEntry, PhaSheet
from tests.assurance.world import edit, signs, world  # noqa: F401
from tests.browser import PASSWORD, serious_faults
from tests.browser_tests.worksheet import Worksheet


def test_sign_change_a_part_rate_raise_and_close_a_finding_and_compare(transactional_db, world, open_page):  # noqa: F811
    engineer, assessor = open_page("engineer"), open_page("assessor")
    engineer.goto(world.hazard.get_absolute_url())
    engineer.get_by_role("link", name="Sign as “Prepared”").click()
    engineer.get_by_label("Your password").fill(PASSWORD)
    assert serious_faults(engineer) == []
    engineer.get_by_role("button", name="Sign as “Prepared”").click()
    expect(engineer.locator("header.page .badges")).to_contain_text("Prepared")

    engineer.goto(world.part.url("edit"))
    engineer.locator("[name=supplier_rate]").fill("3000 FIT")
    engineer.get_by_role("button", name="Save", exact=True).click()
    expect(engineer.locator(".field.invalid")).to_contain_text("A signature on H01 covers this")
    engineer.locator("[name=reason]").fill("Revised data sheet")
    engineer.get_by_role("button", name="Save", exact=True).click()
    expect(engineer.locator("header.page .badges")).to_contain_text("Signed with H01")

    assessor.goto("/p/line/hazards/")
    assessor.get_by_role("link", name="Signature suspect").click()
    cause = "P01 Line driver · Supplier or entered rate: 1e-6 /h → 3e-6 /h"
    for text in (cause, "engineer, ", "Revised data sheet", "H01 → FT01 → G01 → BE01 → P01"):
        expect(assessor.locator("#sign-off")).to_contain_text(text)
    assert serious_faults(assessor) == []
    assessor.locator("#sign-off").get_by_role("link", name="P01 Line driver").click()
    assessor.get_by_role("link", name="Raise a finding").click()
    assessor.locator("[name=title]").fill("The new rate is not in the data sheet")
    assessor.get_by_role("button", name="Save", exact=True).click()
    expect(assessor.get_by_role("heading", level=1)).to_contain_text("F01")

    engineer.goto("/p/line/mine/")
    engineer.get_by_role("link", name="F01").click()
    engineer.get_by_label("Your reply").fill("It is in issue 8, table 2")
    expect(engineer.get_by_role("button", name="Close the finding")).to_have_count(0)
    engineer.get_by_role("button", name="Send the answer").click()
    expect(engineer.locator("header.page .badges")).to_contain_text("Answered")
    assessor.reload()
    expect(assessor.locator("#thread")).to_contain_text("issue 8, table 2")
    assessor.get_by_label("Your reply").fill("Seen there")
    assessor.get_by_role("button", name="Close the finding").click()
    expect(assessor.locator("header.page .badges")).to_contain_text("Closed")

    engineer.goto("/p/line/baselines/new/")
    engineer.get_by_label("Title").fill("Issue 2")
    engineer.get_by_role("button", name="Take the baseline").click()
    expect(engineer.get_by_role("heading", level=1)).to_contain_text("Issue 2")
    assessor.goto(engineer.url)
    assessor.get_by_role("link", name="Compare with BL01").click()
    expect(assessor.locator(".rates tbody tr").first).to_contain_text("Line driver")
    for page in ("checks", "traceability", "sign-offs"):
        assessor.goto(f"/p/line/{page}/")
        assert serious_faults(assessor) == []


def test_a_cell_waits_for_its_reason(transactional_db, world, signs, make, open_page, monkeypatch):  # noqa: F811
    monkeypatch.setattr(summary, "QUICK_ENTRIES", 0)
    pha = make(PhaSheet, name="Interface")
    make(PhaEntry, sheet=pha, hazard=world.hazard)
    signs(world.hazard, "prepared")
    page = open_page()
    sheet = Worksheet(page, pha.get_absolute_url())
    sheet.fill(1, "title", "Route released too early")
    expect(sheet.problems).to_contain_text("needs a reason")
    page.locator(".standing-reason summary").click()
    page.get_by_label("Why you are changing").fill("Wording agreed")
    page.keyboard.press("Enter")
    expect(page.locator(".standing-reason summary")).to_contain_text("Wording agreed")
    page.get_by_role("button", name="Try again").click()
    sheet.saved()
    last = AuditEntry.objects.latest("seq")
    assert (last.values["title"], last.reason) == ("Route released too early", "Wording agreed")
    page.goto("/p/line/")
    expect(page.locator("#checks")).to_contain_text("Failing: 1")
