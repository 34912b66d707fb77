"""From stored events to verdicts. Expected values are closed forms."""

from math import exp, expm1, log1p

import pytest
from django.core.exceptions import ValidationError
from pytest import approx as roughly

from fta import engine
from fta.parts.models import FailureMode, Part
from fta.sources import OfferedRate
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, GateInput, Run, StoredDiagram
from fta.trees.services import add_input, figures_of, set_inputs
from fta.trees.services.events import set_members
from fta.trees.services.following import results_follow_their_trees
from hazardlog.hazards.models import Hazard
from tests.fta.trees.building import YEAR, cause, event, gate, judged, part, standing, warnings


def approx(value, rel=1e-6):
    return roughly(value, rel=rel, abs=0)


def q(rate, time=YEAR):
    return -expm1(-rate * time)


def pair_rate(rate, time=YEAR):
    """Two unrepaired channels: the mean hazard rate is -ln(1 - Q(T)) / T."""
    return -log1p(-(q(rate, time) ** 2)) / time


def refusal(write, step):
    with pytest.raises(ValidationError) as caught, write(reason="Test") as change:
        step(change)
    return {name: " ".join(messages) for name, messages in caught.value.message_dict.items()}


def test_a_tree_gives_its_hazard_a_verdict_and_stores_every_figure(small):
    assert (standing(small.hazard).verdict, standing(small.hazard).value) == ("not_met", approx(2e-6 + pair_rate(1e-5)))
    found = figures_of(small.tree)
    assert found.gates["BOTH"].probability == approx(q(1e-5) ** 2)
    assert found.events["A"] == approx(q(2e-6))
    assert found.single_points == ("A",)
    assert [cut_set.events for cut_set in found.cut_sets.listed] == [("A",), ("B", "C")]


@pytest.mark.parametrize(
    ("type", "values", "count", "expected"),
    [
        ("or", {}, 2, 0.28),
        ("and", {}, 2, 0.02),
        ("inhibit", {}, 2, 0.02),
        ("vote", {"k": 2}, 3, 0.02 + 0.03 + 0.06 - 2 * 0.006),
        ("transfer", {}, 1, 0.1),
        ("not", {}, 1, 0.9),
        ("xor", {}, 2, 0.26),
        ("nand", {}, 2, 0.98),
        ("nor", {}, 2, 0.72),
        ("iff", {}, 2, 0.74),
        ("imply", {}, 2, 0.92),
        ("cardinality", {"k": 1, "at_most": 2}, 3, 1 - 0.504 - 0.006),
    ],
)
def test_every_type_of_gate(write, type, values, count, expected):
    with write() as change:
        events = [event(change, f"P{n}", law="fixed", probability=n / 10) for n in range(1, count + 1)]
        tree, hazard = judged(change, gate(change, "G", type, *events, **values))
    assert figures_of(tree).top.probability == approx(expected)
    assert standing(hazard).verdict == "cannot_be_judged"


@pytest.mark.parametrize(
    ("values", "measure", "expected"),
    [
        ({"rate": 1e-6, "dangerous_fraction": "50 %", "coverage": 0.9}, "mean_rate", 5e-8),
        ({"rate": 1e-6, "coverage": 0.9, "detected": "repaired", "repair_time": 8}, "mean_rate", 1e-6),
        ({"rate": 1e-3, "law": "repairable", "repair_time": 10}, "probability", 0.01 / 1.01),
        ({"rate": 1e-5, "law": "tested", "test_interval": 730}, "mean_probability", 1 - q(1e-5, 730) / 730e-5),
        ({"law": "weibull", "scale": 1e5, "shape": 2}, "probability", 1 - exp(-(0.0876**2))),
        ({"rate": "2 per year", "law": "frequency"}, "mean_rate", 2 / YEAR),
        ({"rate": 1e-7, "type": "undeveloped"}, "mean_rate", 1e-7),
    ],
)
def test_every_failure_model(write, values, measure, expected):
    with write() as change:
        tree, _hazard = judged(change, gate(change, "G", "or", event(change, "E", **values)))
    assert getattr(figures_of(tree).top, measure) == approx(expected)


