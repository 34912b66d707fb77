import math

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from pytest import approx

from fta.parts.models import LibraryPart, Part
from hazardlog.core.changes import changing
from hazardlog.core.models import AuditEntry, Member
from tests.fta.parts.boards import PROCESSOR, RESISTOR, RESISTOR_RATE, entered, fresh, hazard_on, mode, processor_rate

ROOT = "/api/v1/projects/line/"


def near(value):
    return approx(value, rel=1e-4, abs=0)


def at(record, action=""):
    return f"{ROOT}{record.route}/{record.pk}/{action}"


def test_a_part_is_made_with_its_result_and_shows_its_working(api, board):
    client = api()
    body = {"assembly": board.pk, "name": "R1", "quantity": 2, "rate_used": "predicted", **RESISTOR}
    made = client.post(f"{ROOT}parts/", body | {"supplier_rate": "5 FIT", "supplier_source": "Data sheet"}).json()
    assert (made["result"]["rate"], made["result"]["unit_rate"]) == near((2 * RESISTOR_RATE, RESISTOR_RATE))
    predicted, supplier = client.get(f"{ROOT}parts/{made['id']}/rates/").json()
    assert (predicted["used"], supplier["used"], supplier["working"]["rate"]) == (True, False, 5e-9)
    assert {factor["key"]: factor["value"] for factor in predicted["working"]["factors"]}["pi_E"] == 4
    assert client.get(at(board)).json()["result"]["mtbf"] == near(1 / (2 * RESISTOR_RATE))
    refused = client.patch(f"{ROOT}parts/{made['id']}/", {"version": 1, "inputs": {"quality": "superb"}})
    assert (refused.status_code, list(refused.json())) == (400, ["inputs.quality"])


def test_a_dry_run_names_the_verdicts_and_stores_nothing(api, write, board):
    with write() as change:
        change.create(Part, assembly=board, name="CPU", **PROCESSOR)
        small = entered(change, board, 2e-6)
        hazard = hazard_on(change, board, thr=6e-6)
    entries, client = AuditEntry.objects.count(), api()
    answers = [
        client.patch(at(board, "?dry_run=true"), {"version": board.version, "ambient": 25}),
        client.delete(at(small, f"?dry_run=true&version={small.version}&reason=Trial")),
        client.post(f"{ROOT}parts/?dry_run=true", {"assembly": board.pk, "name": "Unknown"}),
    ]
    moved = [answer.json()["hazards"][0] for answer in answers]
    assert [one["verdict_after"] for one in moved] == ["met", "met", "cannot_be_judged"]
    assert (moved[0]["ref"], moved[0]["verdict_before"]) == (hazard.ref, "not_met")
    assert moved[0]["after"]["value"] == near(processor_rate(25) + 2e-6)
    assert client.patch(at(board, "?dry_run=perhaps"), {"version": board.version, "ambient": 25}).status_code == 400
    assert (AuditEntry.objects.count(), fresh(hazard).standing.verdict) == (entries, "not_met")


def test_the_analyses_of_an_assembly(api, write, board):
    client = api("viewer")
    assert "has no parts yet" in client.get(at(board, "pareto/")).text
    with write() as change:
        part = change.create(Part, assembly=board, name="CPU", **PROCESSOR)
        mode(change, part, 1, "dangerous", coverage=0.9, severity="B")
    rate = processor_rate(55)
    assert client.get(at(board)).json()["result"]["dc"] == near(0.9)
    assert client.get(at(board, "pareto/")).json()[0]["rate"] == near(rate)
    assert client.get(at(board, "reliability/?hours=1e5&steps=1")).json()[1]["total"] == near(math.exp(-rate * 1e5))
    assert client.get(at(board, "criticality/")).json()[0]["criticality"] == near(rate * 8760)
    swept = client.get(at(board, "temperature-sweep/?low=30&high=50&step=20")).json()
    assert [point["rate"] for point in swept] == near([processor_rate(30), 4.3888e-6])
    assert client.get(at(board, "environment-sweep/")).json()[0]["rate"] == near(processor_rate(55, 0.5))
    for query in ("temperature-sweep/?low=nan", "temperature-sweep/?step=nan", "reliability/?hours=nan", "pareto/?x=1"):
        assert client.get(at(board, query)).status_code == 400


