"""Any breach of the content security policy fails these, through `open_page`."""

from playwright.sync_api import expect

from hazardlog.core.models import User
from tests.browser import PASSWORD, serious_faults, sign_in
from tests.site.provider import provider  # noqa: F401


def test_connecting_and_signing_in_through_the_provider(
    transactional_db, users, open_page, live_server, settings, request
):
    request.getfixturevalue("provider")
    settings.SITE_URL = live_server.url
    page = open_page("engineer")
    page.goto("/accounts/me/connect/")
    page.fill("[name=old_password]", PASSWORD)
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("link", name="Continue").click()
    expect(page.get_by_text("From now on you sign in through your organisation.")).to_be_visible()
    page = open_page(None)
    page.goto("/accounts/me/")
    assert serious_faults(page) == []
    page.get_by_role("link", name="Sign in through your organisation").click()
    expect(page.get_by_role("heading", name="engineer")).to_be_visible()


def test_a_new_colleague_gets_in_by_a_link(transactional_db, users, open_page):
    User.objects.filter(username="manager").update(is_superuser=True)
    page = open_page("manager")
    page.goto("/accounts/")
    assert serious_faults(page) == []
    page.get_by_role("link", name="New account").click()
    page.fill("[name=username]", "scribe")
    page.press("[name=username]", "Enter")
    link, page = page.inner_text("#link"), open_page(None)
    page.goto(link)
    for name in ("new_password1", "new_password2"):
        page.fill(f"[name={name}]", PASSWORD)
    page.get_by_role("button", name="Save").click()
    expect(page.get_by_text("Your password is set.")).to_be_visible()
    sign_in(page, "scribe")
    expect(page.get_by_text("You are in no project yet")).to_be_visible()


def test_the_api_reference_works_and_loads_nothing_from_elsewhere(transactional_db, users, open_page, live_server):
    page, asked = open_page("engineer"), []
    page.set_default_timeout(300_000)
    page.on("request", lambda request: asked.append(request.url))
    page.goto("/api/v1/docs/")
    page.click("#operations-tag-accounts")
    page.click("#operations-accounts-accounts_me_retrieve button")
    page.get_by_role("button", name="Try it out").click()
    page.get_by_role("button", name="Execute").click()
    expect(page.locator(".live-responses-table")).to_contain_text('"engineer"')
    assert all(url.startswith((live_server.url, "data:", "blob:")) for url in asked)


def test_the_top_bar_is_one_line_on_a_projector(transactional_db, project, write, open_page):
    with write("manager") as change:
        change.update(project, name="Resignalling of the northern main line, stage two")
    page = open_page("engineer")
    page.set_viewport_size({"width": 1024, "height": 768})
    page.goto(project.get_absolute_url())
    boxes = [item.bounding_box() for item in page.locator(".bar > *").all()]
    assert max(box["y"] for box in boxes) < min(box["y"] + box["height"] for box in boxes)
    assert serious_faults(page) == []