def test_a_house_event_switches_a_branch(write, small):
    with write() as change:
        house = change.create(BasicEvent, title="Degraded mode", type="house")
        add_input(change, small.both, house)
    assert standing(small.hazard).value == approx(2e-6)
    with write() as change:
        change.update(house, state=True)
    assert standing(small.hazard).value == approx(2e-6 + pair_rate(1e-5))


def test_a_common_cause_follows_its_factor_and_its_members(write, small):
    with write() as change:
        group = change.create(CommonCauseGroup, title="Channels", factors=["10 %"])
        set_members(change, group, [small.b, small.c])
    assert standing(small.hazard).value == approx(2e-6 + 1e-6 + pair_rate(9e-6))
    with write() as change:
        change.update(group, factors=[0.2])
    assert standing(small.hazard).value == approx(2e-6 + 2e-6 + pair_rate(8e-6))
    with write() as change:
        change.update(BasicEvent.objects.get(ref="C"), group=None)
    assert "at least two members" in cause(small.hazard)
    assert figures_of(small.tree).single_points is None


def test_a_partner_outside_the_tree_counts(write):
    with write() as change:
        inside, outside = event(change, "IN", 1e-7), event(change, "OUT", 1e-7)
        set_members(change, change.create(CommonCauseGroup, title="Pair", factors=[0.1]), [inside, outside])
        _tree, hazard = judged(change, gate(change, "G", "or", inside))
    with write() as change:
        change.update(BasicEvent.objects.get(ref="OUT"), rate=None)
    assert standing(hazard).verdict == "cannot_be_judged"


def test_a_new_tree_names_its_empty_gate(write):
    with write() as change:
        tree, hazard = judged(change, None)
    assert (standing(hazard).verdict, cause(hazard)) == ("cannot_be_judged", f"Gate {tree.top.ref} has no inputs.")


def test_missing_data_withholds_only_what_it_reaches(write, small):
    with write() as change:
        change.update(small.a, rate=None)
    assert standing(small.hazard).value is None
    assert "A has no usable data" in cause(small.hazard)
    assert figures_of(small.tree).gates["BOTH"].mean_rate == approx(pair_rate(1e-5))


def test_a_vote_that_lost_an_input_cannot_be_judged(write, small):
    with write() as change:
        change.update(small.both, type="vote", k=2)
        set_inputs(change, small.both, [small.b])
    assert "Voting gate BOTH" in cause(small.hazard)


def test_a_cycle_is_refused_with_its_path(write, small):
    assert "BOTH → TOP → BOTH" in refusal(write, lambda change: add_input(change, small.both, small.top))["node"]
    assert "TOP → TOP" in refusal(write, lambda change: set_inputs(change, small.top, [small.top]))["inputs"]


def test_restoring_a_link_cannot_close_a_cycle(write, small):
    link = GateInput.objects.get(gate=small.top, node=small.both.pk)
    with write() as change:
        change.retire(link)
        add_input(change, small.both, small.top)
    assert "cycle" in refusal(write, lambda change: change.restore(link))["node"]


def test_an_input_cannot_be_retired_from_under_its_gate(write, small):
    assert "input of BOTH" in refusal(write, lambda change: change.retire(small.b))["__all__"]
    assert "input of TOP" in refusal(write, lambda change: change.retire(small.both))["__all__"]


