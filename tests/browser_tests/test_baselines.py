from playwright.sync_api import expect

from hazardlog.assurance.baselines.archive.reading import open_archive
from tests.assurance.baselines.conftest import _patient, chain, edit  # noqa: F401
from tests.browser import serious_faults


def take(page, title):
    page.goto("/p/line/baselines/")
    page.get_by_role("link", name="Take a baseline").click()
    page.get_by_label("Title").fill(title)
    page.get_by_role("button", name="Take the baseline").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text(title)


def test_take_two_baselines_compare_them_restore_a_value_and_archive(transactional_db, chain, edit, open_page):  # noqa: F811
    page = open_page()
    take(page, "Issue 1")
    edit(chain.library, supplier_rate=4e-6)
    edit(chain.hazard, title="Signal clears too late")
    take(page, "Issue 2")
    page.get_by_role("link", name="Compare with BL01").click()
    moved = page.locator(".rates tbody tr").first
    for text in ("Not met", "Relay type", "× 8.2"):
        expect(moved).to_contain_text(text)
    expect(page.locator(".differences del").first).to_have_text("early")
    assert serious_faults(page) == []

    moved.get_by_role("link", name="5.000e-7 /h").click()
    expect(page.locator(".baseline-banner")).to_contain_text("BL01 Issue 1")
    expect(page.get_by_role("heading", level=1)).to_contain_text("too early")
    expect(page.get_by_role("link", name="Edit", exact=True)).to_have_count(0)
    assert serious_faults(page) == []

    page.get_by_role("link", name="This page today").click()
    page.get_by_role("link", name="Restore a value").first.click()
    page.get_by_label("too early").check()
    assert serious_faults(page) == []
    page.get_by_role("button", name="Restore").click()
    expect(page.get_by_role("heading", level=1)).to_contain_text("too early")

    page.goto("/p/line/archive/")
    with page.expect_download() as download:
        page.get_by_role("link", name="Download the archive").click()
    with download.value.path().open("rb") as file:
        assert [baseline.title for baseline in open_archive(file).baselines] == ["Issue 1", "Issue 2"]
