"""Importance of each event at the end of the mission (NUREG/CR-3385), from exact conditional probabilities."""

from __future__ import annotations

import math
from decimal import Decimal, localcontext
from typing import TYPE_CHECKING

import numpy as np

from fta.engine.budget import Meter
from fta.engine.circuit import FAILED, INTENSITY, WORKING, Circuit, Floats
from fta.engine.evaluation import batches
from fta.engine.failures import Frequency
from fta.engine.leaves import states
from fta.engine.results import Importance

if TYPE_CHECKING:
    from fta.engine.analysis import Analysis

_INSTANT = 1e-30
"""Hours. Given this duration, an initiating event makes the gate's probability proportional to its frequency."""
_MAX_DECIMAL_ROWS = 200_000


def _precise_birnbaum(circuit: Circuit, root: int, table: Floats) -> Floats:
    """With 150 digits, for events whose effect is lost in the rounding of the gate's probability."""
    with localcontext(prec=150):
        failed = [Decimal(q) if q < 0.5 else 1 - Decimal(p) for q, p in table[:, :, 0].tolist()]
        exact = np.array([[[q], [1 - q]] for q in failed], object)
        return circuit.birnbaum(circuit.evaluate(exact), root)[:, 0].astype(float)


def _given(
    circuit: Circuit, root: int, table: Floats, estimate: Floats, failed: int, total: float, meter: Meter
) -> Floats:
    """Q with each event set in turn. Where `estimate` is a small difference of large numbers, it is worked out anew."""
    doubtful = np.flatnonzero(estimate < 1e-4 * total)
    for part in batches(len(doubtful), len(circuit), meter):
        leaves = doubtful[part]
        columns = np.repeat(table, len(leaves), axis=2)
        columns[leaves, :, np.arange(len(leaves))] = failed, 1 - failed
        estimate[leaves] = circuit.evaluate(columns)[root, FAILED]
    return estimate


def importance(analysis: Analysis) -> dict[str, Importance]:
    if not analysis.judgements[analysis.top].has_data or not analysis.leaves:
        return {}
    circuit, root, meter = analysis.diagram.circuit, analysis.exact_root(), analysis.meter()
    final = states(analysis.leaves, *analysis.evaluation(meter).end)
    table = final[:, :INTENSITY]
    initiating = np.array([leaf.all_are(Frequency) for leaf in analysis.leaves])
    by_frequency = initiating.any() and not circuit.evaluate(table)[root, FAILED, 0]
    if by_frequency:
        table[initiating, FAILED] = final[initiating, INTENSITY] * _INSTANT
    values = circuit.evaluate(table)
    total, (failed, working) = float(values[root, FAILED, 0]), table[:, :, 0].T
    birnbaum = circuit.birnbaum(values, root)[:, 0]
    noise = 1e-9 * total * values[root, WORKING, 0]
    if len(circuit) <= _MAX_DECIMAL_ROWS and (np.abs(birnbaum) * failed * working < noise).any():
        birnbaum = _precise_birnbaum(circuit, root, table)
    with_it = _given(circuit, root, table, total + working * birnbaum, 1, total, meter)
    without = _given(circuit, root, table, total - failed * birnbaum, 0, total, meter)
    found = {}
    for index in np.argsort(-np.abs(failed * birnbaum), kind="stable").tolist():
        slope, q, high, low = (float(column[index]) for column in (birnbaum, failed, with_it, without))
        share = min(q * slope / total, 1.0) if total else None
        found[analysis.diagram.leaves[index]] = Importance(
            birnbaum=slope / _INSTANT if by_frequency and not initiating[index] else slope,
            fussell_vesely=share,
            criticality=share,
            diagnosis=min(q * high / total, 1.0) if total else None,
            raw=high / total if total and not initiating[index] else None,
            rrw=(total / low if low else math.inf) if total else None,
        )
    return found
