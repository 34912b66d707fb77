"""Stored studies in the API."""

import pytest

from fta.studies.command import calculate
from fta.studies.merging import merged
from fta.studies.models import Study
from tests.fta.studies.stored import API, EVERY_KIND, SINGLE, part, values_of, voting


@pytest.mark.parametrize("source", EVERY_KIND, ids=lambda study: study["name"])
def test_a_stored_study_gives_what_the_command_gives(api, source):
    made = api().post(API, values_of(source))
    assert made.status_code == 201
    assert api("viewer").get(f"{API}{made.data['id']}/result/").json() == calculate(source)
    assert api("viewer").get(f"{API}{made.data['id']}/download/").json() == [source]


def test_a_link_may_name_its_source_by_reference(api, make):
    board = part(make)
    inputs = SINGLE | {"lambda_d": {"$source": "p01", "take": "rate", "factor": "50 %"}}
    made = api().post(API, {"type": "iec61508", "name": "Logic", "inputs": inputs}).json()
    assert made["inputs"]["lambda_d"]["$source"] == str(board.pk)
    assert (made["result"]["taken"], made["result"]["summary"]["pfh"]) == ({"lambda_d": 1e-6}, 1e-8)
    assert api().get(f"/api/v1/projects/line/study-sources/?source={board.pk}").json()["count"] == 1
    assert api().post("/api/v1/projects/line/study-sources/", {}).status_code == 405


@pytest.mark.parametrize(
    ("inputs", "key"),
    [
        (SINGLE | {"dc": 1.5}, "inputs.dc"),
        (SINGLE | {"bta": 0.1}, "inputs.bta"),
        (SINGLE | {"kind": "markov"}, "inputs.kind"),
        (SINGLE | {"lambda_d": {"$source": 7, "take": "rate"}}, "inputs.lambda_d.$source"),
        (
            {"subsystems": [{"name": "A", **SINGLE}, {"name": "B", **SINGLE, "mttr": "soon"}]},
            "inputs.subsystems[1].mttr",
        ),
        ([1], "inputs"),
        ({}, "inputs.architecture"),
    ],
)
def test_an_error_is_keyed_by_its_path(api, inputs, key):
    for url, name in ((API, {"name": "Logic"}), (API + "calculate/", {})):
        refused = api().post(url, {"type": "iec61508", "inputs": inputs, **name})
        assert (refused.status_code, list(refused.json())) == (400, [key])


def test_patches_merge_or_conflict_by_input(api, make):
    url = f"{API}{voting(make).pk}/"
    assert api().patch(url, {"inputs": SINGLE}).status_code == 400
    assert api().patch(url, {"version": 1, "type": "markov"}).status_code == 400
    api().patch(url, {"version": 1, "inputs": SINGLE | {"dc": 0.5}})
    both = api().patch(url, {"version": 1, "name": "New", "inputs": SINGLE | {"lambda_d": 4e-6}}).json()
    assert (both["name"], both["result"]["summary"]["pfh"]) == ("New", 2e-6)
    assert api().patch(url, {"version": 1, "inputs": SINGLE | {"dc": 0.6}}).status_code == 409


def test_rows_are_not_matched_once_one_has_gone():
    base = [{"name": "A", "rate": 1}, {"name": "B", "rate": 2}]
    mine = [{"name": "A", "rate": 5}, base[1]]
    assert merged(base, mine, [base[0], {"name": "B", "rate": 7}]) == ([mine[0], {"name": "B", "rate": 7}], False)
    assert merged(base, mine, [base[1], {"name": "C", "rate": 1}]) == (mine, True)


def test_a_viewer_may_calculate_but_not_store(api):
    body = {"type": "iec61508", "inputs": SINGLE}
    assert api("viewer").post(API + "calculate/", body).json()["pfh"] == 1e-8
    assert api("viewer").post(API, body | {"name": "Logic"}).status_code == 403
    assert api("outsider").post(API + "calculate/", body).status_code == 404
    assert not Study.objects.exists()


def test_a_missing_rate_gives_a_cause_and_never_a_figure(api, make):
    part(make, rate=None)
    body = {"type": "iec61508", "inputs": SINGLE | {"lambda_d": {"$source": "P01", "take": "rate"}}}
    made = api().post(API, body | {"name": "Logic"}).json()
    assert made["result"]["summary"] == {}
    assert "P01 Board gives no" in made["result"]["cause"]
    for refused in (api().get(f"{API}{made['id']}/result/"), api().post(API + "calculate/", body)):
        assert (refused.status_code, refused.json()) == (400, {"non_field_errors": [made["result"]["cause"]]})


def test_an_edit_does_not_land_on_another_unnamed_group():
    first, second = ({"k": 2, "of": [{"name": name} for name in names]} for names in ("ABC", "DEF"))
    swapped = [second, first]
    assert merged([first, second], swapped, [first | {"k": 3}, second]) == (swapped, True)
    both = merged([first, second], [first, second | {"k": 1}], [first | {"k": 3}, second])
    assert both == ([first | {"k": 3}, second | {"k": 1}], False)
