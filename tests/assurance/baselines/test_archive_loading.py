import io
import json
from uuid import uuid4

import pytest
from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.test import Client
from django_tasks_db.models import DBTaskResult
from rest_framework.test import APIClient

from fta.trees.models import BasicEvent, GateInput
from hazardlog.assurance.baselines import past
from hazardlog.assurance.baselines.archive.loading import load_archive
from hazardlog.assurance.baselines.archive.reading import open_archive
from hazardlog.assurance.baselines.archive.recalculation import result_faults
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.models import Finding, Stage
from hazardlog.assurance.services import bases_of, sign, sign_offs
from hazardlog.core.changes import changing
from hazardlog.core.models import AuditEntry, Chain, Comment, Member, Project, User
from hazardlog.core.services.projects import create_project
from hazardlog.core.verification import find_head, verify
from hazardlog.hazards.models import Hazard, RiskMatrix, Standing
from hazardlog.hazards.services.evidence import file_path
from tests.assurance.baselines import archives
from tests.assurance.baselines.archives import archive_of, forged, packed, unpacked


def signed_in(user):
    client = Client()
    client.force_login(user)
    return client


def test_a_project_moves_with_its_history_baselines_and_evidence(chain, report, take, edit, site, project, elsewhere):
    take()
    edit(chain.library, supplier_rate=4e-6)
    head = Chain.objects.get(project=project)
    assert head.head in site("viewer").get("/p/line/archive/").text
    content = b"".join(site("assessor").get("/p/line/archive/download/").streaming_content)
    with elsewhere() as receiver:
        page = signed_in(receiver).post("/projects/load/", {"file": SimpleUploadedFile("a.zip", content)}, follow=True)
        assert "Loaded, with its audit trail whole" in page.text
        loaded = Project.objects.get(slug="line")
        assert verify(loaded).faults == []
        assert (find_head(loaded, head.head).entry.seq, find_head(loaded, head.head).faults) == (head.length, [])
        assert Standing.objects.get().value == pytest.approx(4.1e-6)
        assert file_path(report.sha256).read_bytes() == b"All tests passed"
        with past.as_of(Baseline.objects.get()):
            assert Standing.objects.get().value == pytest.approx(5e-7)
        with changing(loaded, receiver) as change:
            assert change.create(Hazard, title="Next").ref == "H02"


def test_nobody_gains_access_by_name(project, elsewhere):
    content = archive_of(project)
    with elsewhere() as receiver:
        namesake = User.objects.create_user("manager")
        loaded = load_archive(io.BytesIO(content), receiver)
        assert [(member.user_id, member.role) for member in Member.objects.of(loaded)] == [("receiver", "manager")]
        assert signed_in(namesake).get("/p/line/").status_code == 404
        absent = User.objects.get(username="engineer")
        assert not (absent.is_active or absent.has_usable_password())


def test_a_slug_that_is_taken_and_a_project_that_is_there(chain, take, project, elsewhere):
    take()
    content = archive_of(project)
    with elsewhere() as receiver:
        create_project(receiver, "Their own", "line")
        with pytest.raises(ValidationError, match="Another project has this short name"):
            load_archive(io.BytesIO(content), receiver, "line")
        client = APIClient()
        client.force_authenticate(receiver)
        answer = client.post("/api/v1/archives/", {"file": SimpleUploadedFile("a.zip", content)}, format="multipart")
        assert (answer.status_code, answer.json()["slug"]) == (201, "line-2")
        assert verify(Project.objects.get(slug="line-2")).faults == []
        page = signed_in(receiver).get("/p/line-2@BL01/hazards/").text
        assert f"/p/line-2@BL01/hazards/{chain.hazard.pk}/" in page
        assert "/p/line/" not in page
        again = b"".join(client.get("/api/v1/projects/line-2/archive/").streaming_content)
        assert open_archive(io.BytesIO(again)).faults == []
        with pytest.raises(ValidationError, match="in this installation already"):
            load_archive(io.BytesIO(content), receiver, "third")


def test_the_commands_move_a_project_to_an_installation_with_no_account(chain, project, elsewhere, tmp_path, capsys):
    call_command("archive", "write", "line", tmp_path / "line.zip")
    with elsewhere() as receiver:
        receiver.delete()
        call_command("archive", "load", tmp_path / "line.zip", "--slug", "moved")
        password = capsys.readouterr().out.partition("with the password ")[2].split()[0]
        assert Member.objects.live().get(project__slug="moved").user.check_password(password)


