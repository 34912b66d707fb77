"""From an assembly's ambient to a part's own temperature, and from there to πT. Temperatures are in °C."""

from __future__ import annotations

import math
from typing import Any

from fta.parts.mil217.inputs import Choice, Input, positive
from fta.parts.mil217.model import is_blank
from fta.parts.mil217.stress.family import Temperature
from fta.parts.mil217.symbols import SYMBOLS
from fta.parts.mil217.tables import Table, table
from fta.parts.mil217.working import Working
from hazardlog.core.messages import InputError, Message

# The handbook's own rounded constants: exact ones would not reproduce its tables.
BOLTZMANN = 8.617e-5
ZERO_CELSIUS = 273
REFERENCE_KELVIN = 298


def _temperature(name: str, label: Message, **options: Any) -> Input:
    return Input(name, label, unit="°C", minimum=-65, maximum=250, **options)


def rise(default: float, label: Message, **options: Any) -> Input:
    return Input("temperature_rise", label, unit="°C", default=default, minimum=0, maximum=250, **options)


def _source(*choices: Choice) -> Input:
    ways = (Choice("rise", Message("Ambient plus a rise")), *choices)
    return Input("temperature_from", Message("Temperature from"), "choice", choices=ways, default="rise", inferred=True)


def _when(*keys: str) -> tuple[str, tuple[str, ...]]:
    return "temperature_from", keys


AMBIENT = _temperature("ambient", SYMBOLS["ambient"][1])
RATED_TEMPERATURE = _temperature(
    "rated_temperature",
    Message("Highest rated temperature"),
    optional=True,
    help=Message("From the data sheet. A part that runs hotter is refused as overstressed."),
)
_CASE_TEMPERATURE = _temperature("case_temperature", SYMBOLS["case"][1], only_for=_when("case"))
JUNCTION_INPUTS = (
    _source(
        Choice("power", Message("Ambient plus power times thermal resistance")),
        Choice("case", Message("A fixed case temperature plus power times thermal resistance")),
        Choice("junction", Message("A fixed junction temperature")),
    ),
    rise(20, Message("Junction rise above ambient"), only_for=_when("rise")),
    _CASE_TEMPERATURE,
    Input("power", Message("Power dissipated"), unit="W", minimum=0, only_for=_when("power", "case")),
    positive(
        "thermal_resistance",
        Message("Thermal resistance"),
        "°C/W",
        only_for=_when("power", "case"),
        help=Message("Junction to ambient; junction to case where the case temperature is given."),
    ),
    _temperature("junction_temperature", SYMBOLS["junction"][1], only_for=_when("junction")),
    RATED_TEMPERATURE,
)
CASE_INPUTS = (
    _source(Choice("case", Message("A fixed case temperature"))),
    rise(0, Message("Case rise above ambient"), only_for=_when("rise")),
    _CASE_TEMPERATURE,
    RATED_TEMPERATURE,
)


def ambient(working: Working) -> float:
    if is_blank(working.offered_ambient):
        raise AMBIENT.error(Message("This is missing, and the rate of this part depends on it."))
    working.used_ambient = float(AMBIENT.read(working.offered_ambient))
    return working.used_ambient


def _fixed(working: Working, name: str) -> float:
    working.warnings.append(
        Message(
            "{label} is fixed, so this rate does not follow the assembly's temperature.",
            label=working.model.by_name[name].label,
        )
    )
    if not is_blank(working.offered_ambient) and working[name] < float(AMBIENT.read(working.offered_ambient)):
        working.warnings.append(
            Message("{label} is below the ambient temperature.", label=working.model.by_name[name].label)
        )
    return working[name]


def settle(
    working: Working,
    kind: Temperature,
    value: float,
    how: str,
    source: Table | None = None,
    field: str = "ambient",
    rated: float = math.inf,
) -> float:
    """Record the part's temperature, once it is known to be within the part's rating and the model's range."""
    limits = table("temperature_limits").rows[kind]
    shown = {"name": SYMBOLS[kind][1], "value": f"{value:.6g}"}
    rated = float(working.values.get("rated_temperature", rated))
    if value > rated:
        raise InputError(
            Message("{name} is {value} °C: overstress for a part rated {limit} °C.", limit=f"{rated:g}", **shown), field
        )
    if value > limits["high"]:
        raise InputError(
            Message("{name} is {value} °C, but the model holds up to {limit} °C.", limit=limits["high"], **shown), field
        )
    if value < limits["low"]:
        working.warnings.append(
            Message(
                "{name} is {value} °C. Below {limit} °C the model is extrapolated, and the rate may be too low.",
                limit=limits["low"],
                **shown,
            )
        )
    return working.record(kind, value, how, source)


def at_ambient(working: Working, rated: float = math.inf) -> float:
    return settle(working, "ambient", ambient(working), Message("Inherited from the assembly"), rated=rated)


def own_temperature(working: Working, kind: Temperature) -> float:
    """The junction or case temperature, by the way that `temperature_from` names."""
    way = working["temperature_from"]
    name = f"{way}_temperature"
    if way == kind:
        return settle(working, kind, _fixed(working, name), Message("As given"), field=name)
    if way == "rise":
        heating, shown = working["temperature_rise"], f"{working['temperature_rise']:g} °C"
    else:
        power, resistance = working["power"], working["thermal_resistance"]
        heating, shown = power * resistance, f"{power:g} W × {resistance:g} °C/W"
    if way == "case":
        start = _fixed(working, name)
        how = Message("Case {start} °C + {heating}", start=f"{start:g}", heating=shown)
        return settle(working, kind, start + heating, how, field=name)
    return above_ambient(working, kind, heating, shown)


def above_ambient(
    working: Working, kind: Temperature, heating: float, shown: str, source: Table | None = None
) -> float:
    start = ambient(working)
    how = Message("Ambient {start} °C + {heating}", start=f"{start:g}", heating=shown)
    return settle(working, kind, start + heating, how, source)


def acceleration(slope: float, celsius: float, reference: float = REFERENCE_KELVIN) -> tuple[float, str]:
    """exp(−slope (1/(T + 273) − 1/reference)), with slope and reference in kelvin, and the same written out."""
    value = math.exp(-slope * (1 / (celsius + ZERO_CELSIUS) - 1 / reference))
    return value, f"exp(−{slope:g} × (1/{celsius + ZERO_CELSIUS:g} − 1/{reference}))"


def arrhenius(energy: float, celsius: float, reference: float = REFERENCE_KELVIN) -> tuple[float, str]:
    """The same for an activation energy in eV."""
    value, _ = acceleration(energy / BOLTZMANN, celsius, reference)
    return value, f"exp(−{energy:g} eV / k × (1/{celsius + ZERO_CELSIUS:g} − 1/{reference}))"


def pi_t(working: Working, energy: float, celsius: float, source: Table) -> float:
    return working.record("temperature", *arrhenius(energy, celsius), source)
