"""Stored diagrams, deep and wide trees, budgets and bounds."""

import math
import random
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from oxidd.util import DDMemoryError

from fta.engine import (
    MEASURES,
    QUICK,
    Analysis,
    Budget,
    Cancelled,
    Diagram,
    Event,
    Fixed,
    Gate,
    Model,
    TooLarge,
    Unrepaired,
    compile_tree,
    search_orders,
    structure_hash,
)
from fta.engine.isolation import Child
from fta.engine.product import Product
from hazardlog.core.messages import InputError
from tests.fta.engine.support import ANY_KIND, COHERENT, TruthTable, close, random_model, tree


def tangle(events, terms, failure, negated=False):
    """An OR of random ANDs of three, for which no variable order is good."""
    chance, names = random.Random(1), [f"e{index}" for index in range(events)]
    gates = [Gate(f"g{index}", "and", chance.sample(names, 3)) for index in range(terms)]
    inner = Gate("inner", "or", [gate.name for gate in gates])
    top = Gate("top", "xor" if negated else "or", ["inner", "other"])
    return Model([top, inner, *gates], [Event(name, failure) for name in (*names, "other")])


def test_a_stored_diagram_serves_other_data_without_being_rebuilt(monkeypatch):
    model = tree({"top": "vote:2 a b g", "g": "or a c"}, a=0.1, b=0.1, c=0.1)
    stored = compile_tree(model, every_gate=True).to_bytes()
    changed = model.with_failures({"a": Fixed(0.5)})
    assert structure_hash(changed, every_gate=True) == Diagram.from_bytes(stored).key
    monkeypatch.setattr("fta.engine.diagram.Builder", None)
    analysis = Analysis(changed, diagram=Diagram.from_bytes(stored))
    assert [analysis.result(gate).probability for gate in ("top", "g")] == close([0.505, 0.55])
    assert analysis.cut_sets(gate="g").count == 2
    with pytest.raises(InputError, match="another structure"):
        Analysis(model.with_items(Gate("g", "and", "ac")), diagram=Diagram.from_bytes(stored))
    for damaged in (b"", stored[:-3], stored[:30] + b"x" + stored[31:]):
        with pytest.raises(InputError, match="damaged"):
            Diagram.from_bytes(damaged)


@pytest.mark.parametrize("shared", [False, True])
def test_a_chain_5000_gates_deep(shared):
    gates = [
        Gate(f"g{i}", "and" if i % 2 else "or", [f"g{i + 1}", "s" if shared and i % 10 == 1 else f"e{i}"])
        for i in range(5000)
    ]
    events = [Event(f"e{i}", Fixed(0.999 if i % 2 else 0.001)) for i in range(5000)]
    model = Model(gates, [*events, Event("g5000", Fixed(0.5)), Event("s", Fixed(0.9))])
    expected = 0
    for state, weight in ((1, 0.9), (0, 0.1)):
        q = 0.5
        for i in reversed(range(5000)):
            q = q * (state if shared and i % 10 == 1 else 0.999) if i % 2 else q + 0.001 * (1 - q)
        expected += weight * q
    analysis = Analysis(model, every_gate=True)
    assert analysis.result().probability == close(expected)
    assert analysis.cut_sets(1).count == 2501


def test_cut_sets_are_counted_without_listing_them():
    gates = {f"g{i}": f"or a{i} b{i} c{i}" for i in range(50)}
    events = {f"{letter}{i}": q for i in range(50) for letter, q in zip("abc", (0.3, 0.1, 0.1), strict=True)}
    found = Analysis(tree(gates | {"top": "and " + " ".join(gates)}, **events)).cut_sets(2)
    assert found.by_order == {50: 3**50}
    assert [cut_set.probability for cut_set in found.listed] == close([0.3**50, 0.1 * 0.3**49])


