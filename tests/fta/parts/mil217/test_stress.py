import contextlib
import json
import math

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fta.parts.mil217 import CHECKS, FAMILIES, Prediction, predict_stress
from fta.parts.mil217.tables import tables
from hazardlog.core.messages import InputError, Message

PARTS = {
    "microcircuit": {"device": "linear", "transistors": 50, "pins": 8},
    "memory": {"device": "eeprom", "bits": 16000, "write_cycles": 1000, "pins": 8},
    "diode": {"type": "general"},
    "bipolar_transistor": {"rated_power": 1},
    "fet": {"application": "linear"},
    "opto": {"type": "led"},
    "resistor": {"style": "RM", "power": 0.05, "rated_power": 0.1},
    "capacitor": {"style": "CSR", "capacitance": 10},
    "transformer": {"type": "power"},
    "coil": {"type": "fixed"},
    "relay": {"construction": "signal_dry_reed", "contact_form": "SPST"},
    "solid_state_relay": {},
    "switch": {"type": "rotary"},
    "circuit_breaker": {"poles": 3},
    "connector": {"type": "circular"},
    "socket": {"type": "ic", "pins": 11},
    "through_hole_board": {"planes": 2, "machine_holes": 100},
    "surface_mount_board": {
        "joint_distance": 740,
        "temperature_swing": 21,
        "cycles_per_hour": 0.03,
        "design_life": 1e5,
    },
    "crystal": {"frequency": 10},
    "fuse": {},
}


def predict(family, ambient=40, environment="GF", **changes):
    return predict_stress(family, PARTS[family] | changes, environment, ambient)


def test_every_table_says_how_far_it_was_checked():
    for table in tables().values():
        assert table.checked in CHECKS
        assert table.section or table.checked == "own"


@pytest.mark.parametrize("family", FAMILIES)
def test_a_family_follows_the_ambient_exactly_if_it_says_so(family):
    cool, hot = predict(family, 30), predict(family, 60)
    if FAMILIES[family].temperature:
        assert hot.rate > cool.rate
        assert hot.ambient == 60
        with pytest.raises(InputError, match="Ambient temperature: This is missing"):
            predict(family, None)
    else:
        assert hot.rate == cool.rate == predict(family, None).rate
        assert hot.ambient is None


@pytest.mark.parametrize("family", FAMILIES)
def test_an_assessor_can_recompute_the_rate_from_the_working(family):
    prediction = predict(family)
    f = {factor.symbol: factor.value for factor in prediction.factors}
    if family in ("microcircuit", "memory"):
        rate = (f["C1"] * f["πT"] + f["C2"] * f["πE"] + f.get("λcyc", 0)) * f["πQ"] * f["πL"]
    elif family == "through_hole_board":
        rate = f["λb"] * (f["N1"] * f["πC"] + f["N2"] * (f["πC"] + 13)) * f["πQ"] * f["πE"]
    elif family == "surface_mount_board":
        rate = 1e6 * f["ECF"] / f["L"]
    else:
        rate = math.prod(f[symbol] for symbol in prediction.formula.removeprefix("λp = ").split())
    assert prediction.rate * 1e6 == pytest.approx(rate, rel=1e-12)
    assert len(f) == len(prediction.factors)
    assert all(factor.how and factor.section and factor.key.isascii() for factor in prediction.factors)
    assert set(prediction.defaults) == set(prediction.inputs) - set(PARTS[family])


@pytest.mark.parametrize("family", FAMILIES)
def test_json_round_trip_keeps_messages_translatable(family):
    prediction = predict(family, ambient=0)
    restored = Prediction.from_json(json.loads(json.dumps(prediction.to_json())))
    assert restored == prediction
    assert all(isinstance(text, Message) for text in (*restored.warnings, *(f.name for f in restored.factors)))
    assert Prediction.from_json(json.loads(json.dumps(prediction.to_json(plain=True)))) == prediction


@pytest.mark.parametrize(
    ("changes", "junction", "follows"),
    [
        ({}, 60, True),
        ({"temperature_rise": 5}, 45, True),
        ({"power": 0.5, "thermal_resistance": 70}, 75, True),
        ({"case_temperature": 55, "power": 0.5, "thermal_resistance": 10}, 60, False),
        ({"junction_temperature": 90}, 90, False),
    ],
)
def test_junction_temperature(changes, junction, follows):
    prediction = predict("diode", **changes)
    assert prediction.factor_values["Tj"] == junction
    assert (predict("diode", 45, **changes).rate > prediction.rate) == follows
    assert any("does not follow" in warning for warning in prediction.warnings) != follows


