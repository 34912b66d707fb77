"""Open-PSA files into the site and out of it."""

import io
import json
import re
import shutil
import subprocess
from math import expm1
from pathlib import Path

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from openpyxl import load_workbook

from fta import engine
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate
from fta.trees.services import figures_of, set_inputs
from fta.trees.services.asking import Subject
from fta.trees.services.events import set_members
from reports.pdf import safety_report
from tests.reports.pdf.paper import Paper

CASES = Path(__file__).parents[4] / "shared" / "fault-trees" / "cases"
LOGIC = """<opsa-mef><define-fault-tree name="pumps">
  <define-gate name="top"><label>No flow</label><or><gate name="both"/><basic-event name="valve"/>
    <and><house-event name="winter"/><basic-event name="ice"/></and></or></define-gate>
  <define-gate name="both"><and><basic-event name="p1"/><basic-event name="p2"/></and></define-gate>
</define-fault-tree></opsa-mef>"""
DATA = """<opsa-mef><model-data>
  <define-parameter name="rate"><uniform-deviate><float value="1e-6"/><float value="3e-6"/></uniform-deviate>
  </define-parameter>
  <define-basic-event name="valve"><exponential><parameter name="rate"/><system-mission-time/></exponential>
  </define-basic-event>
  <define-basic-event name="ice"><mul><float value="1e-5"/><system-mission-time/></mul></define-basic-event>
  <define-house-event name="winter"><constant value="true"/></define-house-event></model-data>
  <define-CCF-group name="pair" model="beta-factor"><members><basic-event name="p1"/><basic-event name="p2"/></members>
  <distribution><float value="0.1"/></distribution><factor level="2"><float value="0.2"/></factor></define-CCF-group>
</opsa-mef>"""


def files(*texts):
    return [SimpleUploadedFile(f"{number}.xml", text.encode()) for number, text in enumerate(texts, 1)]


def upload(client, *texts, hours=1000):
    return client.post("/p/line/fault-trees/upload/", {"files": files(*texts), "mission_time": hours})


def test_several_files_make_one_tree_and_a_second_upload_touches_nothing(site):
    expected = 1 - (1 + expm1(-2e-3)) * (1 - 0.01) * (1 - 0.02) * (1 - 0.08**2)
    for _ in range(2):
        assert upload(site(), LOGIC, DATA).status_code == 302
    first, second = FaultTree.objects.all()
    assert (first.title, first.top.ref, second.top.ref) == ("No flow", "top", "top-2")
    assert [figures_of(tree).top.probability for tree in (first, second)] == pytest.approx([expected] * 2)
    assert BasicEvent.objects.get(ref="valve").data_source == "1.xml, 2.xml"
    spread = Subject(first).ask("uncertainty", {"measure": "probability"}).answer
    assert spread.deviation == pytest.approx(2e-3 / 12**0.5 * (1 - expected), rel=0.1)


@pytest.mark.parametrize(
    ("texts", "words"),
    [(["not XML"], "1.xml"), ([LOGIC], "winter is not defined"), (["<opsa-mef/>"], "no gate"), ([], "required")],
)
def test_a_bad_upload_is_named_and_leaves_nothing(site, texts, words):
    assert words in " ".join(upload(site(), *texts).context["form"].errors["files"])
    assert not Gate.objects.exists()


def test_names_that_differ_only_in_case_and_repeated_inputs_survive(site):
    events = "".join(f'<define-basic-event name="{n}"><float value="0.1"/></define-basic-event>' for n in "aA")
    logic = '<and><event name="A"/><imply><event name="a"/><event name="a"/></imply></and>'
    tree = f'<define-fault-tree name="t"><define-gate name="FT01">{logic}</define-gate>{events}</define-fault-tree>'
    upload(site(), f"<opsa-mef>{tree}</opsa-mef>")
    assert figures_of(FaultTree.objects.get()).top.probability == pytest.approx(0.1)
    assert set(BasicEvent.objects.values_list("ref", flat=True)) == {"a", "A-2"}


