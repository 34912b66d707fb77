"""From an empty installation to a verdict in a workbook, by the site's own links and forms alone."""

import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.browser import PASSWORD, serious_faults
from tests.browser_tests.steps import follow, press
from tests.browser_tests.worksheet import Worksheet
from tests.workbooks import rows_of


def test_from_an_empty_installation_to_the_workbook(transactional_db, open_page, tmp_path):
    page = open_page(None)
    page.goto("/")
    page.fill("[name=username]", "engineer")
    for name in ("password1", "password2"):
        page.fill(f"[name={name}]", PASSWORD)
    press(page, "Save")
    follow(page, "New project")
    page.fill("[name=name]", "Level crossing")
    press(page, "Save")
    assert serious_faults(page) == []

    follow(page, "Worksheets", "New PHA sheet")
    page.fill("[name=name]", "Barrier control")
    press(page, "Save")
    pha = Worksheet(page)
    pha.type("Barrier stays up\tRoad users\tB\t3\tD: Two channels\tC\t4\n")
    pha.saved()
    expect(pha.cell(1, "class")).to_have_text("II")

    follow(page, "HAZOP", "New HAZOP study")
    page.fill("[name=name]", "Train detection")
    page.fill("[name=hazard_prefix]", "HZ")
    press(page, "Save")
    hazop = Worksheet(page)
    hazop.type("Approach message\tNo\tThe train is not announced\tCable cut\tCollision\tE: Line supervision")
    hazop.press("Alt+H", "Enter")
    hazop.saved()

    follow(page, "Analysis", "Assemblies", "New assembly")
    page.fill("[name=name]", "Detector")
    press(page, "Save")
    follow(page, "Add a part")
    page.fill("[name=name]", "Receiver board")
    page.fill("[name=supplier_rate]", "-2000 FIT")
    page.fill("[name=supplier_source]", "Data sheet")
    press(page, "Save")
    expect(page.locator(".field.invalid")).to_contain_text("is negative")
    page.fill("[name=supplier_rate]", "2000 FIT")
    press(page, "Save")

    follow(page, "Fault trees", "New fault tree")
    page.fill("[name=title]", "Detection fails")
    press(page, "Save")
    follow(page, "Add event G01")
    page.fill("[name=title]", "Receiver fails")
    page.select_option("[name=source]", label=page.locator("[name=source] option", has_text="Receiver").inner_text())
    page.fill("[name=dangerous_fraction]", "50 %")
    page.fill("[name=coverage]", "90 %")
    press(page, "Save")

    follow(page, "Hazards", "HZ01")
    for text in ("Cable cut", "Collision", "Line supervision"):
        expect(page.locator("#bow-tie")).to_contain_text(text)
    follow(page, "Edit")
    page.select_option("[name=sil]", "2")
    page.select_option("[name=rate_source]", label="FT01 Detection fails")
    press(page, "Save")
    # 2000 FIT, half of it dangerous, a tenth of that undetected.
    expect(page.locator("#verdict .figure")).to_have_text("1.000e-7 /h")
    expect(page.locator("#verdict header .badge")).to_have_text("Met")
    assert serious_faults(page) == []

    follow(page, "Overview")
    assert serious_faults(page) == []
    with page.expect_navigation():
        page.locator(".matrix td a").first.click()
    expect(page.locator("table.data tbody tr")).to_have_text([re.compile("PHA01")])
    assert serious_faults(page) == []

    follow(page, "Files", "Export")
    with page.expect_download() as download:
        page.get_by_role("button", name="Download the workbook").click()
    download.value.save_as(tmp_path / "log.xlsx")
    log = {row["Reference"]: row for row in rows_of(openpyxl.load_workbook(tmp_path / "log.xlsx")["Hazard log"])}
    assert list(log) == ["PHA01", "HZ01"]
    assert (log["HZ01"]["Dangerous failure rate (/h)"], log["HZ01"]["Verdict"]) == (pytest.approx(1e-7), "Met")
