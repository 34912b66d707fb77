from playwright.sync_api import expect

from hazardlog.hazards.models import Hazard
from tests.browser import serious_faults
from tests.reports.pdf.paper import Paper


def test_an_assessor_chooses_sections_is_told_of_hanja_and_downloads(transactional_db, make, open_page):
    make(Hazard, title="진로 安전")
    page = open_page("assessor")
    page.goto("/p/line/safety-report/")
    assert serious_faults(page) == []
    page.get_by_label("Risk matrices").uncheck()
    page.get_by_role("button", name="Download PDF").press("Enter")
    expect(page.locator("#unprintable")).to_contain_text("[U+5B89]")
    assert serious_faults(page) == []
    with page.expect_download(timeout=120_000) as download:
        page.get_by_role("link", name="Download it all the same").click(no_wait_after=True)
    paper = Paper(download.value.path().read_bytes())
    assert paper.lacks("진로 [U+5B89]전", "Sections left out Risk matrices") == []
