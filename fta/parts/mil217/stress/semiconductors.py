"""Diodes (section 6.1), transistors (6.3, 6.4) and optoelectronics (6.11). Rates are per 10^6 h."""

from __future__ import annotations

import math
from bisect import bisect_right

from fta.parts.mil217.inputs import Input, choice, count, positive, quality, stress
from fta.parts.mil217.stress import thermal
from fta.parts.mil217.stress.family import Family
from fta.parts.mil217.tables import Table, table
from fta.parts.mil217.wording import with_detail
from fta.parts.mil217.working import Working
from hazardlog.core.messages import Message

_SHARED_INPUTS = (*thermal.JUNCTION_INPUTS, quality("semiconductor_quality", default="plastic"))
_STRESSED_DIODES = tuple(key for key, row in table("diode").rows.items() if row["stressed"])


def _shared_factors(working: Working, slope: float, source: Table, environment: str = "semiconductor") -> float:
    """πT πQ πE."""
    if "rated_power" in working.values and working.values.get("power") and working["power"] > working["rated_power"]:
        raise working.refusal("power", Message("This is overstress: it is more than the rated power."))
    junction = thermal.own_temperature(working, "junction")
    pi_t = working.record("temperature", *thermal.acceleration(slope, junction), source)
    return pi_t * working.pi_q("semiconductor") * working.pi_e(environment)


def _diode_stress(working: Working, source: Table) -> float:
    if "voltage_stress" not in working.values:
        return working.record("stress", 1, Message("Does not apply to this type"), source)
    ratio = working["voltage_stress"]
    if ratio <= source["low_stress"]:
        how = Message("Voltage stress up to {limit}", limit=source["low_stress"])
        return working.record("stress", source["low_factor"], how, source)
    return working.record("stress", ratio ** source["exponent"], f"{ratio:g}^{source['exponent']}", source)


def _diode(working: Working) -> float:
    source = table("diode")
    row = source.rows[working["type"]]
    if "junctions" in working.values:
        junctions = working["junctions"]
        rate = working.record(
            "base", row["value"] * junctions, with_detail(row["label"], f"{row['value']} × {junctions}"), source
        )
    else:
        rate = working.look_up("base", "diode", "type")
    rate *= _diode_stress(working, source) * working.look_up("contact_construction", "diode_contact", "contact")
    return rate * _shared_factors(working, row["slope"], source)


def _bipolar(working: Working) -> float:
    source, watts, ratio = table("bipolar"), working["rated_power"], working["voltage_stress"]
    rate = working.single_base("bipolar") * working.look_up("application", "bipolar", "application")
    if watts <= source["low_power"]:
        how = Message("Rated up to {limit} W", limit=source["low_power"])
        rate *= working.record("power_rating", source["low_factor"], how, source)
    else:
        exponent = source["power_exponent"]
        rate *= working.record("power_rating", watts**exponent, f"{watts:g}^{exponent}", source)
    scale, slope = source["stress_scale"], source["stress_slope"]
    rate *= working.record("stress", scale * math.exp(slope * ratio), f"{scale} exp({slope} × {ratio:g})", source)
    return rate * _shared_factors(working, source["slope"], source)


def _fet(working: Working) -> float:
    rate = working.look_up("base", "fet", "type")
    if working["application"] == "power":
        bands = table("fet_application")
        band = bisect_right(bands["limits"], working["rated_power"]) - 1
        how = Message("Power FET, in the band from {limit} W", limit=bands["limits"][band])
        rate *= working.record("application", bands["values"][band], how, bands)
    else:
        rate *= working.look_up("application", "fet_application", "application")
    return rate * _shared_factors(working, table("fet")["slope"], table("fet"))


def _opto(working: Working) -> float:
    source = table("opto")
    return working.look_up("base", "opto", "type") * _shared_factors(working, source["slope"], source, "opto")


FAMILIES = (
    Family(
        "diode",
        Message("Diode, low frequency"),
        "6.1",
        (
            choice("type", Message("Type"), "diode"),
            count("junctions", Message("Junctions"), only_for=("type", ("stack",))),
            stress(
                "voltage_stress",
                Message("Voltage stress"),
                only_for=("type", _STRESSED_DIODES),
                help=Message("Applied over rated reverse voltage."),
            ),
            choice("contact", Message("Contact construction"), "diode_contact", default="bonded"),
            *_SHARED_INPUTS,
        ),
        "λp = λb πT πS πC πQ πE",
        "junction",
        _diode,
    ),
    Family(
        "bipolar_transistor",
        Message("Bipolar transistor, low frequency"),
        "6.3",
        (
            choice("application", Message("Application"), "bipolar", default="linear"),
            positive("rated_power", Message("Rated power"), "W"),
            stress("voltage_stress", Message("Voltage stress"), help=Message("Applied VCE over rated VCEO.")),
            *_SHARED_INPUTS,
        ),
        "λp = λb πT πA πR πS πQ πE",
        "junction",
        _bipolar,
    ),
    Family(
        "fet",
        Message("Silicon FET, low frequency"),
        "6.4",
        (
            choice("type", Message("Type"), "fet", default="mosfet"),
            choice("application", Message("Application"), "fet_application", inferred=True),
            Input(
                "rated_power",
                Message("Rated power"),
                unit="W",
                minimum=table("fet_application")["limits"][0],
                only_for=("application", ("power",)),
            ),
            *_SHARED_INPUTS,
        ),
        "λp = λb πT πA πQ πE",
        "junction",
        _fet,
    ),
    Family(
        "opto",
        Message("Detector, isolator or emitter"),
        "6.11",
        (choice("type", Message("Type"), "opto"), *_SHARED_INPUTS),
        "λp = λb πT πQ πE",
        "junction",
        _opto,
    ),
)