def test_a_retired_record_has_no_result(api, write, board):
    with write(reason="Dropped") as change:
        part = entered(change, board, 1e-6)
        change.retire(board)
    assert (api().get(at(part)).json()["result"], api().get(at(part, "rates/")).json()) == (None, [])
    assert api().get(at(board, "pareto/")).status_code == 400


def test_the_library_and_copies(api, write, users, board, other_project):
    with changing(other_project, users["outsider"]) as change:
        original = change.create(LibraryPart, name="1k", **RESISTOR)
    client, body = api(), {"library_parts": [original.pk]}
    assert client.post(f"{ROOT}library-parts/copy/", body).status_code == 400
    assert client.post(f"{ROOT}parts/", {"assembly": board.pk, "library_part": original.pk}).status_code == 400
    with changing(other_project, users["outsider"]) as change:
        change.create(Member, user=users["engineer"], role="viewer")
    [copy] = client.post(f"{ROOT}library-parts/copy/", body).json()
    [rate] = client.get(f"{ROOT}library-parts/{copy['id']}/rates/?ambient=55").json()
    assert rate["working"]["rate"] == near(RESISTOR_RATE)
    with write() as change:
        first, second = entered(change, board, 1e-6), entered(change, board, 1e-6)
        mode(change, first, 1, "safe")
    assert client.post(at(second, "copy-modes/"), {"part": first.pk}).json()["result"]["modes"] == 1
    assert client.post(at(second, "to-library/"), {"version": 1}).json()["library_part"] is not None


def test_a_parts_list_is_predicted_from_json_or_a_file(api):
    lines = [
        {"reference": "U1", "part_type": "mos_up_32", "quantity": 1, "quality": "commercial"},
        {"reference": "R1", "family": "resistor", "quantity": 2, **RESISTOR["inputs"]},
    ]
    answer = api("viewer").post(f"{ROOT}mil217/predict/", {"ambient": 55, "parts": lines}).json()
    assert answer["total_rate"] == near(3.4e-6 + 2 * RESISTOR_RATE)
    assert answer["parts"][0]["factors"] == {"lambda_g": 0.34, "pi_Q": 10, "pi_L": 1}
    file = SimpleUploadedFile("board.csv", b"reference,part_type,quantity\nF1,fuse,3\n")
    answer = api().post(f"{ROOT}mil217/predict/", {"file": file, "environment": "GB"}, format="multipart").json()
    assert answer["total_rate"] == near(3e-8)


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ({"parts": [{}, {"reference": "X9", "part_type": "flux", "quantity": 1}]}, "Row 2 (X9), column part_type"),
        ({"parts": [{"reference": "R1", "part_type": "r_RM", "quantity": 1, "quality": "superb"}]}, "column quality"),
        ({"parts": [{"reference": "F1", "part_type": "fuse", "quantity": 1}], "environment": "Moon"}, "environment"),
        ({"parts": [{"reference": "F1", "part_type": "fuse", "quantity": 1}], "ambient": [1]}, "ambient"),
        ({"parts": []}, "either"),
    ],
)
def test_a_bad_parts_list_is_an_error_that_names_its_place(api, body, words):
    answer = api().post(f"{ROOT}mil217/predict/", body)
    assert answer.status_code == 400
    assert words in answer.text


def test_the_catalogue_is_for_members(api):
    catalogue = api("viewer").get(f"{ROOT}mil217/").json()
    assert (len(catalogue["part_types"]), len(catalogue["environments"])) == (204, 14)
    assert api("outsider").get(f"{ROOT}mil217/").status_code == 404
