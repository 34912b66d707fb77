"""The handbook's worked examples and twelve independently recomputed cases. Expected rates are per 10^6 h."""

import pytest

from fta.parts.mil217 import predict_stress


def per_million(*arguments):
    return predict_stress(*arguments).rate * 1e6


def assert_example(prediction, printed, unrounded, factors):
    # The handbook multiplies factors that it has rounded to two digits.
    assert prediction.rate * 1e6 == pytest.approx(unrounded, rel=4e-4)
    assert prediction.rate * 1e6 == pytest.approx(printed, rel=0.06)
    assert {key: prediction.factor_values[key] for key in factors} == pytest.approx(factors, rel=0.04)


def test_cmos_gate_array_of_section_5_13():
    inputs = {"device": "digital", "gates": 250, "package": "glass_dip", "pins": 24, "screening_points": 80}
    inputs |= {"case_temperature": 48, "power": "75 mW", "thermal_resistance": 28}
    prediction = predict_stress("microcircuit", inputs, "AIC")
    factors = {"Tj": 50, "C1": 0.020, "pi_T": 0.29, "C2": 0.011, "pi_E": 4, "pi_Q": 3.1, "pi_L": 1}
    assert_example(prediction, 0.15, 0.1527, factors)


@pytest.mark.parametrize(("bits", "unrounded"), [("128K", 0.9335), (128_000, 0.9245)])
def test_eeprom_of_section_5_13(bits, unrounded):
    inputs = {"device": "eeprom", "bits": bits, "write_cycles": 10_000, "package": "glass_dip", "pins": 28}
    inputs |= {"junction_temperature": 80, "quality": "B-1", "years_in_production": 3}
    factors = {"C1": 0.0034, "pi_T": 3.8, "C2": 0.014, "pi_E": 5, "pi_Q": 2, "A1": 0.1, "B1": 3.8, "lambda_cyc": 0.38}
    assert_example(predict_stress("memory", inputs, "AUC"), 0.93, unrounded, factors)


def test_dual_transistor_of_section_6_15():
    inputs = {"application": "linear", "rated_power": 0.35, "quality": "JAN"}
    sides = [
        per_million("bipolar_transistor", inputs | {"junction_temperature": junction, "voltage_stress": stress}, "NS")
        for junction, stress in [(62, 0.5), (59, 0.3)]
    ]
    assert sides == pytest.approx([0.007546, 0.003834], rel=2e-4)
    assert sum(sides) == pytest.approx(0.011, rel=0.06)


def test_capacitor_of_section_10_2():
    inputs = {"style": "CQ", "capacitance": 0.015, "rated_voltage": 400, "dc_voltage": 200, "ac_voltage": 50}
    prediction = predict_stress("capacitor", inputs | {"quality": "not established reliability"}, "GF", 50)
    factors = {
        "S": 0.68,
        "lambda_b": 0.00051,
        "pi_T": 1.6,
        "pi_C": 0.69,
        "pi_V": 2.9,
        "pi_SR": 1,
        "pi_Q": 3,
        "pi_E": 10,
    }
    assert_example(prediction, 0.049, 0.04656, factors)


def test_surface_mount_board_of_section_16_2():
    inputs = {"joint_distance": 740, "joint_height": 5, "board_expansion": 15, "package_expansion": 7}
    inputs |= {"temperature_swing": 21, "temperature_rise": 10, "cycles_per_hour": 0.03, "design_life": "20 years"}
    prediction = predict_stress("surface_mount_board", inputs, "GF")
    assert prediction.rate * 1e6 == pytest.approx(0.3652, rel=2e-4)
    assert round(prediction.rate * 1e6, 1) == 0.4  # printed with one digit
    assert prediction.factor_values == pytest.approx({"pi_LC": 1, "Nf": 18_890, "L": 629_800, "ECF": 0.23}, rel=3e-4)


RELAY = {"construction": "general_balanced", "contact_form": "DPDT", "load": "inductive", "load_stress": 0.3}
PROCESSOR = {"device": "processor", "word_bits": 32, "pins": 100, "package": "non_hermetic"}
CHECK_CASES = [
    ("resistor", {"style": "RM", "power": 0.05, "rated_power": 0.125}, "commercial", 55, 0.067446),
    ("capacitor", {"style": "CDR", "capacitance": 0.1, "voltage_stress": 0.48}, "commercial", 55, 0.85505),
    ("diode", {"type": "rectifier", "voltage_stress": 0.5, "junction_temperature": 70}, "plastic", None, 0.10420),
    ("fet", {"application": "power", "rated_power": 20, "junction_temperature": 80}, "plastic", None, 6.3036),
    ("opto", {"type": "isolator_phototransistor", "junction_temperature": 60}, "plastic", None, 0.55645),
    ("microcircuit", PROCESSOR | {"junction_temperature": 70}, "commercial", None, 4.3888),
    ("relay", RELAY | {"temperature_rating": 85, "cycles_per_hour": 20}, "commercial", 40, 2.5686),
    ("connector", {"type": "rectangular", "current": 2, "gauge": 20, "matings": 0.1}, "lower", 40, 0.18614),
    ("transformer", {"type": "power", "temperature_rise": 30}, "lower", 40, 1.5979),
    ("switch", {"type": "toggle", "contact_form": "DPDT", "load_stress": 0.5}, "lower", None, 1.4011),
    ("through_hole_board", {"planes": 4, "machine_holes": 400, "hand_holes": 20}, "lower", None, 0.062140),
    ("crystal", {"frequency": 16}, "lower", None, 0.15496),
]


@pytest.mark.parametrize(
    ("family", "inputs", "quality", "ambient", "rate"), CHECK_CASES, ids=[c[0] for c in CHECK_CASES]
)
def test_check_case(family, inputs, quality, ambient, rate):
    assert per_million(family, inputs | {"quality": quality}, "GF", ambient) == pytest.approx(rate, rel=5e-5)
