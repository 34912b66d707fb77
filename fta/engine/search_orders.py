"""Build one module's binary decision diagram with OxiDD, trying variable orders under a growing limit on nodes.

A child process imports this module, so it stays clear of numpy and starts quickly.
"""

from __future__ import annotations

import contextlib
from collections.abc import Mapping, Sequence
from itertools import islice, pairwise
from typing import NamedTuple

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from fta.engine.isolation import Tick
from fta.engine.ordering import AND, XOR, Module

SMALL = 1 << 15
"""Nodes, and cache entries, of an attempt that is made in the caller's own process."""
MAX_LOCAL_DEPTH = 2000
"""OxiDD recurses once for each variable, and the calling thread may have a small stack."""
_FIRST_TRIAL = 100_000
_SECOND_TRIAL = 600_000
_MAX_SWEPT = 12


class Built(NamedTuple):
    """The file holds the module's wanted literals or, if gates are `postponed`, the `inputs` of those gates."""

    order: list[int]
    postponed: dict[int, tuple[int, Sequence[int]]]
    inputs: list[int]


def new_manager(capacity: int) -> BCDDManager:
    # A cache much smaller than the diagram makes operations repeat their work exponentially.
    return BCDDManager(capacity, max(min(capacity // 3, 1 << 23), min(capacity, SMALL), 1024), 1)


def variables(module: Module, manager: BCDDManager, order: Sequence[int]) -> dict[int, BCDDFunction]:
    functions = {}
    for level, node in zip(manager.add_vars(len(order)), order, strict=True):
        possible, negated = module.meaning[node]
        variable = manager.var(level) if possible else manager.false()
        functions[node] = ~variable if negated else variable
    return functions


def signed(functions: Mapping[int, BCDDFunction], literal: int) -> BCDDFunction:
    return ~functions[literal >> 1] if literal & 1 else functions[literal >> 1]


def smallest_first(functions: list[BCDDFunction]) -> list[BCDDFunction]:
    """Among the small ones, the lowest in the order first: each step then adds to the top and leaves the rest alone."""
    if len(functions) < 3:
        return functions
    return sorted(functions, key=lambda function: (function.node_count() >> 6, -(function.node_level() or 0)))


class _Attempt:
    """`guarded` gives up before any operation whose pairs of nodes could outgrow the cache."""

    def __init__(self, module: Module, order: list[int], guarded: bool = False) -> None:
        self.module = module
        self.order = order
        self.guarded = guarded
        self.gates_done = 0
        self.postponed: dict[int, tuple[int, Sequence[int]]] = {}

    def _combine(self, operator: int, inputs: list[BCDDFunction]) -> BCDDFunction:
        manager = inputs[0].manager
        reached = [manager.false() if operator == XOR else manager.true()] + [manager.false()] * max(operator, 0)
        for function in smallest_first(inputs):
            size = function.node_count() if self.guarded else 0
            if size > 4 and size * max(other.node_count() for other in reached) > 4 * SMALL:
                raise DDMemoryError
            if operator in (AND, XOR):
                reached[0] = reached[0] & function if operator == AND else reached[0] ^ function
            else:
                reached[1:] = [more | (function & fewer) for fewer, more in pairwise(reached)]
        return reached[-1]

    def _gate(self, gate: int, functions: dict[int, BCDDFunction]) -> BCDDFunction:
        operator, literals = self.module.formulas[gate]
        return self._combine(operator, [signed(functions, literal) for literal in literals])

    def _postpone(self, gate: int, functions: dict[int, BCDDFunction]) -> None:
        """Leave the gate for the final sweep. Above a postponed gate, an AND's finished inputs are joined first."""
        operator, literals = self.module.formulas[gate]
        ready = [literal for literal in literals if literal >> 1 in functions]
        if operator == AND and 1 < len(ready) < len(literals):
            joined = max(*self.module.gates, *self.module.variables) + len(self.postponed) + 1
            with contextlib.suppress(DDMemoryError):
                functions[joined] = self._combine(AND, [signed(functions, literal) for literal in ready])
                literals = [2 * joined, *(literal for literal in literals if literal not in ready)]
        self.postponed[gate] = operator, literals

    def run(self, capacity: int, path: str, tick: Tick, failures: int = 0) -> Built | None:
        """Write the diagram to `path` if it fits, with up to `failures` gates that do not fit left for later."""
        module, manager = self.module, new_manager(capacity)
        kept, uses = {literal >> 1 for literal in module.wanted}, module.uses.copy()
        self.postponed = {}
        try:
            functions = variables(module, manager, self.order)
        except DDMemoryError:
            return None
        for self.gates_done, gate in enumerate(module.gates):
            tick(self.gates_done / len(module.gates))
            if self.postponed.keys().isdisjoint(module.inputs[gate]):
                try:
                    functions[gate] = self._gate(gate, functions)
                except DDMemoryError:
                    if (failures := failures - 1) < 0:
                        return None
                    manager.gc()
            if gate not in functions:
                self._postpone(gate, functions)
                continue
            for node in module.inputs[gate]:
                uses[node] -= 1
                if not uses[node] and node not in kept:
                    del functions[node]
        needed = {literal >> 1 for _, literals in self.postponed.values() for literal in literals}
        inputs = sorted(needed - self.postponed.keys())
        if len(inputs) > _MAX_SWEPT:
            return None
        roots = [2 * node for node in inputs] or module.wanted
        manager.export_dddmp(path, [signed(functions, literal) for literal in roots], ascii=True)
        return Built(self.order, self.postponed, inputs)


def build_small(module: Module, limit: int, path: str, tick: Tick) -> Built | None:
    """None unless the diagram is small enough to build safely in this process."""
    if len(module.variables) > MAX_LOCAL_DEPTH:
        return None
    capacity = min(limit, SMALL, 64 << min(len(module.variables), 20))
    for order in islice(module.orders(), 2):
        if built := _Attempt(module, order, guarded=True).run(capacity, path, tick):
            return built
    return None


def build_large(module: Module, limit: int, path: str, may_postpone: bool, tick: Tick) -> Built | None:
    """None if it takes more than `limit` nodes. The orders that got furthest go on to the next, larger trial."""
    attempts: list[_Attempt] = []
    for order in module.orders():
        if all(order != attempt.order for attempt in attempts):
            attempts.append(_Attempt(module, order))
            if len(attempts) <= 4 and (built := attempts[-1].run(min(_FIRST_TRIAL, limit), path, tick)):
                return built
    if may_postpone and limit > _FIRST_TRIAL and len(module.wanted) == 1:
        # So early, progress only tells hopeless orders apart. Among the rest, the first offered is the best bet.
        furthest = max(attempt.gates_done for attempt in attempts)
        first = next(attempt for attempt in attempts if attempt.gates_done >= furthest / 2)
        if built := first.run(min(_SECOND_TRIAL, limit), path, tick, failures=4):
            return built
    for capacity, count in ((_SECOND_TRIAL, 6), (4_000_000, 3), (limit, 2)):
        attempts.sort(key=lambda attempt: -attempt.gates_done)
        for attempt in attempts[:count]:
            if built := attempt.run(min(capacity, limit), path, tick):
                return built
        if capacity >= limit:
            break
    return None
