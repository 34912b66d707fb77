"""The API's conventions, with hazards as its records."""

import pytest
from rest_framework.test import APIClient

from hazardlog.hazards.models import Hazard

HAZARDS = "/api/v1/projects/line/hazards/"


@pytest.fixture
def url(make):
    return f"{HAZARDS}{make(Hazard, title='One').pk}/"


def test_create_list_and_read(api):
    made = api().post(HAZARDS, {"title": "One", "thr": "10 FIT", "severity": "B", "frequency": "3"})
    assert made.status_code == 201
    hazard = made.json()
    assert (hazard["ref"], hazard["version"], hazard["thr"], hazard["risk_class"]) == ("H01", 1, 1e-8, "II")
    assert api("viewer").get(HAZARDS).json() == {"count": 1, "next": None, "previous": None, "results": [hazard]}


def test_a_patch_needs_its_version(api, url):
    response = api().patch(url, {"title": "Two"})
    assert (response.status_code, list(response.json())) == (400, ["version"])


def test_a_stale_patch_merges_or_gives_both_values(api, url):
    api("manager").patch(url, {"version": 1, "title": "Theirs"})
    assert api().patch(url, {"version": 1, "description": "Mine"}).json()["title"] == "Theirs"
    response = api().patch(url, {"version": 1, "title": "Mine"})
    assert response.status_code == 409
    assert response.json()["conflicts"] == [{"field": "title", "yours": "Mine", "theirs": "Theirs"}]


def test_a_record_that_was_read_can_be_sent_back(api, url):
    hazard = api().get(url).json()
    assert api().patch(url, hazard).json() == hazard


@pytest.mark.parametrize(
    "body",
    [{"titel": "x"}, {"thr": -1}, {"thr": "soon"}, {"thr": True}, {"thr": [1]}, {"sil": 7}, {"accepted_risk": "4D IV"}],
)
def test_a_bad_field_is_named(api, url, body):
    response = api().patch(url, {"version": 1} | body)
    assert (response.status_code, list(response.json())) == (400, list(body))


def test_delete_retires_and_restore_brings_back(api, url):
    assert api().delete(f"{url}?version=1").status_code == 400
    assert api().delete(f"{url}?version=1&reason=Twice").status_code == 204
    assert (api().get(HAZARDS).json()["count"], api().get(url).json()["retired"]) == (0, True)
    assert api().post(f"{url}restore/").json()["retired"] is False
    assert [e["action"] for e in api().get(f"{url}history/").json()["results"]] == ["restore", "retire", "create"]


def test_roles(api, url):
    body = {"version": 1, "title": "Two"}
    assert APIClient().get(url).status_code == 401
    assert [api(name).patch(url, body).status_code for name in ("outsider", "viewer", "assessor")] == [404, 403, 403]


def test_projects_and_members(api):
    client = api("outsider")
    assert client.get("/api/v1/projects/line/").status_code == 404
    project = client.post("/api/v1/projects/", {"name": "New line"}).json()
    assert (
        client.patch("/api/v1/projects/new-line/", {"version": project["version"], "name": "Renamed"}).status_code
        == 200
    )
    assert client.post("/api/v1/projects/new-line/members/", {"user": "viewer", "role": "assessor"}).status_code == 201
    assert [p["name"] for p in api("viewer").get("/api/v1/projects/").json()["results"]] == ["Renamed", "Test line"]
