"""The parts-count method of MIL-HDBK-217F Notice 2, Appendix A."""

from __future__ import annotations

import csv
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cache

from fta.parts.mil217 import screening
from fta.parts.mil217.environments import ENVIRONMENTS, not_used_in
from fta.parts.mil217.inputs import Input, quality
from fta.parts.mil217.model import Model
from fta.parts.mil217.prediction import Prediction
from fta.parts.mil217.spelling import fold, nearest
from fta.parts.mil217.tables import DATA, Table, table, tables
from fta.parts.mil217.wording import Wording, worded
from fta.parts.mil217.working import Working
from hazardlog.core.messages import InputError, Message

PART_GROUPS = {
    "microcircuit": Message("Microcircuits"),
    "diode": Message("Diodes"),
    "diode_hf": Message("High-frequency diodes"),
    "thyristor": Message("Thyristors"),
    "transistor": Message("Transistors"),
    "transistor_rf": Message("RF transistors"),
    "optoelectronic": Message("Optoelectronics"),
    "laser_diode": Message("Laser diodes"),
    "resistor": Message("Resistors"),
    "capacitor": Message("Capacitors"),
    "inductive": Message("Transformers and coils"),
    "rotating": Message("Rotating devices"),
    "relay": Message("Mechanical relays"),
    "relay_solid_state": Message("Solid-state relays"),
    "switch": Message("Switches"),
    "circuit_breaker": Message("Circuit breakers"),
    "connector": Message("Connectors"),
    "socket": Message("Sockets"),
    "circuit_board": Message("Circuit boards"),
    "connection": Message("Single connections"),
    "meter": Message("Meters"),
    "crystal": Message("Crystals"),
    "lamp": Message("Lamps"),
    "filter": Message("Filters"),
    "fuse": Message("Fuses"),
}


@dataclass(frozen=True)
class PartType(Model):
    """A row of Appendix A. `generic_rates` are per 10^6 h, and lack the environments where the part is not used."""

    group: str
    quality_table: str
    generic_rates: Mapping[str, float]
    basis: str
    doubt: str


@cache
def _inputs(quality_table: str) -> tuple[Input, ...]:
    if quality_table == "microcircuit_quality":
        return screening.screening_inputs(default_quality=None)
    if quality_table != "no_quality":
        return (quality(quality_table, default=None),)
    # Lists often fill the quality column on every line. No level changes these rates, so any real one will do.
    levels = tuple(
        spelling
        for name in tables()
        if name.endswith("_quality")
        for level in quality(name).choices
        for spelling in (level.key, level.label, *level.spellings)
    )
    only = quality(quality_table, default="none")
    return (replace(only, choices=(replace(only.choices[0], spellings=levels),)),)


@cache
def part_types() -> Mapping[str, PartType]:
    """All part types by key, in the handbook's order."""
    rows = csv.DictReader((DATA / "parts_count.csv").read_text(encoding="utf-8").splitlines())
    return {
        row["key"]: PartType(
            key=row["key"],
            label=worded(row["description"]),
            section=worded(row["section"]),
            inputs=_inputs(row["quality_table"]),
            group=row["family"],
            quality_table=row["quality_table"],
            generic_rates={code: float(row[code]) for code in ENVIRONMENTS if row[code]},
            basis=row["basis"],
            doubt=worded(row["doubt"]),
        )
        for row in rows
    }


@cache
def _keys_by_spelling() -> dict[str, str]:
    keys = {}
    for key, part in part_types().items():
        # A row such as c_CQ/CQR stands for two styles, and a list names only one of them.
        styles = [key[:2] + style for style in key[2:].split("/")]
        keys.update({fold(spelling): key for spelling in (key, part.label, *styles)})
    return keys


def find_part_type(text: str) -> PartType:
    """The part type with this key or description."""
    if key := _keys_by_spelling().get(fold(str(text))):
        return part_types()[key]
    if similar := nearest(str(text), _keys_by_spelling()):
        problem = Message("“{text}” is not a part type. The nearest are: {similar}.", text=text, similar=similar)
    else:
        problem = Message("“{text}” is not a part type.", text=text)
    raise InputError(problem, "part_type")


def predict_count(part_type: str, inputs: Mapping[str, object], environment: str) -> Prediction:
    """λp = λg πQ, times πL for a microcircuit (Appendix A, equation 1). The rate is per hour, for one part."""
    part = find_part_type(part_type)
    working = Working(part, inputs, environment)
    if working.environment not in part.generic_rates:
        raise not_used_in(working.environment, part.label)
    if part.doubt:
        working.warnings.append(Message("The table row is in doubt. {doubt}", doubt=part.doubt))
    rate = working.record(
        "generic",
        part.generic_rates[working.environment],
        Wording("{first}; {rest}", first=part.label, rest=working.environment),
        Table(part.section, part.basis, {}, {}),
    )
    if part.group == "microcircuit":
        formula = "λp = λg πQ πL"
        rate *= screening.pi_q(working) * screening.pi_l(working)
    else:
        formula, source = "λp = λg πQ", table(part.quality_table)
        level = source.rows[working["quality"]]
        rate *= working.record("quality", level["value"], level["label"], replace(source, section=part.section))
    return working.conclude("parts_count", formula, rate, part.basis, part.doubt)
