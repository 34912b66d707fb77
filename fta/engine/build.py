"""Build binary decision diagrams with OxiDD, one module at a time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from itertools import pairwise

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from fta.engine.budget import Meter
from fta.engine.circuit import CircuitWriter
from fta.engine.logic import AND, XOR, Logic
from fta.engine.ordering import Module
from fta.engine.simplify import simplify
from hazardlog.core.messages import Message

BUILDING = Message("Building the decision diagram")


def combine(operator: int, inputs: list[BCDDFunction], meter: Meter, done: float) -> BCDDFunction:
    if operator == XOR:
        return inputs[0] ^ inputs[1]
    # From the bottom of the order upwards, each step adds to the top of the diagram and leaves the rest alone.
    inputs.sort(key=lambda function: -(function.node_level() or 0))
    manager = inputs[0].manager
    reached = [manager.true()] + [manager.false()] * operator
    for function in inputs:
        meter.tick(BUILDING, done)
        if operator == AND:
            reached[0] &= function
        else:
            reached[1:] = [function.ite(fewer, more) for fewer, more in pairwise(reached)]
    return reached[-1]


class Builder:
    """Turns logic into a circuit. `rows` maps the literals finished so far to their rows."""

    def __init__(self, logic: Logic, roots: Sequence[int], meter: Meter) -> None:
        self.logic, self.roots, self.modules = simplify(logic, roots)
        self.meter = meter
        self.writer = CircuitWriter(logic.leaves)
        self.rows = {0: 0, 1: 1}
        # A module's variable is the polarity that is false when nothing has failed, so that cut sets compose.
        at_rest = self.logic.simulate(self.roots, [0] * logic.leaves)
        self.failing = {node: 2 * node + (value & 1) for node, value in at_rest.items()}
        self._wanted = {*self.roots, *(self.failing[node] for node in self.modules)}

    def test(self, node: int) -> int:
        """The row that a leaf's or a finished module's variable stands for."""
        return node + 1 if node <= self.logic.leaves else self.rows[self.failing[node]]

    def variables(self, manager: BCDDManager, order: Sequence[int]) -> dict[int, BCDDFunction]:
        functions = {}
        for level, node in zip(manager.add_vars(len(order)), order, strict=True):
            variable = manager.var(level) if self.test(node) else manager.false()
            functions[node] = ~variable if self.failing[node] & 1 else variable
        return functions

    def build(self) -> list[int]:
        for node in sorted(self.modules):
            self.add(Module(self.logic, [node], self.modules))
        if shared := sorted(
            {root >> 1 for root in self.roots if root not in self.rows and self.logic.inputs[root >> 1]}
        ):
            self.add(Module(self.logic, shared, self.modules))
        return [self.row(root) for root in self.roots]

    def row(self, literal: int) -> int:
        if literal not in self.rows:
            self.rows[literal] = self.writer.node(self.test(literal >> 1), ~literal & 1, literal & 1)
        return self.rows[literal]

    def add(self, module: Module) -> None:
        self.meter.tick(BUILDING, module.gates[-1] / len(self.logic.inputs))
        wanted = [literal for gate in module.gates for literal in (2 * gate, 2 * gate + 1) if literal in self._wanted]
        gate = module.gates[0]
        if len(module.gates) == 1 and self.logic.operators[gate] == AND and all(map(self.test, module.variables)):
            rows = [self._chain(literal) for literal in wanted]
        else:
            order, functions = self._search(module, wanted)
            rows = self.writer.copy(functions, [self.test(node) for node in order])
        self.rows.update(zip(wanted, rows, strict=True))
        if len(self.writer) > self.meter.budget.node_limit:
            raise self.meter.out_of_nodes()

    def _chain(self, literal: int) -> int:
        """Most modules are one AND or OR of independent inputs, whose diagram is a chain."""
        row, otherwise = ~literal & 1, literal & 1
        for source in self.logic.inputs[literal >> 1]:
            branches = (row, otherwise) if source == self.failing[source >> 1] else (otherwise, row)
            row = self.writer.node(self.test(source >> 1), *branches)
        return row

    def _search(self, module: Module, wanted: Sequence[int]) -> tuple[list[int], list[BCDDFunction]]:
        limit = self.meter.budget.node_limit
        capacity = 1 << 15
        while True:
            capacity = min(capacity, limit)
            for order in module.orders():
                try:
                    functions = self._attempt(module, order, capacity, {literal >> 1 for literal in wanted})
                    return order, [signed(functions, literal) for literal in wanted]
                except DDMemoryError:
                    continue
            if capacity == limit:
                raise self.meter.out_of_nodes()
            capacity *= 6

    def _attempt(self, module: Module, order: list[int], capacity: int, kept: set[int]) -> dict[int, BCDDFunction]:
        manager = BCDDManager(capacity, max(capacity // 8, 1024), 1)
        functions = self.variables(manager, order)
        uses = Counter(node for gate in module.gates for node in module.inputs[gate])
        for done, gate in enumerate(module.gates):
            inputs = [signed(functions, literal) for literal in self.logic.inputs[gate]]
            functions[gate] = combine(self.logic.operators[gate], inputs, self.meter, done / len(module.gates))
            for node in module.inputs[gate]:
                uses[node] -= 1
                if not uses[node] and node not in kept:
                    del functions[node]
        return functions


def signed(functions: Mapping[int, BCDDFunction], literal: int) -> BCDDFunction:
    return ~functions[literal >> 1] if literal & 1 else functions[literal >> 1]
