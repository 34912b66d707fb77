"""Each kind of event against its closed form or a Markov model, and when a result cannot be judged."""

import math

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.linalg import expm

from fta.engine import Analysis, CommonCause, Event, Fixed, Frequency, Repairable, Tested, TooLarge, Unrepaired, Weibull
from hazardlog.core.messages import InputError
from tests.fta.engine.support import close, tree


def alone(failure, hours):
    return Analysis(tree({"top": "transfer a"}, a=failure), mission_time=hours).result()


@pytest.mark.parametrize("rate", [1e-30, 1e-6, 1e-2])
def test_unrepaired(rate):
    result = alone(Unrepaired(rate), 8760)
    assert (result.probability, result.pfh * 8760) == close((-math.expm1(-rate * 8760),) * 2, 1e-7)
    assert (result.mean_rate, result.peak_rate) == close((rate, rate))


def test_tiny_rates_keep_their_digits():
    result = Analysis(tree({"top": "and a b c"}, **dict.fromkeys("abc", Unrepaired(1e-12))), mission_time=24).result()
    assert (result.probability, result.mean_probability, result.mean_rate) == close((24e-12**3, 24e-12**3 / 4, 576e-36))


def test_repairable():
    total = 1e-4 + 1 / 8
    result = alone(Repairable(1e-4, 8), 175200)
    assert result.mean_probability == close(1e-4 / total * (1 - 1 / (total * 175200)), 1e-8)


def test_a_mission_that_ends_on_a_test_ends_just_before_it():
    result = alone(Tested(1e-5, 0.1 * 7300), 87600)
    assert result.probability == close(-math.expm1(-730e-5))
    assert result.mean_probability == close(1 + math.expm1(-730e-5) / 730e-5, 1e-8)


@pytest.mark.parametrize(("rate", "repair_time"), [(1e-4, 24), (1e-2, 100), (1e-3, 2000), (1e-5, 0.01)])
def test_tested_with_repair_follows_the_markov_model(rate, repair_time):
    # States: working, failed and hidden, under repair; the fourth entry accumulates the time spent down.
    generator = np.array([[-rate, rate, 0, 0], [0, 0, 0, 1], [1 / repair_time, 0, -1 / repair_time, 1], [0, 0, 0, 0]])
    state = np.array([1.0, 0, 0, 0])
    for hours in (100, 500, 500, 500, 130):
        state = np.array([state[0], 0, state[1] + state[2], state[3]]) @ expm(generator * hours)
    result = alone(Tested(rate, 500, repair_time, first_test=100), 1730)
    assert (result.probability, result.mean_probability) == close((state[1] + state[2], state[3] / 1730), 1e-6)


@pytest.mark.parametrize("shape", [0.2, 0.5, 1, 1.3, 4])
@pytest.mark.parametrize("location", [0, 1000])
def test_weibull(shape, location):
    life = (8760 - location) / 20000
    result = alone(Weibull(20000, shape, location), 8760)
    assert (result.probability, result.mean_rate) == close((-math.expm1(-(life**shape)), life**shape / 8760), 1e-6)
    assert result.peak_rate == close(math.inf if shape < 1 else shape / 20000 * life ** (shape - 1))


def test_a_peak_inside_the_mission_is_found():
    t = np.linspace(1, 8760, 200001)
    qa, qb = -np.expm1(-1e-3 * t), -np.expm1(-3e-4 * t)
    rate = (1e-3 * (1 - qa) * qb + 3e-4 * (1 - qb) * qa) / (1 - qa * qb)
    assert rate.max() > rate[-1] * 1.001
    result = Analysis(tree({"top": "and a b"}, a=Unrepaired(1e-3), b=Unrepaired(3e-4))).result()
    assert result.peak_rate == close(rate.max(), 1e-6)


def test_many_tests_beside_an_ageing_event():
    model = tree({"top": "and a b"}, a=Tested(1e-5, 24), b=Unrepaired(2e-5))
    # Over the k-th day the integral of qa qb is A - B exp(-24 k lambda_b), a geometric series.
    plain = quad(lambda s: -math.expm1(-1e-5 * s), 0, 24)[0]
    fading = quad(lambda s: -math.expm1(-1e-5 * s) * math.exp(-2e-5 * s), 0, 24)[0]
    expected = (7300 * plain - fading * math.expm1(-2e-5 * 175200) / math.expm1(-2e-5 * 24)) / 175200
    assert Analysis(model, mission_time=175200).result().mean_probability == close(expected, 1e-6)


