"""Decision diagrams as three arrays, which numpy evaluates for many times or samples at once.

Row 0 is false, row 1 is true, the leaves follow, and then the nodes, each after those it uses. A node reads "if
`test` then `high` else `low`", where `test` is a leaf or the root of an independent module. There are no negated
edges, so a probability is a sum of products of non-negative numbers and keeps its precision however small it is.
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Rows = NDArray[np.int32]
FAILED, WORKING, INTENSITY = 0, 1, 2
"""The planes of an evaluation: Q, 1 − Q and w. 1 − Q is carried on its own to stay precise when Q is near 1."""


@dataclass(frozen=True, eq=False)
class Circuit:
    leaves: int
    test: Rows
    high: Rows
    low: Rows

    @property
    def first(self) -> int:
        return self.leaves + 2

    def __len__(self) -> int:
        return len(self.test)

    @cached_property
    def layers(self) -> list[tuple[int, slice]]:
        """Runs of nodes with the same test, which cannot depend on each other."""
        return [(int(self.test[rows.start]), rows) for rows in runs(self.test, self.first)]

    def evaluate(self, leaves: NDArray[Any]) -> NDArray[Any]:
        """Every row's planes from those of the leaves, both shaped (row, plane, column).

        Shannon: Q = q Q1 + (1 − q) Q0, and by the product rule w = q w1 + (1 − q) w0 + wi (Q1 − Q0), which is the sum
        of Birnbaum importance times intensity over all events.
        """
        values = np.empty((len(self), *leaves.shape[1:]), leaves.dtype)
        values[:2] = 0
        values[0, WORKING] = values[1, FAILED] = 1
        values[2 : self.first] = leaves
        with_intensity = leaves.shape[1] > INTENSITY
        for test, rows in self.layers:
            high, low = values.take(self.high[rows], axis=0), values.take(self.low[rows], axis=0)
            out = np.multiply(high, values[test, FAILED], out=values[rows])
            if with_intensity:
                out[:, INTENSITY] += values[test, INTENSITY] * difference(high, low)
            low *= values[test, WORKING]
            out += low
        return values

    def birnbaum(self, values: NDArray[Any], root: int) -> NDArray[Any]:
        """∂Q/∂q of `root` for every leaf, by one pass from the root down."""
        weight = np.zeros_like(values[:, FAILED])
        weight[root] = 1
        for test, rows in reversed(self.layers):
            high, low, reach = self.high[rows], self.low[rows], weight[rows]
            weight[test] += (reach * difference(values[high], values[low])).sum(axis=0)
            np.add.at(weight, high, reach * values[test, FAILED])
            np.add.at(weight, low, reach * values[test, WORKING])
        return weight[2 : self.first]

    def only(self, roots: Sequence[int]) -> tuple[Circuit, list[int]]:
        """The part that these roots use, and their rows in it."""
        used = np.zeros(len(self), bool)
        used[: self.first] = used[list(roots)] = True
        for test, rows in reversed(self.layers):
            if (mask := used[rows]).any():
                used[test] = used[self.high[rows][mask]] = used[self.low[rows][mask]] = True
        return self.compacted(used, roots)

    def compacted(self, kept: NDArray[np.bool_], roots: Sequence[int]) -> tuple[Circuit, list[int]]:
        """Without the rows that are not `kept`, which no kept row may use."""
        row = np.cumsum(kept, dtype=np.int32) - 1
        leaves = int(kept[2 : self.first].sum())
        part = Circuit(leaves, row[self.test[kept]], row[self.high[kept]], row[self.low[kept]])
        return part, row[list(roots)].tolist()


def difference(high: NDArray[Any], low: NDArray[Any]) -> NDArray[Any]:
    """Q1 − Q0, as Q1 (1 − Q0) − Q0 (1 − Q1): precise both when the two are near 0 and when they are near 1."""
    return high[:, FAILED] * low[:, WORKING] - low[:, FAILED] * high[:, WORKING]


def runs(values: NDArray[Any], start: int) -> list[slice]:
    if start >= len(values):
        return []
    edges = [start, *(np.flatnonzero(values[start + 1 :] != values[start:-1]) + start + 1).tolist(), len(values)]
    return list(map(slice, edges, edges[1:]))


class CircuitWriter:
    def __init__(self, leaves: int) -> None:
        self.leaves = leaves
        self._columns = [array("i", [0] * (leaves + 2)) for _ in range(3)]

    def __len__(self) -> int:
        return len(self._columns[0])

    def node(self, test: int, high: int, low: int) -> int:
        for column, value in zip(self._columns, (test, high, low), strict=True):
            column.append(value)
        return len(self) - 1

    def extend(self, test: Rows, high: Rows, low: Rows) -> None:
        for column, values in zip(self._columns, (test, high, low), strict=True):
            column.frombytes(values.tobytes())

    def copy(self, path: str, tests: Sequence[int]) -> list[int]:
        """Append the exported functions, whose variable i stands for row `tests[i]`, and return their rows."""
        variable, high, low, roots, terminals = _exported(path)
        # Each node may be needed plain, negated or both; an edge is twice the node's number, plus one if negated.
        start = len(terminals)
        used = np.zeros(2 * len(variable), bool)
        used[roots] = True
        for nodes in reversed(runs(variable, start)):
            for negated in (0, 1):
                mask = used[2 * nodes.start + negated : 2 * nodes.stop : 2]
                used[high[nodes][mask] ^ negated] = used[low[nodes][mask] ^ negated] = True
        used[: 2 * start] = False
        row = np.cumsum(used, dtype=np.int32) + np.int32(len(self) - 1)
        row[: 2 * start] = [value ^ negated for value in terminals for negated in (0, 1)]
        edges = np.flatnonzero(used)
        node, sign = edges >> 1, edges & 1
        self.extend(np.array(tests, np.int32)[variable[node]], row[high[node] ^ sign], row[low[node] ^ sign])
        return row[roots].tolist()

    def finish(self) -> Circuit:
        return Circuit(self.leaves, *(np.array(column, np.int32) for column in self._columns))


def _exported(path: str) -> tuple[Rows, Rows, Rows, Rows, list[int]]:
    """Variables, high and low edges, root edges and terminal values from a DDDMP file, OxiDD's only bulk export."""
    header, terminals = {}, []
    with open(path, "rb") as file:
        while (words := file.readline().split()) != [b".nodes"]:
            header[words[0]] = words[1:]
        while (words := file.readline().split())[-2:] == [b"0", b"0"]:
            terminals.append(int(words[1] in (b"T", b"B")))
    count, first = int(header[b".nnodes"][0]), len(terminals)
    table = np.zeros((count, 3), np.int32)
    if count > first:
        skipped = len(header) + 1 + first
        table[first:] = np.loadtxt(
            path, np.int32, None, " ", skiprows=skipped, usecols=(1, 2, 3), max_rows=count - first, encoding="latin-1"
        )

    def edges(numbers: Rows) -> Rows:
        return 2 * (np.abs(numbers) - 1) + (numbers < 0)

    support = np.array([int(word) for word in header.get(b".ids", ())] or [0], np.int32)
    roots = np.array([int(word) for word in header[b".rootids"]], np.int32)
    return support[table[:, 0]], edges(table[:, 1]), edges(table[:, 2]), edges(roots), terminals
