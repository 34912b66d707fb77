"""From a decision diagram to the zero-suppressed diagram of its minimal cut sets (Rauzy, 1993).

The result is a `Circuit` too. A node reads "the sets of `high`, each joined with one of `test`; and those of `low`".
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from oxidd.bcdd import BCDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from fta.engine.budget import Meter
from fta.engine.circuit import Circuit, CircuitWriter
from hazardlog.core.messages import Message

FINDING = Message("Finding the minimal cut sets")


def minimal_cut_sets(circuit: Circuit, root: int, coherent: bool, meter: Meter) -> tuple[Circuit, int]:
    if root < circuit.first:
        return circuit, root
    if not coherent:
        # Let every superset of a failing state fail too. That drops negated events and keeps the minimal sets.
        circuit, root = _rebuilt(circuit, root, BCDDManager, lambda test, high, low: test.ite(high | low, low), meter)
        if root < circuit.first:
            return circuit, root
    # In a coherent function, a minimal set of the high branch that also fails the low branch is minimal there too.
    return _rebuilt(circuit, root, ZBDDManager, lambda test, high, low: test.make_node(high - low, low), meter)


def _rebuilt(
    circuit: Circuit, root: int, kind: type[BCDDManager | ZBDDManager], rule: Callable[..., Any], meter: Meter
) -> tuple[Circuit, int]:
    tests = [test for test, _ in reversed(circuit.layers)]
    roots = sorted({root, *(test for test in tests if test >= circuit.first)})
    capacity = max(20 * len(circuit), 1 << 16)
    while True:
        capacity = min(capacity, meter.budget.node_limit)
        try:
            functions = _apply(circuit, kind(capacity, max(capacity // 4, 1024), 1), rule, meter)
            break
        except DDMemoryError:
            if capacity == meter.budget.node_limit:
                raise meter.out_of_nodes() from None
            capacity *= 8
    writer = CircuitWriter(circuit.leaves)
    moved = np.arange(len(circuit), dtype=np.int32)
    moved[roots] = writer.copy([functions[row] for row in roots], tests)
    new = writer.finish()
    new, (row,) = Circuit(new.leaves, moved[new.test], new.high, new.low).only([moved[root]])
    return new, row


def _apply(circuit: Circuit, manager: BCDDManager | ZBDDManager, rule: Callable[..., Any], meter: Meter) -> list[Any]:
    levels = manager.add_vars(len(circuit.layers))
    functions: list[Any]
    variable: Callable[[int], Any]
    if isinstance(manager, ZBDDManager):
        functions, variable = [manager.empty(), manager.base()], manager.singleton
    else:
        functions, variable = [manager.false(), manager.true()], manager.var
    functions += [None] * circuit.leaves
    for level, (_, rows) in zip(reversed(levels), circuit.layers, strict=True):
        test = variable(level)
        for high, low in zip(circuit.high[rows].tolist(), circuit.low[rows].tolist(), strict=True):
            if not len(functions) % 256:
                meter.tick(FINDING, len(functions) / len(circuit))
            functions.append(rule(test, functions[high], functions[low]))
    return functions
