"""Relays (section 13), switches (14.1) and circuit breakers (14.2). Rates are per 10^6 h."""

from __future__ import annotations

import math

from fta.parts.mil217.inputs import Input, choice, count, quality, stress
from fta.parts.mil217.stress import thermal
from fta.parts.mil217.stress.family import Family
from fta.parts.mil217.tables import table
from fta.parts.mil217.wording import with_detail
from fta.parts.mil217.working import Working
from hazardlog.core.messages import Message

_LOAD_INPUTS = (
    choice("load", Message("Kind of load"), "load", default="resistive"),
    stress("load_stress", Message("Load stress"), help=Message("Load current over rated resistive current.")),
)


def _pi_l(working: Working) -> float:
    """πL = exp((S/d)²), as far as the handbook's table goes for this kind of load."""
    source, ratio = table("load"), working["load_stress"]
    row = source.rows[working["load"]]
    if ratio > row["limit"]:
        raise working.refusal(
            "load_stress",
            Message(
                "{value} is overstress. For the load “{load}” the model holds up to {limit}.",
                value=f"{ratio:g}",
                load=row["label"],
                limit=row["limit"],
            ),
        )
    how = with_detail(row["label"], f"exp(({ratio:g} / {row['scale']})²)")
    return working.record("load", math.exp((ratio / row["scale"]) ** 2), how, source)


def _pi_cyc(working: Working) -> float:
    source, cycles = table("relay_cycling"), working["cycles_per_hour"]
    commercial = working["quality"] == "lower"
    start = source["commercial_from" if commercial else "mil_from"]
    how: str
    if cycles < start:
        value, how = start / source["divisor"], Message("Fewer than {limit} cycles per hour", limit=start)
    elif commercial and cycles > source["square_above"]:
        value, how = (cycles / source["square_divisor"]) ** 2, f"({cycles:g} / {source['square_divisor']})²"
    else:
        value, how = cycles / source["divisor"], f"{cycles:g} / {source['divisor']}"
    return working.record("cycling", value, how, source)


def _relay(working: Working) -> float:
    source = table("relay")
    rating = source.rows[working["temperature_rating"]]
    ambient = thermal.at_ambient(working, rated=rating["celsius"])
    heat, shown = thermal.arrhenius(rating["energy"], ambient)
    rate = working.record("base", source["base"] * heat, f"{source['base']} {shown}", source)
    rate *= _pi_l(working) * working.look_up("contact_form", "contact_form", "contact_form") * _pi_cyc(working)
    rate *= working.look_up("construction", "relay_construction", "construction")
    return rate * working.pi_q("relay") * working.pi_e("relay")


def _solid_state_relay(working: Working) -> float:
    key = working.model.key
    return working.single_base(key) * working.pi_q(key) * working.pi_e(key)


def _switch(working: Working) -> float:
    source = table("switch")
    rate = working.look_up("base", "switch", "type") * _pi_l(working)
    if "contact_form" in working.values:
        form, exponent = table("contact_form").rows[working["contact_form"]], source["exponent"]
        how = with_detail(form["label"], f"{form['contacts']}^{exponent}")
        rate *= working.record("contact_form", form["contacts"] ** exponent, how, source)
    else:
        working.record("contact_form", 1, Message("Does not apply to this type"), source)
    return rate * working.pi_q("switch") * working.pi_e("switch")


def _breaker(working: Working) -> float:
    rate = working.single_base("breaker")
    rate *= working.record("contact_form", working["poles"], Message("Number of poles"), table("breaker"))
    return rate * working.look_up("use", "breaker_use", "use") * working.pi_q("breaker") * working.pi_e("relay")


FAMILIES = (
    Family(
        "relay",
        Message("Mechanical relay"),
        "13.1",
        (
            choice("construction", Message("Application and construction"), "relay_construction"),
            choice("contact_form", Message("Contact form"), "contact_form"),
            choice("temperature_rating", Message("Temperature rating"), "relay", default="85"),
            *_LOAD_INPUTS,
            Input("cycles_per_hour", Message("Cycling rate"), unit="/h", default=10, minimum=0),
            quality("relay_quality"),
        ),
        "λp = λb πL πC πCYC πF πQ πE",
        "ambient",
        _relay,
    ),
    Family(
        "solid_state_relay",
        Message("Solid-state relay"),
        "13.2",
        (quality("solid_state_relay_quality"),),
        "λp = λb πQ πE",
        None,
        _solid_state_relay,
    ),
    Family(
        "switch",
        Message("Switch"),
        "14.1",
        (
            choice("type", Message("Type"), "switch"),
            choice(
                "contact_form",
                Message("Contact form"),
                "contact_form",
                only_for=("type", tuple(table("switch")["counts_contacts"])),
            ),
            *_LOAD_INPUTS,
            quality("switch_quality"),
        ),
        "λp = λb πL πC πQ πE",
        None,
        _switch,
    ),
    Family(
        "circuit_breaker",
        Message("Circuit breaker"),
        "14.2",
        (
            count("poles", Message("Poles"), maximum=4),
            choice("use", Message("Use"), "breaker_use", default="protection"),
            quality("breaker_quality"),
        ),
        "λp = λb πC πU πQ πE",
        None,
        _breaker,
    ),
)
