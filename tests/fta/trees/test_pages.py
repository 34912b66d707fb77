"""The forms and results pages, as each role meets them."""

import re
from math import expm1, log1p

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from fta.parts.models import Assembly
from fta.trees.forms.questions import FORMS
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, RateShare
from fta.trees.services import Network, add_input, set_inputs
from fta.trees.services.apportionment import subsystems_of
from hazardlog.hazards.models import SystemElement
from tests.fta.trees.building import YEAR, event, form_data, gate, judged, part, standing

PAIR = -log1p(-(expm1(-1e-5 * YEAR) ** 2)) / YEAR


def at(name):
    return reverse(name, args=["line"])


def send(client, url, **changes):
    return client.post(url, form_data(client.get(url), **changes))


def inputs_of(gate):
    network = Network(gate.project_id)
    return [network.nodes[pk].ref for pk in network.inputs(gate.pk)]


def errors(response):
    return {name: " ".join(messages) for name, messages in response.context["form"].errors.items()}


def test_a_tree_is_built_by_forms_alone(site):
    client = site()
    assert send(client, at("fault-tree-new"), title="Wrong aspect").status_code == 302
    tree = FaultTree.objects.get()
    assert f"Gate {tree.top.ref} has no inputs" in client.get(tree.get_absolute_url()).text
    send(client, at("gate-new") + f"?parent={tree.top_id}", title="Both", type="and", new_events="Left\nRight")
    for channel in BasicEvent.objects.all():
        assert send(client, channel.url("edit"), rate="10000 FIT").status_code == 302
    send(client, at("basic-event-new") + f"?parent={tree.top_id}", title="Lamp", rate="1e-7", data_source="Maker")
    page = client.get(tree.url("results"))
    assert page.context["top"].mean_rate == pytest.approx(PAIR + 1e-7, rel=1e-6)
    assert "No source is recorded for the figures entered for BE01, BE02." in page.text


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        ({"inputs": []}, "inputs", "needs inputs"),
        ({"type": "vote", "k": 3}, "k", "from 1 to 2"),
        ({"type": "vote"}, "k", "how many"),
        ({"type": "not"}, "inputs", "takes 1"),
        ({"type": "inhibit"}, "condition", "condition"),
    ],
)
def test_an_incomplete_gate_is_refused_and_the_typing_kept(site, small, changes, field, words):
    response = send(site(), small.both.url("edit"), title="Typed with care", **changes)
    assert words in errors(response)[field]
    assert "Typed with care" in response.text
    assert (Gate.objects.get(ref="BOTH").version, inputs_of(small.both)) == (1, ["B", "C"])


def test_a_cycle_is_named_beside_the_inputs(site, small):
    response = send(site(), small.both.url("edit"), inputs=[small.b.pk, small.top.pk])
    assert "BOTH → TOP → BOTH" in errors(response)["inputs"]


def test_the_condition_takes_its_place(site, small):
    send(site(), small.both.url("edit"), type="inhibit", condition=small.b.pk)
    assert inputs_of(small.both) == ["C", "B"]
    send(site(), at("basic-event-new"), title="More", ref="M", rate="1e-6", parent=small.both.pk)
    assert inputs_of(small.both)[-1] == "B"


def test_inputs_that_somebody_else_changed_are_not_lost(site, write, small):
    client, url = site(), small.top.url("edit")
    opened = client.get(url)
    with write("manager") as change:
        add_input(change, small.top, small.b)
    assert client.post(url, form_data(opened, title="Renamed")).status_code == 302
    assert inputs_of(small.top) == ["A", "BOTH", "B"]
    clash = client.post(url, form_data(opened, inputs=[small.a.pk]))
    assert "B B fails" in errors(clash)["inputs"]
    assert inputs_of(small.top) == ["A", "BOTH", "B"]
    client.post(url, form_data(clash))
    assert inputs_of(small.top) == ["A"]


def test_an_events_form_shows_the_verdicts_it_would_turn(site, small):
    client, url = site(), small.a.url("edit")
    held = send(client, url, coverage="99 %")
    form = held.context["form"]
    assert [(turn.before.verdict, turn.after.verdict) for turn in form.moved] == [("not_met", "met")]
    assert standing(small.hazard).verdict == "not_met"
    client.post(url, form_data(held, confirm=form.confirmation))
    assert standing(small.hazard).verdict == "met"


