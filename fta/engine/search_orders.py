"""Build one module's binary decision diagram with OxiDD, trying variable orders under a growing limit on nodes.

A child process imports this module, so it stays clear of numpy and starts quickly.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import islice, pairwise

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from fta.engine.isolation import Tick
from fta.engine.ordering import AND, XOR, Module

SMALL = 1 << 15
"""Nodes, and cache entries, of an attempt that is made in the caller's own process."""
_TRIALS = ((100_000, 6), (700_000, 4), (12_000_000, 3))
"""Nodes allowed, and how many of the orders are tried with them."""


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
        self.load = 0
        """Nodes in use when the last gate was begun."""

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

    def run(self, capacity: int, path: str, tick: Tick) -> bool:
        """Whether the diagram fits. If so, it is written to `path`."""
        module, manager = self.module, new_manager(capacity)
        kept, uses = {literal >> 1 for literal in module.wanted}, module.uses.copy()
        try:
            functions = variables(module, manager, self.order)
            for self.gates_done, gate in enumerate(module.gates):
                tick(self.gates_done / len(module.gates))
                self.load = manager.approx_num_inner_nodes()
                operator, literals = module.formulas[gate]
                functions[gate] = self._combine(operator, [signed(functions, literal) for literal in literals])
                for node in module.inputs[gate]:
                    uses[node] -= 1
                    if not uses[node] and node not in kept:
                        del functions[node]
        except DDMemoryError:
            return False
        manager.export_dddmp(path, [signed(functions, literal) for literal in module.wanted], ascii=True)
        return True


def build_small(module: Module, limit: int, path: str, tick: Tick) -> list[int] | None:
    """The order in which the diagram was written to `path`, or None if it is not a small one."""
    capacity = min(limit, SMALL, 64 << min(len(module.variables), 20))
    for order in islice(module.orders(), 2):
        if _Attempt(module, order, guarded=True).run(capacity, path, tick):
            return order
    return None


def build_large(module: Module, limit: int, path: str, tick: Tick) -> list[int] | None:
    """The same for any size up to `limit` nodes. Only the orders that got furthest go on to the next, larger trial."""
    attempts = [_Attempt(module, list(order)) for order in dict.fromkeys(map(tuple, module.orders()))]
    for capacity, count in (*_TRIALS, (limit, 2)):
        for attempt in attempts[:count]:
            if attempt.run(min(capacity, limit), path, tick):
                return attempt.order
        if capacity >= limit:
            break
        attempts.sort(key=lambda attempt: (-attempt.gates_done, attempt.load))
    return None
