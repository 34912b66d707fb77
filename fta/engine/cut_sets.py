"""Count minimal cut sets without listing them, and list the most probable."""

from __future__ import annotations

import heapq
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from fta.engine.budget import Meter
from fta.engine.circuit import FAILED, INTENSITY, Circuit, Floats
from fta.engine.evaluation import Evaluation, batches
from fta.engine.failures import Frequency
from fta.engine.leaves import states
from fta.engine.minimal import FINDING, minimal_cut_sets
from fta.engine.results import CutSet, CutSets
from hazardlog.core.messages import InputError, Message

if TYPE_CHECKING:
    from fta.engine.analysis import Analysis

MAX_LISTED = 100_000
_IMPOSSIBLE = 1e5
"""In place of −log 0: worse than any product of probabilities that a float can hold."""


def _fold(
    family: Circuit, leaves: NDArray[Any], none: Any, empty: Any, join: Callable[..., Any], union: Callable[..., Any]
) -> NDArray[Any]:
    """For every row, the `union` over its sets of the `join` over each set's leaves."""
    values = np.empty((len(family), *leaves.shape[1:]), leaves.dtype)
    values[0], values[1], values[2 : family.first] = none, empty, leaves
    for test, rows in family.layers:
        values[rows] = union(join(values[test : test + 1], values[family.high[rows]]), values[family.low[rows]])
    return values


def _total(family: Circuit, root: int, leaves: NDArray[Any]) -> Any:
    return _fold(family, leaves, 0, 1, np.multiply, np.add)[root]


def _by_order(family: Circuit, root: int) -> dict[int, int]:
    """The counts are the digits of the total when each event weighs one digit, in a base above any count."""
    bits = _total(family, root, np.full(family.leaves, 1, object)).bit_length()
    packed = _total(family, root, np.full(family.leaves, 1 << bits, object))
    digits = {order: packed >> (order * bits) & ((1 << bits) - 1) for order in range(family.leaves + 1)}
    return {order: count for order, count in digits.items() if count}


def _cheapest(family: Circuit, root: int, costs: Floats, limit: int, meter: Meter) -> Iterator[list[int]]:
    """Sets in order of total cost. Each is found by following the best edges, and the edges not taken are queued."""
    best = _fold(family, costs, np.inf, 0, np.add, np.minimum)
    serial = itertools.count()
    # Rows still to visit and leaves chosen so far are linked lists, which the queued alternatives share.
    queue: list[tuple[float, int, Any, Any]] = [(best[root], next(serial), (root, None), None)] if root else []
    for remaining in range(limit, 0, -1):
        if not queue:
            return
        meter.tick(FINDING, 1 - remaining / limit)
        cost, _, waiting, chosen = heapq.heappop(queue)
        while waiting:
            row, waiting = waiting
            if row < family.first:
                chosen = (row - 2, chosen) if row > 1 else chosen
                continue
            test, high, low = family.test[row], family.high[row], family.low[row]
            taken, other = (test, (high, waiting)), (low, waiting)
            extra = best[low] - (best[test] + best[high])
            if extra < 0:
                taken, other = other, taken
            if np.isfinite(extra):
                heapq.heappush(queue, (cost + abs(extra), next(serial), other, chosen))
            waiting = taken
        if len(queue) > 2 * remaining + 1000:
            queue = heapq.nsmallest(remaining, queue)
        leaves = []
        while chosen:
            leaf, chosen = chosen
            leaves.append(int(leaf))
        yield sorted(leaves)


def _both(left: Floats, right: Floats) -> Floats:
    """The probability and intensity of two independent things together: q1 q2 and w1 q2 + q1 w2."""
    return np.stack([left[:, 0] * right[:, 0], left[:, 1] * right[:, 0] + left[:, 0] * right[:, 1]], axis=1)


def _rates(evaluation: Evaluation, family: Circuit, root: int, sets: Sequence[list[int]]) -> tuple[Floats, float]:
    """The mean intensity of each of `sets`, and the sum of that over the whole family."""
    start, offset, weights = evaluation.quadrature()
    width = max(map(len, sets))
    certain = np.array([[1.0], [0.0]])
    padded = np.array([leaves + [family.leaves] * (width - len(leaves)) for leaves in sets], int)
    rates, total = np.zeros(len(sets)), 0.0
    for part in batches(len(start), len(family) + 2 * len(sets), evaluation.meter):
        table = states(evaluation.leaves, start[part], offset[part])[:, [FAILED, INTENSITY]]
        total += _fold(family, table, 0, certain, _both, np.add)[root, 1] @ weights[part]
        table = np.concatenate([table, np.broadcast_to(certain, table[:1].shape)])
        product = table[padded[:, 0]]
        for column in padded.T[1:]:
            product = _both(product, table[column])
        rates += product[:, 1] @ weights[part]
    return rates, float(total)


def cut_sets(analysis: Analysis, limit: int) -> CutSets:
    if not 0 <= limit <= MAX_LISTED:
        raise InputError(Message("Between 0 and {limit} cut sets can be listed.", limit=MAX_LISTED), "limit")
    meter, judgement = analysis.meter(), analysis.judgements[analysis.top]
    family, root = minimal_cut_sets(analysis.diagram.circuit, analysis.exact_root(), judgement.coherent, meter)
    by_order = _by_order(family, root)
    evaluation = analysis.evaluation(meter)
    final = states(analysis.leaves, *evaluation.end)[:, :, 0]
    initiating = np.array([leaf.all_are(Frequency) for leaf in analysis.leaves], bool)
    likelihood = np.where(initiating, final[:, INTENSITY] * analysis.mission_time, final[:, FAILED])
    with np.errstate(divide="ignore"):
        costs = np.minimum(-np.log(likelihood), _IMPOSSIBLE) if judgement.has_data else np.ones(len(final))
    sets = list(_cheapest(family, root, costs, limit, meter))
    rates, total_rate = (None, 0.0) if judgement.rate_cause or not sets else _rates(evaluation, family, root, sets)
    total = 0.0 if judgement.demand_cause else float(_total(family, root, final[:, FAILED]))
    listed = []
    for index, leaves in enumerate(sets):
        known = judgement.has_data and not initiating[leaves].any()
        probability = float(final[leaves, FAILED].prod()) if known else None
        rate = None if rates is None else float(rates[index])
        names = tuple(analysis.diagram.leaves[leaf] for leaf in leaves)
        listed.append(CutSet(names, probability, rate, _share(rate, total_rate), _share(probability, total)))
    warnings = []
    if not judgement.coherent:
        warnings.append(Message("The tree has NOT logic. Its cut sets leave out the events that must not occur."))
    if not judgement.has_data:
        warnings.append(Message("Data is missing, so the shortest cut sets are listed, not the most probable."))
    return CutSets(sum(by_order.values()), by_order, tuple(listed), tuple(warnings))


def _share(part: float | None, whole: float) -> float | None:
    return part / whole if part is not None and whole > 0 else None
