"""The forms and pages of stored studies."""

import csv
import html
import io
import json
import re

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fta.studies.command import calculate, main
from fta.studies.links import link_to
from fta.studies.models import Study
from hazardlog.hazards.models import Hazard, Standing
from tests.fta.studies.stored import EVERY_KIND, LINK, PAGES, SINGLE, part, result_of, values_of, voting
from tests.pages import fields_of, submit

each_kind = pytest.mark.parametrize("source", EVERY_KIND, ids=lambda study: study["name"])


def row(table, number, **cells):
    return {f"in.{table}.{number}.{key}": text for key, text in cells.items()}


def rows(table, *every):
    cells = {name: text for number, each in enumerate(every) for name, text in row(table, number, **each).items()}
    return {f"in.{table}": " ".join(map(str, range(len(every)))), **cells}


def errors(response):
    """The messages beside cells, by cell."""
    found = re.findall(r'id="in\.([^"]+)-error">([^<]*)', response.text)
    return {name: html.unescape(text) for name, text in found}


@each_kind
def test_the_download_reruns_to_the_stored_result(make, site, source, tmp_path, capsys):
    study = make(Study, **values_of(source))
    assert site("viewer").get(study.get_absolute_url()).status_code == 200
    (tmp_path / "study.json").write_bytes(site("viewer").get(study.url("download")).content)
    assert main([str(tmp_path / "study.json"), "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == [result_of(study)]


@each_kind
def test_the_form_holds_every_input(make, site, source):
    study, client = make(Study, **values_of(source)), site()
    assert submit(client, study.url("edit")).status_code == 302
    assert Study.objects.get().version == 1
    assert submit(client, study.url("copy")).status_code == 302
    copy, original = result_of(Study.objects.get(ref="ST02")), calculate(source)
    for key in ("figures", "tables", "chain", "warnings"):
        assert copy[key] == original[key]


def test_the_download_has_values_in_place_of_links(make, site):
    study = voting(make, lambda_d=link_to(part(make), "rate"))
    [downloaded] = site().get(study.url("download")).json()
    assert downloaded["lambda_d"] == 2e-6
    assert calculate(downloaded)["inputs_hash"] == result_of(study)["inputs_hash"]


def test_a_study_that_cannot_be_judged_says_why_and_downloads_nothing(make, site):
    study = voting(make, lambda_d=link_to(part(make, rate=None), "rate"))
    page = site().get(study.url("download"), follow=True)
    assert "gives no total failure rate" in page.text
    assert "Cannot be judged" in site().get(PAGES).text


def test_a_voting_study_from_an_empty_form(site):
    cells = {"architecture": "2oo2", "lambda_d": "500 FIT", "dc": "90 %", "proof_test_interval": "1 year", "mttr": "8"}
    sweep = rows("axes", {"input": "dc", "given_as": "list", "values": "60 %; 0,99"})
    response = submit(site(), PAGES + "new/?type=iec61508", name="Logic", **row("subsystems", 0, **cells), **sweep)
    study = Study.objects.get()
    assert response.url == study.get_absolute_url()
    assert study.inputs["lambda_d"] == "500 FIT"
    table = list(csv.reader(io.StringIO(site().get(f"{response.url}tables/sweep.csv").text)))
    assert [float(line[3]) for line in table[1:]] == pytest.approx([4e-7, 1e-8], rel=1e-9, abs=0)


def test_every_bad_cell_is_marked_and_keeps_its_text(site):
    cells = row("subsystems", 0, architecture="2oo3", lambda_d="often", dc="120 %", proof_test_interval="8760")
    response = submit(site(), PAGES + "new/?type=iec61508", name="Logic", **cells)
    assert set(errors(response)) == {"subsystems.0.lambda_d", "subsystems.0.dc", "subsystems.0.mttr"}
    assert cells.items() <= fields_of(response).items()
    assert not Study.objects.exists()


STATES = rows("states", {"name": "Up", "condition": "up"}, {}, {"name": "Down", "condition": "dangerous"})
ARROW = {"from": "Up", "to": "Down", "rate": "1e-6"}
UNIT = {"type": "unit", "rate": "1e-6"}
CHANNEL = {
    "architecture": "1oo2",
    "given_as": "whole",
    "lambda_d": "1e-6",
    "dc": "0",
    "proof_test_interval": "730",
    "mttr": "8",
}
SOUND = rows("subsystems", CHANNEL | {"beta": "0.1"})


@pytest.mark.parametrize(
    ("kind", "cells", "where", "words"),
    [
        ("iec61508", rows("subsystems", CHANNEL), "subsystems.0.beta", "required"),
        ("iec61508", rows("subsystems", *[CHANNEL | {"beta": "0.1"}] * 2), "subsystems.0.name", "required"),
        (
            "iec61508",
            SOUND | rows("axes", {"input": "dc", "given_as": "list", "values": "0.5; 2"}),
            "axes.0.values",
            "range",
        ),
        (
            "iec61508",
            SOUND | rows("axes", {"input": "dc", "given_as": "range", "from": "0", "to": "1", "points": "1"}),
            "axes.0.points",
            "range",
        ),
        ("markov", STATES | rows("transitions", {}, ARROW | {"to": "Off"}), "transitions.1.to", "not one of"),
        ("markov", STATES | rows("transitions", ARROW | {"rate": "2 * mu"}), "transitions.0.rate", "mu"),
        (
            "markov",
            STATES | rows("transitions", ARROW) | rows("parameters", {"name": "a", "value": "1 / 0"}),
            "parameters.0.value",
            "",
        ),
        (
            "markov",
            STATES | rows("transitions", ARROW) | rows("parameters", *[{"name": "a", "value": "1"}] * 2),
            "parameters.1.name",
            "twice",
        ),
        (
            "block_diagram",
            rows(
                "blocks",
                UNIT | {"name": "A"},
                UNIT | {"name": "B", "inside": "V"},
                {"name": "V", "type": "of", "k": "2"},
            ),
            "blocks.2.k",
            "k is 2",
        ),
        ("block_diagram", rows("blocks", {"name": "A", "type": ""}), "blocks.0.type", "required"),
        ("block_diagram", rows("blocks", UNIT | {"name": "A", "inside": "V"}), "blocks.0.inside", "No group"),
        ("block_diagram", rows("blocks", UNIT | {"name": "A"}, UNIT | {"name": "A"}), "blocks.1.name", "twice"),
        (
            "block_diagram",
            rows("blocks", UNIT | {"name": "A"}, {"name": "B", "type": "same_as"}),
            "blocks.1.name",
            "not one",
        ),
        (
            "block_diagram",
            rows("blocks", {"name": "G", "type": "parallel", "inside": "G"}, UNIT | {"name": "A"}),
            "blocks.0.inside",
            "circle",
        ),
        (
            "link_diagnostics",
            rows("devices", {"name": "A", "bus": "1"}, {"name": "B", "bus": "2"})
            | rows(
                "signals",
                {
                    "name": "S",
                    "source": "A",
                    "receivers": "B",
                    "period_ms": "64",
                    "limit_ms": "500",
                    "check_variable": "true",
                },
            ),
            "gateway.marks_bad",
            "gateway",
        ),
    ],
)
def test_the_calculation_s_refusal_stands_beside_its_cell(site, kind, cells, where, words):
    found = errors(submit(site(), f"{PAGES}new/?type={kind}", name="Study", **cells))
    assert list(found) == [where]
    assert words in found[where]


def test_edits_of_different_inputs_merge(make, site):
    study, first, second = voting(make), site(), site("manager")
    opened = fields_of(first.get(study.url("edit")))
    submit(second, study.url("edit"), **row("subsystems", 0, lambda_d="4e-6"))
    assert first.post(study.url("edit"), opened | row("subsystems", 0, dc="0.5")).status_code == 302
    assert result_of(study)["pfh"] == 2e-6


def test_edits_of_one_input_conflict_and_lose_nothing(make, site):
    study, first, second = voting(make), site(), site("manager")
    opened = fields_of(first.get(study.url("edit")))
    submit(second, study.url("edit"), **row("subsystems", 0, lambda_d="4e-6", dc="0.6"))
    refused = first.post(study.url("edit"), opened | row("subsystems", 0, dc="0.5"))
    assert "Diagnostic coverage: 99 % → 60 %" in refused.text
    assert Study.objects.get().inputs["dc"] == 0.6
    assert first.post(study.url("edit"), fields_of(refused)).status_code == 302
    assert result_of(study)["pfh"] == 2e-6


def test_a_save_that_turns_a_verdict_is_held_back_once(make, site):
    study, client = voting(make), site()
    make(Hazard, title="Wrong output", sil=3, rate_source=study.pk)
    held = submit(client, study.url("edit"), **row("subsystems", 0, dc="0.5"))
    assert "Not saved yet" in held.text
    assert Standing.objects.get().verdict == "met"
    client.post(study.url("edit"), fields_of(held))
    assert Standing.objects.get().verdict == "not_met"


def test_the_history_names_the_input_that_changed(make, site, write):
    study = voting(make)
    with write() as change:
        change.update(study, inputs=SINGLE | {"mttr": 24})
    assert "Time to restore, MTTR:</span> <del>8 h</del> → 24 h" in site().get(study.url("history")).text


def test_a_template_becomes_own_states_with_its_links(make, site):
    inputs = {"template": "cold_spares", "lambda": link_to(part(make), "rate"), "spares": 2, "working": 3}
    study = make(Study, type="markov", name="Spares", inputs=inputs)
    submit(site(), study.url("own-states"))
    copy = Study.objects.get(ref="ST02")
    assert (len(copy.inputs["states"]), copy.source_links.count()) == (4, 1)
    assert result_of(copy)["mttf"] == pytest.approx(3 / (3 * 2e-6))


def test_studies_are_added_from_a_file_all_or_none(site):
    def send(studies):
        return site().post(PAGES + "open/", {"file": SimpleUploadedFile("s.json", json.dumps(studies).encode())})

    assert "Study 2: dc: 7 is outside" in send([EVERY_KIND[0], EVERY_KIND[0] | {"dc": 7}]).text
    assert not Study.objects.exists()
    assert send(EVERY_KIND).status_code == 302
    assert Study.objects.count() == len(EVERY_KIND)


def test_names_stay_text_in_pages_drawings_and_tables(make, site):
    name = '=1+<b>"'
    diagram = {"name": name + "!", "parallel": [{"name": name, "rate": 1e-6}, {"name": "B", "rate": 1e-6}]}
    study, client = make(Study, type="block_diagram", name=name, inputs={"diagram": diagram}), site()
    for action in ("detail", "edit", "drawing", "history"):
        assert "<b>" not in client.get(study.url(action)).text
    assert "\n\"'=1+<b>" in client.get(study.get_absolute_url() + "tables/blocks.csv").text


def test_a_long_table_is_paged(make, site):
    study = voting(make, sweep={"proof_test_interval": {"from": 1, "to": 250, "points": 250}})
    assert "201–250 / 250" in site().get(study.get_absolute_url() + "?table=sweep&page=3").text


@pytest.mark.parametrize("role", ["viewer", "assessor"])
def test_readers_see_no_controls_and_outsiders_nothing(make, site, role):
    study, client = make(Study, **values_of(LINK)), site(role)
    page = client.get(study.get_absolute_url()).text
    assert "Add as a" not in page
    assert study.url("copy") not in page
    for url in (PAGES + "new/", PAGES + "new/?type=markov", PAGES + "open/", study.url("edit"), study.url("copy")):
        assert client.get(url).status_code == 403
    for action in ("detail", "download", "replay"):
        assert site("outsider").get(study.url(action)).status_code == 404


def test_queries_do_not_grow_with_studies_or_links(make, site):
    def queries(url):
        with CaptureQueriesContext(connection) as captured:
            assert client.get(url).status_code == 200
        return len(captured)

    def linked(count):
        units = [{"name": str(n), "rate": link_to(part(make), "rate")} for n in range(count)]
        return make(Study, type="block_diagram", name="Units", inputs={"diagram": {"series": units}})

    client, small = site(), linked(1)
    before = queries(PAGES), queries(small.url("detail")), queries(small.url("edit"))
    large = linked(5)
    assert (queries(PAGES), queries(large.url("detail")), queries(large.url("edit"))) == before


def test_an_empty_subsystem_is_told_which_fields_it_needs(site, project):
    refused = submit(site(), PAGES + "new/?type=iec61508", name="Logic")
    needed = ("architecture", "lambda_d", "dc", "proof_test_interval", "mttr")
    assert errors(refused) == {f"subsystems.0.{key}": "This field is required." for key in needed}
