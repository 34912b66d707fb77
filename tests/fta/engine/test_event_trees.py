import itertools

import numpy as np
import pytest

from fta.engine import Barrier, Branch, EventTree, Frequency, Unrepaired, solve_event_tree
from hazardlog.core.messages import InputError
from tests.fta.engine.support import COHERENT, all_states, chance_of, close, occurs, random_model, tree

IN_TURN = [
    Branch("stopped", {"driver": "worked"}, "safe"),
    Branch("braked", {"driver": "failed", "brake": "worked"}, "safe"),
    Branch("hit", {"driver": "failed", "brake": "failed"}, "collision"),
]


def solve(model, initiator, driver, brake, branches=IN_TURN):
    return solve_event_tree(model, EventTree(initiator, [Barrier("driver", driver), Barrier("brake", brake)], branches))


def test_independent_barriers():
    result = solve(None, 1e-6, 0.1, 0.01)
    assert [branch.frequency for branch in result.branches] == close([9e-7, 9.9e-8, 1e-9])
    assert result.outcomes == close({"safe": 9.99e-7, "collision": 1e-9})


def test_an_initiating_event_that_also_fails_a_barrier():
    model = tree(
        {"start": "or power other", "dark": "or power lamp"}, power=Frequency(1e-6), other=Frequency(1e-4), lamp=0.01
    )
    assert solve(model, "start", "dark", 0.5).outcomes["collision"] == close((1e-6 + 1e-4 * 0.01) * 0.5)


@pytest.mark.parametrize("seed", [seed for seed in range(20) if seed % 4])
def test_shared_events_agree_with_counting_every_transition(seed):
    model = random_model(seed, COHERENT, lambda chance: Unrepaired(10 ** chance.uniform(-6, -4)))
    nodes, weights = np.polynomial.legendre.leggauss(20)
    q = {name: -np.expm1(-event.failure.rate * (nodes + 1) * 4380) for name, event in model.events.items()}
    working = [state for state in all_states(model) if not occurs(model, "g4", state)]
    flows = dict.fromkeys(itertools.product(("worked", "failed"), repeat=2), 0 * nodes)
    for state, (name, event) in itertools.product(working, model.events.items()):
        if occurs(model, "g4", state | {name}):
            key = tuple("failed" if occurs(model, gate, state | {name}) else "worked" for gate in ("g2", "top"))
            flows[key] = flows[key] + chance_of(state, q) * event.failure.rate
    expected = [flow / sum(chance_of(state, q) for state in working) @ weights / 2 for flow in flows.values()]
    result = solve(model, "g4", "g2", "top", [Branch(a + b, {"driver": a, "brake": b}) for a, b in flows])
    assert [branch.frequency for branch in result.branches] == close(expected, 1e-6)
    assert result.initiator_frequency == close(sum(expected), 1e-6)


def test_missing_data_reaches_only_the_sequences_that_ask():
    result = solve(None, 1e-6, 0.1, None)
    assert [branch.frequency for branch in result.branches] == [close(9e-7), None, None]
    assert result.outcomes == {"safe": None, "collision": None}
    assert "brake" in result.branches[1].cause
    assert solve(None, None, 0.1, 0.1).initiator_frequency is None
    assert "fixed" in solve(tree({"g": "or a b"}, a=0.1, b=Unrepaired(1e-6)), "g", 0.1, 0.1).branches[0].cause


def test_sequences_must_not_overlap_and_should_cover_everything():
    with pytest.raises(InputError, match="stopped and any overlap"):
        solve(None, 1e-6, 0.1, 0.1, [*IN_TURN, Branch("any", {"brake": "failed"})])
    assert "no sequence" in solve(None, 1e-6, 0.1, 0.1, IN_TURN[1:]).warnings[0]
    with pytest.raises(InputError, match="brake: the probability"):
        solve(None, 1e-6, 0.1, 2.0)
    with pytest.raises(InputError, match="nowhere"):
        solve(None, "nowhere", 0.1, 0.1)
