"""Continuous-time Markov chains, solved so that even the smallest probability keeps its relative accuracy.

A chain is a square array `rates[i, j]` of transitions per hour, with a zero diagonal. A general matrix exponential
or linear solver subtracts, and so loses a rate of 1e-12 beside one of 1. These methods add, multiply and divide
numbers that are never negative.
"""

from __future__ import annotations

import math

import numpy as np

from fta.redundancy.methods.quadrature import doubling_panels


def _stochastic(matrices: np.ndarray) -> np.ndarray:
    # Without this, the rounding error in each row's sum would double with every squaring.
    return matrices / matrices.sum(axis=-1, keepdims=True)


def transition_matrices(rates: np.ndarray, times: np.ndarray) -> np.ndarray:
    """P(t) for each time in hours: uniformisation (Jensen's method) over a short step, then repeated squaring."""
    size, leaving = len(rates), rates.sum(axis=1)
    fastest = float(leaving.max()) or 1.0
    squarings = math.ceil(math.log2(max(fastest * float(times.max()), 1.0)))
    jump = (rates + np.diag(fastest - leaving)) / fastest
    steps = fastest * times / 2.0**squarings
    power, weights = np.eye(size), np.ones(len(times))
    total = weights[:, None, None] * power
    # A state that is k transitions away first appears in term k; 20 more terms leave less than 1/20!.
    for term in range(1, size + 20):
        power, weights = power @ jump, weights * steps / term
        total += weights[:, None, None] * power
    total = _stochastic(total)
    for _ in range(squarings):
        total = _stochastic(total @ total)
    return total


def probabilities(rates: np.ndarray, start: int, time: float) -> np.ndarray:
    """The probability of each state after `time` hours."""
    return transition_matrices(rates, np.array([time]))[0, start]


def history(rates: np.ndarray, start: int, end: float, steps: int) -> np.ndarray:
    """The state probabilities at `steps` + 1 evenly spaced times from 0 to `end`."""
    step = transition_matrices(rates, np.array([end / steps]))[0]
    found = [np.eye(len(rates))[start]]
    for _ in range(steps):
        found.append(_stochastic(found[-1] @ step))
    return np.array(found)


def samples(rates: np.ndarray, start: int, end: float) -> tuple[np.ndarray, np.ndarray]:
    """State probabilities at times from 0 to `end`, and weights that turn any function of them into its mean."""
    times, weights = doubling_panels(end, float(rates.sum(axis=1).max()))
    found = [transition_matrices(rates, times[0])[:, start]]
    matrices = transition_matrices(rates, times[1])
    for _ in times[1:]:
        found.append(matrices[:, start].copy())
        matrices = _stochastic(matrices @ matrices)
    return np.concatenate(found), weights.ravel() / end


def absorbing(rates: np.ndarray, states: np.ndarray) -> np.ndarray:
    """The chain in which the marked states are never left."""
    return np.where(states[:, None], 0.0, rates)


def reachable(rates: np.ndarray, sources: np.ndarray) -> np.ndarray:
    """The marked states and all that follow from them. With `rates.T`, all that lead to them."""
    found = sources
    while ((wider := found | (rates[found] > 0).any(axis=0)) != found).any():
        found = wider
    return found


def mean_time_to(rates: np.ndarray, start: int, goal: np.ndarray) -> float:
    """Mean hours until a marked state is first entered; infinite if that may never happen.

    States are eliminated one by one, as in the algorithm of Grassmann, Taksar and Heyman.
    """
    rates = absorbing(rates, goal)
    visited = reachable(rates, np.arange(len(rates)) == start)
    if (visited & ~reachable(rates.T, goal)).any():
        return math.inf
    rates = absorbing(rates, ~visited)
    # Throughout, the mean time from state i is (stay[i] + Σ rates[i, j] × mean time from j) / Σ rates[i, j].
    stay = np.ones(len(rates))
    with np.errstate(all="ignore"):
        for state in np.flatnonzero(visited & ~goal):
            if state != start:
                share = rates[:, state] / rates[state].sum()
                stay += share * stay[state]
                rates += np.outer(share, rates[state])
                rates[:, state] = rates[state] = 0
                np.fill_diagonal(rates, 0)
        return float(stay[start] / rates[start].sum())


def long_run(rates: np.ndarray, start: int) -> np.ndarray | None:
    """The stationary probabilities (Grassmann, Taksar and Heyman), or None if the chain can end in several ways."""
    size = len(rates)
    visited = reachable(rates, np.arange(size) == start)
    final = [i for i in np.flatnonzero(visited) if reachable(rates.T, np.arange(size) == i)[visited].all()]
    if not final:
        return None
    reduced = rates[np.ix_(final, final)]
    shares = np.ones(len(final))
    with np.errstate(all="ignore"):
        for last in range(len(final) - 1, 0, -1):
            reduced[:last, last] /= reduced[last, :last].sum()
            reduced[:last, :last] += np.outer(reduced[:last, last], reduced[last, :last])
        for state in range(1, len(final)):
            shares[state] = shares[:state] @ reduced[:state, state]
            shares[: state + 1] = _stochastic(shares[: state + 1])
    found = np.zeros(size)
    found[final] = shares
    return found


def time_to_reliability(rates: np.ndarray, start: int, failed: np.ndarray, reliability: float) -> float:
    """Hours until the probability of never having entered a marked state falls to `reliability`; may be infinite."""
    from scipy.optimize import brentq

    rates = absorbing(rates, failed)

    def margin(log_time: float) -> float:
        found = probabilities(rates, start, math.exp(log_time))
        # Compare on the side of the small number, which is the one known to full precision.
        return (1 - reliability) - found[failed].sum() if reliability > 0.5 else found[~failed].sum() - reliability

    if not rates.any():
        return math.inf
    low = high = math.log((1 - reliability) / rates.sum(axis=1).max()) - 1
    while margin(high) > 0:
        if high > math.log(1e60):
            return math.inf
        low, high = high, high + 4
    return math.exp(brentq(margin, low, high, xtol=1e-14))
