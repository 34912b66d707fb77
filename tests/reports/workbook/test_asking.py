"""The page, the API and the command."""

import io

import pytest
from django.core.management import CommandError, call_command

from hazardlog.assurance.baselines.services import take_baseline
from reports.models import SavedLayout
from tests.reports.offline import Offline

PAGE, API = "/p/line/export/", "/api/v1/projects/line/"


def received(response):
    assert response.status_code == 200
    return Offline(b"".join(response.streaming_content))


def test_every_member_can_export_and_no_outsider(w, site, api):
    assert (
        "Download the workbook" in site("viewer").get(PAGE).text and "New layout" not in site("viewer").get(PAGE).text
    )
    assert len(received(site("viewer").get(f"{PAGE}workbook/"))["Hazard log"].rows) == 3
    assert "표지" in received(api("assessor").get(f"{API}export/workbook/?language=ko")).book.sheetnames
    assert site("outsider").get(f"{PAGE}workbook/").status_code == 404
    assert api("outsider").get(f"{API}export/workbook/").status_code == 404


def test_the_log_exports_the_list_that_it_shows(w, site):
    assert f'href="{PAGE}workbook/?owner=signal"' in site().get("/p/line/hazards/?owner=signal&page=1").text
    assert received(site().get(f"{PAGE}workbook/?owner=signal"))["Hazard log"].column("Reference") == ["H01"]
    assert "Hazards: 1." in site().get(f"{PAGE}?owner=signal").text


@pytest.mark.parametrize("query", ["status=nonsense", "baseline=BL99", "layout=None", "language=xx"])
def test_a_choice_that_does_not_exist_is_refused(site, api, query):
    assert site().get(f"{PAGE}workbook/?{query}").status_code == 400
    assert api().get(f"{API}export/workbook/?{query}").status_code == 400


def test_a_baseline_is_exported_from_its_own_pages_with_todays_layouts(w, site, api, write):
    with write("manager") as change:
        take_baseline(change, title="Issue 1")
    with write() as change:
        change.update(w.one, title="Later")
    api().post(f"{API}workbook-layouts/", {"name": "Short", "parts": {"hazards": ["title"]}})
    assert "Short" in site().get("/p/line@BL01/export/").text
    for response in (
        site().get("/p/line@BL01/export/workbook/?layout=Short"),
        api().get("/api/v1/projects/line@BL01/export/workbook/"),
        site().get(f"{PAGE}workbook/?baseline=BL01"),
    ):
        assert response.filename == "line-BL01.xlsx"
        assert received(response)["Hazard log"]["H01", "Hazard"] == "Route released early"


def test_a_layout_is_saved_used_and_deleted(w, site):
    form = {
        "name": "Customer",
        "hazards_sheet": "on",
        "hazards_columns": ["title", "verdict", "extra.zone"],
        "matrices_sheet": "on",
    }
    assert site("viewer").post(f"{PAGE}layouts/new/", form).status_code == 403
    assert site().post(f"{PAGE}layouts/new/", form).status_code == 302
    assert "of this name already" in site().post(f"{PAGE}layouts/new/", form).text
    book = received(site("viewer").get(f"{PAGE}workbook/?layout=Customer"))
    assert book.book.sheetnames == ["Cover", "Hazard log", "Risk matrices", "hazardlog"]
    assert book["Hazard log"].headings[2:] == ["Hazard", "Verdict", "Zone"]
    address = f"{PAGE}layouts/{SavedLayout.objects.get().pk}/delete/"
    assert [site(name).post(address).status_code for name in ("viewer", "engineer")] == [403, 302]
    assert not SavedLayout.objects.exists()


def test_layouts_in_the_api(api, other_project):
    address = f"{API}workbook-layouts/"
    for parts in ({}, [], {"nothing": None}, {"hazards": []}, {"hazards": ["nothing"]}, {"hazards": [{}]}):
        assert api().post(address, {"name": "A", "parts": parts}).status_code == 400
    assert api("viewer").post(address, {"name": "A", "parts": {"pha": None}}).status_code == 403
    pk = api().post(address, {"name": "A", "parts": {"pha": None}}).json()["id"]
    assert api().patch(f"{address}{pk}/", {"name": "B"}).json() == {"id": pk, "name": "B", "parts": {"pha": None}}
    assert api("outsider").delete(f"/api/v1/projects/other/workbook-layouts/{pk}/").status_code == 404


def test_the_command(w, tmp_path):
    call_command("export", "line", tmp_path / "log.xlsx", "--filter", "verdict=met", stdout=io.StringIO())
    assert Offline((tmp_path / "log.xlsx").read_bytes())["Hazard log"].column("Reference") == ["H01"]
    for name, more, said in [
        ("log.csv", [], "must end in .xlsx or .pdf"),
        ("nowhere/log.xlsx", [], "there is no folder"),
        ("new.pdf", ["--section", "nothing"], "There is no section “nothing”"),
        ("new.xlsx", ["--volume", "1"], "not for a workbook"),
        ("new.xlsx", ["--baseline", "BL09"], "--baseline: There is no “BL09”"),
        ("new.xlsx", ["--filter", "colour=red"], "There is no filter “colour”"),
    ]:
        with pytest.raises(CommandError, match=said) as raised:
            call_command("export", "line", tmp_path / name, *more)
        assert raised.value.returncode == 2 and not (tmp_path / name).exists()


def test_the_command_writes_the_report_too(project, tmp_path):
    call_command("export", "line", tmp_path / "report.pdf", stdout=io.StringIO())
    assert (tmp_path / "report.pdf").read_bytes().startswith(b"%PDF-")
