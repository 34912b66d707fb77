"""Each folder here was written by tools/release_fixtures.py at that release."""

import json
from pathlib import Path

import pytest
from django.core.management import call_command
from django.test import Client

from hazardlog.assurance.baselines import results
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.baselines.past import as_of
from hazardlog.core.changes import changing
from hazardlog.core.models import AuditEntry, Project, User
from hazardlog.hazards.models import Evidence, Standing
from hazardlog.hazards.services.evidence import file_path
from tests.releases.figures import figures
from tests.site.installations import OWN_KIND, installation

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/figures.json"))
pytestmark = pytest.mark.parametrize("release", RELEASES, ids=[path.name for path in RELEASES])


@pytest.fixture
def recorded(release, monkeypatch):
    monkeypatch.setattr("fta.trees.services.following.SECONDS_IN_A_CHANGE", 600)
    return json.loads((release / "figures.json").read_text(encoding="utf-8"))


def assert_as_recorded(project, recorded):
    found = figures(project)
    assert AuditEntry.objects.filter(project=project, hash=recorded["head"]).exists()
    rates = {ref: rate and pytest.approx(rate, rel=1e-9, abs=0) for ref, rate in recorded["rates"].items()}
    assert found["rates"] == rates
    assert (found["verdicts"], found["valid_signatures"]) == (recorded["verdicts"], recorded["valid_signatures"])
    assert all(found["records"][kind] >= count for kind, count in recorded["records"].items())


def assert_issued_work_stands(project, recorded):
    assert recorded["valid_signatures"]
    assert (
        file_path(Evidence.objects.of(project).exclude(sha256="").get().sha256).read_bytes().startswith(b"An example")
    )
    with as_of(Baseline.objects.get(project=project)) as past:
        assert figures(past)["rates"] == recorded["rates"]


def test_its_backup_restores_migrates_and_gives_the_same_figures(db, release, recorded, tmp_path):
    with installation(OWN_KIND, tmp_path):
        call_command("restore", str(release / "backup.zip"))
        assert sorted(Project.objects.values_list("slug", flat=True)) == sorted(recorded)
        assert_issued_work_stands(Project.objects.get(slug="ctc-ei"), recorded["ctc-ei"])
        (client := Client()).force_login(User.objects.get(username="viewer"))
        for project in Project.objects.all():
            assert_as_recorded(project, recorded[project.slug])
            assert client.get(project.get_absolute_url()).status_code == 200
            Standing.objects.filter(hazard__project=project).delete()
            with changing(project, None) as change:
                results.recompute(change)
            assert_as_recorded(project, recorded[project.slug])


def test_its_archive_verifies_and_loads_with_the_same_figures(db, release, recorded, settings, tmp_path):
    settings.DATA_FOLDER = tmp_path
    call_command("verify", str(release / "archive.zip"))
    call_command("archive", "load", str(release / "archive.zip"))
    call_command("verify")
    assert_as_recorded(Project.objects.get(), recorded["ctc-ei"])
    assert_issued_work_stands(Project.objects.get(), recorded["ctc-ei"])