def test_a_sound_chain_of_harmful_records_is_refused_whole(chain, report, make, project, elsewhere):
    comment = make(Comment, subject=chain.hazard.pk, text="Aside")
    files, link = unpacked(archive_of(project)), GateInput.objects.get(node=chain.cable.pk)
    top, board = str(chain.tree.top_id), str(chain.board.pk)
    prying = {"template": "{a.translated.__globals__}", "values": {"a": {"template": "", "values": {}}}}
    with elsewhere() as receiver:
        theirs = create_project(receiver, "Their own")
        with changing(theirs, receiver) as change:
            secret = str(change.create(Hazard, title="Secret").pk)
        for harmful, told in [
            (forged(files, chain.hazard, duplicate_of=secret), "no such record in this archive"),
            (forged(files, chain.hazard, element=board), "no such record in this archive"),
            (forged(files, chain.hazard, {"project_id": str(theirs.pk)}), "does not fit"),
            (forged(files, chain.hazard, {"parent_id": secret}), "does not fit"),
            (forged(files, chain.hazard, {"meeting_id": secret}), "does not fit"),
            (forged(files, chain.hazard, {"change_id": str(change.id)}), "belong to another project"),
            (forged(files, comment, {"record_id": secret}), "belong to another project"),
            (forged(files, chain.cable, expressions={"source": secret.upper()}), "belong to another project"),
            (forged(files, chain.hazard, rate_source=board), "do not make a project"),
            (forged(files, chain.hazard, status="<b>"), "status: "),
            (forged(files, chain.hazard, title="a\x00b"), "title: "),
            (forged(files, chain.hazard, unheard_of=1), "does not know"),
            (forged(files, chain.cable, rate=-1.0), "rate: "),
            (forged(files, report, address="javascript:alert(1)"), "address: "),
            (forged(files, report, sha256="../secret-key"), "is missing"),
            (forged(files, project, slug="../admin"), "slug: "),
            (forged(files, RiskMatrix(pk=archives.lines(files)[2]["record_id"]), cells=[1]), "cells: |a project"),
            (forged(files, link, {"second_parent_id": top}, node=top), "cycle"),
            (archives.with_results(files, json.dumps({"t": [{"cause": prying}]}).encode()), "placeholder"),
        ]:
            with pytest.raises(ValidationError, match=told):
                load_archive(io.BytesIO(packed(harmful)), receiver)
        assert (Project.objects.count(), User.objects.count(), BasicEvent.objects.count()) == (1, 1, 0)
        assert not AuditEntry.objects.exclude(project=theirs).exists()
        assert not file_path(report.sha256).exists()
        load_archive(io.BytesIO(packed(forged(files, comment, {"record_id": str(uuid4())}))), receiver)


def test_assemblies_inside_each_other_are_refused(chain, edit, project):
    edit(chain.rack, name="Cabinet")
    board = str(chain.board.pk)
    harmful = forged(unpacked(archive_of(project)), chain.rack, {"parent_id": board}, parent=board)
    assert "cycle" in open_archive(io.BytesIO(packed(harmful))).faults[0]


def test_the_page_says_why_a_file_is_refused_and_outsiders_get_no_archive(site, api):
    assert "not a ZIP file" in site().post("/projects/load/", {"file": SimpleUploadedFile("a.zip", b"text")}).text
    assert site("outsider").get("/p/line/archive/download/").status_code == 404
    assert api("outsider").get("/api/v1/projects/line/archive/").status_code == 404
    assert Client().get("/projects/load/").status_code == 302


def test_a_large_tree_is_out_of_date_until_the_worker_there_has_solved_it(chain, project, elsewhere, monkeypatch):
    content = archive_of(project)
    monkeypatch.setattr("fta.trees.services.solving.MOST_AT_ONCE", 0)
    with elsewhere() as receiver:
        load_archive(io.BytesIO(content), receiver)
        assert (Standing.objects.get().verdict, DBTaskResult.objects.count()) == ("out_of_date", 1)
    assert not DBTaskResult.objects.exists()


def test_signatures_and_findings_are_frozen_and_travel(chain, take, edit, write, project, elsewhere):
    hazard = chain.hazard
    with write() as change:
        sign(change, Stage.PREPARED, {hazard.pk: bases_of([hazard])[hazard.pk].token})
    with write("assessor") as change:
        finding = change.create(Finding, subject=hazard.pk, title="Where is the data sheet?")
    baseline = take()
    edit(chain.library, supplier_rate=4e-6)
    content = archive_of(project)
    archive = open_archive(io.BytesIO(content))
    assert (archive.faults, *result_faults(archive)) == ([], [], [])
    with elsewhere() as receiver:
        theirs = create_project(receiver, "Their own")
        outward = forged(unpacked(content), finding, {"parent_id": str(theirs.pk)}, subject=str(theirs.pk))
        with pytest.raises(ValidationError, match="does not fit"):
            load_archive(io.BytesIO(packed(outward)), receiver)
        loaded = load_archive(io.BytesIO(content), receiver)
        assert sign_offs([hazard])[hazard.pk].suspect
        with past.as_of(baseline):
            assert not sign_offs([hazard])[hazard.pk].suspect
        with changing(loaded, receiver, "Put right") as change:
            change.update(chain.library, supplier_rate=4e-7)
        assert not sign_offs([hazard])[hazard.pk].suspect
