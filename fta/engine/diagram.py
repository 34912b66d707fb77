"""A compiled fault tree. It depends on the structure alone, so it serves for any rates and can be stored."""

from __future__ import annotations

import hashlib
import json
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fta.engine.budget import DEFAULT, Budget, Meter, Progress
from fta.engine.build import Builder
from fta.engine.circuit import FAILED, Circuit, Floats
from fta.engine.leaves import leaves_of, states
from fta.engine.logic import translate
from fta.engine.model import Model
from hazardlog.core.messages import InputError, Message

_FORMAT = b"hazardlog-diagram-1\n"


@dataclass(frozen=True, eq=False)
class Diagram:
    """`roots` gives each gate's rows in the circuit: a lower and an upper bound, which are the same row if exact."""

    key: str
    leaves: tuple[str, ...]
    roots: Mapping[str, tuple[int, int]]
    circuit: Circuit

    @property
    def exact(self) -> bool:
        return all(lower == upper for lower, upper in self.roots.values())

    @property
    def nodes(self) -> int:
        return len(self.circuit) - self.circuit.first

    def only(self, gate: str, model: Model) -> Diagram:
        """The diagram of one of its gates, over only the leaves under that gate."""
        names = translate(model, [gate])[1]
        part, ends = self.circuit.only(self.roots[gate])
        under = set(names)
        kept = np.ones(len(part), bool)
        kept[2 : part.first] = [name in under for name in self.leaves]
        circuit, (lower, upper) = part.compacted(kept, ends)
        return Diagram(structure_hash(model, gate), tuple(names), {gate: (lower, upper)}, circuit)

    def to_bytes(self) -> bytes:
        header = json.dumps([self.key, self.leaves, dict(self.roots)]).encode()
        table = np.stack([self.circuit.test, self.circuit.high, self.circuit.low]).astype("<i4")
        return _FORMAT + zlib.compress(header + b"\n" + table.tobytes(), 1)

    @staticmethod
    def from_bytes(data: bytes) -> Diagram:
        """Raises `InputError` if the bytes are damaged or in another version's format: compile again then."""
        try:
            if bytes(data[: len(_FORMAT)]) != _FORMAT:
                raise ValueError
            header, _, body = zlib.decompress(data[len(_FORMAT) :]).partition(b"\n")
            key, leaves, roots = json.loads(header)
            table = np.frombuffer(body, "<i4").astype(np.int32).reshape(3, -1)
            circuit = Circuit(len(leaves), *table)
            rows = {gate: (int(lower), int(upper)) for gate, (lower, upper) in roots.items()}
            if table.min() < 0 or any(table[:, layer].max() >= layer.start for _, layer in circuit.layers):
                raise ValueError
            if not all(0 <= row < len(circuit) for pair in rows.values() for row in pair):
                raise ValueError
        except (ValueError, TypeError, AttributeError, zlib.error):
            raise InputError(Message("The stored diagram is damaged, or was made by another version.")) from None
        return Diagram(key, tuple(leaves), rows, circuit)


def chosen_gates(model: Model, top: str | Sequence[str] | None, every_gate: bool) -> list[str]:
    tops = [model.top(top)] if top is None or isinstance(top, str) else [model.top(name) for name in top]
    return sorted(model.below(*tops) & model.gates.keys() if every_gate else set(tops))


def structure_hash(model: Model, top: str | Sequence[str] | None = None, *, every_gate: bool = False) -> str:
    """The key of the diagram that `compile_tree` makes for the same arguments. Data and labels do not affect it."""
    gates = chosen_gates(model, top, every_gate)
    below = model.below(*gates)
    structure = [
        gates,
        sorted((g.name, g.kind, g.inputs, g.k, g.at_most) for g in model.gates.values() if g.name in below),
        sorted((house.name, bool(house.state)) for house in model.houses.values() if house.name in below),
        sorted((group.members, group.sizes()) for group in model.groups.values() if below.intersection(group.members)),
    ]
    return hashlib.sha256(_FORMAT + json.dumps(structure).encode()).hexdigest()


def _chances(model: Model, names: Sequence[str]) -> Floats:
    """Rough probabilities, which guide what bounds leave out: each leaf's mean at a few times in its first year."""
    times = np.geomspace(100, 8000, 7)
    return states(leaves_of(model, names), times, np.zeros_like(times))[:, FAILED].mean(axis=1).clip(1e-6, 0.999)


def compile_tree(
    model: Model,
    top: str | Sequence[str] | None = None,
    *,
    every_gate: bool = False,
    budget: Budget = DEFAULT,
    progress: Progress | None = None,
) -> Diagram:
    """The diagram of one or several gates, and with `every_gate` of all gates under them too."""
    gates = chosen_gates(model, top, every_gate)
    logic, leaves, roots = translate(model, gates)
    builder = Builder(logic, roots, Meter(budget, progress))
    rows = builder.build((lambda: _chances(model, leaves)) if budget.bounds else None)
    key = structure_hash(model, gates)
    return Diagram(key, tuple(leaves), dict(zip(gates, rows, strict=True)), builder.writer.finish())
