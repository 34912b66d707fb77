"""A model's Boolean logic, reduced to three operators with negation on the edges.

A literal is twice a node's number, plus one if negated. Node 0 is false, and the leaves follow it.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import pairwise

from fta.engine.model import Gate, Model
from fta.engine.ordering import AND, XOR

FALSE, TRUE = 0, 1


class Logic:
    """Equal nodes are stored once, and constants are folded away as nodes are made."""

    def __init__(self, leaves: int) -> None:
        self.leaves = leaves
        self.operators = [AND] * (leaves + 1)
        self.inputs: list[tuple[int, ...]] = [()] * (leaves + 1)
        self._known: dict[tuple[int, ...], int] = {}

    def _node(self, operator: int, inputs: Iterable[int]) -> int:
        inputs = tuple(inputs)
        literal = self._known.setdefault((operator, *sorted(inputs)), 2 * len(self.inputs))
        if literal == 2 * len(self.inputs):
            self.operators.append(operator)
            self.inputs.append(inputs)
        return literal

    def all_of(self, literals: Iterable[int]) -> int:
        inputs = dict.fromkeys(literals)
        inputs.pop(TRUE, None)
        if FALSE in inputs or len({literal >> 1 for literal in inputs}) < len(inputs):
            return FALSE
        return self._node(AND, inputs) if len(inputs) > 1 else next(iter(inputs), TRUE)

    def any_of(self, literals: Iterable[int]) -> int:
        return self.all_of([literal ^ 1 for literal in literals]) ^ 1

    def at_least(self, k: int, literals: Sequence[int]) -> int:
        inputs = [literal for literal in literals if literal > TRUE]
        k -= literals.count(TRUE)
        if k <= 0 or k > len(inputs):
            return TRUE if k <= 0 else FALSE
        if k == 1:
            return self.any_of(inputs)
        return self.all_of(inputs) if k == len(inputs) else self._node(k, inputs)

    def differ(self, left: int, right: int) -> int:
        if min(left, right) <= TRUE or left >> 1 == right >> 1:
            return left ^ right
        return self._node(XOR, (left, right))

    def make(self, operator: int, inputs: Sequence[int]) -> int:
        if operator == AND:
            return self.all_of(inputs)
        return self.differ(*inputs) if operator == XOR else self.at_least(operator, inputs)

    def gate(self, gate: Gate, inputs: Sequence[int]) -> int:
        match gate.kind:
            case "and" | "inhibit" | "transfer" | "nand" | "not":
                return self.all_of(inputs) ^ (gate.kind in ("nand", "not"))
            case "or" | "nor":
                return self.any_of(inputs) ^ (gate.kind == "nor")
            case "xor" | "iff":
                return reduce(self.differ, inputs) ^ (gate.kind == "iff")
            case "imply":
                return self.any_of([inputs[0] ^ 1, inputs[1]])
            case "vote":
                return self.at_least(gate.k or 0, inputs)
        too_many = self.at_least((gate.at_most or 0) + 1, inputs)
        return self.all_of([self.at_least(gate.k or 0, inputs), too_many ^ 1])

    def walk(self, roots: Iterable[int]) -> list[int]:
        """The inner nodes under these literals, each after its inputs."""
        order, seen = [], set(range(self.leaves + 1))
        stack = [literal >> 1 for literal in roots][::-1]
        while stack:
            node = stack.pop()
            if node < 0:
                order.append(~node)
            elif node not in seen:
                seen.add(node)
                stack.append(~node)
                stack.extend([literal >> 1 for literal in reversed(self.inputs[node])])
        return order

    def support(self, roots: Sequence[int]) -> set[int]:
        """The leaves under these literals, numbered from zero."""
        literals = [*roots, *(literal for node in self.walk(roots) for literal in self.inputs[node])]
        return {(literal >> 1) - 1 for literal in literals if 0 < literal >> 1 <= self.leaves}

    def given(self, roots: Sequence[int], leaf: int, state: bool) -> list[int]:
        """The same literals with one leaf, numbered from zero, held true or false."""
        changed = {leaf + 1: int(state)}

        def carried(literal: int) -> int:
            return changed[literal >> 1] ^ (literal & 1) if literal >> 1 in changed else literal

        for node in self.walk(roots):
            if any(literal >> 1 in changed for literal in self.inputs[node]):
                changed[node] = self.make(self.operators[node], [carried(literal) for literal in self.inputs[node]])
        return [carried(root) for root in roots]

    def simulate(self, roots: Iterable[int], leaves: Sequence[int]) -> dict[int, int]:
        """Every node's truth in many states at once: each bit of an integer is one state."""
        values = dict(enumerate([0, *leaves]))
        for node in self.walk(roots):
            inputs = [values[literal >> 1] ^ -(literal & 1) for literal in self.inputs[node]]
            operator = self.operators[node]
            if operator in (AND, XOR):
                values[node] = reduce(int.__and__ if operator == AND else int.__xor__, inputs)
                continue
            reached = [-1] + [0] * operator
            for value in inputs:
                reached[1:] = [more | (fewer & value) for fewer, more in pairwise(reached)]
            values[node] = reached[-1]
        return values


def translate(model: Model, gates: Sequence[str]) -> tuple[Logic, list[str], list[int]]:
    """The logic under `gates`, the names of its leaves (common-cause events among them), and each gate's literal."""
    below = model.below(*gates)
    causes = {name: [name] for name in sorted(below) if name in model.events}
    for group in model.groups.values():
        for shared, members in group.shared_events().items():
            for member in causes.keys() & members:
                causes[member].append(shared)
    leaves = sorted({name for names in causes.values() for name in names})
    logic = Logic(len(leaves))
    leaf = {name: 2 * number for number, name in enumerate(leaves, 1)}
    literals = {name: logic.any_of([leaf[cause] for cause in names]) for name, names in causes.items()}
    literals.update({name: TRUE if house.state else FALSE for name, house in model.houses.items()})
    for name in model.order:
        if name in below:
            gate = model.gates[name]
            literals[name] = logic.gate(gate, [literals[source] for source in gate.inputs])
    return logic, leaves, [literals[name] for name in gates]


def single_points(model: Model, gate: str) -> tuple[str, ...]:
    """The minimal cut sets of one event. State i has only leaf i failed, and the last state has none."""
    logic, leaves, (root,) = translate(model, [gate])
    states = logic.simulate([root], [1 << bit for bit in range(len(leaves))])[root >> 1] ^ -(root & 1)
    return () if states >> len(leaves) & 1 else tuple(name for bit, name in enumerate(leaves) if states >> bit & 1)
