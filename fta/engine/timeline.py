"""Means and peaks over the mission, by adaptive quadrature between proof tests."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from fta.engine.budget import TooLarge
from fta.engine.circuit import Floats
from fta.engine.expressions import BUILT_INS, built_in, value
from fta.engine.failures import Computed, Failure, Repairable, Tested, Weibull
from fta.engine.leaves import Leaf
from hazardlog.core.messages import Message

MAX_TESTS = 500_000
TOLERANCE = 3e-5
"""For the difference between the two rules. The 7-point result that is kept is far more accurate."""

# The 4-point Gauss-Lobatto rule and its 7-point Kronrod extension on [0, 1] (Gander and Gautschi, 2000). They include
# both ends, where the peak usually lies.
_NODES = (1 + np.array([-1, -math.sqrt(2 / 3), -math.sqrt(0.2), 0, math.sqrt(0.2), math.sqrt(2 / 3), 1])) / 2
_FINE = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
_COARSE = np.array([1, 0, 5, 0, 5, 0, 1]) / 12
_MAX_HALVINGS = 40

Integrand = Callable[[Floats, Floats], Floats]
"""From starts and offsets to values shaped (series, time)."""


def _failures(leaves: Sequence[Leaf]) -> Iterator[Failure]:
    for leaf in leaves:
        for failure, _ in leaf.parts:
            yield failure
            for part in failure.expression.parts() if isinstance(failure, Computed) else ():
                if part.operator in BUILT_INS:
                    yield built_in(part.operator, [float(value(argument)) for argument in part.arguments[:-1]])


@dataclass(frozen=True)
class Spans:
    """Stretches of time with no test inside: from `start + low` to `start + high`."""

    start: Floats
    low: Floats
    high: Floats

    def __len__(self) -> int:
        return len(self.start)

    def __getitem__(self, chosen: np.ndarray | slice) -> Spans:
        return Spans(self.start[chosen], self.low[chosen], self.high[chosen])

    @staticmethod
    def joined(parts: Sequence[Spans]) -> Spans:
        return Spans(*(np.concatenate(column) for column in zip(*(vars(p).values() for p in parts), strict=True)))

    def halved(self) -> Spans:
        middle = (self.low + self.high) / 2
        return Spans.joined([Spans(self.start, self.low, middle), Spans(self.start, middle, self.high)])

    def points(self, nodes: Floats = _NODES) -> tuple[Floats, Floats]:
        return np.repeat(self.start, len(nodes)), (self.low[:, None] + np.outer(self.high - self.low, nodes)).ravel()

    def weights(self) -> Floats:
        """Hours that each of `points()` stands for."""
        return np.outer(self.high - self.low, _FINE).ravel()


def between_tests(leaves: Sequence[Leaf], mission_time: float) -> Spans:
    """The mission, cut at every proof test and wherever a Weibull life begins."""
    failures = list(_failures(leaves))
    schedules = {
        (f.interval if f.first_test is None else f.first_test, f.interval) for f in failures if isinstance(f, Tested)
    }
    if sum(max(mission_time - first, 0) / interval for first, interval in schedules) > MAX_TESTS:
        raise TooLarge(
            Message(
                "The mission holds more than {limit} proof tests. Model a frequent test as a repairable event.",
                limit=MAX_TESTS,
            )
        )
    cuts = [np.array([0.0, *(f.location for f in failures if isinstance(f, Weibull))])]
    cuts += [first + gap * np.arange(max((mission_time - first) / gap, 0)) for first, gap in schedules]
    times = np.sort(np.concatenate(cuts))
    times = np.append(times[times < mission_time * (1 - 1e-13)], mission_time)
    start = times[:-1][np.diff(times) > 1e-13 * times[:-1]]
    return Spans(start, np.zeros_like(start), np.diff(start, append=mission_time))


def graded(leaves: Sequence[Leaf], spans: Spans) -> Spans:
    """Cut finer where a Weibull life begins or repairs settle, which a coarse rule could step over."""
    finest: dict[float, float] = {}
    for failure in _failures(leaves):
        if isinstance(failure, Weibull) and failure.shape < 1:
            start, width = failure.location, min(failure.scale, spans.high.min()) * 10 ** max(-9 / failure.shape, -250)
        elif isinstance(failure, Repairable):
            start, width = 0.0, 2 / (failure.rate + 1 / failure.repair_time)
        else:
            continue
        finest[start] = min(width, finest.get(start, math.inf))
    parts, whole = [], np.ones(len(spans), bool)
    for start, width in finest.items():
        for index in np.flatnonzero((spans.start == start) & (spans.high > width)):
            length = spans.high[index]
            edges = np.geomspace(width, length, math.ceil(math.log(length / width, 3)) + 1)
            parts.append(Spans(np.full(len(edges), start), np.append(width * 1e-9, edges[:-1]), edges))
            whole[index] = False
    spans = Spans.joined([*parts, spans[whole]])
    # Repairs begin anew after every test.
    repairs = [f.repair_time for f in _failures(leaves) if isinstance(f, Tested) and f.repair_time]
    edge = 1.5 * min(repairs, default=math.inf)
    while edge < min(30 * max(repairs, default=0), spans.high.max()) and len(spans) < 4 * MAX_TESTS:
        cut = (spans.low < edge) & (edge < spans.high)
        after = Spans(spans.start[cut], np.full(cut.sum(), edge), spans.high[cut])
        spans = Spans.joined([Spans(spans.start, spans.low, np.where(cut, edge, spans.high)), after])
        edge *= 2.5
    return spans


@dataclass(frozen=True)
class Integral:
    """Each series' mean and peak, whether its mean reached the tolerance, and the spans that were needed."""

    mean: Floats
    peak: Floats
    converged: np.ndarray
    spans: Spans


