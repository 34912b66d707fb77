"""Resistors (section 9.1), capacitors (10.1), inductive parts (11), crystals (19.1) and fuses (22.1).

Rates are per 10^6 h.
"""

from __future__ import annotations

import math

from fta.parts.mil217.inputs import Choice, Input, choice, positive, quality, stress
from fta.parts.mil217.stress import thermal
from fta.parts.mil217.stress.family import Family
from fta.parts.mil217.tables import banded, table
from fta.parts.mil217.working import Working
from hazardlog.core.messages import Message

_NOT_FOR_STYLE = Message("Does not apply to this style")
_FROM_VOLTAGES = ("stress_from", ("voltages",))


def _stress_ratio(working: Working, name: str, ratio: float, how: str) -> float:
    if ratio > 1:
        raise working.refusal(name, Message("This is overstress: {how} is {ratio}.", how=how, ratio=f"{ratio:.6g}"))
    return working.record("stress_ratio", ratio, how)


def _resistor(working: Working) -> float:
    source, watts, rated = table("resistor"), working["power"], working["rated_power"]
    row = source.rows[working["style"]]
    rate = working.look_up("base", "resistor", "style")
    case = thermal.own_temperature(working, "case")
    if "energy" in row:
        rate *= thermal.pi_t(working, row["energy"], case, source)
    else:
        working.record("temperature", 1, _NOT_FOR_STYLE, source)
    power = table("resistor_power")
    rate *= working.record("power", watts ** power["exponent"], f"{watts:g}^{power['exponent']}", power)
    ratio = _stress_ratio(working, "power", watts / rated, f"{watts:g} W / {rated:g} W")
    if "curve" in row:
        curves = table("resistor_stress")
        a, b = curves.rows[row["curve"]]["a"], curves.rows[row["curve"]]["b"]
        rate *= working.record("stress", a * math.exp(b * ratio), f"{a} exp({b} × {ratio:g})", curves)
    else:
        working.record("stress", 1, _NOT_FOR_STYLE, source)
    return rate * working.pi_q("resistor") * working.pi_e("resistor")


def _capacitor_stress(working: Working) -> float:
    if working["stress_from"] == "ratio":
        return working["voltage_stress"]
    dc, ac, rated = working["dc_voltage"], working["ac_voltage"], working["rated_voltage"]
    return _stress_ratio(
        working, "dc_voltage", (dc + math.sqrt(2) * ac) / rated, f"({dc:g} V + √2 × {ac:g} V) / {rated:g} V"
    )


def _capacitor(working: Working) -> float:
    source, series, size = table("capacitor"), table("series_resistance"), working["capacitance"]
    row = source.rows[working["style"]]
    rate = working.look_up("base", "capacitor", "style")
    rate *= thermal.pi_t(working, row["energy"], thermal.at_ambient(working), source)
    rate *= working.record("capacitance", size ** row["c"], f"{size:g}^{row['c']}", source)
    ratio = _capacitor_stress(working)
    rate *= working.record(
        "voltage", (ratio / row["s0"]) ** row["n"] + 1, f"({ratio:g} / {row['s0']})^{row['n']} + 1", source
    )
    if "circuit_resistance" in working.values:
        resistance = working["circuit_resistance"]
        rate *= working.record("series_resistance", banded(series, resistance), f"{resistance:g} Ω/V", series)
    else:
        working.record("series_resistance", 1, _NOT_FOR_STYLE, series)
    return rate * working.pi_q("capacitor") * working.pi_e("capacitor")


def _inductive(working: Working) -> float:
    """The hot spot is the ambient plus 1.1 times the average rise (section 11.3)."""
    key, rule, rise = working.model.key, table("hot_spot"), working["temperature_rise"]
    rate = working.look_up("base", key, "type")
    hot_spot = thermal.above_ambient(
        working, "hot_spot", rule["factor"] * rise, f"{rule['factor']} × {rise:g} °C", rule
    )
    rate *= thermal.pi_t(working, table(key)["energy"], hot_spot, table(key))
    return rate * working.pi_q(key) * working.pi_e("inductive")


def _inductive_family(key: str, label: Message, default_rise: float) -> Family:
    inputs = (
        choice("type", Message("Type"), key),
        thermal.rise(default_rise, Message("Average winding rise above ambient")),
        thermal.RATED_TEMPERATURE,
        quality(f"{key}_quality"),
    )
    return Family(key, label, table(key).section, inputs, "λp = λb πT πQ πE", "hot_spot", _inductive)


def _crystal(working: Working) -> float:
    source, megahertz = table("crystal"), working["frequency"]
    base, exponent = source["base"], source["exponent"]
    rate = working.record("base", base * megahertz**exponent, f"{base} × {megahertz:g}^{exponent}", source)
    return rate * working.pi_q("crystal") * working.pi_e("crystal")


def _fuse(working: Working) -> float:
    return working.single_base("fuse") * working.pi_e("fuse")


FAMILIES = (
    Family(
        "resistor",
        Message("Resistor"),
        "9.1",
        (
            choice("style", Message("Style"), "resistor"),
            positive("power", Message("Power dissipated"), "W"),
            positive("rated_power", Message("Rated power"), "W"),
            *thermal.CASE_INPUTS,
            quality("resistor_quality"),
        ),
        "λp = λb πT πP πS πQ πE",
        "case",
        _resistor,
    ),
    Family(
        "capacitor",
        Message("Capacitor"),
        "10.1",
        (
            choice("style", Message("Style"), "capacitor"),
            positive("capacitance", Message("Capacitance"), "µF"),
            Input(
                "stress_from",
                Message("Voltage stress from"),
                "choice",
                choices=(
                    Choice("ratio", Message("A ratio")),
                    Choice("voltages", Message("Applied and rated voltages")),
                ),
                default="ratio",
                inferred=True,
            ),
            stress(
                "voltage_stress",
                Message("Voltage stress"),
                only_for=("stress_from", ("ratio",)),
                help=Message("DC plus peak AC voltage, over rated voltage."),
            ),
            positive("rated_voltage", Message("Rated voltage"), "V", only_for=_FROM_VOLTAGES),
            Input("dc_voltage", Message("DC voltage"), unit="V", minimum=0, only_for=_FROM_VOLTAGES),
            Input("ac_voltage", Message("AC voltage, rms"), unit="V", default=0, minimum=0, only_for=_FROM_VOLTAGES),
            Input(
                "circuit_resistance",
                Message("Circuit resistance"),
                unit="Ω/V",
                default=0.1,
                minimum=0,
                only_for=("style", tuple(table("series_resistance")["styles"])),
                help=Message("Resistance between capacitor and supply, over the applied voltage."),
            ),
            thermal.RATED_TEMPERATURE,
            quality("capacitor_quality"),
        ),
        "λp = λb πT πC πV πSR πQ πE",
        "ambient",
        _capacitor,
    ),
    _inductive_family("transformer", Message("Transformer"), default_rise=30),
    _inductive_family("coil", Message("Coil"), default_rise=10),
    Family(
        "crystal",
        Message("Quartz crystal"),
        "19.1",
        (positive("frequency", Message("Crystal frequency"), "MHz", maximum=1000), quality("crystal_quality")),
        "λp = λb πQ πE",
        None,
        _crystal,
    ),
    Family("fuse", Message("Fuse"), "22.1", (), "λp = λb πE", None, _fuse),
)
