from playwright.sync_api import expect

from hazardlog.hazards.models import Hazard
from tests.browser import serious_faults
from tests.reports.offline import Offline


def test_choose_columns_export_edit_and_merge(transactional_db, project, make, write, open_page):
    hazard = make(Hazard, title="Fire")
    page = open_page()

    def press(name, role="button"):
        with page.expect_navigation():
            page.get_by_role(role, name=name, exact=True).first.click()

    page.goto("/p/line/export/")
    press("New layout", "link")
    assert serious_faults(page) == []
    page.fill("[name=name]", "Customer")
    page.get_by_role("group", name="Hazard log").get_by_label("Owner").uncheck()
    press("Save")
    assert serious_faults(page) == []
    page.select_option("[name=layout]", "Customer")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the workbook").click()
    book = Offline(download.value.path().read_bytes())
    assert "Owner" not in book["Hazard log"].headings

    book["Hazard log"]["H01", "Hazard"] = "Fire in the tunnel"
    with write() as change:
        change.update(hazard, title="Fire on the platform")
    page.goto("/p/line/imports/")
    page.set_input_files("[name=file]", {"name": "log.xlsx", "mimeType": "application/zip", "buffer": book.saved()})
    press("Upload and preview")
    expect(page.get_by_role("button", name="Import now")).to_be_disabled()
    page.get_by_label("Take the file's").check()
    press("Update the preview")
    press("Import now")
    assert Hazard.objects.get().title == "Fire in the tunnel"
