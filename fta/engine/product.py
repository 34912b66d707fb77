"""Combine a few diagrams in one sweep, level by level, with numpy.

Nearly all of a hard tree's nodes belong to its last few gates. Built one operation at a time, each of those gates
costs a diagram as large as the result. Here a node of the result is a tuple of nodes, one from each input, so the
diagrams in between are never made.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from fta.engine.circuit import Circuit, CircuitWriter, Rows, runs
from fta.engine.isolation import Tick

_OPEN = 2
"""An input's status is 0 or 1 once it has reached that terminal, and open until then."""


def truth_of_inputs(count: int) -> list[int]:
    """Each input's truth table: bit s is set if the input is true in state s."""
    return [sum(1 << state for state in range(1 << count) if state >> index & 1) for index in range(count)]


class _Residues:
    """Tuples that leave the same function of their open inputs are rewritten alike, so that they meet."""

    def __init__(self, truth: int, count: int) -> None:
        self.truth = truth
        self.inputs = truth_of_inputs(count)
        self.number = np.full(3**count, -1, np.int32)
        self.numbers = {0: 0, (1 << (1 << count)) - 1: 1}
        self.statuses = [[0] * count, [0] * count]

    def _given(self, truth: int, index: int, value: int) -> int:
        half = (truth & self.inputs[index]) >> (1 << index) if value else truth & ~self.inputs[index]
        return half | half << (1 << index)

    def _learn(self, code: int) -> None:
        status, truth = [code // 3**index % 3 for index in range(len(self.inputs))], self.truth
        for index, value in enumerate(status):
            truth = truth if value == _OPEN else self._given(truth, index, value)
        if truth not in self.numbers:
            self.numbers[truth] = len(self.statuses)
            idle = [self._given(truth, index, 0) == truth for index in range(len(status))]
            self.statuses.append(
                [value % _OPEN if unused else value for value, unused in zip(status, idle, strict=True)]
            )
        self.number[code] = self.numbers[truth]

    def rewrite(self, tuples: Rows) -> Rows:
        """Rewrite in place, and return each tuple's residue: 0 or 1 if it is decided."""
        code = np.zeros(tuples.shape[1], np.int32)
        for column in tuples[::-1]:
            code *= 3
            code += np.minimum(column, _OPEN)
        for unknown in np.unique(code[self.number.take(code) < 0]).tolist():
            self._learn(unknown)
        residues = self.number.take(code)
        for column, status in zip(tuples, np.array(self.statuses, np.int32).T, strict=True):
            np.minimum(column, np.where(status == _OPEN, np.int32(2**31 - 1), status).take(residues), out=column)
            np.maximum(column, (status == 1).take(residues), out=column)
        return residues


def _distinct(tuples: Rows) -> tuple[Rows, Rows, Rows]:
    """The distinct tuples, an order that sorts the given ones, and in that order the number of each.

    Tuples are sorted by a hash but compared in full, so a collision can only cost a spare node.
    """
    key = np.zeros(tuples.shape[1], np.uint64)
    for column in tuples:
        key += column.view(np.uint32)
        key *= np.uint64(0x9E3779B97F4A7C15)
    # With its position in the low bits of each key, a plain sort does the work of a much slower argsort.
    low_bits = np.uint64((1 << len(key).bit_length()) - 1)
    key = (key & ~low_bits) | np.arange(len(key), dtype=np.uint64)
    key.sort()
    order = (key & low_bits).astype(np.int32)
    tuples = tuples.take(order, axis=1)
    first = np.append(True, (tuples[:, 1:] != tuples[:, :-1]).any(axis=0))
    return tuples.compress(first, axis=1), order, np.cumsum(first, dtype=np.int32) - 1


class Product:
    """The function `truth` of the diagrams at `roots`, whose tests are their levels, counted from the top."""

    def __init__(self, inputs: Circuit, roots: Sequence[int], truth: int, levels: int) -> None:
        self.inputs = inputs
        self.level = inputs.test.astype(np.int16 if levels < 2**15 else np.int32)
        self.level[: inputs.first] = self.levels = levels
        self.residues = _Residues(truth, len(roots))
        self.waiting: dict[int, list[tuple[Rows, Rows]]] = defaultdict(list)
        self.layers: list[tuple[int, int, int]] = []
        self.roots = roots

    def _follow(self, tuples: Rows, edges: Rows, targets: Rows) -> None:
        """Point each edge at a terminal, or queue its tuple at the level where it next branches."""
        residues = self.residues.rewrite(tuples)
        targets[edges] = residues
        level = self.level.take(tuples).min(axis=0)
        order = np.argsort(level, kind="stable")
        level = level.take(order)
        for run in runs(level, 0):
            if level[run.start] < self.levels:
                self.waiting[int(level[run.start])].append((tuples.take(order[run], axis=1), edges.take(order[run])))

    def write(self, writer: CircuitWriter, tests: Sequence[int], limit: int, tick: Tick) -> int | None:
        """Append the reduced diagram and return its root's row, or None if it takes more than `limit` tuples."""
        # Nodes are numbered from 2. Node n's edges are 2n (low) and 2n + 1 (high), and edge 0 leads to the root.
        targets, count = np.empty(2 * limit + 4, np.int32), 2
        self._follow(np.array(self.roots, np.int32)[:, None], np.zeros(1, np.int32), targets)
        for level in range(self.levels):
            if level in self.waiting:
                tick(level / self.levels)
                queued, edges = (np.concatenate(parts, axis=-1) for parts in zip(*self.waiting.pop(level), strict=True))
                tuples, order, numbers = _distinct(queued)
                start, count = count, count + tuples.shape[1]
                # One level's tuples take far more memory than its finished nodes.
                if count > limit or tuples.size > limit:
                    return None
                targets[edges.take(order)] = numbers + start
                self.layers.append((level, start, count))
                here = self.level.take(tuples) == level
                for side, branch in enumerate((self.inputs.low, self.inputs.high)):
                    edges = np.arange(2 * start + side, 2 * count, 2, dtype=np.int32)
                    self._follow(np.where(here, branch.take(tuples), tuples), edges, targets)
        row = np.arange(count, dtype=np.int32)
        for level, start, stop in reversed(self.layers):
            low, high = row.take(targets[2 * start : 2 * stop]).reshape(-1, 2).T
            row[start:stop] = low
            if len(needed := np.flatnonzero(low != high)):
                pairs, order, numbers = _distinct(np.stack([high.take(needed), low.take(needed)]))
                row[start + needed.take(order)] = numbers + len(writer)
                writer.extend(np.full(pairs.shape[1], tests[level], np.int32), *pairs)
        return int(row[targets[0]])
