"""The five measures of some gates of a diagram, for one set of data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from fta.engine.budget import Meter
from fta.engine.circuit import FAILED, INTENSITY, WORKING, Circuit, CircuitWriter, Floats
from fta.engine.failures import Weibull
from fta.engine.leaves import Leaf, is_constant, states
from fta.engine.timeline import Integral, Spans, between_tests, graded, integrate
from hazardlog.core.messages import Message

EVALUATING = Message("Evaluating the tree")
_BATCH_BYTES = 96 * 2**20


def batches(count: int, rows: int, meter: Meter, stage: tuple[Message, float] | None = None) -> Iterator[slice]:
    """Slices of `count` columns, few enough at a time that `rows` rows of them stay within memory."""
    step = max(1, min(_BATCH_BYTES, meter.budget.memory_mb * 2**17) // (24 * rows))
    for start in range(0, count, step):
        meter.tick(*stage or (EVALUATING, start / count))
        yield slice(start, start + step)


def conditional(intensity: Floats, working: Floats) -> Floats:
    """w / (1 − Q); NaN where the gate is as good as certain to have occurred."""
    return intensity / np.where(working > 1e-290, working, np.nan)


class Evaluation:
    """`roots` holds a lower and an upper row for each gate. Without `rates`, only probabilities are worked out."""

    def __init__(
        self,
        circuit: Circuit,
        roots: Sequence[tuple[int, int]],
        leaves: Sequence[Leaf],
        mission_time: float,
        meter: Meter,
        rates: bool = True,
    ) -> None:
        self.circuit = circuit
        self.lower, self.upper = np.array(roots).T
        self.exact = bool((self.lower == self.upper).all())
        self.leaves = leaves
        self.mission_time = mission_time
        self.meter = meter
        self.rates = rates
        self.stage: tuple[Message, float] | None = None
        """What to report as progress, when this evaluation is a small step of something else."""

    @staticmethod
    def of_leaf(leaf: Leaf, mission_time: float, meter: Meter) -> Evaluation:
        writer = CircuitWriter(1)
        row = writer.node(2, 1, 0)
        return Evaluation(writer.finish(), [(row, row)], [leaf], mission_time, meter, rates=False)

    def from_states(self, table: Floats) -> Floats:
        """Q, w and w / (1 − Q), shaped (quantity, gate, time); for bounds, the gates' lower ends and then the upper.

        Between functions L ≤ F ≤ U, an event's Birnbaum importance in F is within (QU − QL) / (1 − qi) of that in L
        or U. So wL − (QU − QL) Σλi ≤ w ≤ wU + (QU − QL) Σλi.
        """
        values = self.circuit.evaluate(table if self.rates else table[:, :INTENSITY])
        ends = values[self.upper if self.exact else np.concatenate([self.lower, self.upper])]
        if not self.rates:
            return np.stack([ends[:, FAILED], *np.zeros((2, *ends[:, FAILED].shape))])
        if not self.exact:
            lower, upper = np.split(ends, 2)
            hazards = conditional(table[:, INTENSITY], table[:, WORKING])
            total = np.where(table[:, INTENSITY] > 0, hazards, 0).sum(axis=0)
            slack = np.maximum(upper[:, FAILED] - lower[:, FAILED], 0) * total
            lower[:, INTENSITY] = np.maximum(lower[:, INTENSITY] - slack, 0)
            upper[:, INTENSITY] += slack
        return np.stack([ends[:, FAILED], ends[:, INTENSITY], conditional(ends[:, INTENSITY], ends[:, WORKING])])

    def at(self, start: Floats, offset: Floats) -> Floats:
        parts = []
        for outer in batches(len(start), len(self.leaves) + 1, self.meter, self.stage):
            table = states(self.leaves, start[outer], offset[outer])
            for inner in batches(table.shape[2], len(self.circuit), self.meter, self.stage):
                parts.append(self.from_states(table[:, :, inner]))
        return np.concatenate(parts, axis=2)

    @cached_property
    def pieces(self) -> Spans:
        return between_tests(self.leaves, self.mission_time)

    @property
    def end(self) -> tuple[Floats, Floats]:
        """The end of the mission, just before any test that falls on it."""
        return self.pieces.start[-1:], self.pieces.high[-1:]

    @cached_property
    def integral(self) -> Integral:
        count = len(self.upper) * (1 if self.exact else 2)
        spans = graded(self.leaves, self.pieces)
        return integrate(
            lambda *times: self.at(*times).reshape(3 * count, -1), spans, 3 * count, slice(2 * count, None)
        )

    def quadrature(self) -> tuple[Floats, Floats, Floats]:
        """Starts, offsets and weights (adding up to 1) that give the mean over the mission."""
        if is_constant(self.leaves):
            return *self.end, np.ones(1)
        return *self.integral.spans.points(), self.integral.spans.weights() / self.mission_time

    def measures(self) -> tuple[Floats, np.ndarray]:
        """The measures in the order of `MEASURES`, shaped (measure, gate), and whether each gate's means converged."""
        final = self.at(*self.end)[:, :, 0]
        if is_constant(self.leaves):
            return final[[0, 0, 1, 2, 2]], np.ones(final.shape[1], bool)
        mean, peak = self.integral.mean.reshape(3, -1), self.integral.peak.reshape(3, -1)[2].copy()
        failures = [failure for leaf in self.leaves for failure, _ in leaf.parts]
        for birth in {f.location for f in failures if isinstance(f, Weibull) and f.shape < 1}:
            if birth < self.mission_time:
                early, later = self.at(np.full(2, birth), np.array([1e-60, 1e-30]))[2].T
                peak[early > 1.001 * later] = np.inf
        return np.stack([final[0], *mean, peak]), np.logical_and.reduce(self.integral.converged.reshape(3, -1))
