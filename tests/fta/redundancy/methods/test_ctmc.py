"""Stiff chains against methods that share nothing with the solver: 120-digit decimals and exact fractions."""

import math
import random
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest

from fta.redundancy.methods import ctmc


def stiff_chain(seed, size=6):
    """A ring and some random transitions, with rates from 1e-12 to 100 per hour."""
    chance = random.Random(seed)
    rates = np.zeros((size, size))
    for i in range(size):
        for j in {(i + 1) % size, chance.randrange(size)} - {i}:
            rates[i, j] = 10 ** chance.uniform(-12, 2)
    rates[0, 1], rates[1, 0] = 1e-10, 10
    return rates


def generator(rates, number):
    matrix = np.array([[number(rate) for rate in row] for row in rates.tolist()], dtype=object)
    return matrix - np.diag(matrix.sum(axis=1))


def exponential(rates, time):
    """The plain Taylor series, subtractions and all, with digits to spare."""
    with localcontext(prec=120):
        step = generator(rates, Decimal) * Decimal(time) / 2**90
        total = term = np.eye(len(rates), dtype=object)
        for k in range(1, 20):
            term = term @ step / k
            total = total + term
        for _ in range(90):
            total = total @ total
        return total.astype(float)


def solve(matrix, right):
    table = np.column_stack([matrix, np.array(right, dtype=object)])
    for i in range(len(table)):
        pivot = next(row for row in range(i, len(table)) if table[row, i])
        table[[i, pivot]] = table[[pivot, i]]
        table[i] = table[i] / table[i, i]
        for row in set(range(len(table))) - {i}:
            table[row] = table[row] - table[row, i] * table[i]
    return table[:, -1].astype(float)


def close(expected, rel=1e-12):
    return pytest.approx(expected, rel=rel, abs=0)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("time", [1e-3, 8760, 1e9])
def test_every_state_probability_keeps_twelve_digits(seed, time):
    rates = stiff_chain(seed)
    if seed % 2:
        rates[-1] = 0
    expected = exponential(rates, time)[0]
    assert ctmc.probabilities(rates, 0, time) == close(expected)
    assert ctmc.history(rates, 0, time, 100)[-1] == close(expected)


@pytest.mark.parametrize("seed", range(12))
def test_mean_time_and_long_run(seed):
    rates = stiff_chain(seed)
    exact = generator(rates, Fraction)
    assert ctmc.mean_time_to(rates, 0, np.arange(6) == 5) == close(solve(-exact[:5, :5], [1] * 5)[0])
    balance = np.vstack([exact.T[:5], [Fraction(1)] * 6])
    assert ctmc.long_run(rates, 0) == close(solve(balance, [0] * 5 + [1]))


@pytest.mark.parametrize("reliability", [1e-6, 0.5, 1 - 1e-9])
def test_time_to_a_reliability(reliability):
    rates = np.array([[0, 2e-10, 0], [1, 0, 1e-10], [0, 0, 0]])
    found = exponential(rates, ctmc.time_to_reliability(rates, 0, np.arange(3) == 2, reliability))[0]
    assert (found[:2].sum(), found[2]) == close((reliability, 1 - reliability), 1e-10)


def test_the_far_end_of_a_long_chain():
    rates = np.eye(40, k=1) * 1e-3
    assert ctmc.probabilities(rates, 0, 10)[38] == close(math.exp(-0.01) * 0.01**38 / math.factorial(38))


def test_a_chain_that_can_end_in_two_ways():
    rates = np.array([[0, 1.0, 1.0], [0, 0, 0], [0, 0, 0]])
    failed = np.arange(3) == 2
    assert ctmc.long_run(rates, 0) is None
    assert ctmc.mean_time_to(rates, 0, failed) == ctmc.time_to_reliability(rates, 0, failed, 0.4) == math.inf
