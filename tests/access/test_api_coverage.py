"""What the site does beyond single records can be done by a script too."""

import csv
import io
import os
import subprocess
import sys
from pathlib import Path

import pytest
from openpyxl import load_workbook

from fta.studies.models import Study
from fta.studies.result import rows
from hazardlog.core.models import Chain
from hazardlog.core.services.accounts import issue_token
from hazardlog.hazards.models import Action, Hazard, Measure, SystemElement
from tests.fta.studies.stored import EVERY_KIND, SINGLE, values_of
from tests.fta.trees.building import event, gate, judged

ROOT = "/api/v1/projects/line/"
SCRIPT = Path(__file__).parents[2] / "docs" / "examples" / "first_verdict.py"


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    monkeypatch.setattr("fta.trees.services.following.SECONDS_IN_A_CHANGE", 600)


def test_the_manuals_script_goes_from_nothing_to_a_verdict_and_a_workbook(live_server, users, tmp_path):
    environment = os.environ | {"HAZARDLOG_TOKEN": issue_token(users["engineer"], "script"), "NO_PROXY": "*"}
    command = [sys.executable, "-I", "-S", SCRIPT, live_server.url, tmp_path / "log.xlsx"]
    done = subprocess.run(command, env=environment, capture_output=True, encoding="utf-8", timeout=300)
    assert done.stderr == ""
    # The rates under an OR gate add up, and the SIL 2 band ends at 1e-6 per hour.
    printed = "H01: 1.20e-06 /h, not_met\nH01 would go from not_met to met\nH01: 5.00e-07 /h, met\n"
    assert done.stdout == printed
    assert printed in (SCRIPT.parents[1] / "api.md").read_text(encoding="utf-8")
    cells = {cell for sheet in load_workbook(tmp_path / "log.xlsx") for row in sheet.values for cell in row}
    assert "Crossing open to a train" in cells


def test_search_finds_by_words_kind_and_reference(api, make, write):
    hazard, measure = make(Hazard, title="Route released early"), make(Measure, title="Route locking")
    with write(reason="Replaced") as change:
        change.retire(old := change.create(Measure, title="Route card"))

    def found(**query):
        return [(one["route"], one["id"]) for one in api("viewer").get(f"{ROOT}search/", query).json()["results"]]

    assert found(q="ROUTE") == [("hazards", str(hazard.pk)), ("measures", str(measure.pk))]
    assert found(q="route", kind="measure") == found(q="route", page_size=1, page=2) == [("measures", str(measure.pk))]
    assert found(key=old.ref.lower()) == found(key=old.pk) == [("measures", str(old.pk))]
    assert found(key="H99") == []


def test_the_summary_and_my_own_work(api, make):
    mine = make(Hazard, title="Scored", severity="B", frequency="3", owner="Engineer")
    make(Hazard, title="Not scored")
    make(Hazard, title="Gone", severity="B", frequency="3", status="cancelled", cancellation="Out of scope")
    make(Action, title="Ask the supplier", owner="manager")
    summary = api("viewer").get(f"{ROOT}summary/").json()
    assert {status: count for status, count in summary["statuses"].items() if count} == {"open": 2, "cancelled": 1}
    filled = [(c["severity"], c["frequency"], c["hazards"]) for c in summary["risk"]["cells"] if c["hazards"]]
    assert (filled, summary["risk"]["unscored"], summary["residual_risk"]["unscored"]) == ([("B", "3", 1)], 1, 2)
    assert (sum(summary["verdicts"].values()), summary["open_actions"]) == (2, 1)
    work = api().get(f"{ROOT}mine/").json()
    assert ([one["id"] for one in work["hazards"]], work["actions"]) == ([str(mine.pk)], [])


def test_a_bulk_edit_changes_all_or_none(api, make, write):
    first, second = (make(Hazard, title=title) for title in ("First", "Second"))
    measure = make(Measure, title="Interlock")
    body = {"hazards": [{"id": one.pk, "version": 1} for one in (first, second)], "measure": measure.pk}
    with write("manager") as change:
        change.update(second, owner="Somebody")
    refused = api().post(f"{ROOT}hazards/bulk/", body | {"values": {"owner": "Lead"}})
    assert (refused.status_code, measure.hazard_links.count()) == (400, 0)
    assert "H02: manager has changed" in refused.text
    assert "title" in api().post(f"{ROOT}hazards/bulk/", body | {"values": {"title": "Same"}}).json()["values"]
    done = api().post(f"{ROOT}hazards/bulk/", body | {"values": {"thr": "100 FIT"}}).json()
    assert [(one["owner"], one["thr"]) for one in done] == [("", 1e-7), ("Somebody", 1e-7)]
    assert measure.hazard_links.count() == 2


