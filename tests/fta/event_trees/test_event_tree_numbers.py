"""Stored event trees against hand calculation and a truth table."""

import itertools
import math
import random

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django_tasks_db.models import DBTaskResult

from fta.event_trees.models import Calculation, EventTree
from fta.event_trees.services import accident_total, add_barrier, ask, following, sheets_of, stop_asking
from fta.event_trees.services.shaping import EVERYWHERE, branches_of, remove_barrier
from fta.trees.models import BasicEvent, FaultTree, Gate
from fta.trees.services import set_inputs
from fta.trees.services.jobs import pick_up_abandoned
from hazardlog.core.errors import Conflict
from hazardlog.hazards.models import Hazard, HazardAccident
from tests.fta.event_trees.crossing import SAFE


def sheet(tree):
    return sheets_of([tree])[0]


def frequencies(tree):
    return [sequence.frequency for sequence in sheet(tree).sequences]


def near(value):
    return pytest.approx(value, rel=1e-6, abs=0)


def gate(change, inputs, kind="or", **values):
    made = change.create(Gate, title=kind, type=kind, **values)
    set_inputs(change, made, inputs)
    return made


def test_independent_barriers_multiply(crossing):
    assert frequencies(crossing.tree) == near([1e-4 * 0.9, 1e-4 * 0.1 * 0.7, 1e-4 * 0.1 * 0.3])
    collision, none = sheet(crossing.tree).outcomes
    assert (collision.accident, collision.frequency, none.frequency) == (crossing.accident, near(3e-6), near(9.7e-5))
    assert [step.chance for step in sheet(crossing.tree).sequences[-1].steps] == near([0.1, 0.3])
    assert HazardAccident.objects.filter(hazard=crossing.hazard, accident=crossing.accident).exists()


def test_a_supply_shared_with_the_hazard_defeats_the_barrier_and_edits_follow(crossing, write):
    with write() as change:
        supply, relay = (change.create(BasicEvent, title="x", rate=rate) for rate in (1e-6, 4e-6))
        lamp = change.create(BasicEvent, title="Lamp", law="fixed", probability=0.01)
        own = change.create(FaultTree, title="Hazard", top=gate(change, [supply, relay]))
        change.update(crossing.hazard, rate_source=own.pk)
        change.update(crossing.tree, frequency=None)
        change.update(crossing.lights, source=gate(change, [supply, lamp]).pk)
    assert frequencies(crossing.tree)[-1] == near((1e-6 + 4e-6 * 0.01) * 0.3)
    assert sheet(crossing.tree).answer.shared == {supply.ref: ("", crossing.lights.ref)}
    with write() as change:
        change.update(lamp, probability=0.5)
    assert frequencies(crossing.tree)[-1] == near((1e-6 + 4e-6 * 0.5) * 0.3)
    with write() as change:
        change.update(relay, rate=2e-6)
    assert frequencies(crossing.tree)[-1] == near((1e-6 + 2e-6 * 0.5) * 0.3)
    with write() as change:
        change.update(lamp, probability=None)
    assert f"{lamp.ref} has no usable data" in sheet(crossing.tree).outcomes[0].cause


@pytest.mark.parametrize("seed", range(4))
def test_against_a_truth_table(seed, write):
    """The hazard starts when an event fails while it is critical. Events are unrepaired; Simpson's rule averages."""
    chance = random.Random(seed)
    rates = [chance.uniform(1e-5, 1e-4) for _ in range(5)]
    logic = [[chance.sample(range(5), chance.choice([1, 2])) for _ in range(2)] for _ in range(3)]
    with write() as change:
        events = [change.create(BasicEvent, title="x", rate=rate) for rate in rates]
        tops = [gate(change, [gate(change, [events[i] for i in cut], "and") for cut in cuts]) for cuts in logic]
        own = change.create(FaultTree, title="Hazard", top=tops[0], mission_time=5000)
        tree = change.create(EventTree, hazard=change.create(Hazard, title="H", rate_source=own.pk))
        for top in tops[1:]:
            add_barrier(change, tree, EVERYWHERE, SAFE, title="B", source=top.pk)

    def holds(number, state):
        return any(all(state[i] for i in cut) for cut in logic[number])

    def rate(time, wanted):
        started = working = 0.0
        for state in itertools.product([False, True], repeat=5):
            if not holds(0, state):
                alive = [math.exp(-each * time) for each in rates]
                weight = math.prod(1 - p if failed else p for p, failed in zip(alive, state, strict=True))
                working += weight
                for i in range(5):
                    after = [*state[:i], True, *state[i + 1 :]]
                    if holds(0, after) and (holds(1, after), holds(2, after)) == wanted:
                        started += weight * rates[i]
        return started / working

    weights = [1, *[4, 2] * 19, 4, 1]
    expected = [
        sum(weight * rate(step * 125, wanted) for step, weight in enumerate(weights)) / 120
        for wanted in itertools.product([False, True], repeat=2)
    ]
    assert frequencies(tree) == pytest.approx(expected, rel=1e-6, abs=1e-18)


def test_missing_data_withholds_only_what_rests_on_it(crossing, write):
    with write() as change:
        change.update(crossing.driver, probability=None)
    assert frequencies(crossing.tree) == [near(9e-5), None, None]
    assert sheet(crossing.tree).sequences[2].cause == "BAR02 has no probability and no fault tree."
    assert accident_total(crossing.accident).frequency is None
    with write() as change:
        change.update(crossing.tree, frequency=None)
    assert frequencies(crossing.tree) == [None] * 3
    assert "no frequency is entered" in sheet(crossing.tree).answer.cause
    with write() as change:
        change.update(crossing.hazard, demand_mode="low_demand")
    assert "low-demand mode" in sheet(crossing.tree).answer.cause


