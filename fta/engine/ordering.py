"""Variable orders for a module. No one order suits every tree, so several are tried."""

from __future__ import annotations

from collections.abc import Callable, Container, Iterator, Sequence

from fta.engine.logic import Logic


class Module:
    """The nodes from `roots` down to the leaves and to other modules, which are its variables."""

    def __init__(self, logic: Logic, roots: Sequence[int], modules: Container[int]) -> None:
        self.logic = logic
        self.roots = roots
        self.inputs: dict[int, list[int]] = {}
        waiting = list(roots)
        while waiting:
            node = waiting.pop()
            if node not in self.inputs:
                self.inputs[node] = [literal >> 1 for literal in logic.inputs[node]]
                waiting.extend(n for n in self.inputs[node] if n > logic.leaves and n not in modules)
        self.gates = sorted(self.inputs)
        self.variables = list(
            dict.fromkeys(n for gate in self.gates for n in self.inputs[gate] if n not in self.inputs)
        )

    def depth_first(self, key: Callable[[int], float]) -> list[int]:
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

    def orders(self) -> Iterator[list[int]]:
        size = dict.fromkeys(self.variables, 1)
        for gate in self.gates:
            size[gate] = sum(size[node] for node in self.inputs[gate])
        yield self.depth_first(lambda node: -size[node])
        yield self.depth_first(lambda node: size[node])
        yield self.depth_first(lambda node: 0)
