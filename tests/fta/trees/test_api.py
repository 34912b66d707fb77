"""Trees over the API."""

from math import expm1

import pytest

from fta.trees.forms.questions import FORMS
from fta.trees.models import BasicEvent, FaultTree, Gate
from hazardlog.core.changes import changing

BASE = "/api/v1/projects/line/"


def test_a_tree_is_built_and_read(api):
    client = api()

    def post(route, **body):
        response = client.post(BASE + route, body)
        assert response.status_code == 201, response.data
        return response.json()

    events = [post("basic-events/", title=name, rate="1000 FIT", coverage="90 %") for name in "AB"]
    assert events[0]["rates"]["undetected"] == pytest.approx(1e-7)
    ids = [event["id"] for event in events]
    top = post("gates/", title="Both", type="and", inputs=ids)
    tree = post("fault-trees/", title="Tree", top=top["id"])
    assert top["inputs"] == ids
    assert tree["result"]["probability"] == pytest.approx(expm1(-8760e-7) ** 2)
    post("common-cause-groups/", title="Pair", factors=["100 %"], first_members=ids)
    assert client.get(BASE + "fault-trees/").json()["results"][0]["result"]["mean_rate"] == pytest.approx(1e-7)


def test_inputs_are_replaced_only_by_somebody_who_has_seen_them(api, small):
    client, url = api(), f"{BASE}gates/{small.both.pk}/"
    seen = client.get(url).json()["inputs"]
    assert client.post(url + "inputs/", {"inputs": [], "based_on": seen}).status_code == 400
    assert "cycle" in client.post(url + "inputs/", {"inputs": [small.top.pk], "based_on": seen}).json()["inputs"][0]
    assert client.post(url + "inputs/", {"inputs": seen[::-1], "based_on": seen}).json()["inputs"] == seen[::-1]
    assert client.post(url + "inputs/", {"inputs": seen[:1], "based_on": seen}).status_code == 409
    assert client.patch(url, {"version": 1, "inputs": seen}).status_code == 400
    assert client.patch(url, {"version": 1, "inputs": seen[::-1], "title": "New"}).status_code == 200
    assert api("viewer").post(url + "inputs/", {"inputs": seen, "based_on": seen[::-1]}).status_code == 403


@pytest.mark.parametrize("show", FORMS)
def test_every_question_is_answered_to_a_viewer(api, small, show):
    body = api("viewer").get(f"{BASE}gates/{small.top.pk}/results/?show={show}&target=1e-6").json()
    assert (body["state"], body["mission_time"], bool(body["answer"])) == ("done", 8760, True)


def test_answers_name_events_and_spell_infinity(api, small):
    client = api()
    assert (
        client.get(f"{BASE}gates/{small.both.pk}/results/?show=importance").json()["answer"]["B"]["rrw"] == "Infinity"
    )
    url = f"{BASE}fault-trees/{small.tree.pk}/"
    assert client.get(url + "results/?show=cut_sets&limit=1").json()["answer"]["by_order"] == {"1": 1, "2": 1}
    assert client.get(url + "apportionment/").json()["answer"]["met"] is True
    for query in ("show=nothing", "show=uncertainty&samples=1", "show=needs&target=-1"):
        assert client.get(url + "results/?" + query).status_code == 400


def test_nothing_of_another_project_can_be_used(api, small, other_project, users):
    with changing(other_project, users["outsider"]) as change:
        event, tree = change.create(BasicEvent, title="Secret"), change.create(FaultTree, title="Secret")
    client = api()
    for response in (
        client.post(BASE + "gates/", {"title": "G", "inputs": [event.pk]}),
        client.post(BASE + "fault-trees/", {"title": "T", "top": tree.top_id}),
        client.post(BASE + "common-cause-groups/", {"title": "C", "factors": [0.1], "first_members": [event.pk]}),
    ):
        assert (response.status_code, "Secret" in response.text) == (400, False)
    assert client.get(f"{BASE}gates/{small.top.pk}/results/?tree={tree.pk}").status_code == 404
    assert Gate.objects.of(small.tree.project).count() == 2
