import json
import math

import pytest

from fta.parts.mil217 import Prediction, field_rate, supplier_rate
from hazardlog.core.messages import InputError


@pytest.mark.parametrize("failures", [0, 1, 2, 30])
@pytest.mark.parametrize("confidence", [0.6, 0.9, 0.99])
def test_the_bound_leaves_the_stated_poisson_probability(failures, confidence):
    expected = field_rate(failures, 2e6, confidence).rate * 2e6
    at_most = sum(math.exp(-expected) * expected**k / math.factorial(k) for k in range(failures + 1))
    assert at_most == pytest.approx(1 - confidence, rel=1e-10)


def test_field_working():
    prediction = field_rate("2", "100 years", "90 %", "Depot returns")
    assert prediction.factor_values["chi2"] == pytest.approx(10.645, abs=5e-4)  # any χ² table, 6 degrees of freedom
    assert prediction.factor_values["T"] == 876_000
    assert not prediction.warnings
    assert Prediction.from_json(json.loads(json.dumps(prediction.to_json()))) == prediction


def test_default_confidence_and_missing_source_are_shown():
    prediction = field_rate(0, 1e6)
    assert prediction.rate * 1e6 == pytest.approx(-math.log(0.3))
    assert prediction.defaults == ("confidence",)
    assert "No source" in prediction.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "field"),
    [
        ((-1, 10), "failures"),
        ((1.5, 10), "failures"),
        ((None, 10), "failures"),
        ((1, 0), "hours"),
        ((1, 10, 1), "confidence"),
        ((1, 10, 0.1), "confidence"),
        ((1, 10, "90"), "confidence"),
    ],
)
def test_bad_field_data(arguments, field):
    with pytest.raises(InputError) as error:
        field_rate(*arguments)
    assert error.value.field == field


def test_supplier_rate():
    assert supplier_rate("120 FIT", "Data sheet").rate == supplier_rate(1.2e-7).rate == 1.2e-7
    assert "Check the unit" in supplier_rate(120, "Data sheet").warnings[0]


@pytest.mark.parametrize("rate", [0, -1, None, "soon", float("nan")])
def test_bad_supplier_rate(rate):
    with pytest.raises(InputError, match="Failure rate: "):
        supplier_rate(rate)