@pytest.fixture
def exported(site, write, small):
    with write() as change:
        change.update(small.a, title="연동 장치 <고장>", coverage=0.9, detected="repaired", repair_time=8)
        set_members(change, change.create(CommonCauseGroup, title="Pair", factors=[0.1]), [small.b, small.c])
    return site("viewer").get(small.tree.url("open-psa")).content


def test_a_download_comes_back_through_the_api_with_the_same_result(api, small, exported):
    body = {"files": files(exported.decode())}
    response = api().post("/api/v1/projects/line/fault-trees/upload/", body, format="multipart")
    assert response.json()["trees"][0]["result"]["mean_rate"] == pytest.approx(figures_of(small.tree).top.mean_rate)
    assert "연동 장치 &lt;고장&gt;" in exported.decode()


@pytest.mark.skipif(not shutil.which("scram"), reason="SCRAM is not installed")
def test_scram_agrees_with_a_download(small, exported, tmp_path):
    (tmp_path / "tree.xml").write_bytes(exported)
    command = ["scram", "--probability", "true", "--mission-time", "8760", str(tmp_path / "tree.xml")]
    report = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
    found = float(re.search(r'<sum-of-products[^>]* probability="([^"]+)"', report)[1])
    assert found == pytest.approx(figures_of(small.tree).top.probability, rel=1e-5)


def test_a_tree_with_an_empty_gate_is_not_written(site, write, small):
    with write() as change:
        set_inputs(change, small.both, [])
    assert "Gate BOTH has no inputs" in site().get(small.tree.url("open-psa"), follow=True).text


@pytest.mark.skipif(not CASES.is_dir(), reason="the reference cases are not here")
def test_the_reference_cases_keep_their_figures_when_stored(site):
    for name, case in json.loads((CASES / "expected.json").read_text(encoding="utf-8")).items():
        upload(site(), (CASES / f"{name}.xml").read_text(encoding="utf-8"), hours=case["mission_time"])
        top = figures_of(FaultTree.objects.latest("created_at")).top
        for measure in case.keys() & engine.MEASURES:
            expected = case[measure] and pytest.approx(case[measure], rel=1e-5, abs=0)
            assert getattr(top, measure) == expected, (name, measure)


@pytest.fixture
def grouped(small, write):
    with write() as change:
        set_members(change, change.create(CommonCauseGroup, title="Channels", factors=[0.1]), [small.b, small.c])
    return small


def test_an_uploaded_common_cause_does_not_take_the_name_that_results_give_to_one(grouped, site):
    exported = site().get(grouped.tree.url("open-psa")).text
    site().post("/p/line/fault-trees/upload/", {"files": files(exported), "mission_time": 8760})
    assert BasicEvent.objects.get(title="Channels").ref == "(B C)"


def test_an_event_of_another_tree_does_not_pass_for_a_common_cause_of_its_name(grouped, site, make):
    other = make(BasicEvent, ref="[B C]", title="Of another tree")
    assert other.title not in site().get(grouped.tree.url("results") + "?show=cut_sets").text
    drawn = site().post(grouped.tree.url("editor-view"), {"light": ["[B C]"]}, "application/json").json()
    assert drawn["lit"] == ["B", "C"]


def test_nor_does_it_in_the_workbook_or_the_report(grouped, site, make, project):
    other = make(BasicEvent, ref="[B C]", title="Of another tree")
    book = load_workbook(io.BytesIO(site().get("/p/line/export/workbook/").getvalue()))
    cells = [str(cell) for row in book["Cut sets"].iter_rows(values_only=True) for cell in row]
    assert any("Common cause" in cell for cell in cells)
    assert not any(other.title in cell for cell in cells)
    paper = Paper(safety_report(project, sections=["trees"]))
    assert "Minimal cut sets" in paper
    assert other.title not in paper
