"""The ctc-ei example. Its figures are recomputed from Shin and Lee (2005): 1.00789e-6 and 1.78874e-8 per hour."""

import json

import openpyxl
import pytest
from django.core.management import call_command
from django.test import Client
from rest_framework.test import APIClient

from fixtures.examples import ctc_ei
from fta.trees.models import BasicEvent
from hazardlog.core.models import AuditEntry, User
from hazardlog.site import demo
from tests.pages import fields_of, submit
from tests.workbooks import rows_of

REFS = [f"HIA{number:02}" for number in range(1, 17)]


@pytest.fixture
def load(db, monkeypatch, capsys):
    monkeypatch.setattr(demo, "examples", lambda: [ctc_ei])

    def load():
        capsys.readouterr()
        call_command("demo", "--json")
        return {user["role"]: user for user in json.loads(capsys.readouterr().out)["users"]}

    return load


def test_one_edit_turns_sixteen_verdicts_in_pages_api_and_workbook(load, tmp_path):
    engineer, site = load()["engineer"], Client()
    site.post("/accounts/login/", {"username": engineer["name"], "password": engineer["password"]})
    api = APIClient(HTTP_AUTHORIZATION=f"Token {engineer['token']}")

    def everywhere(rate, text, verdict, label):
        page = site.get(f"/p/ctc-ei/hazards/?verdict={verdict}")
        assert [hazard.ref for hazard, _cells in page.context["table"].rows] == REFS
        assert page.text.count(f"{text} /h") == 16
        hazards = api.get("/api/v1/projects/ctc-ei/hazards/?q=HIA").json()["results"]
        assert [(h["ref"], h["sil"], h["dangerous_failure_rate"], h["verdict"]) for h in hazards] == [
            (ref, 2, pytest.approx(rate, rel=1e-5, abs=0), verdict) for ref in REFS
        ]
        call_command("export", "ctc-ei", str(tmp_path / f"{verdict}.xlsx"))
        log = rows_of(openpyxl.load_workbook(tmp_path / f"{verdict}.xlsx")["Hazard log"])
        assert [(row["Dangerous failure rate (/h)"], row["Verdict"]) for row in log if row["Reference"] in REFS] == [
            (pytest.approx(rate, rel=1e-5, abs=0), label)
        ] * 16

    everywhere(1.00789e-6, "1.008e-6", "not_met", "Not met")
    url = BasicEvent.objects.get(ref="BE01").url("edit")
    site.post(url, fields_of(submit(site, url, coverage="99 %")))
    everywhere(1.78874e-8, "1.789e-8", "met", "Met")
    call_command("verify")


def test_the_pha_has_the_studys_classes(load):
    api = APIClient(HTTP_AUTHORIZATION=f"Token {load()['viewer']['token']}")
    hazards = api.get("/api/v1/projects/ctc-ei/hazards/?q=PHA0").json()["results"]
    assert [(h["risk_class"], h["residual_risk_class"]) for h in hazards] == [("II", "III"), *[("III", "IV")] * 3]


def test_loading_again_changes_nothing_and_takes_over_no_real_account(load):
    real = User.objects.create_user("engineer", password="their own")
    accounts, entries = load(), AuditEntry.objects.count()
    assert list(accounts) == ["manager", "engineer", "assessor", "viewer"]
    assert (load(), AuditEntry.objects.count()) == (accounts, entries)
    assert (accounts["engineer"]["name"], real.memberships.count()) == ("engineer2", 0)