@pytest.mark.parametrize("negated", [False, True])
def test_bounds_enclose_the_exact_result_for_any_data(negated):
    model = tangle(36, 60, Unrepaired(1e-6), negated)
    exact, bounded = compile_tree(model), compile_tree(model, budget=Budget(nodes=8000))
    assert (exact.exact, bounded.exact) == (True, False)
    for rate in (1e-6, 2e-5):
        changed = model.with_failures(dict.fromkeys(model.events, Unrepaired(rate)))
        truth, result = (Analysis(changed, diagram=diagram).result() for diagram in (exact, bounded))
        assert not result.exact
        assert list(result.bounds) == list(MEASURES[: 2 if negated else 5])
        for measure, (low, high) in result.bounds.items():
            assert 0 < low <= getattr(truth, measure) <= high == getattr(result, measure)
    analysis = Analysis(model, diagram=bounded)
    assert analysis.single_points() == ("other",)
    with pytest.raises(TooLarge):
        analysis.cut_sets()


@pytest.fixture
def in_process(monkeypatch):
    monkeypatch.setattr(Child, "call", lambda _, meter, stage, function, *arguments: function(*arguments, float))


def test_bounds_on_every_gate_when_a_module_does_not_fit(monkeypatch, in_process):
    monkeypatch.setattr("fta.engine.search_orders.build_small", lambda *_: None)
    monkeypatch.setattr("fta.engine.search_orders.build_large", lambda *_: None)
    monkeypatch.setattr("fta.engine.truncation._NODES_PER_WIDTH", 0)
    monkeypatch.setattr("fta.engine.build._WIDENING", 10**6)
    inexact = 0
    for seed in range(40):
        model = random_model(seed, ANY_KIND if seed % 2 else COHERENT, lambda chance: Fixed(chance.random()))
        q = {name: event.failure.probability for name, event in model.events.items()}
        results = Analysis(model, "top", every_gate=True, budget=Budget(nodes=5000)).results()
        for gate, result in results.items():
            low, high = result.bounds.get("probability", [result.probability] * 2)
            assert low - 1e-12 <= TruthTable(model, gate).probability(q) <= high + 1e-12
            inexact += not result.exact
    assert inexact > 20


def test_the_final_sweep_agrees_with_the_truth_table(monkeypatch, in_process):
    swept, write = [], Product.write
    monkeypatch.setattr(Product, "write", lambda *arguments: swept.append(write(*arguments)) or swept[-1])
    monkeypatch.setattr("fta.engine.search_orders.build_small", lambda *_: None)
    monkeypatch.setattr("fta.engine.search_orders._FIRST_TRIAL", 1)
    combine = search_orders._Attempt._gate

    def too_large(attempt, gate, functions):
        if len(attempt.module.wanted) == 1 and gate in attempt.module.gates[-3:-1]:
            raise DDMemoryError
        return combine(attempt, gate, functions)

    monkeypatch.setattr(search_orders._Attempt, "_gate", too_large)
    for seed in range(80):
        model = random_model(seed, ANY_KIND if seed % 2 else COHERENT, lambda chance: Fixed(chance.random()))
        table = TruthTable(model)
        analysis = Analysis(model, "top", budget=Budget(bounds=False))
        q = {name: event.failure.probability for name, event in model.events.items()}
        assert analysis.result().probability == close(table.probability(q))
        assert {frozenset(found.events) for found in analysis.cut_sets(100).listed} == table.cut_sets()
    assert len(swept) > 10


@pytest.fixture
def children(monkeypatch):
    started, start = [], subprocess.Popen
    monkeypatch.setattr(
        subprocess, "Popen", lambda *args, **options: started.append(start(*args, **options)) or started[-1]
    )
    yield
    assert all(process.poll() is not None for process in started)


@pytest.mark.parametrize(
    ("budget", "words"), [(QUICK, "nodes|limit"), (Budget(seconds=1, bounds=False), "limit of 1 s")]
)
def test_a_refusal_leaves_nothing_running(children, budget, words):
    with pytest.raises(TooLarge, match=words):
        compile_tree(tangle(300, 600, Fixed(0.01)), budget=budget)


def test_cancelling(children):
    seen = []

    def progress(stage, done):
        seen.append(done)
        if len(seen) == 5:
            raise Cancelled

    with pytest.raises(Cancelled):
        compile_tree(tangle(300, 600, Fixed(0.01)), progress=progress)
    assert all(0 <= done <= 1 for done in seen)


def test_threads():
    def solve(k):
        names = [f"e{index}" for index in range(16)]
        return Analysis(tree({"top": f"vote:{k} " + " ".join(names)}, **dict.fromkeys(names, 0.5))).cut_sets().count

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(solve, range(1, 17))) == [math.comb(16, k) for k in range(1, 17)]
