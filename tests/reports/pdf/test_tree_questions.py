"""Importance and the apportionment on paper. Figures are worked out by hand."""

import pytest

from fta import engine
from fta.trees.models import BasicEvent, FaultTree, RateShare
from fta.trees.services import set_inputs
from fta.trees.services.asking import Subject
from hazardlog.assurance.baselines.services import take_baseline
from hazardlog.hazards.models import SystemElement


@pytest.fixture
def valves(write):
    """Either of two events, whose probabilities are 0.1 and 0.2. So Q is 0.28."""
    with write() as change:
        tree = change.create(FaultTree, title="No relief")
        events = [change.create(BasicEvent, title=f"Valve {q}", law="fixed", probability=q) for q in (0.1, 0.2)]
        set_inputs(change, tree.top, events)
    return tree


def test_importance(valves, printed):
    paper = printed("trees")
    # Without the second Q is 0.1, and with it 1: (0.28 − 0.1) / 0.28, 1 − 0.1, 1 / 0.28 and 0.28 / 0.1.
    assert "BE02 Valve 0.2 0.6429 0.9000 3.571 2.800 BE01 Valve 0.1 0.2857 0.8000 3.571 1.400" in paper
    assert "Apportionment" not in paper


def test_the_apportionment_of_a_baseline(write, edit, printed):
    with write() as change:
        tree = change.create(FaultTree, title="Wrong aspect", thr=2e-7)
        cabinet = change.create(SystemElement, name="Cabinet")
        relay = change.create(BasicEvent, title="Relay", rate=1e-7, element=cabinet)
        lamp = change.create(BasicEvent, title="Lamp", rate=6e-8)
        set_inputs(change, tree.top, [relay, lamp])
        share = change.create(RateShare, tree=tree, node=relay.pk, weight=3)
        baseline = take_baseline(change, title="Issue 1")
    edit(share, weight=1)
    # Three quarters and one quarter of 2e-7.
    rows = ("BE01 Relay 3 1.500e-7 /h SIL 2 1.000e-7 /h Within", "BE02 Lamp 1 5.000e-8 /h SIL 3 6.000e-8 /h Above")
    paper = printed("trees", baseline=baseline)
    assert paper.lacks(*rows, "Cabinet BE01 1.500e-7 /h SIL 2", "That does not exceed the target.") == []


def test_a_large_tree_has_only_what_the_worker_has_stored(valves, printed, monkeypatch):
    subject = Subject(valves)
    answered = subject.ask("importance").run

    def too_large(*_arguments):
        raise engine.TooLarge("")

    monkeypatch.setattr("fta.trees.services.asking.solve_at_once", too_large)
    assert "too large to work out while printing" in printed("trees")
    answered.save()
    assert "0.6429" in printed("trees")