@pytest.mark.parametrize(
    ("family", "changes", "key", "value"),
    [
        ("microcircuit", {"transistors": 100}, "C1", 0.01),
        ("microcircuit", {"transistors": 101}, "C1", 0.02),
        ("microcircuit", {"package": "flatpack", "pins": 16}, "C2", 0.004663),
        ("memory", {"bits": 16384}, "C1", 0.00085),
        ("memory", {"bits": 16385}, "C1", 0.0017),
        ("memory", {"error_correction": "hamming"}, "lambda_cyc", 0.0068 * 0.72),
        ("memory", {"system_life": 20000}, "A1", 0.0136),
        ("diode", {"voltage_stress": 0.3}, "pi_S", 0.054),
        ("diode", {"type": "stack", "junctions": 4}, "lambda_b", 0.02),
        ("diode", {"type": "fast_recovery"}, "lambda_b", 0.025),
        ("bipolar_transistor", {"rated_power": 0.1}, "pi_R", 0.43),
        ("fet", {"application": "power", "rated_power": 4.9}, "pi_A", 2),
        ("fet", {"application": "power", "rated_power": 5}, "pi_A", 4),
        ("fet", {"application": "power", "rated_power": 250}, "pi_A", 10),
        ("resistor", {"style": "RTH"}, "pi_T", 1),
        ("resistor", {"style": "RZ"}, "pi_S", 1),
        ("resistor", {"temperature_rise": 15}, "Tc", 55),
        ("capacitor", {"circuit_resistance": 0.1}, "pi_SR", 3.3),
        ("capacitor", {"circuit_resistance": 0.81}, "pi_SR", 0.66),
        ("coil", {"temperature_rise": 10}, "Ths", 51),
        ("relay", {"quality": "M", "cycles_per_hour": 0.2}, "pi_CYC", 0.1),
        ("relay", {"quality": "M", "cycles_per_hour": 2000}, "pi_CYC", 200),
        ("relay", {"cycles_per_hour": 0.2}, "pi_CYC", 1),
        ("relay", {"cycles_per_hour": 2000}, "pi_CYC", 400),
        ("relay", {"load": "lamp", "load_stress": 0.2}, "pi_L", math.e),
        ("connector", {"matings": 51}, "pi_K", 4),
        ("connector", {"counted_as": "half"}, "k", 0.5),
        ("socket", {}, "pi_P", math.e),
        ("circuit_breaker", {"use": "switch"}, "pi_U", 2.5),
        ("through_hole_board", {"technology": "discrete_wiring", "planes": None}, "pi_C", 1),
        ("surface_mount_board", {"lead": "j_lead"}, "Nf", 18_890 * 150),
    ],
)
def test_bands_and_special_cases(family, changes, key, value):
    assert predict(family, **changes).factor_values[key] == pytest.approx(value, rel=5e-4)


@pytest.mark.parametrize(
    ("family", "changes", "field", "cause"),
    [
        ("resistor", {"power": 0.11}, "power", "overstress"),
        ("resistor", {"power": 0}, "power", "more than 0"),
        ("resistor", {"rated_power": " "}, "rated_power", "missing"),
        ("resistor", {"ambient": 151}, "ambient", "holds up to 150"),
        ("resistor", {"ambient": -300}, "ambient", "too low"),
        ("resistor", {"powr": 1}, "powr", "not an input"),
        ("capacitor", {"voltage_stress": 1.01}, "voltage_stress", "overstress"),
        ("capacitor", {"rated_voltage": 10, "dc_voltage": 8, "ac_voltage": 2}, "dc_voltage", "overstress"),
        ("capacitor", {"rated_temperature": 85, "ambient": 86}, "ambient", "overstress"),
        ("capacitor", {"style": "CK", "circuit_resistance": 1}, "circuit_resistance", "applies only"),
        ("diode", {"junction_temperature": 176}, "junction_temperature", "holds up to 175"),
        ("diode", {"junction_temperature": 60, "temperature_rise": 5}, "junction_temperature", "applies only"),
        ("diode", {"power": 1}, "thermal_resistance", "missing"),
        ("bipolar_transistor", {"power": 2, "thermal_resistance": 1}, "power", "overstress"),
        ("fet", {"application": "power", "rated_power": 1}, "rated_power", "at least 2"),
        ("microcircuit", {"transistors": 10_001}, "transistors", "ends at 10000"),
        ("microcircuit", {"pins": 8.5}, "pins", "whole number"),
        ("memory", {"bits": "2M"}, "bits", "ends at"),
        ("memory", {"write_cycles": 500_001}, "write_cycles", "too high"),
        ("relay", {"ambient": 86}, "ambient", "rated 85"),
        ("relay", {"load": "inductive", "load_stress": 0.71}, "load_stress", "overstress"),
        ("relay", {"environment": "CL"}, "environment", "no rate"),
        ("switch", {"load": "lamp"}, "load_stress", "overstress"),
        ("connector", {"current": 30}, "ambient", "Insert temperature"),
        ("through_hole_board", {"planes": 19}, "planes", "at most 18"),
        ("through_hole_board", {"machine_holes": 0}, "machine_holes", "at least one"),
        ("surface_mount_board", {"package_expansion": 15, "temperature_rise": 0}, "package_expansion", "zero"),
    ],
)
def test_refusals_name_the_input(family, changes, field, cause):
    with pytest.raises(InputError, match=cause) as error:
        predict(family, **changes)
    assert error.value.field == field


@pytest.mark.parametrize(
    ("family", "changes", "flag"),
    [
        ("capacitor", {"ambient": -10}, "extrapolated"),
        ("microcircuit", {"pins": 400}, "extrapolated"),
        ("memory", {"system_life": "20 years"}, "multiplied by 17.52"),
        ("diode", {"junction_temperature": 30}, "below the ambient"),
        ("surface_mount_board", {"design_life": 1e6}, "wear out"),
    ],
)
def test_flags(family, changes, flag):
    assert not predict(family).warnings
    assert any(flag in warning for warning in predict(family, **changes).warnings)


@pytest.mark.parametrize("family", [key for key, family in FAMILIES.items() if family.inputs])
@settings(derandomize=True, deadline=None, max_examples=40)
@given(data=st.data())
def test_any_input_gives_a_positive_rate_or_an_input_error(family, data):
    inputs = dict(PARTS[family])
    for item in data.draw(st.lists(st.sampled_from(FAMILIES[family].inputs), max_size=4)):
        keys = [choice.key for choice in item.choices] or [0, 1e-15, 1e15, 10**400, True, []]
        inputs[item.name] = data.draw(st.sampled_from(keys) | st.floats() | st.text("019.e-^ %mW", max_size=6))
    with contextlib.suppress(InputError):
        assert 0 < predict_stress(family, inputs, "GF", 40).rate < math.inf
