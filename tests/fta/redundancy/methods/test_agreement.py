"""Closed form, Markov model, block diagram and fault tree, where they describe the same system."""

import math

import pytest

from fta import engine
from fta.redundancy.methods import calculate

MEASURES = ("mean_rate", "mean_probability", "peak_rate")


def close(expected, rel):
    return pytest.approx(expected, rel=rel, abs=0)


def voted_chain(k, n, rate, time, beta=0.0):
    """A state for each number of failed channels. A common cause fails all that are left."""
    last = n - k + 1
    states = [{"name": str(i), "condition": "dangerous" if i == last else "up"} for i in range(last + 1)]
    transitions = [{"from": str(i), "to": str(i + 1), "rate": (n - i) * (1 - beta) * rate} for i in range(last)]
    transitions += [{"from": str(i), "to": str(last), "rate": beta * rate} for i in range(last)]
    return calculate({"kind": "markov", "states": states, "transitions": transitions, "mission_time": time})


def as_tree(diagram, time):
    result = calculate({"kind": "block_diagram", "diagram": diagram, "mission_time": time})
    tree = result["fault_tree"]
    gates = [
        engine.Gate(gate["name"], "vote", gate["inputs"], k=gate["min"])
        if gate["type"] == "atleast"
        else engine.Gate(gate["name"], gate["type"], gate["inputs"])
        for gate in tree["gates"]
    ]
    events = [engine.Event(event["name"], engine.Unrepaired(event["rate"])) for event in tree["events"]]
    return result, engine.Analysis(engine.Model(gates=gates, events=events), tree["top"], mission_time=time).result()


@pytest.mark.parametrize(("k", "n"), [(1, 1), (1, 2), (2, 2), (2, 3), (2, 4), (3, 4)])
@pytest.mark.parametrize("rate", [1e-12, 1e-6, 3e-4])
def test_k_of_n_four_ways(k, n, rate):
    blocks, tree = as_tree({"k": k, "of": [{"name": f"c{i}", "rate": rate} for i in range(n)]}, 8760)
    markov = voted_chain(k, n, rate, 8760)
    q = -math.expm1(-rate * 8760)
    binomial = sum(math.comb(n, i) * q**i * (1 - q) ** (n - i) for i in range(n - k + 1, n + 1))
    assert [blocks["unreliability"], markov["unreliability"], tree.probability] == close([binomial] * 3, 1e-11)
    assert [blocks["mttf"], markov["mttf"]] == close([sum(1 / (i * rate) for i in range(k, n + 1))] * 2, 1e-11)
    for measure in MEASURES:
        assert [blocks["chain"][measure], markov["chain"][measure]] == close([getattr(tree, measure)] * 2, 1e-6)
    assert markov["pfh"] == close(tree.pfh, 1e-6)


def test_a_nested_diagram_with_a_shared_supply_equals_its_fault_tree():
    left = {"series": [{"name": "Supply", "rate": 2e-5}, {"name": "A", "rate": 1e-5}]}
    right = {"series": [{"same_as": "Supply"}, {"name": "B", "rate": 3e-5}]}
    voted = {"k": 3, "of": [left, right, {"name": "C", "rate": 1e-6}, {"name": "D", "rate": 5e-5}]}
    blocks, tree = as_tree({"series": [voted, {"name": "Voter", "rate": 1e-8}]}, 20_000)
    assert blocks["unreliability"] == close(tree.probability, 1e-11)
    assert [blocks["chain"][m] for m in MEASURES] == close([getattr(tree, m) for m in MEASURES], 1e-5)


def test_a_repaired_pair_equals_its_fault_tree():
    states = [{"name": name, "condition": "dangerous" if name == "2" else "up"} for name in "012"]
    arrows = [("0", "1", 2e-9), ("1", "2", 1e-9), ("1", "0", 1 / 8), ("2", "1", 2 / 8)]
    transitions = [{"from": source, "to": goal, "rate": rate} for source, goal, rate in arrows]
    markov = calculate({"kind": "markov", "states": states, "transitions": transitions})
    events = [engine.Event(name, engine.Repairable(1e-9, repair_time=8)) for name in "ab"]
    model = engine.Model(gates=[engine.Gate("top", "and", ["a", "b"])], events=events)
    tree = engine.Analysis(model, "top", mission_time=8760).result()
    assert [markov["chain"][m] for m in MEASURES] == close([getattr(tree, m) for m in MEASURES], 1e-6)


def simplified(architecture, rate, beta):
    channel = {"lambda_d": rate, "dc": 0, "beta": beta, "proof_test_interval": 8760, "mttr": 0}
    return calculate({"kind": "iec61508", "architecture": architecture, **channel})


@pytest.mark.parametrize("architecture", ["1oo1", "1oo2", "2oo2", "2oo3", "1oo3"])
@pytest.mark.parametrize("rate", [1e-8, 1e-6, 3e-5])
def test_the_simplified_equations_lie_just_above_the_exact_figures(architecture, rate):
    k, n = map(int, architecture.split("oo"))
    for beta in (0, 0.1) if k < n else (0,):
        approximate, exact = simplified(architecture, rate, beta)["chain"], voted_chain(k, n, rate, 8760, beta)["chain"]
        for measure in MEASURES[:2]:
            assert 1 - 1e-10 <= approximate[measure] / exact[measure] < 1 + 2 * rate * 8760


@pytest.mark.parametrize("architecture", ["1oo1", "1oo2", "2oo2", "2oo3", "1oo3"])
def test_the_simplified_equations_against_a_proof_tested_fault_tree(architecture):
    k, n = map(int, architecture.split("oo"))
    events = [engine.Event(f"c{i}", engine.Tested(1e-8, interval=8760)) for i in range(n)]
    model = engine.Model(gates=[engine.Gate("top", "vote", [e.name for e in events], k=n - k + 1)], events=events)
    tree = engine.Analysis(model, "top", mission_time=87_600).result()
    result = simplified(architecture, 1e-8, 0)
    assert (result["pfh"], result["pfd"]) == close((tree.mean_rate, tree.mean_probability), 2e-4)