def test_changing_the_model_clears_what_no_longer_applies(site, small):
    send(site(), small.b.url("edit"), law="fixed", probability="1e-3", coverage="90 %")
    small.b.refresh_from_db()
    assert (small.b.probability, small.b.rate, small.b.coverage) == (1e-3, None, None)


def test_a_group_is_made_with_its_members(site, small):
    client, url, pair = site(), at("common-cause-group-new"), [small.b.pk, small.c.pk]
    assert "two members" in errors(send(client, url, title="Pair", factors="2 %", members=pair[:1]))["members"]
    assert (
        "add up" in errors(send(client, url, title="Pair", type="alpha", factors="0.5; 0.1", members=pair))["factors"]
    )
    send(client, url, title="Pair", type="alpha", factors="0,95; 5 %", members=pair)
    group = CommonCauseGroup.objects.get()
    assert (group.factors, group.members.count()) == ([0.95, 0.05], 2)
    assert "Common cause" in client.get(small.tree.url("results") + "?show=cut_sets").text
    assert "95 %; 5 %" in client.get(group.get_absolute_url()).text


def every_page(small):
    records = [small.tree, small.top, small.both, small.a]
    return [
        *(at(f"{kind}-list") for kind in ("fault-tree", "gate", "basic-event", "common-cause-group")),
        at("basic-event-list") + f"?tree={small.tree.pk}",
        *(record.get_absolute_url() for record in [*records, small.hazard]),
        *(f"{record.url('results')}?show={show}" for record in records[:2] for show in FORMS),
        small.tree.url("apportionment"),
    ]


def test_a_viewer_reads_everything_and_is_offered_no_writing(site, write, small):
    with write() as change:
        change.update(small.a, title="<script>alert(1)</script>")
    client = site("viewer")
    for url in every_page(small):
        response = client.get(url)
        assert response.status_code == 200, url
        assert not re.search(r'href="[^"]*/(edit|new|retire|upload)/', response.text), url
        assert "<script>alert" not in response.text, url
    assert client.get(small.a.url("edit")).status_code == client.get(at("fault-tree-upload")).status_code == 403
    assert site("outsider").get(small.tree.url("results")).status_code == 404


def test_every_page_copes_with_an_incomplete_or_retired_tree(site, write, small):
    client = site()
    for spoil in (
        lambda change: change.update(small.a, rate=None),
        lambda change: set_inputs(change, small.top, []),
        lambda change: [change.update(small.hazard, rate_source=None), change.retire(small.tree)],
        lambda change: [change.retire(small.top), change.retire(small.a)],
    ):
        with write(reason="Test") as change:
            spoil(change)
        assert {client.get(url, follow=True).status_code for url in every_page(small)} == {200}


def test_queries_do_not_grow_with_the_tree(site, write, small):
    def counts():
        found = {}
        for url in every_page(small):
            with CaptureQueriesContext(connection) as queries:
                client.get(url)
            found[url] = len(queries)
        return found

    client = site()
    before = counts()
    with write() as change:
        for n in range(8):
            add_input(change, small.top, gate(change, f"N{n}", "and", event(change, f"M{n}", 1e-6), small.b))
    assert counts() == before


def test_what_it_would_take_is_enough_and_no_more(site, write, small):
    page = site().get(small.tree.url("results") + "?show=needs")
    need = page.context["needs"][0]
    assert (need.event, need.rate) == ("A", pytest.approx(1e-6 - PAIR, rel=0.02))
    shown = re.search(r">(9\d\.\d+ %)<", page.text)[1]
    for coverage, verdict in ((shown, "met"), (need.coverage - 0.003, "not_met")):
        with write() as change:
            change.update(small.a, coverage=coverage)
        assert standing(small.hazard).verdict == verdict


def test_what_it_would_take_as_a_test_interval(site, write):
    with write() as change:
        valve = event(change, "V", 1e-5, law="tested", test_interval=YEAR)
        tree, _hazard = judged(change, gate(change, "G", "or", valve), 10 * YEAR, sil=2, demand_mode="low_demand")
    (need,) = site().get(tree.url("results") + "?show=needs").context["needs"]
    assert need.interval == pytest.approx(2 * 1e-2 / 1e-5, rel=0.03)