def test_a_retired_tree_keeps_no_result_and_gets_it_back(write, small):
    with write(reason="Superseded") as change:
        change.update(small.hazard, rate_source=None)
        change.retire(small.tree)
    assert figures_of(small.tree).run is None
    with write() as change:
        change.update(small.a, rate=1e-6)
        change.restore(small.tree)
    assert figures_of(small.tree).top.mean_rate == approx(1e-6 + pair_rate(1e-5))


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"rate": -1}, "rate"),
        ({"rate": "soon"}, "rate"),
        ({"rate": 1e-6, "coverage": 99}, "coverage"),
        ({"rate": 1e-6, "law": "tested"}, "test_interval"),
        ({"rate": 1e-6, "law": "tested", "test_interval": 0}, "test_interval"),
        ({"rate": 1e-6, "detected": "repaired"}, "repair_time"),
        ({"law": "fixed", "probability": 0.1, "coverage": 0.9}, "coverage"),
        ({"law": "computed"}, "law"),
        ({"rate": 1e-6, "repair_time": 8}, "repair_time"),
        ({"rate": 1e-6, "distribution": "lognormal", "spread": 0.5}, "spread"),
    ],
)
def test_bad_event_data_is_refused_beside_its_field(write, project, values, field):
    assert list(refusal(write, lambda change: event(change, "E", **values))) == [field]


def test_only_gates_and_events_are_inputs_and_only_sources_give_rates(write, small):
    assert "node" in refusal(write, lambda change: add_input(change, small.top, small.hazard.pk))
    assert "source" in refusal(write, lambda change: change.update(small.a, source=small.hazard.pk))


def test_a_shared_gate_uses_its_own_mission_time_or_the_longest(write, small):
    with write() as change:
        hazard = change.create(Hazard, title="Both channels", sil=2, rate_source=small.both.pk)
    assert standing(hazard).value == approx(pair_rate(1e-5))
    with write() as change:
        longer, other = judged(change, gate(change, "OTHER", "transfer", small.both), 5 * YEAR)
    assert standing(hazard).value == standing(other).value == approx(pair_rate(1e-5, 5 * YEAR))
    assert "The longest, 43800 h" in warnings(hazard)
    with write() as change:
        change.update(small.b, title="Renamed")
    assert figures_of(small.both).cut_sets.count == 1
    assert figures_of(small.tree).gates["BOTH"].mean_rate == approx(pair_rate(1e-5))
    with write() as change:
        set_inputs(change, longer.top, [small.a])
    assert standing(hazard).value == approx(pair_rate(1e-5))
    with write() as change:
        change.update(small.both, mission_time=100)
    assert standing(hazard).value == approx(pair_rate(1e-5, 100))


def test_a_gate_in_no_tree_has_no_mission_time(write):
    with write() as change:
        lone = gate(change, "LONE", "or", event(change, "E", 1e-7))
        hazard = change.create(Hazard, title="Hazard", sil=2, rate_source=lone.pk)
    assert "no mission time" in cause(hazard)


def test_a_parts_rate_reaches_every_verdict(write):
    with write() as change:
        board = part(change, 2e-6)
        top = gate(change, "G", "or", event(change, "E", source=board.pk, dangerous_fraction=0.5))
        _tree, hazard = judged(change, top)
        second = change.create(Hazard, title="Second", sil=2, rate_source=top.pk)
    assert (standing(hazard).verdict, standing(hazard).value) == ("not_met", approx(1e-6))
    with write() as change:
        change.update(board, supplier_rate=1e-6)
    assert [(standing(one).verdict, standing(one).value) for one in (hazard, second)] == [("met", approx(5e-7))] * 2
    with write() as change:
        change.update(board, supplier_rate=None)
    assert f"{board.ref} gives no failure rate" in cause(hazard)


def test_fraction_and_coverage_never_count_twice(write):
    with write() as change:
        board = part(change, 1e-6)
        values = {"classification": "dangerous", "coverage": 0.9, "detection": "Watchdog"}
        mode = change.create(FailureMode, part=board, title="Stuck", share=0.4, **values)
        change.create(FailureMode, part=board, title="Dead", share=0.6, classification="safe")
        taker = event(change, "E", source=mode.pk)
        _tree, hazard = judged(change, gate(change, "G", "or", taker))
    assert standing(hazard).value == approx(4e-8)
    assert "count twice" in refusal(write, lambda change: change.update(taker, coverage=0.9))["coverage"]
    with write() as change:
        change.update(taker, source=board.pk)
    assert standing(hazard).value == approx(4e-8)
    with write() as change:
        change.update(taker, coverage=0.5)
    assert standing(hazard).value == approx(5e-7)


