"""From a decision diagram to the zero-suppressed diagram of its minimal cut sets (Rauzy, 1993).

The result is a `Circuit` too. A node reads "the sets of `high`, each joined with one of `test`; and those of `low`".
"""

from __future__ import annotations

import os
import tempfile
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from oxidd.bcdd import BCDDManager
from oxidd.util import DDMemoryError
from oxidd.zbdd import ZBDDManager

from fta.engine.budget import Meter
from fta.engine.circuit import Circuit, CircuitWriter
from fta.engine.isolation import Child, Tick
from fta.engine.search_orders import MAX_LOCAL_DEPTH
from hazardlog.core.messages import Message

FINDING = Message("Finding the minimal cut sets")
_SMALL = 400
"""Nodes beyond one for each variable. A larger diagram's operations run in a child process."""


def minimal_cut_sets(circuit: Circuit, root: int, coherent: bool, meter: Meter) -> tuple[Circuit, int]:
    with tempfile.TemporaryDirectory() as folder, Child() as child:
        path = os.path.join(folder, "diagram")
        for closing in (False,) if coherent else (True, False):
            if root < circuit.first:
                break
            tests = [test for test, _ in reversed(circuit.layers)]
            roots = sorted({root, *(test for test in tests if test >= circuit.first)})
            job = circuit, roots, closing, meter.budget.node_limit, path
            small = len(circuit) - circuit.first - len(tests) < _SMALL and len(tests) <= MAX_LOCAL_DEPTH
            if not (
                _rebuild(*job, partial(meter.tick, FINDING)) if small else child.call(meter, FINDING, _rebuild, *job)
            ):
                raise meter.out_of_nodes()
            writer = CircuitWriter(circuit.leaves)
            moved = np.arange(len(circuit), dtype=np.int32)
            moved[roots] = writer.copy(path, tests)
            new = writer.finish()
            circuit, (root,) = Circuit(new.leaves, moved[new.test], new.high, new.low).only([moved[root]])
    return circuit, root


def _rebuild(circuit: Circuit, roots: list[int], closing: bool, limit: int, path: str, tick: Tick) -> bool:
    """Write to `path` the minimal cut sets of a coherent function or, if `closing`, the least coherent function above.

    That function drops negated events and has the same minimal sets. Returns whether it fitted `limit` nodes.
    """
    # A zero-suppressed manager takes a node for each variable at the start, and cannot report that it has no room.
    if limit < 2 * len(circuit.layers) + 2:
        return False
    capacity = max(20 * len(circuit), 1 << 16)
    while True:
        capacity = min(capacity, limit)
        manager = (BCDDManager if closing else ZBDDManager)(capacity, max(min(capacity // 2, 1 << 23), 1024), 1)
        try:
            functions = _functions(circuit, manager, tick)
        except DDMemoryError:
            if capacity == limit:
                return False
            capacity *= 8
        else:
            manager.export_dddmp(path, [functions[row] for row in roots], ascii=True)
            return True


def _functions(circuit: Circuit, manager: BCDDManager | ZBDDManager, tick: Tick) -> list[Any]:
    levels = manager.add_vars(len(circuit.layers))
    functions: list[Any]
    variable: Callable[[int], Any]
    zero_suppressed = isinstance(manager, ZBDDManager)
    if isinstance(manager, ZBDDManager):
        functions, variable = [manager.empty(), manager.base()], manager.singleton
    else:
        functions, variable = [manager.false(), manager.true()], manager.var
    functions += [None] * circuit.leaves
    for level, (_, rows) in zip(reversed(levels), circuit.layers, strict=True):
        test: Any = variable(level)
        for row_high, row_low in zip(circuit.high[rows].tolist(), circuit.low[rows].tolist(), strict=True):
            if not len(functions) % 256:
                tick(len(functions) / len(circuit))
            high, low = functions[row_high], functions[row_low]
            # In a coherent function, a minimal set of the high branch that fails the low branch is minimal there too.
            functions.append(test.make_node(high - low, low) if zero_suppressed else test.ite(high | low, low))
    return functions
