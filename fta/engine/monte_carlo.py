"""Seeded Monte Carlo over the events' distributions, on the compiled diagram."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from fta.engine.circuit import Floats
from fta.engine.evaluation import batches
from fta.engine.expressions import Sampler
from fta.engine.failures import Computed, Expression
from fta.engine.model import Event, listed
from fta.engine.random_data import random_fields
from fta.engine.results import MEASURES, Uncertainty, strict
from hazardlog.core.messages import InputError, Message

if TYPE_CHECKING:
    from fta.engine.analysis import Analysis

SAMPLING = Message("Sampling")
MAX_SAMPLES = 10_000_000
_BLOCK = 2000
_SCHEDULE = ("interval", "first_test", "location")
"""These place the cuts of the time grid, which all samples share."""


def _picked(item: Any, samples: np.ndarray) -> Any:
    """An event, failure or expression with each array in it narrowed to these samples."""
    if isinstance(item, np.ndarray) and item.ndim:
        return item[samples]
    if isinstance(item, tuple):
        return tuple(_picked(part, samples) for part in item)
    if hasattr(item, "__dataclass_fields__"):
        return type(item)(**{name: _picked(part, samples) for name, part in vars(item).items()})
    return item


class _Simulation:
    def __init__(self, analysis: Analysis, measure: str, seed: int) -> None:
        self.analysis = analysis
        self.measure = measure
        self.random = np.random.default_rng(seed)
        self.meter = analysis.meter()
        evaluation = analysis.evaluation(self.meter)
        self.grid = (*evaluation.end, np.ones(1)) if measure == "probability" else evaluation.quadrature()
        model, used = analysis.model, analysis.model.below(analysis.top)
        used.update(*(group.members for group in model.groups.values() if used.intersection(group.members)))
        self.fields = {name: fields for name, fields in sorted(random_fields(model).items()) if name in used}
        events = [model.events[name] for name in sorted(used & model.events.keys())]
        self.events = [event for event in events if event.name in self.fields or isinstance(event.failure, Computed)]
        self.clipped: set[str] = set()

    def _drawn(self, event: Event, sampler: Sampler) -> Event:
        if isinstance(event.failure, Computed):
            return Event(event.name, Computed(sampler.fix(event.failure.expression)), detected=event.detected)
        parts: list[Any] = [event.failure, event.detected]
        for index, fields in enumerate(self.fields[event.name]):
            for field, expression in fields.items():
                if field not in _SCHEDULE:
                    parts[index] = replace(parts[index], **{field: self._valid(event.name, field, expression, sampler)})
        return Event(event.name, parts[0], detected=parts[1])

    def _valid(self, name: str, field: str, expression: Expression, sampler: Sampler) -> Floats:
        values = sampler.fix(expression)
        if not np.isfinite(values).all():
            raise InputError(Message("{name}: its expression is undefined for some samples.", name=name), name)
        valid = np.clip(values, 0 if field in ("rate", "probability", "initial") else 1e-100, None)
        valid = np.minimum(valid, 1) if field in ("probability", "initial") else valid
        if np.any(valid != values):
            self.clipped.add(name)
        return valid

    def block(self, count: int, done: float, share: float) -> Floats:
        sampler = Sampler(count, self.random)
        events = [self._drawn(event, sampler) for event in self.events]
        start, offset, weights = self.grid
        quantity = (0, 0, 1, 2, 2)[MEASURES.index(self.measure)]
        results, columns = np.zeros(count), count * len(start)
        for part in batches(columns, 4 * len(self.analysis.leaves) + 1, self.meter, (SAMPLING, done)):
            samples, points = np.divmod(np.arange(part.start, min(part.stop, columns)), len(start))
            evaluation = self.analysis.evaluation(self.meter, {event.name: _picked(event, samples) for event in events})
            evaluation.rates, evaluation.stage = quantity > 0, (SAMPLING, done + share * part.start / columns)
            values = evaluation.at(start[points], offset[points])[quantity, -1]
            if self.measure == "peak_rate":
                np.maximum.at(results, samples, np.where(np.isnan(values), np.inf, values))
            else:
                results += np.bincount(samples, values * weights[points], count)
        return results

    def warnings(self) -> list[Message]:
        warnings = []
        if not self.events:
            warnings.append(Message("No event has a distribution, so every sample is the same."))
        if self.clipped:
            names = listed(sorted(self.clipped))
            warnings.append(Message("Samples outside the possible range were moved to its edge: {names}.", names=names))
        if held := [name for name, (fields, _) in self.fields.items() if fields.keys() & _SCHEDULE]:
            warnings.append(Message("Test and start times were held at their means: {names}.", names=listed(held)))
        if not self.analysis.diagram.exact:
            warnings.append(Message("Each sample is an upper bound."))
        return warnings


def _wilson(chance: float, count: int) -> tuple[float, float]:
    """The 95 % interval of a proportion (Wilson, 1927)."""
    z2 = 1.959964**2 / count
    middle, half = chance + z2 / 2, math.sqrt(z2 * chance * (1 - chance) + z2**2 / 4)
    return max((middle - half) / (1 + z2), 0.0), min((middle + half) / (1 + z2), 1.0)


def _histogram(values: Floats) -> tuple[tuple[float, float, int], ...]:
    low, high = float(values.min()), float(values.max())
    if high <= low * (1 + 1e-9):
        return ((low, high, len(values)),)
    edges = np.geomspace(low, high, 31) if low > 0 else np.linspace(low, high, 31)
    return tuple(zip(edges[:-1].tolist(), edges[1:].tolist(), np.histogram(values, edges)[0].tolist(), strict=True))


def simulate(analysis: Analysis, measure: str, samples: int, seed: int, target: float | None) -> Uncertainty:
    if not 2 <= samples <= MAX_SAMPLES:
        raise InputError(Message("The number of samples must be from 2 to {limit}.", limit=MAX_SAMPLES), "samples")
    if seed < 0:
        raise InputError(Message("The seed must be zero or more."), "seed")
    analysis.value(measure)
    simulation = _Simulation(analysis, measure, seed)
    blocks = [(min(_BLOCK, samples - first), first) for first in range(0, samples, _BLOCK)]
    values = np.concatenate([simulation.block(count, first / samples, count / samples) for count, first in blocks])
    if not np.isfinite(values).all():
        raise InputError(
            Message(
                "In some samples {gate} is all but certain to have occurred, so its rate is undefined.",
                gate=analysis.top,
            )
        )
    chance = None if target is None else float(np.mean(values < strict(target)))
    return Uncertainty(
        measure=measure,
        samples=samples,
        seed=seed,
        mean=float(values.mean()),
        deviation=float(values.std(ddof=1)),
        percentiles={level: float(np.percentile(values, level)) for level in (5, 50, 95)},
        histogram=_histogram(values),
        target=target,
        chance=chance,
        chance_interval=None if chance is None else _wilson(chance, samples),
        warnings=tuple(simulation.warnings()),
    )
