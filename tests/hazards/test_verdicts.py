import pytest

from hazardlog.core.messages import Message
from hazardlog.core.sil import band_of
from hazardlog.hazards.verdicts import Figure, RateResult, beside_limit, judge, limit_of


def rate(value, lower=None, **others):
    return RateResult(Figure(value, lower), Figure(0.5), **others)


def test_limits_are_those_of_iec_61508_and_a_thr_comes_first():
    assert [limit_of(sil, None) for sil in (1, 2, 3, 4, None)] == [1e-5, 1e-6, 1e-7, 1e-8, None]
    assert [limit_of(sil, None, low_demand=True) for sil in (1, 2, 3, 4)] == [1e-1, 1e-2, 1e-3, 1e-4]
    assert limit_of(2, 3e-9) == 3e-9


@pytest.mark.parametrize(
    ("result", "verdict"),
    [
        (rate(9.99e-7), "met"),
        (rate(1e-6), "not_met"),
        (rate(1e-6 * (1 - 1e-15)), "not_met"),
        (rate(9e-7, lower=1e-7), "met"),
        (rate(3e-6, lower=2e-6), "not_met"),
        (rate(2e-6, lower=1e-7), "cannot_be_judged"),
        (rate(1e-9, out_of_date=True), "out_of_date"),
        (RateResult.missing(Message("No data.")), "cannot_be_judged"),
        (None, "cannot_be_judged"),
    ],
)
def test_verdicts_against_sil_2(result, verdict):
    found = judge(1e-6, False, result)
    assert found.verdict == verdict
    assert bool(found.cause) == (verdict not in ("met", "not_met"))


def test_an_old_figure_is_not_shown_while_it_is_out_of_date():
    assert judge(None, False, rate(1e-9, out_of_date=True)).figure.value is None


def test_low_demand_is_judged_on_the_probability():
    assert judge(1e-2, True, rate(1e-9)).verdict == "not_met"


def test_a_peak_above_the_target_is_a_warning():
    assert "2.000e-6" in judge(1e-6, False, rate(5e-7, peak_rate=2e-6)).warnings[0]


def test_bands():
    assert [band_of(value) for value in (1e-5, 1.008e-6, 1e-6, 1.79e-8, 1e-12)] == [0, 1, 1, 3, 4]


def test_a_passing_figure_is_never_rounded_up_to_its_limit():
    assert (beside_limit(9.99996e-7, 1e-6), beside_limit(1.00789e-6, 1e-6)) == ("9.99996e-7", "1.008e-6")
