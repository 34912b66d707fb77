"""Logic, linear and processor microcircuits (section 5.1) and memories (5.2). Rates are per 10^6 h."""

from __future__ import annotations

import math

from fta.parts.mil217 import screening
from fta.parts.mil217.inputs import choice, count, positive
from fta.parts.mil217.stress import thermal
from fta.parts.mil217.stress.family import Family
from fta.parts.mil217.tables import banded, table
from fta.parts.mil217.wording import with_detail
from fta.parts.mil217.working import Working
from hazardlog.core.messages import Message

_SHARED_INPUTS = (
    choice("package", Message("Package"), "package", default="non_hermetic"),
    count("pins", Message("Functional pins")),
    *thermal.JUNCTION_INPUTS,
    *screening.screening_inputs(default_quality="commercial"),
)
_EEPROM = ("device", ("eeprom",))
# The largest package in Appendix A.
_MOST_PINS = 224


def _c1(working: Working, table_name: str, key: str, size: str) -> float:
    source = table(table_name)
    row = source.rows[key]
    if working[size] > row["limits"][-1]:
        raise working.refusal(
            size,
            Message(
                "The table for “{device}” ends at {limit}. Use a supplier or field rate for a larger device.",
                device=row["label"],
                limit=row["limits"][-1],
            ),
        )
    limit = next(limit for limit in row["limits"] if working[size] <= limit)
    how = Message(
        "{device}; {size} up to {limit}", device=row["label"], size=working.model.by_name[size].label, limit=limit
    )
    return working.record("die", banded(row, working[size]), how, source)


def _pi_t(working: Working, energy: float, junction: float) -> float:
    """πT = 0.1 exp(−Ea/k (1/Tj − 1/298)), section 5.8."""
    source = table("technology")
    value, how = thermal.arrhenius(energy, junction)
    return working.record("temperature", source["scale"] * value, f"{source['scale']} {how}", source)


def _package_term(working: Working) -> float:
    """C2 πE, with C2 = a pins^b (section 5.9)."""
    source, pins = table("package"), working["pins"]
    row = source.rows[working["package"]]
    if pins > _MOST_PINS:
        working.warnings.append(
            Message("Functional pins: the package model is extrapolated above {limit} pins.", limit=_MOST_PINS)
        )
    c2 = working.record(
        "package", row["a"] * pins ** row["b"], with_detail(row["label"], f"{row['a']:g} × {pins}^{row['b']}"), source
    )
    return c2 * working.pi_e("microcircuit")


def _logic(working: Working) -> float:
    device, technologies = working["device"], table("technology")
    if device == "linear":
        key, energy = device, technologies["linear"]
    else:
        technology = technologies.rows[working["technology"]]
        key, energy = f"{technology['process']}_{device}", technology["value"]
    c1 = _c1(working, "logic_complexity", key, table("logic_device").rows[device]["size"])
    die = c1 * _pi_t(working, energy, thermal.own_temperature(working, "junction"))
    return (die + _package_term(working)) * screening.pi_q(working) * screening.pi_l(working)


def _write_cycling(working: Working, junction: float) -> float:
    """λcyc = A1 B1 πECC for a Flotox EEPROM (section 5.2), whose A2 is zero."""
    if working["device"] != "eeprom":
        return working.record("write_cycling", 0, Message("Only an EEPROM has this term"), table("memory_complexity"))
    cycles, wear = table("flotox_cycles"), table("flotox_wear")
    scale = working["system_life"] / wear["life"]
    listed = banded(cycles, working["write_cycles"])
    how = Message(
        "{listed} for {cycles} cycles, × {life} h / {reference} h",
        listed=listed,
        cycles=working["write_cycles"],
        life=f"{working['system_life']:g}",
        reference=wear["life"],
    )
    a1 = working.record("write_cycles", listed * scale, how, cycles if scale == 1 else wear)
    if scale != 1:
        working.warnings.append(
            Message(
                "System life: A1 was multiplied by {scale}. The only source leaves open whether to divide instead.",
                scale=f"{scale:.4g}",
            )
        )
    heat, shown = thermal.arrhenius(wear["energy"], junction, wear["kelvin"])
    size = math.sqrt(working["bits"] / wear["bits"])
    b1 = working.record("memory_wear", size * heat, f"({working['bits']} / {wear['bits']})^0.5 × {shown}", wear)
    correction = working.look_up("error_correction", "error_correction", "error_correction")
    return working.record("write_cycling", a1 * b1 * correction, "A1 B1 πECC", wear)


def _memory(working: Working) -> float:
    c1 = _c1(working, "memory_complexity", working["device"], "bits")
    junction = thermal.own_temperature(working, "junction")
    die = c1 * _pi_t(working, table("technology")["memory"], junction)
    terms = die + _package_term(working) + _write_cycling(working, junction)
    return terms * screening.pi_q(working) * screening.pi_l(working)


FAMILIES = (
    Family(
        "microcircuit",
        Message("Microcircuit: logic, linear or processor"),
        "5.1",
        (
            choice("device", Message("Device"), "logic_device"),
            choice(
                "technology",
                Message("Technology"),
                "technology",
                default="mos",
                only_for=("device", ("digital", "pla", "processor")),
            ),
            count(
                "gates",
                Message("Number of gates"),
                only_for=("device", ("digital", "pla")),
                help=Message("For CMOS, a quarter of the number of transistors."),
            ),
            count("transistors", Message("Transistors"), only_for=("device", ("linear",))),
            count("word_bits", Message("Word length"), unit="bit", only_for=("device", ("processor",))),
            *_SHARED_INPUTS,
        ),
        "λp = (C1 πT + C2 πE) πQ πL",
        "junction",
        _logic,
    ),
    Family(
        "memory",
        Message("Memory"),
        "5.2",
        (
            choice("device", Message("Device"), "memory_complexity"),
            count("bits", Message("Memory size"), unit="bit", help=Message("In bits, not bytes. 128K is 131072.")),
            count(
                "write_cycles",
                Message("Write cycles over its life"),
                maximum=table("flotox_cycles")["limits"][-1],
                only_for=_EEPROM,
            ),
            choice(
                "error_correction", Message("Error correction"), "error_correction", default="none", only_for=_EEPROM
            ),
            positive(
                "system_life",
                Message("System life"),
                "h",
                kind="hours",
                default=table("flotox_wear")["life"],
                only_for=_EEPROM,
            ),
            *_SHARED_INPUTS,
        ),
        "λp = (C1 πT + C2 πE + λcyc) πQ πL",
        "junction",
        _memory,
    ),
)
