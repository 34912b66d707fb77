"""Ways in which a figure could come out too low where one app hands it to the next."""

import math

import pytest
from django.core.exceptions import ValidationError

from fta.event_trees.models import EventTree
from fta.event_trees.services import add_barrier, sheets_of
from fta.parts.models import Assembly, LibraryPart, Part
from fta.studies.links import link_to
from fta.studies.models import Study
from fta.trees.models import BasicEvent
from hazardlog.hazards.models import Hazard
from tests.fta.event_trees.crossing import SAFE
from tests.fta.parts.boards import entered, mode, result
from tests.fta.studies.stored import SINGLE, result_of, voting
from tests.fta.trees.building import YEAR, cause, event, gate, judged, standing, warnings

PAIR = {"parallel": [{"name": "A", "rate": 1e-6}, {"name": "B", "rate": 1e-6}]}
#: Dangerous at 1e-6 /h while it is run in, for 100 h on average, and at 1e-9 /h from then on.
RUN_IN = {
    "states": [{"name": n, "condition": c} for n, c in (("New", "up"), ("Proven", "up"), ("Wrong", "dangerous"))],
    "transitions": [
        {"from": "New", "to": "Proven", "rate": 0.01},
        {"from": "New", "to": "Wrong", "rate": 1e-6},
        {"from": "Proven", "to": "Wrong", "rate": 1e-9},
    ],
}


def near(value, rel=1e-6):
    return pytest.approx(value, rel=rel, abs=0)


def retire(write, *records):
    for record in records:
        with write(reason="Not needed") as change:
            change.retire(type(record).objects.get(pk=record.pk))


def restore(write, *records):
    for record in records:
        with write() as change:
            change.restore(record)


@pytest.fixture
def rack(write):
    """A fan that fails safely and often, swapped in 1 h, and a board whose dangerous failures take 100 h."""
    with write() as change:
        rack = change.create(Assembly, name="Rack")
        mode(change, entered(change, rack, 1e-4, mttr=1), 1, "safe")
        shelf = change.create(Assembly, name="Shelf", parent=rack)
        mode(change, entered(change, shelf, 1e-5, mttr=1), 1, "safe")
        mode(change, entered(change, shelf, 1e-6, mttr=100), 1, "dangerous", coverage=0.9, detection="Self-test")
    return rack


def test_safe_failures_do_not_shorten_the_repair_of_dangerous_ones(write, rack):
    with write() as change:
        failure = event(change, "A", source=rack.pk, law="repairable", detected="repaired")
        _tree, hazard = judged(change, gate(change, "G", "or", failure), 100 * YEAR, sil=4, demand_mode="low_demand")
    assert result(rack).mttr == near(210 / 111)
    assert (standing(hazard).value, standing(hazard).verdict) == (near(1e-6 * 100, 1e-3), "met")


def test_a_voting_study_takes_the_repair_time_of_the_dangerous_failures(make, rack):
    study = voting(make, lambda_d=link_to(rack, "dangerous"), dc=link_to(rack, "coverage"), mttr=link_to(rack, "mttr"))
    assert result_of(study)["pfd"] == near(1e-7 * (YEAR / 2 + 100) + 9e-7 * 100)


def test_a_total_rate_given_as_the_safe_rate_is_warned_of(make, rack):
    assert "SFF is too high" in " ".join(result_of(voting(make, lambda_s=link_to(rack, "rate")))["warnings"])
    assert not result_of(voting(make, lambda_s=link_to(rack, "rate", factor=0.9)))["warnings"]


def test_an_assembly_does_not_come_back_without_a_part(write):
    with write() as change:
        board = change.create(Assembly, name="Board")
        relay = change.create(LibraryPart, name="Relay", supplier_rate=1e-6, supplier_source="Data sheet")
        change.create(Part, assembly=change.create(Assembly, name="Output", parent=board), library_part=relay)
        change.create(Part, assembly=board, library_part=relay)
        entered(change, board, 1e-9)
    retire(write, board, relay)
    with pytest.raises(ValidationError, match=r"Restore these first: .*Relay"):
        restore(write, board)
    restore(write, relay, board)
    assert result(board).rate == near(2.001e-6)


def test_a_gate_does_not_come_back_without_an_input(write):
    with write() as change:
        large = event(change, "LARGE", 1e-5)
        top = gate(change, "TOP", "or", large, event(change, "SMALL", 1e-9))
        tree, hazard = judged(change, top)
    retire(write, hazard, tree, top, large)
    with pytest.raises(ValidationError, match="Restore these first: LARGE"):
        restore(write, top)
    restore(write, large, top, tree, hazard)
    assert (standing(hazard).value, standing(hazard).verdict) == (near(1.0001e-5), "not_met")


