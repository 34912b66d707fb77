from playwright.sync_api import expect

from hazardlog.hazards.models import Action, Hazard
from tests.browser import serious_faults
from tests.reports.sheets import as_csv

LOG = as_csv("Depot\nTag|What can go wrong|Severity|Action|Due\nR1|Fire|Very bad|Test the alarm|01/02/2026")


def test_map_answer_import_and_undo(transactional_db, project, open_page):
    page = open_page()

    def press(name):
        with page.expect_navigation():
            page.get_by_role("button", name=name).first.click()

    page.goto("/p/line/imports/")
    assert serious_faults(page) == []
    page.set_input_files("[name=file]", {"name": "log.csv", "mimeType": "text/csv", "buffer": LOG})
    press("Upload and preview")
    expect(page.get_by_text("No header of a hazard log")).to_be_visible()
    page.get_by_label("Tag").select_option("id")
    page.get_by_label("What can go wrong").select_option("title")
    press("Update the preview")
    expect(page.get_by_role("button", name="Import now")).to_be_disabled()
    assert serious_faults(page) == []
    page.get_by_label("2026-02-01").check()
    page.get_by_label("Which severity is “Very bad”?").select_option("A")
    press("Update the preview")
    press("Import now")
    expect(page.get_by_text("log.csv is imported.")).to_be_visible()
    assert (Hazard.objects.get(ref="R1").severity, str(Action.objects.get().due)) == ("A", "2026-02-01")
    page.get_by_role("link", name="Undo this import").click()
    press("Undo this import")
    expect(page.get_by_text("is undone")).to_be_visible()
    assert not Hazard.objects.live().exists()