def test_presets_are_listed_by_the_keys_that_take_them(api):
    matrices = {one["key"]: one for one in api("viewer").get(f"{ROOT}risk-matrices/presets/").json()}
    assert matrices["iec-61508-5"]["cells"] == api().get(f"{ROOT}risk-matrices/").json()["results"][0]["cells"]
    sets = {one["key"]: one for one in api("viewer").get(f"{ROOT}hazop-studies/presets/").json()}
    assert [word["name"] for word in sets["iec-61882"]["words"]][:2] == ["No", "More"]


def test_a_template_gives_its_drawing_its_tables_and_its_states(api, make):
    client, study = api("viewer"), make(Study, **values_of(next(one for one in EVERY_KIND if "template" in one)))
    at = f"{ROOT}reliability-studies/{study.pk}/"
    result = client.get(f"{at}result/").json()
    assert "<svg" in client.get(f"{at}drawing/").text
    table = result["tables"][0]
    assert (
        len(list(csv.reader(io.StringIO(client.get(f"{at}tables/{table['key']}/").text))))
        == len(rows(result, table["key"])) + 1
    )
    trial = {"type": "markov", "inputs": client.post(f"{at}own-states/").json()}
    assert "template" not in trial["inputs"]
    again = client.post(f"{ROOT}reliability-studies/calculate/", trial).json()
    assert again["chain"]["mean_rate"] == pytest.approx(result["chain"]["mean_rate"])


def test_an_apportionment_is_summed_by_subsystem(api, write):
    with write() as change:
        rack = change.create(SystemElement, name="Rack")
        events = [event(change, ref, 1e-7, element=rack) for ref in "AB"]
        tree, _hazard = judged(change, gate(change, "TOP", "or", *events), thr=4e-7)
    [share] = api("viewer").get(f"{ROOT}fault-trees/{tree.pk}/apportionment/").json()["subsystems"]
    assert (share["element"], share["nodes"], share["rate"]) == (str(rack.pk), ["A", "B"], pytest.approx(4e-7))


def test_trees_and_studies_rehearse_and_nothing_else_pretends_to(api, write, project):
    with write() as change:
        large, small = event(change, "A", 2e-6), event(change, "B", 1e-7)
        top = gate(change, "TOP", "or", large, small)
        tree, hazard = judged(change, top)
        study = change.create(Study, type="iec61508", name="Logic", inputs=SINGLE | {"dc": 0, "lambda_d": 2e-6})
        change.create(Hazard, title="Logic fails", sil=2, rate_source=study.pk)
    link, client, head = top.input_links.get(node=large.pk), api(), Chain.objects.get(project=project).head
    inputs = {"inputs": [small.pk], "based_on": [large.pk, small.pk]}
    for answer, rate in [
        (client.patch(f"{ROOT}basic-events/{large.pk}/?dry_run=true", {"version": 1, "rate": 3e-7}), 4e-7),
        (client.post(f"{ROOT}gates/{top.pk}/inputs/?dry_run=true", inputs), 1e-7),
        (client.delete(f"{ROOT}gate-inputs/{link.pk}/?dry_run=true&version=1"), 1e-7),
        (client.post(f"{ROOT}fault-tree-edits/?dry_run=1", {"edit": "take_out", "link": link.pk, "version": 1}), 1e-7),
        (client.patch(f"{ROOT}reliability-studies/{study.pk}/?dry_run=true", {"version": 1, "inputs": SINGLE}), 1e-8),
    ]:
        [moved] = answer.json()["hazards"]
        assert (moved["verdict_before"], moved["verdict_after"]) == ("not_met", "met")
        assert moved["after"]["value"] == pytest.approx(rate, rel=1e-3)
    for answer in [
        client.patch(f"{ROOT}hazards/{hazard.pk}/?dry_run=true", {"version": 1, "sil": 1}),
        client.post(f"{ROOT}fault-trees/{tree.pk}/results/?dry_run=true&show=importance"),
    ]:
        assert (answer.status_code, list(answer.json())) == (400, ["dry_run"])
    assert Chain.objects.get(project=project).head == head
