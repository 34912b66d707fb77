"""A module of a fault tree, and orders for its variables. No one order suits every tree, so several are offered."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence

AND, XOR = 0, -1
"""Operators. A positive operator k means "at least k"."""


class Module:
    """Gates by number, each an operator and its literals. Whatever they use that is not a gate is a variable."""

    def __init__(self, roots: Sequence[int], formulas: Mapping[int, tuple[int, Sequence[int]]]) -> None:
        self.roots = roots
        self.formulas = formulas
        self.gates = sorted(formulas)
        self.inputs = {gate: [literal >> 1 for literal in formulas[gate][1]] for gate in self.gates}
        self.uses = Counter(node for inputs in self.inputs.values() for node in inputs)
        self.variables = [node for node in self.uses if node not in formulas]
        self.wanted: list[int] = []
        """The literals whose diagrams are needed."""
        self.meaning: dict[int, tuple[bool, bool]] = {}
        """For each variable: whether it can be true at all, and whether its node is its negation."""

    def depth_first(self, key: Callable[[int], float | tuple[float, ...]]) -> list[int]:
        order, seen = [], set()
        stack = sorted(self.roots, key=key)[::-1]
        while stack:
            node = stack.pop()
            if node not in seen:
                seen.add(node)
                if node in self.inputs:
                    stack.extend(sorted(self.inputs[node], key=key)[::-1])
                else:
                    order.append(node)
        return order

    def _drawn_together(self, order: Sequence[int]) -> list[int]:
        """FORCE (Aloul, Markov and Sakallah, 2003): move each node to the centre of the gates that it touches."""
        place: dict[int, float] = {node: index for index, node in enumerate(order)}
        touching = defaultdict(list)
        for gate, inputs in self.inputs.items():
            place[gate] = sum(place[node] for node in inputs) / len(inputs)
            for node in (gate, *inputs):
                touching[node].append(gate)
        for _ in range(20):
            centre = {
                g: sum(map(place.__getitem__, nodes), place[g]) / (len(nodes) + 1) for g, nodes in self.inputs.items()
            }
            pull = {node: sum(map(centre.__getitem__, gates)) / len(gates) for node, gates in touching.items()}
            place = {node: index for index, node in enumerate(sorted(pull, key=pull.__getitem__))}
        return sorted(order, key=place.__getitem__)

    def orders(self) -> Iterator[list[int]]:
        size, depth = dict.fromkeys(self.variables, 1), dict.fromkeys(self.variables, 0)
        weight: dict[int, float] = defaultdict(float, dict.fromkeys(self.roots, 1.0))
        for gate, inputs in self.inputs.items():
            size[gate] = sum(size[node] for node in inputs)
            depth[gate] = 1 + max(depth[node] for node in inputs)
        for gate in reversed(self.gates):
            for node in self.inputs[gate]:
                weight[node] += weight[gate] / len(self.inputs[gate])
        yield self.depth_first(lambda node: (-depth[node], -self.uses[node]))
        yield self.depth_first(lambda node: -weight[node])
        largest_first = self.depth_first(lambda node: -size[node])
        yield self._drawn_together(largest_first)
        yield self.depth_first(lambda node: size[node])
        yield largest_first
        yield self.depth_first(lambda node: (-self.uses[node], -size[node]))
