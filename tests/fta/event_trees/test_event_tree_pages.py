import pytest
from defusedxml import ElementTree
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fta.event_trees.drawing import chance_text
from fta.event_trees.services import add_barrier, sheets_of
from fta.event_trees.services.shaping import EVERYWHERE, branches_of

API = "/api/v1/projects/line/"


def typed(response):
    return {field.html_name: field.value() or "" for field in response.context["form"]}


def test_the_figure_stands_on_the_tree_the_hazard_and_the_accident(crossing, site):
    for record in (crossing.tree, crossing.hazard, crossing.accident):
        assert "3.000e-6 /h" in site("viewer").get(record.get_absolute_url()).text
    assert site("outsider").get(crossing.tree.get_absolute_url()).status_code == 404
    for url in ("/p/line/event-trees/", crossing.lights.get_absolute_url(), crossing.tree.url("history")):
        assert site("viewer").get(url).status_code == 200


def test_readers_get_no_controls_and_cannot_write(crossing, site):
    url, fork = crossing.tree.get_absolute_url(), branches_of(crossing.tree)["F"]
    for control in ("stop-asking", "add-barrier", "Save the outcomes"):
        assert control in site().get(url).text
        assert control not in site("assessor").get(url).text
    for address in (url, crossing.tree.url("add-barrier"), crossing.tree.url("calculate"), fork.url("stop-asking")):
        assert site("assessor").post(address).status_code == 403


def test_the_download_is_svg_with_its_basis_and_no_links(crossing, site):
    response = site("viewer").get(crossing.tree.url("drawing"))
    words = " ".join(ElementTree.fromstring(response.content).itertext())
    assert all(part in words for part in ("Lights <b>warn</b>", "fails: 0.3", "3.000e-6 /h", "Inputs "))
    assert "href" not in response.text


def test_a_near_certainty_is_not_shown_as_one():
    assert [chance_text(p) for p in (1 - 1e-7, 1.0, 0.0, 2e-5, None)] == ["0.9999999", "1", "0", "2.000e-5", "?"]


def test_an_unreadable_probability_is_refused_and_kept(crossing, site):
    data = {"title": "Horn", "probability": "1.5", "where": "nowhere"}
    response = site().post(crossing.tree.url("add-barrier"), data)
    assert list(response.context["form"].errors) == ["probability"]
    assert 'value="1.5"' in response.text
    site().post(crossing.tree.url("add-barrier"), data | {"probability": "0.5", "before": crossing.lights.pk})
    assert [barrier.ref for barrier in sheets_of([crossing.tree])[0].barriers] == ["BAR03", "BAR01", "BAR02"]


def test_outcomes_merge_by_row_and_clash_on_the_same_row(crossing, site, write):
    url, branches = crossing.tree.get_absolute_url(), branches_of(crossing.tree)
    data = typed(site().get(url)) | {f"outcome-{branches['FW'].pk}": crossing.accident.pk}
    with write("manager") as change:
        change.update(branches["W"], remark="Theirs")
        change.update(branches["FW"], remark="Near miss")
    refused = site().post(url, data)
    assert "It now ends in “No accident: Near miss”" in refused.text
    assert site().post(url, typed(refused)).status_code == 302
    now = branches_of(crossing.tree)
    assert (now["W"].remark, now["FW"].accident) == ("Theirs", crossing.accident)


def test_queries_do_not_grow_with_the_sequences(crossing, site, write):
    client, counts = site(), []
    for _ in range(3):
        with CaptureQueriesContext(connection) as queries:
            client.get(crossing.tree.get_absolute_url())
        counts.append(len(queries))
        with write() as change:
            add_barrier(change, crossing.tree, EVERYWHERE, title="More", probability=0.5)
    assert counts[2] <= counts[1]


def test_a_tree_is_built_through_the_api(crossing, api):
    client = api()

    def post(route, **body):
        return client.post(API + route, body, format="json")

    hazard = post("hazards/", title="Second").json()
    tree = post("event-trees/", hazard=hazard["id"], frequency="1000 FIT").json()
    barrier = post("barriers/", tree=tree["id"], title="Trap points", probability="2 %").json()
    [branch] = client.get(API + f"event-tree-branches/?tree={tree['id']}").json()["results"]
    route = f"event-tree-branches/{branch['id']}/"
    assert client.patch(API + route, {"version": 1, "accident": crossing.accident.pk}, format="json").status_code == 200
    assert post(route + "ask/", version=1, barrier=barrier["id"]).status_code == 409
    assert post(route + "ask/", version=2, barrier=str(crossing.lights.pk)).status_code == 400
    fork = post(route + "ask/", version=2, barrier=barrier["id"], safe=True).json()
    result = client.get(API + f"event-trees/{tree['id']}/result/").json()
    assert [one["frequency"] for one in result["sequences"]] == pytest.approx([9.8e-7, 2e-8], rel=1e-9, abs=0)
    assert [one["accident"] for one in result["outcomes"]] == [str(crossing.accident.pk), None]
    total = API + f"accident-frequencies/{crossing.accident.pk}/"
    assert client.get(total).json()["frequency"] == pytest.approx(3.02e-6, rel=1e-9)
    assert api("outsider").get(total).status_code == 404
    assert post("event-tree-branches/", tree=tree["id"]).status_code == 405
    assert client.delete(API + route + "?version=3&reason=x").status_code == 405
    assert client.patch(API + route, {"version": 3, "path": "WW"}, format="json").status_code == 400
    assert post(f"event-tree-branches/{fork['id']}/stop-asking/", version=1).status_code == 204
    assert client.get(total).json()["frequency"] == pytest.approx(4e-6, rel=1e-9)
    assert client.delete(API + f"barriers/{crossing.driver.pk}/?version=1&reason=Gone").status_code == 204
    assert client.get(total).json()["frequency"] == pytest.approx(1.1e-5, rel=1e-9)
