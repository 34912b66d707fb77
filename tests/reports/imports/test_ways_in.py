"""The pages, the API and the command."""

import io
import json

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command

from hazardlog.core.models import AuditEntry, Project, User
from hazardlog.hazards.models import Action, Hazard
from reports.imports.models import SavedMapping, Upload
from tests.reports.sheets import as_csv

LOG = as_csv("Line 4\nID|Hazard|Action|Due\nH1|<b>Fire</b>|Test|01/02/2026")
PLAIN = as_csv("ID|Hazard|Cause\nH1|Fire|Short")
API = "/api/v1/projects/line/imports/"


def sent(data, name="log.csv"):
    return {"file": SimpleUploadedFile(name, data)}


def test_a_waiting_upload_outlives_its_session_and_is_for_editors_only(site, other_project):
    address = site().post("/p/line/imports/", sent(LOG)).url
    page = site("manager").get(address).text
    assert "&lt;b&gt;Fire" in page
    assert "Which date is “01/02/2026”" in page
    assert site("viewer").get(address).status_code == 404
    assert site("outsider").get(address.replace("/line/", "/other/")).status_code == 404
    assert site("viewer").post("/p/line/imports/", sent(LOG)).status_code == 403
    assert 'type="file"' not in site("viewer").get("/p/line/imports/").text
    site().post(address + "discard/")
    assert not Upload.objects.exists()


def test_an_unreadable_file_is_named_and_not_kept(site):
    answer = site().post("/p/line/imports/", sent(b"%PDF-1.7", "log.pdf"))
    assert (answer.status_code, Upload.objects.count()) == (400, 0)
    assert "log.pdf: This kind of file cannot be imported" in answer.text


def test_the_api_from_upload_to_undo(api):
    client = api()
    made = client.post(API, sent(LOG), format="multipart").json()
    address, report = f"{API}{made['id']}/", made["report"]
    assert (report["created"], report["skipped_rows"][0]["row"], report["questions"][0]["key"]) == (1, 1, "date:Due")
    assert client.post(address + "apply/").status_code == 400
    assert client.patch(address, {"sheets": {"": {"columns": {"A": "nonsense"}}}}).status_code == 400
    changed = client.patch(address, {"answers": {"date:Due": "day-first"}, "sheets": {"": {"columns": {"A": "extra"}}}})
    assert client.post(address + "apply/", {"preview": report["preview"]}).status_code == 400
    body = {"preview": changed.json()["report"]["preview"], "keep_mapping": True}
    assert client.post(address + "apply/", body).json()["state"] == "applied"
    assert (str(Action.objects.get().due), Hazard.objects.get().extra) == ("2026-02-01", {"id": "H1"})
    assert b"".join(api("viewer").get(address + "file/").streaming_content) == LOG
    assert api("viewer").post(address + "undo/").status_code == 403
    assert client.delete(address).status_code == 400
    assert client.post(address + "undo/").json()["state"] == "undone"
    assert not Hazard.objects.live().exists()
    mappings = "/api/v1/projects/line/import-mappings/"
    assert client.get(mappings).json()["results"] == [{"kind": "hazards", "columns": {"id": "extra"}, "levels": {}}]
    assert (client.delete(mappings + "hazards/").status_code, SavedMapping.objects.count()) == (204, 0)


@pytest.fixture
def command(db, tmp_path):
    def command(data, *arguments):
        (tmp_path / "Depot log.csv").write_bytes(data)
        out = io.StringIO()
        call_command("import", str(tmp_path / "Depot log.csv"), *arguments, stdout=out)
        return json.loads(out.getvalue()) if "--json" in arguments else out.getvalue()

    return command


def test_the_command_makes_a_project_but_no_account(command):
    counts = {"kind": "hazards", "created": 1, "changed": 0, "unchanged": 0, "skipped_rows": [], "warnings": []}
    assert command(PLAIN, "--dry-run", "--json") == counts | {"project": None}
    assert not Project.objects.exists()
    assert command(PLAIN, "--json") == counts | {"project": "depot-log"}
    assert (User.objects.count(), AuditEntry.objects.get(kind="hazard").user) == (0, "command line")
    assert "0 created, 0 changed, 1 unchanged" in command(PLAIN, "--project", "depot-log")


def test_the_command_stops_at_a_question_and_says_how_to_answer(command):
    with pytest.raises(CommandError, match=r'Depot log.csv: Row 3: .* --answer "date:Due=day-first"') as refusal:
        command(LOG)
    assert (refusal.value.returncode, Project.objects.count()) == (2, 0)
    command(LOG, "--answer", "date:Due=day-first")
    assert str(Action.objects.get().due) == "2026-02-01"


def test_the_command_keeps_to_an_accounts_role_and_a_dry_run_leaves_nothing(command, project):
    with pytest.raises(CommandError, match="can read this, but not change it"):
        command(PLAIN, "--project", "line", "--user", "viewer")
    command(PLAIN, "--project", "line", "--dry-run")
    assert (Hazard.objects.count(), Upload.objects.count()) == (0, 0)