def test_an_initiator_and_its_guard():
    analysis = Analysis(tree({"top": "and demand guard"}, demand=Frequency(0.01), guard=Tested(1e-6, 8760)))
    result = analysis.result()
    assert result.mean_rate == close(0.01 * (1 + math.expm1(-8760e-6) / 8760e-6), 1e-8)
    assert result.mean_probability is None
    assert "demand" in result.demand_cause
    guard = analysis.importance()["guard"]
    assert (guard.birnbaum, guard.raw, guard.rrw) == close((0.01, -1 / math.expm1(-8760e-6), math.inf))


def test_a_detected_part_is_an_or_of_two_failures():
    hidden, seen = Tested(1e-6, 4380), Repairable(9e-6, 8)
    joined = tree({"top": "and a b"}, **{name: Event(name, hidden, detected=seen) for name in "ab"})
    apart = tree({"top": "and a b", "a": "or au ad", "b": "or bu bd"}, au=hidden, bu=hidden, ad=seen, bd=seen)
    assert Analysis(joined).result().mean_rate == close(Analysis(apart).result().mean_rate, 1e-7)


def test_beta_divides_the_rate():
    group = CommonCause("pair", "beta", "ab", [0.1])
    analysis = Analysis(tree({"top": "and a b"}, [group], a=Unrepaired(1e-4), b=Unrepaired(1e-4)))
    survives = math.exp(-0.0876) * (1 - math.expm1(-0.9 * 0.876) ** 2)
    assert analysis.result().mean_rate == close(-math.log(survives) / 8760, 1e-8)
    assert analysis.single_points() == ("[a b]",)


def test_a_partner_without_data_leaves_the_member_without_a_result():
    model = tree({"top": "transfer a"}, [CommonCause("pair", "beta", "ab", [0.1])], a=0.1, b=None)
    assert Analysis(model).result().probability is None


@pytest.mark.parametrize(
    ("gates", "cause"),
    [
        ({"top": "or a g", "g": "and p q"}, "The cut set p, q holds only fixed probabilities"),
        ({"top": "and a g", "g": "not p"}, "NOT logic (g)"),
        ({"top": "and f f2"}, "two initiating frequencies"),
        ({"top": "or a on"}, "always true"),
        ({"top": "transfer fast"}, "all but certain"),
    ],
)
def test_no_rate(gates, cause):
    events = {"a": Unrepaired(1e-6), "fast": Unrepaired(1.0), "f": Frequency(1e-3), "f2": Frequency(1e-3)}
    result = Analysis(tree(gates, p=0.1, q=0.1, on=True, **events)).result()
    assert (result.mean_rate, result.peak_rate) == (None, None)
    assert cause in result.rate_cause


def test_two_frequencies_in_one_cut_set_are_never_dropped_in_silence():
    model = tree({"top": "or a both", "both": "and f g"}, a=Unrepaired(1e-6), f=Frequency(1e-3), g=Frequency(1e-3))
    result = Analysis(model).result()
    assert result.mean_rate is None
    assert "both" in result.rate_cause


def test_a_detected_part_does_not_give_a_fixed_probability_a_rate():
    result = Analysis(tree({"top": "transfer a"}, a=Event("a", Fixed(0.1), detected=Repairable(1e-6, 8)))).result()
    assert "only fixed probabilities" in result.rate_cause


def test_a_negated_switch_is_not_not_logic():
    model = tree({"top": "and a g", "g": "not off"}, a=Unrepaired(1e-6), off=False)
    assert Analysis(model).result().mean_rate == close(1e-6)


def test_importance_far_below_the_rounding_of_the_top():
    model = tree({"top": "vote:2 a b c"}, a=0.5, b=1e-25, c=1e-25)
    assert Analysis(model, "top").importance()["a"].birnbaum == close(2e-25)
    gates = {"top": "or ab bc cd", "ab": "and a b", "bc": "and b c", "cd": "and c d"}
    assert Analysis(tree(gates, a=0.5, b=1e-25, c=0.5, d=0.5)).importance()["a"].birnbaum == close(0.5e-25)


def test_a_curve_shows_both_sides_of_a_test():
    curve = Analysis(tree({"top": "transfer a"}, a=Tested(1e-5, 4380))).curve(points=21)
    at_test = [q for time, q in zip(curve.times, curve.probability, strict=True) if time == 4380]
    assert at_test == close([-math.expm1(-0.0438), 0])
    assert (curve.times[0], curve.times[-1]) == (0, 8760)
    assert curve.rate == close([1e-5] * len(curve.times))


def test_absurd_times_are_refused():
    with pytest.raises(TooLarge, match="proof tests"):
        alone(Tested(1e-6, 1e-6), 8760)
    for hours in (0, math.nan, math.inf):
        with pytest.raises(InputError, match="mission time"):
            alone(Unrepaired(1e-6), hours)
