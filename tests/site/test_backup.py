import hashlib
import json
import threading
import zipfile
from io import StringIO

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import CommandError, call_command
from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder

from fta.trees.models import BasicEvent, FaultTree
from fta.trees.services import add_input
from hazardlog.assurance.baselines.services import take_baseline
from hazardlog.core.changes import changing
from hazardlog.core.index import matching
from hazardlog.core.models import Project, User
from hazardlog.core.services.accounts import issue_token, user_of_token
from hazardlog.hazards.models import Hazard, Standing
from hazardlog.hazards.services.evidence import add_evidence, file_path
from hazardlog.site.backups import container, rows
from hazardlog.site.backups.container import open_backup
from hazardlog.site.management.base import prepare_database
from hazardlog.site.schema import Schema, all_or_nothing
from tests.site.installations import KINDS, OWN_KIND, installation

REPORT = b"All tests passed\0\xff"
AWKWARD = {"z": 1e23, "a": [1.0, 5e-324, "전철기"], "mm": None}


def command(*arguments):
    """The exit code, and what was said."""
    said = StringIO()
    try:
        call_command(*map(str, arguments), stdout=said)
    except CommandError as error:
        return error.returncode, said.getvalue() + str(error)
    return 0, said.getvalue()


def everything():
    """By Django's own serializer, which shares no code with a backup."""
    found = json.loads(command("dumpdata", "--all", "--exclude", "sessions", "--exclude", "axes")[1])
    return sorted(found, key=lambda row: (row["model"], str(row["pk"])))


def altered(backup, name, change, resealed=False):
    with zipfile.ZipFile(backup) as file:
        members = {each: file.read(each) for each in file.namelist()}
    members[name] = change(members[name])
    if resealed:
        manifest = json.loads(members["manifest.json"])
        manifest["files"][name] = hashlib.sha256(members[name]).hexdigest()
        members["manifest.json"] = json.dumps(manifest)
    with zipfile.ZipFile(copy := backup.with_name("altered.zip"), "w") as file:
        for each, content in members.items():
            if content is not None:
                file.writestr(each, content)
    return copy


@pytest.fixture
def work(write, settings, tmp_path, monkeypatch):
    monkeypatch.setattr("fta.trees.services.following.SECONDS_IN_A_CHANGE", 600)
    settings.DATA_FOLDER = tmp_path
    (tmp_path / "secret-key").write_text("the key", encoding="ascii")
    with write() as change:
        tree = change.create(FaultTree, title="Wrong aspect")
        add_input(change, tree.top, change.create(BasicEvent, title="Cable shorts", rate=1e-7))
        change.create(Hazard, title="Signal clears early", description="신호 ‘a’\n\\N", sil=2, rate_source=tree.pk)
        evidence = add_evidence(change, SimpleUploadedFile("report.bin", REPORT))
        take_baseline(change, title="Issue 1")
    return evidence


@pytest.fixture
def backup(work, tmp_path):
    assert command("backup", tmp_path / "backup.zip")[0] == 0
    return tmp_path / "backup.zip"


def test_json_comes_back_exactly_as_it_was_stored(work):
    Standing.objects.update(method=AWKWARD)
    assert repr(Standing.objects.get().method) == repr(AWKWARD)


@pytest.mark.parametrize("kind", KINDS)
def test_everything_is_restored_and_work_goes_on(kind, work, users, tmp_path):
    token = issue_token(users["engineer"], "Script")
    backup = tmp_path / "backup.zip"
    assert command("backup", backup)[0] == 0
    before = everything()
    with installation(kind, tmp_path / "new"):
        code, said = command("restore", backup)
        assert (code, "line: verified" in said) == (0, True), said
        assert everything() == before
        assert file_path(work.sha256).read_bytes() == REPORT
        assert (tmp_path / "new" / "secret-key").read_text(encoding="ascii") == "the key"
        assert user_of_token(token).username == "engineer"
        project = Project.objects.get()
        assert [entry.kind for entry in matching(project, "clears early")] == ["hazard"]
        with changing(project, User.objects.get(username="engineer")) as change:
            assert change.create(Hazard, title="Later").ref.endswith("2")
        assert User.objects.create_user("later").pk > users["outsider"].pk
        later = everything()

        code, said = command("restore", backup)
        assert (code, "--replace" in said) == (2, True)
        forged = altered(backup, "tables/hazards_hazard.jsonl", lambda text: text.replace(b"early", b"late"), True)
        code, said = command("restore", forged, "--replace")
        assert (code, "differs from its last audit entry in: title" in said) == (1, True), said
        assert everything() == later

        code, said = command("restore", backup, "--replace")
        assert (code, everything()) == (0, before)
        kept = max((tmp_path / "new" / "backups").iterdir())
        assert str(kept) in said
        with open_backup(kept) as replaced:
            assert len(list(replaced.lines("hazards_hazard"))) == 2