def test_an_event_tree_does_not_come_back_without_a_branch(write, crossing):
    retire(write, crossing.tree, crossing.accident)
    with pytest.raises(ValidationError, match=r"Restore these first: .*Collision"):
        restore(write, crossing.tree)
    restore(write, crossing.accident, crossing.tree)
    assert sheets_of([crossing.tree])[0].outcome(crossing.accident).frequency == near(3e-6)


@pytest.mark.parametrize("role", ["hazard", "barrier"])
def test_an_event_tree_does_not_stretch_a_study_beyond_its_mission(write, make, role):
    study = make(Study, type="block_diagram", name="Pair", inputs={"diagram": PAIR, "mission_time": 1000})
    with write() as change:
        hazard = change.create(Hazard, title="Hazard", rate_source=study.pk if role == "hazard" else None)
        tree = change.create(EventTree, hazard=hazard, frequency=None if role == "hazard" else 1e-4)
        figure = {"probability": 0.5} if role == "hazard" else {"source": study.pk}
        add_barrier(change, tree, if_works=SAFE, title="Barrier", **figure)
    # (λT)² / T for the pair's rate, and (λT)² / 3 for its mean probability.
    expected = 0.5 * 1e-6 / 1000 if role == "hazard" else 1e-4 * 1e-6 / 3
    assert sheets_of([tree])[0].sequences[-1].frequency == near(expected, 2e-3)
    with write() as change:
        change.update(tree, mission_time=20 * YEAR)
    last = sheets_of([tree])[0].sequences[-1]
    assert (last.frequency, "up to 1000 h" in last.cause) == (None, True)


def test_a_falling_rate_is_not_averaged_over_more_than_the_trees_mission(write, make):
    study = make(Study, type="markov", name="Run-in", inputs=RUN_IN | {"mission_time": 1000})
    with write() as change:
        _tree, hazard = judged(change, gate(change, "G", "or", event(change, "A", source=study.pk)), 1000, sil=4)
    assert standing(hazard).value == near(1e-9 + (1e-6 - 1e-9) * 0.1 * -math.expm1(-10), 1e-3)
    with write() as change:
        change.update(study, inputs=RUN_IN | {"mission_time": 20 * YEAR})
    assert (standing(hazard).verdict, "falls with time" in cause(hazard)) == ("cannot_be_judged", True)


def test_a_rising_rate_may_serve_a_shorter_mission(write, make):
    study = make(Study, type="block_diagram", name="Pair", inputs={"diagram": PAIR, "mission_time": 1000})
    with write() as change:
        _tree, hazard = judged(change, gate(change, "G", "or", event(change, "A", source=study.pk)), 10)
    assert standing(hazard).value == near(1e-9, 2e-3)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        ({"coverage": 1}, "rate of zero"),
        ({"dangerous_fraction": 1e-4}, "lower λDU than the FMECA"),
        ({"law": "repairable"}, "taken as repaired at once"),
    ],
)
def test_an_event_that_claims_more_than_its_source_is_named(write, rack, values, words):
    with write() as change:
        failure = event(change, "A", source=rack.pk)
        _tree, hazard = judged(change, gate(change, "G", "or", failure))
    assert not warnings(hazard)
    with write() as change:
        change.update(failure, **values)
    assert words in warnings(hazard)


def test_a_repair_time_that_the_source_lacks_is_named(write):
    with write() as change:
        module = entered(change, change.create(Assembly, name="Rack"), 1e-6)
        failure = event(change, "A", source=module.pk, law="tested", test_interval=100)
        _tree, hazard = judged(change, gate(change, "G", "or", failure))
    assert "No repair time is counted" in warnings(hazard)
    with write() as change:
        change.update(module, mttr=8)
    assert not warnings(hazard)


def test_studies_under_an_and_are_named_with_the_parts_that_they_share(write, make, rack):
    studies = [voting(make, lambda_d=link_to(rack, "dangerous")) for _channel in range(2)]
    with write() as change:
        events = [event(change, ref, source=study.pk, law="fixed") for ref, study in zip("AB", studies, strict=True)]
        top = gate(change, "G", "and", *events)
        _tree, hazard = judged(change, top, sil=2, demand_mode="low_demand")
    assert "mean probability of A, B is multiplied" in warnings(hazard)
    assert "A, B rest on the same parts" in warnings(hazard)
    with write() as change:
        change.update(studies[0], inputs=SINGLE)
        change.update(top, type="or")
    assert not warnings(hazard)


def test_a_typed_data_source_is_not_dropped_in_silence(write, rack, crossing):
    with pytest.raises(ValidationError) as refused, write() as change:
        change.create(BasicEvent, title="Fails", source=rack.pk, data_source="Report 7")
    assert "Clear one of the two" in refused.value.message_dict["data_source"][0]
    with pytest.raises(ValidationError, match="data_source"), write() as change:
        top = gate(change, "G", "or", event(change, "A", 1e-6))
        change.update(crossing.driver, source=top.pk, data_source="Report 7")