def test_two_events_on_one_source_are_warned_of_until_grouped(write):
    with write() as change:
        board = part(change, 1e-6)
        twins = [event(change, ref, source=board.pk) for ref in "AB"]
        _tree, hazard = judged(change, gate(change, "G", "and", *twins))
    assert f"A, B all take their figure from {board.ref}" in warnings(hazard)
    with write() as change:
        set_members(change, change.create(CommonCauseGroup, title="Pair", factors=[0.1]), twins)
    assert "independent" not in warnings(hazard)


def test_a_part_beside_its_own_assembly_is_warned_of(write):
    with write() as change:
        chip = part(change, 1e-6)
        both = [event(change, "CHIP", source=chip.pk), event(change, "BOARD", source=chip.assembly_id)]
        _tree, hazard = judged(change, gate(change, "G", "and", *both))
    assert "CHIP takes its figure from a part of what BOARD" in warnings(hazard)


def test_an_unfinished_fmeca_is_not_replaced_by_the_total_rate(write):
    with write() as change:
        board = part(change, 1e-6)
        change.create(FailureMode, part=board, title="Dead", share=0.6, classification="safe")
        _tree, hazard = judged(change, gate(change, "G", "or", event(change, "E", source=board.pk)))
    assert "gives no dangerous rate" in cause(hazard)


def test_a_figure_is_not_used_beyond_the_mission_it_holds_for(write, monkeypatch):
    offer = OfferedRate(undetected=1e-8, valid_for=YEAR)
    monkeypatch.setattr(Part, "offered_rates", classmethod(lambda cls, ids: dict.fromkeys(ids, offer)))
    with write() as change:
        top = gate(change, "G", "or", event(change, "E", source=part(change, 1e-6).pk))
        tree, hazard = judged(change, top)
        _longer, other = judged(change, top, 2 * YEAR)
    assert standing(hazard).value == approx(1e-8)
    assert "up to 8760 h, not for 17520 h" in cause(other)
    assert "up to 8760 h" in refusal(write, lambda change: change.update(tree, mission_time=9000))["mission_time"]


def test_a_change_of_rates_alone_rebuilds_no_diagram(write, small, monkeypatch):
    from fta.engine import build

    built, real = [], build.Builder.__init__
    monkeypatch.setattr(build.Builder, "__init__", lambda *args, **named: built.append(1) or real(*args, **named))
    with write() as change:
        change.update(small.a, rate=3e-6, coverage=0.9)
        change.update(small.tree, mission_time=100)
    assert (built, standing(small.hazard).value) == ([], approx(3e-7 + pair_rate(1e-5, 100)))
    with write() as change:
        change.update(small.both, type="or")
    assert (built != [], standing(small.hazard).value) == (True, approx(3e-7 + 2e-5))


def test_a_damaged_diagram_is_compiled_again(write, small):
    StoredDiagram.objects.update(content=b"damaged")
    with write() as change:
        change.update(small.a, rate=1e-6)
    assert standing(small.hazard).value == approx(1e-6 + pair_rate(1e-5))
    assert engine.Diagram.from_bytes(bytes(StoredDiagram.objects.get().content)).exact


def test_a_new_title_leaves_the_hash_alone(write, small):
    before = standing(small.hazard).inputs_hash
    with write() as change:
        change.update(small.a, title="Renamed")
    assert standing(small.hazard).inputs_hash == before != ""


def test_results_are_verified_and_can_be_rebuilt(write, project, small):
    assert list(results_follow_their_trees(project)) == []
    run = Run.objects.get(subject=small.tree.pk)
    Run.objects.filter(pk=run.pk).update(summary=run.summary.replace("e-06", "e-08"))
    assert "does not follow" in next(results_follow_their_trees(project))
    Run.objects.all().delete()
    with write() as change:
        for model in (FaultTree, Gate, BasicEvent):
            change.touch(model, model.objects.values_list("pk", flat=True))
    assert list(results_follow_their_trees(project)) == []
    assert standing(small.hazard).value == approx(2e-6 + pair_rate(1e-5))
