"""Random small trees against their full truth tables."""

import math
from collections import Counter

import numpy as np
import pytest

from fta.engine import Analysis, Fixed, Unrepaired
from tests.fta.engine.support import ANY_KIND, COHERENT, TruthTable, close, random_model


def fixed(chance):
    return Fixed(chance.choice([0.3, 0.9, 0.01, chance.random()]))


@pytest.mark.parametrize("kinds", [COHERENT, ANY_KIND], ids=["coherent", "with-not"])
@pytest.mark.parametrize("batch", range(4))
def test_probability_cut_sets_and_importance(kinds, batch):
    for seed in range(30 * batch, 30 * batch + 30):
        model = random_model(seed, kinds, fixed)
        q = {name: event.failure.probability for name, event in model.events.items()}
        table, analysis = TruthTable(model), Analysis(model, "top", every_gate=seed % 2 == 1)
        for gate, result in analysis.results().items():
            assert result.probability == close(TruthTable(model, gate).probability(q)), seed
        expected, found = table.cut_sets(), analysis.cut_sets(100)
        assert {frozenset(cut_set.events) for cut_set in found.listed} == expected, seed
        assert (found.count, found.by_order) == (len(expected), Counter(map(len, expected)))
        chances = sorted((math.prod(q[name] for name in state) for state in expected), reverse=True)
        assert [cut_set.probability for cut_set in analysis.cut_sets(3).listed] == close(chances[:3])
        assert set(analysis.single_points()) == {name for state in expected if len(state) == 1 for name in state}
        total = table.probability(q)
        for name, measures in analysis.importance().items() if total else ():
            high, low = table.probability(q | {name: 1}), table.probability(q | {name: 0})
            assert measures.birnbaum == pytest.approx(high - low, abs=1e-13)
            assert measures.fussell_vesely == pytest.approx(1 - low / total, abs=1e-10)
            assert measures.criticality == pytest.approx((high - low) * q[name] / total, abs=1e-10)
            assert (measures.raw, measures.diagnosis) == close((high / total, q[name] * high / total))
            assert measures.rrw == close(total / low if low else math.inf)


@pytest.mark.parametrize("seed", range(40))
def test_rates(seed):
    model = random_model(seed, COHERENT, lambda chance: Unrepaired(10 ** chance.uniform(-7, -3.5)))
    table, analysis = TruthTable(model), Analysis(model, "top", 8760)
    result = analysis.result()
    if frozenset() in table.failing:
        assert result.mean_rate is None
        return
    rates = {name: event.failure.rate for name, event in model.events.items()}
    nodes, weights = np.polynomial.legendre.leggauss(40)
    times = np.concatenate([(nodes + 1) * 4380, np.linspace(0, 8760, 2001)])
    q = {name: -np.expm1(-rate * times) for name, rate in rates.items()}
    failed, flow = table.probability(q) + 0 * times, table.intensity(q, rates) + 0 * times
    means = [series[:40] @ weights / 2 for series in (failed, flow, flow / (1 - failed))]
    assert [result.mean_probability, result.pfh, result.mean_rate] == close(means, 1e-6)
    assert result.peak_rate == close((flow / (1 - failed)).max(), 1e-5)
    # A cut set of unrepaired events occurs at most once, so its mean intensity is its final probability over T.
    listed = analysis.cut_sets(100).listed
    assert [cut_set.rate for cut_set in listed] == close([cut_set.probability / 8760 for cut_set in listed], 1e-4)
    assert sum(cut_set.share for cut_set in listed) == close(bool(listed) * 1.0)
