"""Uncertainty, what it would take, and apportionment."""

import math
from statistics import NormalDist

import pytest

from fta.engine import Analysis, CommonCause, Distribution, Event, Frequency, Repairable, Tested, Unrepaired, apportion
from hazardlog.core.messages import InputError
from tests.fta.engine.support import COHERENT, close, random_model, tree


def test_monte_carlo_matches_the_lognormal_and_repeats():
    analysis = Analysis(
        tree({"top": "transfer a"}, a=Event("a", Unrepaired(1e-7), uncertainty=Distribution("lognormal", 3)))
    )
    run = analysis.uncertainty(20000, seed=4, target=1e-7)
    sigma = math.log(3) / 1.644854
    median = 1e-7 * math.exp(-(sigma**2) / 2)
    assert [run.mean, *run.percentiles.values()] == close([1e-7, median / 3, median, median * 3], 0.03)
    assert run.chance_interval[0] - 0.005 < NormalDist().cdf(sigma / 2) < run.chance_interval[1] + 0.005
    assert sum(count for *_, count in run.histogram) == 20000
    assert analysis.uncertainty(50, seed=1) == analysis.uncertainty(50, seed=1) != analysis.uncertainty(50, seed=2)


@pytest.mark.parametrize(
    ("kind", "spread", "variance"), [("uniform", 0.9, 0.27), ("gamma", 4, 0.25), ("normal", 0.2, 0.04)]
)
@pytest.mark.parametrize("shared", ["", "one type"])
def test_events_of_one_type_move_together(kind, spread, variance, shared):
    events = {name: Event(name, Unrepaired(1e-7), uncertainty=Distribution(kind, spread, shared)) for name in "ab"}
    run = Analysis(tree({"top": "and a b"}, **events)).uncertainty(20000, measure="probability")
    assert run.mean == close(8760e-7**2 * (1 + variance * bool(shared)), 0.02)


def test_monte_carlo_says_why_it_cannot_run():
    with pytest.raises(InputError, match="no failure data for a"):
        Analysis(tree({"top": "transfer a"}, a=None)).uncertainty()


def test_the_rate_that_is_needed_or_that_none_is_enough():
    analysis = Analysis(tree({"top": "or cpu bridge"}, cpu=Unrepaired(1e-6), bridge=Unrepaired(2e-8)))
    cpu, bridge = analysis.what_would_it_take(1e-7)
    assert 7.9e-8 < cpu.rate < 8e-8
    assert (cpu.event, cpu.factor, cpu.best) == ("cpu", close(cpu.rate / 1e-6), close(2e-8))
    assert (bridge.rate, bridge.best) == (None, close(1e-6))
    assert "No value is enough" in bridge.note
    assert analysis.what_would_it_take(1e-5) == ()


def test_a_rate_equal_to_its_target_misses_it():
    analysis = Analysis(tree({"top": "or a b"}, a=Unrepaired(3e-8), b=Unrepaired(7e-8)))
    assert [need.event for need in analysis.what_would_it_take(1e-7)] == ["b", "a"]
    assert analysis.uncertainty(10, target=1e-7).chance == 0


def test_the_interval_and_coverage_that_are_needed():
    event = Event("a", Tested(1e-6, 8760), detected=Repairable(9e-6, 8))
    (need,) = Analysis(tree({"top": "transfer a"}, a=event), mission_time=87600).what_would_it_take(
        1e-3, "mean_probability"
    )
    # IEC 61508-6, one channel: PFD = lambda_DU T1 / 2 + lambda_DD MTTR.
    assert need.interval == close(2 * (1e-3 - 72e-6) / 1e-6, 0.01)
    assert 1 - need.coverage == close((1e-3 - 8e-5) / (1e-5 * (4380 - 8)), 0.01)


def test_testing_more_often_does_not_lower_a_single_point_s_rate():
    (need,) = Analysis(tree({"top": "transfer a"}, a=Tested(1e-6, 8760))).what_would_it_take(1e-7)
    assert need.interval is None
    assert 0.99e-7 < need.rate < 1e-7


def test_a_common_cause_group_improves_as_one():
    model = tree(
        {"top": "and a b"}, [CommonCause("pair", "beta", "ab", [0.1])], a=Repairable(1e-6, 1), b=Repairable(1e-6, 1)
    )
    (need,) = Analysis(model).what_would_it_take(1e-8)
    assert (need.event, need.members, need.rate) == ("pair", ("a", "b"), close(1e-7, 0.005))


def test_an_or_shares_its_rate_by_weight():
    model = tree({"top": "or a g", "g": "or b c"}, a=None, b=None, c=Unrepaired(1.0))
    found = apportion(model, "top", 2e-8, weights={"g": 3})
    assert {name: a.rate for name, a in found.allocations.items()} == close(
        {"top": 2e-8, "g": 1.5e-8, "a": 5e-9, "b": 7.5e-9, "c": 7.5e-9}
    )
    assert (found.allocations["g"].sil, found.allocations["a"].sil, found.met) == (3, 4, True)


@pytest.mark.parametrize(("kind", "pairs"), [("and a b", 1), ("vote:2 a b c", 3)])
def test_an_and_depends_on_the_time_to_detect(kind, pairs):
    # Two tested channels fail together at about lambda^2 T, so lambda is not the square root of the target.
    found = apportion(tree({"top": kind}, a=None, b=None, c=None), "top", 1e-9, assumed=Tested(0, 730))
    assert found.allocations["a"].rate == close(math.sqrt(1e-9 / 730 / pairs), 0.003)
    assert 0.997e-9 < Analysis(found.model).result().mean_rate == found.check.mean_rate <= 1e-9


def test_what_is_kept_takes_its_part_first():
    model = tree(
        {"top": "or known g", "g": "and demand guard"}, known=Unrepaired(4e-8), demand=Frequency(1), guard=1e-3
    )
    found = apportion(model, "top", 1e-7, keep=["known"])
    assert found.allocations["demand"].rate == close(6e-5)
    assert (found.allocations["guard"].rate, found.allocations["known"].kept) == (None, True)
    with pytest.raises(InputError, match="No apportionment"):
        apportion(model, "top", 1e-8, keep=["known"])
    with pytest.raises(InputError, match="weight of g"):
        apportion(model, "top", 1e-7, weights={"g": 0})


def test_a_common_cause_limits_both_channels():
    model = tree({"top": "and a b"}, [CommonCause("pair", "beta", "ab", [0.1])], a=None, b=None)
    assert apportion(model, "top", 1e-8, assumed=Repairable(0, 1)).allocations["a"].rate == close(1e-7, 0.002)


@pytest.mark.parametrize("seed", [seed for seed in range(16) if seed % 4])
def test_trees_with_repeated_events_come_to_their_target(seed):
    model = random_model(seed, COHERENT, lambda chance: chance.choice([None, Tested(1e-6, 2190), Repairable(1e-5, 8)]))
    found = apportion(model, "top", 1e-8)
    assert found.met
    assert 0.99e-8 < Analysis(found.model, "top").result().mean_rate <= 1.000001e-8
