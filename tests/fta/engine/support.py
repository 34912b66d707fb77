"""Independent methods to check the engine against: the full truth table, and SCRAM."""

import itertools
import math
import random
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import pytest

from fta.engine import Event, Fixed, Gate, House, Model

ROOT = Path(__file__).resolve().parents[3]
SHARED = ROOT.parent / "shared" / "fault-trees"
needs_shared = pytest.mark.skipif(not SHARED.is_dir(), reason="the reference trees are not beside this checkout")
needs_scram = pytest.mark.skipif(not shutil.which("scram"), reason="scram is not installed")
COHERENT = ("and", "or", "and", "or", "vote", "inhibit", "transfer")
ANY_KIND = (*COHERENT, "not", "xor", "nand", "nor", "iff", "imply", "cardinality")


def close(expected, rel=1e-9):
    """With no absolute tolerance, which would let any tiny probability pass."""
    return pytest.approx(expected, rel=rel, abs=0)


def tree(gates, groups=(), **events):
    """`tree({"top": "or a b", "v": "vote:2 a b c"}, a=0.1, b=Unrepaired(1e-6), c=None, switch=True)`"""
    made = []
    for name, text in gates.items():
        kind, *inputs = text.split()
        kind, _, k = kind.partition(":")
        made.append(Gate(name, kind, inputs, int(k) if k else None))
    houses = [House(name, events.pop(name)) for name in list(events) if isinstance(events[name], bool)]
    basics = [
        data if isinstance(data, Event) else Event(name, Fixed(data) if isinstance(data, float) else data)
        for name, data in events.items()
    ]
    return Model(made, basics, houses, groups)


def random_model(seed, kinds, failure, events=6, gates=8):
    chance = random.Random(seed)
    basics = [Event(f"e{index}", failure(chance)) for index in range(events)]
    houses = [House("house", chance.random() < 0.5)]
    names, made = [event.name for event in basics] + ["house"] * (seed % 4 == 0), []
    for index in range(gates):
        kind = chance.choice(kinds)
        count = {"not": 1, "transfer": 1, "iff": 2, "imply": 2}.get(kind, chance.randint(2, 4))
        inputs = chance.sample(names, count)
        if made and made[-1].name not in inputs and chance.random() < 0.6:
            inputs[0] = made[-1].name
        k = chance.randint(1, count) if kind in ("vote", "cardinality") else None
        name = "top" if index == gates - 1 else f"g{index}"
        made.append(Gate(name, kind, inputs, k, at_most=chance.randint(k, count) if kind == "cardinality" else None))
        names.append(name)
    return Model(made, basics, houses)


def occurs(model, name, failed):
    if name in model.events:
        return name in failed
    if name in model.houses:
        return model.houses[name].state
    gate = model.gates[name]
    values = [occurs(model, source, failed) for source in gate.inputs]
    count = sum(values)
    return {
        "or": count > 0,
        "nor": count == 0,
        "not": count == 0,
        "nand": count < len(values),
        "xor": count % 2 == 1,
        "iff": count != 1,
        "imply": not values[0] or values[-1],
        "vote": count >= (gate.k or 0),
        "cardinality": (gate.k or 0) <= count <= (gate.at_most or 0),
    }.get(gate.kind, count == len(values))


def all_states(model):
    sizes = range(len(model.events) + 1)
    return [frozenset(state) for size in sizes for state in itertools.combinations(model.events, size)]


def chance_of(state, q):
    return math.prod(value if name in state else 1 - value for name, value in q.items())


class TruthTable:
    def __init__(self, model, gate="top"):
        self.states = all_states(model)
        self.failing = {state for state in self.states if occurs(model, gate, state)}

    def probability(self, q):
        return sum(chance_of(state, q) for state in self.failing)

    def intensity(self, q, rates):
        """The flow from working states into failed ones."""
        working = (state for state in self.states if state not in self.failing)
        return sum(chance_of(s, q) * rates[name] for s in working for name in q if s | {name} in self.failing)

    def cut_sets(self):
        return {state for state in self.failing if not any(other < state for other in self.failing)}


def scram(paths, *flags):
    """SCRAM's `sum-of-products` and `importance` elements, by top gate."""
    command = ["scram", "--bdd", "--probability", "1", "--ccf", "1", *flags, *map(str, paths)]
    done = subprocess.run(command, capture_output=True, timeout=120, check=False)
    assert done.returncode == 0, done.stderr.decode()
    report = ElementTree.fromstring(done.stdout)
    return [{part.get("name"): part for part in report.iter(tag)} for tag in ("sum-of-products", "importance")]
