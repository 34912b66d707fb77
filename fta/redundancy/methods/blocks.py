"""Reliability block diagrams of unrepaired, independent units with constant failure rates per hour (IEC 61078)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fta.redundancy.methods.quadrature import doubling_panels

# The probabilities of working and of having failed. Each is found without subtraction, so both stay accurate.
Chances = tuple[np.ndarray, np.ndarray]

_BATCH = 128


@dataclass(frozen=True)
class Unit:
    """One physical unit. If it stands in several places of a diagram, it fails in all of them at once."""

    name: str
    rate: float
    cost: float | None = None
    mttr: float | None = None


@dataclass(frozen=True)
class Group:
    """Works while at least `k` of its blocks work."""

    name: str
    k: int
    blocks: tuple[Unit | Group, ...]

    @property
    def type(self) -> str:
        return "series" if self.k == len(self.blocks) else "parallel" if self.k == 1 else "k_of_n"


Block = Unit | Group


def walk(block: Block) -> Iterator[Block]:
    yield block
    if isinstance(block, Group):
        for child in block.blocks:
            yield from walk(child)


def places(block: Block) -> Counter[Unit]:
    """Each unit, and in how many places it stands."""
    return Counter(each for each in walk(block) if isinstance(each, Unit))


def at_least(k: int, parts: list[Chances]) -> Chances:
    """That at least `k` of the independent parts work, and that fewer do."""
    if len(parts) - k + 1 < k:
        # Count whichever needs fewer counters: k of n fails at n - k + 1 failures.
        failed, working = at_least(len(parts) - k + 1, [(q, r) for r, q in parts])
        return working, failed
    exactly = np.zeros((k, *np.broadcast_shapes(*(works.shape for works, _ in parts))))
    exactly[0], enough = 1, np.zeros(exactly.shape[1:])
    for works, fails in parts:
        one_more = exactly * works
        exactly *= fails
        exactly[1:] += one_more[:-1]
        enough += one_more[-1]
    return np.minimum(enough, 1), np.minimum(exactly.sum(axis=0), 1)


def unit_chances(unit: Unit, times: np.ndarray) -> Chances:
    return np.exp(-unit.rate * times), -np.expm1(-unit.rate * times)


def combine(block: Block, units: Mapping[Unit, Chances]) -> Chances:
    """The diagram's chances from its units', which are arrays of one dimension.

    Units that stand in several places make the blocks dependent. The diagram is solved for each combination of
    their states, along a second axis, and the results are weighted by the combinations' probabilities.
    """
    shared = [unit for unit, count in places(block).items() if count > 1]
    given = dict(units)
    weights = np.ones((1, 1))
    for bit, unit in enumerate(shared):
        works = (np.arange(2 ** len(shared))[:, None] >> bit & 1).astype(float)
        given[unit] = works, 1 - works
        weights = weights * np.where(works, *units[unit])

    def solve(each: Block) -> Chances:
        return given[each] if isinstance(each, Unit) else at_least(each.k, [solve(child) for child in each.blocks])

    working, failed = (np.minimum((weights * chance).sum(axis=0), 1) for chance in solve(block))
    return working, failed


def survival(block: Block, times: np.ndarray) -> Chances:
    """R(t) and 1 - R(t) at each time in hours."""
    # In batches, because shared units multiply the memory that each time needs.
    units, batches = places(block), np.split(times, range(_BATCH, len(times), _BATCH))
    found = [combine(block, {unit: unit_chances(unit, batch) for unit in units}) for batch in batches]
    working, failed = np.concatenate(found, axis=1)
    return working, failed


def cumulative_hazard(chances: Chances) -> np.ndarray:
    """-ln R, the integral of w / (1 - Q); infinite where R is too small to hold."""
    working, failed = chances
    with np.errstate(divide="ignore"):
        return np.where(failed < 0.5, -np.log1p(-failed), -np.log(np.where(working > 1e-290, working, 0)))


def mean_life(block: Block) -> float:
    """The MTTF in hours: the integral of R(t), up to where even the best unit has a chance of e^-60 left."""
    rates = [unit.rate for unit in places(block)]
    times, weights = doubling_panels(60 / min(rates), sum(rates))
    return float(weights.ravel() @ survival(block, times.ravel())[0])


def shortcut_rates(block: Block) -> list[tuple[Block, float]]:
    """The blocks that are in series, each with a constant rate: a redundant group gets 1 / its MTTF."""

    def in_series(each: Block) -> list[Block]:
        if isinstance(each, Group) and each.type == "series":
            return [inner for child in each.blocks for inner in in_series(child)]
        return [each]

    return [(b, b.rate if isinstance(b, Unit) else 1 / mean_life(b)) for b in dict.fromkeys(in_series(block))]


def describe(block: Block) -> dict[str, Any]:
    if isinstance(block, Unit):
        return {"name": block.name, "rate": block.rate}
    return {"name": block.name, "type": block.type, "k": block.k, "blocks": [describe(b) for b in block.blocks]}


def fault_tree(top: Group) -> dict[str, Any]:
    """The same system as a fault tree. A gate counts failures, so k of n becomes at least n - k + 1."""
    gates = [
        {
            "name": group.name,
            "type": {"series": "or", "parallel": "and", "k_of_n": "atleast"}[group.type],
            "min": len(group.blocks) - group.k + 1,
            "inputs": [child.name for child in group.blocks],
        }
        for group in walk(top)
        if isinstance(group, Group)
    ]
    return {"top": top.name, "gates": gates, "events": [describe(unit) for unit in places(top)]}