def test_a_backup_is_of_one_moment_and_holds_up_no_writer(transactional_db, work, write, tmp_path, monkeypatch):
    def edit():
        with write() as change:
            change.create(Hazard, title="Meanwhile")
        connection.close()

    def lines(table, names, real=rows.lines):
        if table._meta.db_table == "core_chain":
            (writer := threading.Thread(target=edit)).start()
            writer.join()
        return real(table, names)

    monkeypatch.setattr(rows, "lines", lines)
    assert command("backup", tmp_path / "backup.zip")[0] == 0
    assert Hazard.objects.count() == 2
    with open_backup(tmp_path / "backup.zip") as written:
        assert not any(b"Meanwhile" in line for table in written.manifest["tables"] for line in written.lines(table))


def test_a_damaged_file_is_refused_before_anything_is_touched(backup, work, tmp_path):
    def later(**values):
        return lambda text: json.dumps(json.loads(text) | values)

    for name, change, expected in [
        ("tables/core_user.jsonl", lambda text: text[:-9], "tables/core_user.jsonl is not as it was written"),
        (container.EVIDENCE + work.sha256, lambda _: None, f"{work.sha256} is missing"),
        ("manifest.json", lambda _: b"[", "not a Hazardlog backup"),
        ("manifest.json", later(format="hazardlog-archive"), "archive load"),
        ("manifest.json", later(tables=None), "lacks 'tables'"),
        ("manifest.json", later(version=2), "later release"),
        (
            "manifest.json",
            later(migrations=["core.0999_next"]),
            "later release of Hazardlog (migration core.0999_next)",
        ),
    ]:
        code, said = command("restore", altered(backup, name, change), "--replace")
        assert (code, expected in said, "altered.zip" in said) == (2, True, True), said
    backup.write_bytes(backup.read_bytes()[:-100])
    assert command("restore", backup, "--replace")[0] == 2
    assert command("restore", tmp_path / "absent.zip")[0] == 2
    assert Hazard.objects.count() == 1


def test_backup_names_a_fault_but_still_writes(work, tmp_path):
    file_path(work.sha256).unlink()
    code, said = command("backup", tmp_path / "backup.zip", "--without-key")
    assert (code, "is missing" in said) == (1, True)
    with open_backup(tmp_path / "backup.zip") as written:
        assert "secret-key" not in written.manifest["files"]
        assert "django_session" not in written.manifest["tables"]
    with installation("sqlite", tmp_path / "new"):
        assert command("restore", tmp_path / "backup.zip", "--despite-faults")[0] == 1
        assert Hazard.objects.count() == 1


@pytest.mark.parametrize("name", [".", "secret-key", "absent/backup.zip"])
def test_backup_refuses_a_place_that_is_not_for_it(work, tmp_path, name):
    assert command("backup", tmp_path / name)[0] == 2
    assert (tmp_path / "secret-key").read_text(encoding="ascii") == "the key"


def test_an_upgrade_is_whole_and_follows_a_backup_that_restores(db, tmp_path, monkeypatch):
    first = MigrationLoader(None).graph.forwards_plan(("core", "0001_initial"))
    with installation(OWN_KIND, tmp_path / "old"):
        with all_or_nothing():
            Schema().migrate_to(first)
        Schema().tables()["core_user"].objects.create(username="early")
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr("hazardlog.site.schema.emit_post_migrate_signal", lambda *_, **__: 1 / 0)
            prepare_database()
        assert Schema().applied == set(first)
        prepare_database()
        assert (Schema().pending(), User.objects.get().username) == ([], "early")
    with installation("sqlite", tmp_path / "new"):
        assert command("restore", max((tmp_path / "old" / "backups").glob("*-before-upgrade.zip")))[0] == 0
        assert (Schema().pending(), User.objects.get().username) == ([], "early")


def test_an_earlier_release_s_results_are_calculated_again(work, tmp_path, monkeypatch):
    Standing.objects.update(value=5e-9)
    with monkeypatch.context() as patch:
        patch.setattr("hazardlog.__version__", "0.0.1")
        assert command("backup", tmp_path / "backup.zip")[0] == 1
    with installation("sqlite", tmp_path / "new"):
        assert command("restore", tmp_path / "backup.zip")[0] == 0
        assert Standing.objects.get().value == pytest.approx(1e-7, rel=1e-9, abs=0)


def test_a_database_of_a_later_release_is_left_alone(db):
    MigrationRecorder(connection).record_applied("core", "0999_next")
    code, said = command("verify")
    assert (code, "later release" in said) == (2, True)