def integrate(integrand: Integrand, spans: Spans, series: int, peaks: slice) -> Integral:
    """Halve spans until every series is accurate relative to its own size. Peaks are refined for `peaks` only."""
    duration = (spans.high - spans.low).sum()
    total, peak = np.zeros(series), np.full(series, -np.inf)
    around = np.zeros((series, 3))
    converged = np.ones(series, bool)
    accepted = []
    # Rounding noise never converges, and would double the spans without end.
    most = 16 * len(spans) + 1000
    batch = max(1, 500_000 // series)
    for depth in range(_MAX_HALVINGS + 1):
        rough = []
        known = np.abs(total)
        for index in range(0, len(spans), batch):
            part = spans[index : index + batch]
            values = integrand(*part.points()).reshape(series, len(part), len(_NODES))
            width = part.high - part.low
            fine = values @ _FINE * width
            error = np.abs(values @ (_FINE - _COARSE)) * width
            size = np.maximum(known, np.abs(fine).sum(axis=1))[:, None]
            # A span passes on its own relative error, or because its error is a negligible part of the whole.
            failing = error > TOLERANCE * np.maximum(np.abs(fine), size * np.maximum(width / duration, 1e-5)) + 1e-300
            if depth == _MAX_HALVINGS or len(spans) > most:
                converged &= ~failing.any(axis=1)
                failing[:] = False
            again = failing.any(axis=0)
            total += fine[:, ~again].sum(axis=1)
            accepted.append(part[~again])
            rough.append(part[again])
            _note_peaks(values, part, peak, around)
        spans = Spans.joined(rough).halved()
        if not len(spans):
            break
    for _ in range(5):
        inside = np.unique(around[peaks][around[peaks, 2] > around[peaks, 1]], axis=0)
        if len(inside):
            part = Spans(*inside.T)
            around[:] = 0
            _note_peaks(integrand(*part.points()).reshape(series, len(part), -1), part, peak, around, again=True)
    return Integral(total / duration, peak, converged, Spans.joined(accepted))


def _note_peaks(values: Floats, spans: Spans, peak: Floats, around: Floats, again: bool = False) -> None:
    """Raise `peak`, and note in `around` the neighbours of a maximum that lies clearly inside a span."""
    series = np.arange(len(values))
    span, node = np.divmod(values.reshape(len(values), -1).argmax(axis=1), len(_NODES))
    highest = values[series, span, node]
    better = highest >= peak * (1 - 1e-3 * again)
    before, after = np.maximum(node - 1, 0), np.minimum(node + 1, len(_NODES) - 1)
    curved = highest > np.minimum(values[series, span, before], values[series, span, after]) * (1 + 1e-7)
    inside = curved & (node > 0) & (node < len(_NODES) - 1)
    low, width = spans.low[span], (spans.high - spans.low)[span]
    found = np.stack([spans.start[span], low + width * _NODES[before], low + width * _NODES[after]], axis=1)
    around[better] = (found * inside[:, None])[better]
    np.maximum(peak, highest, out=peak)