def test_a_sequence_without_an_outcome_withholds_every_accident(crossing, write):
    with write() as change:
        change.update(branches_of(crossing.tree)["W"], safe=False)
    assert sheet(crossing.tree).outcomes[0].cause == "These sequences have no outcome yet: S1."
    assert accident_total(crossing.accident).frequency is None


def test_an_accident_adds_up_its_hazards_and_names_those_left_out(crossing, write):
    with write() as change:
        second, third = (change.create(Hazard, title=title) for title in "BC")
        tree = change.create(EventTree, hazard=second, frequency="2e-6")
        change.update(branches_of(tree)[""], accident=crossing.accident)
        change.link(HazardAccident, hazard=third, accident=crossing.accident)
    total = accident_total(crossing.accident)
    assert (total.frequency, total.uncounted) == (near(5e-6), [third])


def test_a_barrier_is_put_in_the_middle_and_taken_out_again(crossing, write):
    with write() as change:
        middle = add_barrier(change, crossing.tree, if_works=SAFE, title="Gates", probability=0.5, position=1.5)
    assert frequencies(crossing.tree) == near([9e-5, 5e-6, 3.5e-6, 1.5e-6])
    assert sheet(crossing.tree).sequences[-1].branch.accident == crossing.accident
    with write(reason="Not built") as change:
        remove_barrier(change, middle)
    assert frequencies(crossing.tree) == near([9e-5, 7e-6, 3e-6])
    with write() as change:
        stop_asking(change, branches_of(crossing.tree)["F"], keep="W")
    assert frequencies(crossing.tree) == near([9e-5, 1e-5])
    assert "No branch asks BAR02." in sheet(crossing.tree).answer.warnings


def test_bad_edits_are_refused(crossing, write, make, other_project):
    branches, tree = branches_of(crossing.tree), crossing.tree
    refused = {
        "does not pass": lambda change: ask(change, branches["FF"], crossing.lights),
        "BAR02 is asked after BAR01": lambda change: change.update(crossing.driver, position=0.5),
        "already has the event tree": lambda change: change.create(EventTree, hazard=crossing.hazard),
        "Choose a fault tree": lambda change: change.update(crossing.driver, source=crossing.accident.pk),
        "not both": lambda change: change.update(branches["W"], accident=crossing.accident),
        "Only the end": lambda change: change.update(branches["F"], safe=True),
        "still used by": lambda change: change.retire(crossing.accident),
    }
    for message, edit in refused.items():
        with pytest.raises(ValidationError, match=message), write(reason="Try") as change:
            edit(change)
    with pytest.raises(PermissionDenied), write("assessor") as change:
        ask(change, branches["W"], crossing.driver)
    with write("manager") as change:
        add_barrier(change, tree, title="First", position=0.5)
    with pytest.raises(Conflict), write() as change:
        ask(change, branches["W"], crossing.driver)


def test_a_tree_comes_back_whole_with_its_hazard(crossing, write):
    with write(reason="Out of scope") as change:
        change.retire(crossing.hazard)
    assert (accident_total(crossing.accident).parts, Calculation.objects.count()) == ([], 0)
    with write() as change:
        change.restore(crossing.hazard)
    assert frequencies(crossing.tree) == near([9e-5, 7e-6, 3e-6])


def test_a_large_tree_is_out_of_date_until_the_worker_is_done(crossing, write, monkeypatch):
    monkeypatch.setattr(following, "SECONDS_IN_A_CHANGE", 0)
    with write() as change:
        change.update(crossing.driver, probability=0.5)
    assert sheet(crossing.tree).out_of_date
    assert accident_total(crossing.accident).frequency is None
    following.calculate.call(*DBTaskResult.objects.get().args_kwargs["args"])
    assert accident_total(crossing.accident).frequency == near(5e-6)


@pytest.mark.parametrize(("deaths", "frequency"), [(2, near(5e-6)), (3, None)])
def test_a_dead_workers_job_is_picked_up_three_times_in_all(crossing, site, write, monkeypatch, deaths, frequency):
    monkeypatch.setattr(following, "SECONDS_IN_A_CHANGE", 0)
    with write() as change:
        change.update(crossing.driver, probability=0.5)
    for _death in range(deaths):
        pick_up_abandoned(0)
        DBTaskResult.objects.ready().get().claim("dead")
        pick_up_abandoned(3600)
        assert not DBTaskResult.objects.ready().exists()
        pick_up_abandoned(0)
    for job in DBTaskResult.objects.ready():
        job.task.call(*job.args_kwargs["args"], **job.args_kwargs["kwargs"])
    assert (sheet(crossing.tree).out_of_date, accident_total(crossing.accident).frequency) == (False, frequency)
    assert frequency is not None or "stopped 3 times" in sheet(crossing.tree).answer.cause
    assert (crossing.tree.url("calculate") in site().get(crossing.tree.get_absolute_url()).text) == (frequency is None)


def test_verify_finds_an_altered_result_and_touching_rebuilds_it(crossing, write, project):
    assert list(following.results_follow_their_event_trees(project)) == []
    stored = Calculation.objects.get()
    Calculation.objects.update(answer=stored.answer.replace("e-06", "e-09"))
    assert "ET01" in next(following.results_follow_their_event_trees(project))
    Calculation.objects.all().delete()
    with write() as change:
        change.touch(EventTree, [crossing.tree.pk])
    assert Calculation.objects.get().answer == stored.answer
