"""Turn logic into a circuit, one independent module at a time."""

from __future__ import annotations

import os
import tempfile
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from fta.engine.budget import Meter, TooLarge
from fta.engine.circuit import FAILED, CircuitWriter, Floats
from fta.engine.isolation import Child
from fta.engine.logic import Logic
from fta.engine.ordering import AND, Module
from fta.engine.product import Product, truth_of_inputs
from fta.engine.simplify import simplify
from hazardlog.core.messages import Message

if TYPE_CHECKING:
    from fta.engine.search_orders import Built

BUILDING = Message("Building the decision diagram")
BOUNDING = Message("Finding bounds")
_MAX_TUPLES = 16_000_000
_WIDENING = 3
_EXACT_SHARE = 0.5
"""Of the time allowed. The rest is kept for bounds."""


class Builder:
    """`rows` maps the literals finished so far to their rows."""

    def __init__(self, logic: Logic, roots: Sequence[int], meter: Meter) -> None:
        self.logic, self.roots, self.modules = simplify(logic, roots)
        self.meter = meter
        self.writer = CircuitWriter(logic.leaves)
        self.rows = {0: 0, 1: 1}
        # A module's variable is the polarity that is false when nothing has failed, so that cut sets compose.
        at_rest = self.logic.simulate(self.roots, [0] * logic.leaves)
        self.failing = {node: 2 * node + (value & 1) for node, value in at_rest.items()}
        self._wanted = {*self.roots, *(self.failing[node] for node in self.modules)}
        self._child = Child()
        self._path = ""

    def build(self, chances: Callable[[], Floats] | None = None) -> list[tuple[int, int]]:
        """Each root's lower and upper row. Given the leaves' `chances`, what does not fit is bounded, not refused."""
        exact = self.meter.part(_EXACT_SHARE) if chances else self.meter
        failed: set[int] = set()
        with tempfile.TemporaryDirectory() as folder, self._child:
            self._path = os.path.join(folder, "diagram")
            for node in [*sorted(self.modules), None]:
                module = self._module([node] if node else self._unfinished())
                if not failed.isdisjoint(module.variables if node else failed):
                    failed.update(module.roots)
                elif module.gates:
                    try:
                        self._add(module, exact)
                    except TooLarge:
                        if not chances:
                            raise
                        failed.update(module.roots)
            self.modules -= failed
            bounds = self._bounds(chances()) if failed and chances else {}
        return [bounds.get(root) or (self._row(root), self._row(root)) for root in self.roots]

    def _unfinished(self) -> list[int]:
        return sorted({root >> 1 for root in self.roots if root not in self.rows and self.logic.inputs[root >> 1]})

    def _module(self, roots: list[int]) -> Module:
        """The gates from these roots down to the leaves and to other modules."""
        logic, formulas, waiting = self.logic, {}, list(roots)
        while waiting:
            if (node := waiting.pop()) not in formulas:
                formulas[node] = logic.operators[node], logic.inputs[node]
                below = (literal >> 1 for literal in logic.inputs[node])
                waiting.extend(inner for inner in below if inner > logic.leaves and inner not in self.modules)
        module = Module(roots, formulas)
        module.wanted = [
            literal for gate in module.gates for literal in (2 * gate, 2 * gate + 1) if literal in self._wanted
        ]
        module.meaning = {n: (self.rows.get(self.failing[n]) != 0, bool(self.failing[n] & 1)) for n in module.variables}
        return module

    def _test(self, node: int) -> int:
        """The row that a leaf's or a finished module's variable stands for."""
        return node + 1 if node <= self.logic.leaves else self.rows[self.failing[node]]

    def _row(self, literal: int) -> int:
        if literal not in self.rows:
            self.rows[literal] = self.writer.node(self._test(literal >> 1), ~literal & 1, literal & 1)
        return self.rows[literal]

    def _add(self, module: Module, meter: Meter) -> None:
        if [operator for operator, _ in module.formulas.values()] == [AND] and all(map(self._test, module.variables)):
            self.meter.tick(BUILDING, module.gates[0] / len(self.logic.inputs))
            rows = [self._chain(literal) for literal in module.wanted]
        else:
            rows = self._search(module, meter)
        self.rows.update(zip(module.wanted, rows, strict=True))

    def _search(self, module: Module, meter: Meter) -> list[int]:
        # OxiDD is slow to import, and neither a stored diagram nor a tree of plain ANDs and ORs needs it.
        from fta.engine.search_orders import build_large, build_small

        limit = meter.budget.node_limit - len(self.writer)
        if limit <= 0:
            raise meter.out_of_nodes()
        job = module, limit, self._path
        built = build_small(*job, partial(meter.tick, BUILDING)) or self._child.call(
            meter, BUILDING, build_large, *job, True
        )
        if built and built.postponed:
            if (row := self._sweep(module, built, min(limit, _MAX_TUPLES), meter)) is not None:
                return [row]
            built = self._child.call(meter, BUILDING, build_large, *job, False)
        if not built:
            raise meter.out_of_nodes()
        return self.writer.copy(self._path, [self._test(node) for node in built.order])

    def _sweep(self, module: Module, built: Built, limit: int, meter: Meter) -> int | None:
        """Finish the postponed gates together."""
        count, inputs = len(built.inputs), CircuitWriter(0)
        roots = inputs.copy(self._path, range(len(built.order)))
        logic = Logic(count)
        literals = {node: 2 * number for number, node in enumerate(built.inputs, 1)}
        for gate, (operator, sources) in built.postponed.items():
            literals[gate] = logic.make(operator, [literals[source >> 1] ^ (source & 1) for source in sources])
        top = literals[module.wanted[0] >> 1] ^ (module.wanted[0] & 1)
        truth = (logic.simulate([top], truth_of_inputs(count))[top >> 1] ^ -(top & 1)) % (1 << (1 << count))
        product = Product(inputs.finish(), roots, truth, len(built.order))
        return product.write(
            self.writer, [self._test(node) for node in built.order], limit, partial(meter.tick, BUILDING)
        )

    def _chain(self, literal: int) -> int:
        """Most modules are one AND or OR of independent inputs, whose diagram is a chain."""
        row, otherwise = ~literal & 1, literal & 1
        for source in self.logic.inputs[literal >> 1]:
            branches = (row, otherwise) if source == self.failing[source >> 1] else (otherwise, row)
            row = self.writer.node(self._test(source >> 1), *branches)
        return row

    def _bounds(self, chances: Floats) -> dict[int, tuple[int, int]]:
        """Ever wider truncated diagrams, while the next is likely to fit the time and the nodes that are left."""
        from fta.engine.truncation import build_bounds

        self._wanted = set(self.roots)
        module, meter = self._module(self._unfinished()), self.meter.part(0.9)
        values = self.writer.finish().evaluate(np.stack([chances, 1 - chances], axis=1)[:, :, None])
        likely = {node: float(values[self._test(node), FAILED, 0]) for node in module.variables}
        order = module.depth_first(lambda node: -module.uses[node])
        width, finished, capacity = 1, False, min(meter.budget.node_limit, 1 << 23)
        while width * len(order) < capacity or width == 1:
            started = time.monotonic()
            try:
                job = module, order, likely, width, capacity, self._path + "-next"
                if not self._child.call(meter, BOUNDING, build_bounds, *job):
                    break
            except TooLarge:
                if finished:
                    break
                raise
            os.replace(self._path + "-next", self._path)
            width, finished = width * _WIDENING, True
            # The next round takes longer in proportion to its width, and gains less.
            if _WIDENING * (time.monotonic() - started) > min(
                meter.deadline - time.monotonic(), meter.budget.seconds / 4
            ):
                break
        if not finished:
            raise meter.out_of_nodes()
        rows = self.writer.copy(self._path, [self._test(node) for node in order])
        return dict(zip(module.wanted, zip(rows[::2], rows[1::2], strict=True), strict=True))
