import pytest
from playwright.sync_api import expect

from hazardlog.hazards.models import Hazard, PhaSheet
from hazardlog.hazards.services.pha import add_hazard
from hazop.meetings.models import Meeting, ParkedItem
from hazop.meetings.services import sittings
from tests.browser import serious_faults, sign_in
from tests.browser_tests.steps import press_by_key

pytestmark = pytest.mark.usefixtures("transactional_db", "project")


def park(page, text):
    page.keyboard.press("Alt+p")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def test_a_meeting_from_an_empty_project_to_its_minutes(open_page):
    page = open_page()
    page.goto("/p/line/meetings/new/")
    page.fill("[name=title]", "Design review")
    press_by_key(page, "Save")
    page.fill("#add-attendee", "Guest")
    page.press("#add-attendee", "Enter")
    expect(page.locator("#add-attendee")).to_be_focused()
    expect(page.locator("#attendance tbody")).to_contain_text("Guest")
    press_by_key(page, "Start the meeting")
    expect(page.locator(".meeting-status")).to_contain_text("Your edits go into MTG01")
    meeting_url = page.url

    page.goto("/p/line/hazards/new/")
    page.locator("[name=title]").press_sequentially("Route released")
    park(page, "Who owns the timer?")
    page.keyboard.type(" early")
    expect(page.locator(".meeting-message")).to_have_text("Parked as PK01.")
    press_by_key(page, "Leave the meeting")
    press_by_key(page, "Join MTG01")
    expect(page.locator(".meeting-status")).to_contain_text("Your edits go into MTG01")
    expect(page.locator("[name=title]")).to_have_value("Route released early")
    with page.expect_navigation():
        press_by_key(page, "Save")

    page.goto(meeting_url)
    assert serious_faults(page) == []
    page.get_by_label("Owner").fill("Supplier")
    page.get_by_label("Due").fill("2027-01-15")
    press_by_key(page, "Make an action")
    expect(page.locator("#parking-lot")).to_contain_text("Became an action")
    page.get_by_role("link", name="End the meeting").press("Enter")
    press_by_key(page, "End the meeting")
    expect(page.locator(".minutes .net").first).to_contain_text("H01 Route released early")
    expect(page.locator(".minutes tbody tr")).to_contain_text("A01 Who owns the timer? Supplier 2027-01-15")
    assert serious_faults(page) == []


def test_parking_from_a_worksheet_keeps_the_cell_open(open_page, write):
    with write() as change:
        sheet = change.create(PhaSheet, name="Interface")
        add_hazard(change, sheet, title="Draft")
        meeting = sittings.start(change, change.create(Meeting, title="Design review"), 1)
    page = open_page()
    page.goto(sheet.get_absolute_url())
    # The grid's own textarea may lie over the cell.
    page.locator(".worksheet td", has_text="Draft").click(force=True)
    page.keyboard.type("Route released")
    park(page, "Who owns the timer?")
    page.keyboard.type(" early")
    page.keyboard.press("Alt+p")
    # Going elsewhere from the box finishes the cell.
    page.locator("h1").click()
    expect(page.locator(".grid-input")).not_to_contain_class("open")
    page.locator("#parking-line").press("Escape")
    wall = open_page("viewer")
    wall.goto(meeting.url("wall"))
    expect(wall.locator("#wall-edits")).to_contain_text("Draft → Route released early")
    expect(wall.locator("#wall-parked")).to_contain_text("PK01 Who owns the timer?")


def test_a_parked_line_outlasts_a_lost_connection_a_reload_and_a_new_sign_in(open_page):
    page = open_page()
    page.goto("/p/line/hazards/")
    page.route("**/park/", lambda route: route.abort())
    park(page, "링크는 이중화되어 있습니까?")
    expect(page.locator(".meeting-message")).to_have_text("Parked lines not sent yet: 1")
    page.reload()
    expect(page.locator(".meeting-message")).to_have_text("Parked lines not sent yet: 1")
    page.context.clear_cookies(name="sessionid")
    with page.expect_request("**/park/"):
        page.unroute("**/park/")
    sign_in(page.context.new_page(), "engineer")
    expect(page.locator(".meeting-message")).to_have_text("Parked as PK01.")
    assert ParkedItem.objects.get().title == "링크는 이중화되어 있습니까?"


def test_the_wall_follows_edits_in_the_projector_view(open_page, make, write):
    with write() as change:
        meeting = sittings.start(change, change.create(Meeting, title="Design review"), 1)
    page = open_page("viewer")
    page.goto("/p/line/hazards/")
    press_by_key(page, "Projector view")
    make(Hazard, title="Stale indication")
    page.goto(meeting.url("wall"))
    expect(page.locator("html")).to_have_class("projector")
    page.route("**/wall/*", lambda route: route.abort())
    expect(page.locator("#wall-stale")).to_be_visible()
    make(ParkedItem, title="Is the link duplicated?")
    make(Hazard, title="Route released early")
    page.unroute("**/wall/*")
    expect(page.locator("#wall .net li").first).to_contain_text("H02 Route released early")
    expect(page.locator("#wall")).to_contain_text("PK01 Is the link duplicated?")
    expect(page.locator("#wall-stale")).to_be_hidden()
    assert serious_faults(page) == []
    press_by_key(page, "Leave the projector view")
    page.reload()
    expect(page.get_by_role("button", name="Projector view", exact=True)).to_be_visible()