def test_monte_carlo_gives_the_chance_of_meeting_the_target(site, write):
    with write() as change:
        uncertain = event(change, "U", 1e-6, distribution="uniform", spread=0.5)
        tree, _hazard = judged(change, gate(change, "G", "or", uncertain), thr=1.25e-6)
    client, url = site(), tree.url("results") + "?show=uncertainty&samples=4000&seed=7"
    answer = client.get(url).context["answer"]
    assert answer.chance == pytest.approx(0.75, abs=0.03)
    assert client.get(url).context["answer"] == answer
    assert "target" in errors(client.get(url + "&target=soon"))


def test_importance_comes_with_its_definitions(site, small):
    page = site().get(small.tree.url("results") + "?show=importance")
    assert page.context["answer"]["A"].birnbaum == pytest.approx(1 - expm1(-1e-5 * YEAR) ** 2)
    assert "Risk achievement worth: Q1 / Q." in page.text


def test_a_target_is_apportioned_by_weight_to_subsystems(site, write):
    with write() as change:
        logic = change.create(SystemElement, name="Logic")
        a, b, c = event(change, "A", 1e-7, element=logic), event(change, "B"), event(change, "C", 2e-8)
        tree, _hazard = judged(change, gate(change, "G", "or", a, b, c), thr=1e-7)
        change.create(RateShare, tree=tree, node=c.pk, keep=True)
    client = site()
    assert send(client, at("rate-share-new") + f"?tree={tree.pk}&node={a.pk}", weight="9").status_code == 302
    page = client.get(tree.url("apportionment"))
    rows = {row.node.ref: row for row in page.context["page"]}
    assert [rows[ref].allocation.rate for ref in "ABC"] == pytest.approx([7.2e-8, 8e-9, 2e-8], rel=1e-3)
    assert [(rows[ref].allocation.sil, rows[ref].within) for ref in "AB"] == [(3, False), (4, None)]
    assert [(element.name, row.node.ref) for element, row in page.context["functions"]] == [("Logic", "A")]
    assert "does not exceed the target" in page.text


def test_a_sil_target_is_apportioned_within_its_own_band(site, small):
    top = site().get(small.tree.url("apportionment")).context["page"][0]
    assert (top.allocation.rate, top.allocation.sil) == (9.99e-7, 2)


def test_an_empty_project_says_what_to_do(site):
    assert "Start one, or upload one." in site().get(at("fault-tree-list")).text
    for kind in ("fault-tree", "gate", "basic-event", "common-cause-group"):
        assert site().get(at(f"{kind}-new")).status_code == 200


def test_a_part_leads_to_its_hazards_and_a_hazard_unfolds_to_the_part(site, write):
    with write() as change:
        board = change.create(Assembly, name="Logic board", environment="GF")
        chip = part(change, 2e-6, assembly=board)
        taker = event(change, "E", source=board.pk, coverage=0.9)
        tree, hazard = judged(change, gate(change, "G", "or", taker))
    used = site().get(chip.get_absolute_url()).text.partition('id="where-used"')[2]
    assert all(record.get_absolute_url() in used for record in (taker, tree, hazard))
    unfolded = site().get(hazard.get_absolute_url())
    assert "λ × f × (1 − DC) = <strong>2.000e-7 /h" in unfolded.text
    assert board.working_template in [template.name for template in unfolded.templates]


def test_a_subsystem_totals_its_topmost_gates_and_events(site, write):
    with write() as change:
        rack = change.create(SystemElement, name="Rack")
        logic, supply = (change.create(SystemElement, name=name, parent=rack) for name in ("Logic", "Supply"))
        a, b, c = (event(change, ref, element=logic) for ref in "ABC")
        inner, d = gate(change, "INNER", "or", a, b, element=logic), event(change, "D", element=supply)
        tree, _hazard = judged(change, gate(change, "G", "or", inner, c, d, event(change, "E")), thr=2.4e-7)

    def totals():
        page = site().get(tree.url("apportionment"))
        assert "Totals by subsystem" in page.text
        return {one.element.name: one for one in subsystems_of(page.context["subject"], page.context["answer"])}

    # Each of the four inputs gets 6e-8 /h.
    found = totals()
    assert [found[name].rate for name in ("Rack", "Logic", "Supply")] == pytest.approx([1.8e-7, 1.2e-7, 6e-8], rel=1e-3)
    assert [(found[name].sil, found[name].highest_sil) for name in ("Logic", "Supply")] == [(2, 3), (3, 3)]
    with write() as change:
        add_input(change, tree.top, gate(change, "TWIN", "or", a, event(change, "F"), element=logic))
    assert (totals()["Logic"].rate, "share events" in totals()["Logic"].cause) == (None, True)
