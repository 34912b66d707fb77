"""What an ordinary form does with text that could not be saved."""

from playwright.sync_api import expect

from hazardlog.hazards.models import Hazard
from tests.browser import PASSWORD, serious_faults
from tests.browser_tests.steps import press


def test_text_typed_before_the_sign_in_expired_is_offered_again_and_merges(transactional_db, open_page, make, write):
    hazard = make(Hazard, title="Signal clears early")
    page = open_page()
    page.goto(hazard.url("edit"))
    page.fill("[name=description]", "긴 설명, typed with care")
    page.context.clear_cookies(name="sessionid")
    with write("manager") as change:
        change.update(hazard, owner="Signalling")
    press(page, "Save")
    page.fill("[name=username]", "engineer")
    page.fill("[name=password]", PASSWORD)
    press(page, "Sign in")
    page.get_by_role("button", name="Bring it back").click()
    assert serious_faults(page) == []
    press(page, "Save")
    hazard.refresh_from_db()
    assert (hazard.description, hazard.owner) == ("긴 설명, typed with care", "Signalling")
    page.goto(hazard.url("edit"))
    page.wait_for_selector("[name=draft]", state="attached")
    expect(page.get_by_role("button", name="Bring it back")).to_have_count(0)


def test_a_refused_status_lists_what_is_missing_beside_the_field(transactional_db, open_page, make):
    page = open_page()
    page.goto(make(Hazard, title="One").url("status"))
    expect(page.locator("[name=receiver]")).to_be_hidden()
    page.select_option("[name=status]", "transferred")
    page.fill("[name=receiver]", "Infrastructure manager")
    press(page, "Save")
    expect(page.locator(".field.invalid")).to_contain_text("needs a name and a date")
    expect(page.locator("[name=receiver]")).to_have_value("Infrastructure manager")
