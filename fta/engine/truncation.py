"""Guaranteed bounds for a module that is too large: one diagram that implies it, and one that it implies.

Whenever a gate's diagram grows too wide, its least likely nodes are replaced: by false in the lower diagram and by
true in the upper. Both stay bounds for any data. The data only decides what is cut, and so how close they are.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from heapq import nlargest
from itertools import pairwise

from oxidd.bcdd import BCDDFunction
from oxidd.util import DDMemoryError

from fta.engine.isolation import Tick
from fta.engine.ordering import AND, XOR, Module
from fta.engine.search_orders import new_manager, signed, smallest_first, variables

Pair = tuple[BCDDFunction, BCDDFunction]
_NODES_PER_WIDTH = 40
"""A diagram with fewer nodes than this for each unit of width is not worth cutting."""


class _Truncation:
    def __init__(self, chances: Sequence[float], width: int, capacity: int) -> None:
        self.chances = chances
        self.width = width
        self.capacity = capacity
        self.manager = new_manager(capacity)

    def _below(self, function: BCDDFunction) -> BCDDFunction:
        """A function that implies this one, with only the `width` most likely nodes of each level."""
        top = function.node_level()
        if top is None or function.node_count() <= _NODES_PER_WIDTH * self.width:
            return function
        reach: dict[int | None, dict[BCDDFunction, float]] = defaultdict(lambda: defaultdict(float))
        reach[top][function] = 1.0
        kept = []
        for level in range(top, len(self.chances)):
            nodes, chance = reach.pop(level, {}), self.chances[level]
            for node in nlargest(self.width, nodes, key=nodes.__getitem__):
                high, low = node.cofactors() or (node, node)
                reach[high.node_level()][high] += nodes[node] * chance
                reach[low.node_level()][low] += nodes[node] * (1 - chance)
                kept.append((level, node, high, low))
        true, false = self.manager.true(), self.manager.false()
        cut = {true: true}
        for level, node, high, low in reversed(kept):
            cut[node] = self.manager.var(level).ite(cut.get(high, false), cut.get(low, false))
        return cut[function]

    def _narrowed(self, lower: BCDDFunction, upper: BCDDFunction) -> Pair:
        if self.manager.approx_num_inner_nodes() > self.capacity * 0.6:
            self.manager.gc()
        return self._below(lower), ~self._below(~upper)

    def _both(self, left: Pair, right: Pair) -> Pair:
        return self._narrowed(left[0] & right[0], left[1] & right[1])

    def _either(self, left: Pair, right: Pair) -> Pair:
        return self._narrowed(left[0] | right[0], left[1] | right[1])

    def gate(self, operator: int, inputs: list[Pair]) -> Pair:
        if operator == XOR:
            left, right = inputs
            return self._either(self._both(left, (~right[1], ~right[0])), self._both((~left[1], ~left[0]), right))
        rank = {function: index for index, function in enumerate(smallest_first([upper for _, upper in inputs]))}
        true, false = self.manager.true(), self.manager.false()
        reached = [(true, true)] + [(false, false)] * operator
        for pair in sorted(inputs, key=lambda pair: rank[pair[1]]):
            if operator == AND:
                reached[0] = self._both(reached[0], pair)
            else:
                reached[1:] = [self._either(more, self._both(fewer, pair)) for fewer, more in pairwise(reached)]
        return reached[-1]


def build_bounds(
    module: Module, order: list[int], chances: Mapping[int, float], width: int, capacity: int, path: str, tick: Tick
) -> bool:
    """Whether they fit. If so, `path` holds a lower and an upper diagram for each wanted literal in turn."""
    truncation = _Truncation([chances[node] for node in order], width, capacity)

    def bounds(literal: int) -> Pair:
        return signed(ends[literal & 1], literal), signed(ends[~literal & 1], literal)

    try:
        lower = variables(module, truncation.manager, order)
        ends = lower, dict(lower)
        for done, gate in enumerate(module.gates):
            tick(done / len(module.gates))
            operator, literals = module.formulas[gate]
            ends[0][gate], ends[1][gate] = truncation.gate(operator, [bounds(literal) for literal in literals])
    except DDMemoryError:
        return False
    truncation.manager.export_dddmp(path, [end for literal in module.wanted for end in bounds(literal)], ascii=True)
    return True
