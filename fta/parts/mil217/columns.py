"""Find the header of a parts list, and what each of its columns means."""

from __future__ import annotations

import re
from dataclasses import dataclass

from fta.parts.mil217.sheets import Sheet
from fta.parts.mil217.spelling import fold, nearest
from fta.parts.mil217.stress import FAMILIES
from hazardlog.core.messages import InputError, Message
from hazardlog.core.tabular import Row

MODEL_INPUTS = frozenset(name for family in FAMILIES.values() for name in family.by_name)
# A line's rate comes from one of these.
RATE_COLUMNS = ("part_type", "family", "supplier_rate", "failures")

_OTHER_SPELLINGS = {
    "reference": ("ref", "references", "refdes", "designator", "designators", "reference designator"),
    "quantity": ("qty", "qnty"),
    "quality": ("quality level",),
    "environment": ("env",),
    "ambient": ("ambient temperature",),
}
_NAMES = {
    fold(spelling): name
    for name in (*sorted(MODEL_INPUTS), *RATE_COLUMNS, *_OTHER_SPELLINGS, "hours", "confidence", "source")
    for spelling in (name, *_OTHER_SPELLINGS.get(name, ()))
}
_HEADING_AND_UNIT = re.compile(r"([^(\[]+)[(\[]([^)\]]*)[)\]]")


@dataclass(frozen=True)
class Header:
    """`places` maps a column's name to its index, and `units` to the unit in its heading, as in `Power (mW)`."""

    row: Row
    places: dict[str, int]
    units: dict[str, str]
    unknown: dict[int, str]

    def cells(self, row: Row) -> dict[str, str]:
        """The row's filled cells by column name."""
        return {name: self._with_unit(name, row.cell(index)) for name, index in self.places.items() if row.cell(index)}

    def _with_unit(self, name: str, text: str) -> str:
        return f"{text} {self.units[name]}" if name in self.units and text[-1].isdigit() else text


def _name_and_unit(heading: str) -> tuple[str | None, str]:
    match = _HEADING_AND_UNIT.fullmatch(heading)
    return (_NAMES.get(fold(match[1])), match[2].strip()) if match else (_NAMES.get(fold(heading)), "")


def find_header(sheet: Sheet) -> Row | None:
    """The first row that names `reference` or `quantity`, and a column that a rate can come from."""
    for row in sheet.rows:
        names = {_name_and_unit(cell)[0] for cell in row.cells}
        if names.intersection(RATE_COLUMNS) and names & {"reference", "quantity"}:
            return row
    return None


def read_header(row: Row) -> Header:
    header = Header(row, {}, {}, {})
    for index, heading in enumerate(row.cells):
        name, unit = _name_and_unit(heading)
        if name is None:
            header.unknown[index] = heading
        elif name in header.places:
            raise InputError(Message("Row {row}: two columns mean “{name}”. Rename one.", row=row.line, name=name))
        else:
            header.places[name] = index
            if unit and name not in ("reference", "quantity", "quality", "part_type", "family", "source", "failures"):
                header.units[name] = unit
    for name in ("reference", "quantity"):
        if name not in header.places:
            raise InputError(Message("Row {row}: the header has no column “{name}”.", row=row.line, name=name))
    return header


def misspelt_columns(header: Header) -> dict[int, str]:
    """The unknown columns that look like a known one, with the names they resemble."""
    names = {spelling: name for spelling, name in _NAMES.items() if name not in header.places}
    names |= {"temperature": "ambient", "temp": "ambient", "tj": "junction_temperature", "stress": "voltage_stress"}
    found = {index: nearest(heading.split("(")[0], names, cutoff=0.85) for index, heading in header.unknown.items()}
    return {index: similar for index, similar in found.items() if similar}
