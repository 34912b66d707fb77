"""Predict every line of a parts list. One bad line fails the list: a total without it would be too low."""

from __future__ import annotations

import math
from dataclasses import dataclass

from fta.parts.mil217.columns import MODEL_INPUTS, RATE_COLUMNS, Header, find_header, misspelt_columns, read_header
from fta.parts.mil217.inputs import count
from fta.parts.mil217.observed import field_rate, supplier_rate
from fta.parts.mil217.parts_count import find_part_type, predict_count
from fta.parts.mil217.prediction import Prediction
from fta.parts.mil217.sheets import Sheet
from fta.parts.mil217.spelling import fold
from fta.parts.mil217.stress import predict_stress
from hazardlog.core.messages import InputError, Message
from hazardlog.core.tabular import Row

_QUANTITY = count("quantity", Message("Quantity"), minimum=0)
_STRESS_INPUTS = MODEL_INPUTS - {"quality", "screening_points", "years_in_production"}
_MOST_ERRORS = 20
_TOTALS = ("total", "totals", "subtotal", "grandtotal", "sum", "합계", "총계")


@dataclass(frozen=True, slots=True)
class PartLine:
    row: int
    reference: str
    quantity: int
    prediction: Prediction

    @property
    def rate(self) -> float:
        """Per hour, for the whole quantity."""
        return self.quantity * self.prediction.rate


@dataclass(frozen=True)
class PartsList:
    lines: tuple[PartLine, ...]
    warnings: tuple[str, ...]

    @property
    def total_rate(self) -> float:
        return math.fsum(line.rate for line in self.lines)


def choose_sheet(sheets: list[Sheet], name: str | None = None) -> Sheet:
    """The sheet with this name, or else the only one that holds a parts list."""
    found = [sheet for sheet in sheets if (sheet.name == name if name else find_header(sheet))]
    if len(found) == 1:
        return found[0]
    names = ", ".join(sheet.name for sheet in found or sheets)
    if found:
        raise InputError(Message("Several sheets hold a parts list: {names}. Say which.", names=names), "sheet")
    if name:
        raise InputError(Message("There is no sheet “{name}”. The file has: {names}.", name=name, names=names), "sheet")
    raise _no_header()


def predict_list(sheet: Sheet, environment: str, ambient: float | None = None) -> PartsList:
    """`environment` and `ambient` (°C) hold for the lines that do not give their own."""
    header_row = find_header(sheet)
    if header_row is None:
        raise _no_header()
    reader = _Reader(read_header(header_row), environment, ambient)
    lines, errors = [], []
    for row in sheet.rows:
        if row.line <= header_row.line:
            continue
        try:
            if line := reader.read(row):
                lines.append(line)
        except InputError as error:
            errors.append(_placed(row, reader.header, error))
    if len(errors) > _MOST_ERRORS:
        errors[_MOST_ERRORS:] = [Message("{count} more rows have errors.", count=len(errors) - _MOST_ERRORS)]
    if errors:
        raise InputError(errors[0] if len(errors) == 1 else "\n".join(errors))
    if not lines:
        raise InputError(Message("There are no parts below the header in row {row}.", row=header_row.line))
    return PartsList(tuple(lines), (*sheet.warnings, *reader.warnings()))


def _no_header() -> InputError:
    return InputError(
        Message("No header row was found. A parts list has the columns reference, part_type, quantity and quality.")
    )


def _placed(row: Row, header: Header, error: InputError) -> Message:
    reference = row.cell(header.places["reference"])[:60]
    place = f"{row.line} ({reference})" if reference else str(row.line)
    if error.field:
        return Message("Row {row}, column {column}: {problem}", row=place, column=error.field, problem=error.message)
    return Message("Row {row}: {problem}", row=place, problem=error.message)


class _Reader:
    """Reads the rows below one header, and remembers what it passed over."""

    def __init__(self, header: Header, environment: str, ambient: float | None) -> None:
        self.header, self.environment, self.ambient = header, environment, ambient
        self.misspelt = misspelt_columns(header)
        self.notes: list[str] = []
        self.unused: dict[str, None] = {}
        self.first_rows: dict[str, int] = {}

    def warnings(self) -> list[str]:
        found: list[str] = []
        if unknown := ", ".join(heading for heading in self.header.unknown.values() if heading):
            found.append(Message("These columns were not used: {names}.", names=unknown))
        if self.unused:
            found.append(Message("These columns were not used on some rows: {names}.", names=", ".join(self.unused)))
        return found + self.notes

    def read(self, row: Row) -> PartLine | None:
        cells = self.header.cells(row)
        is_total = fold(next(filter(None, row.cells))) in _TOTALS and cells.keys().isdisjoint(RATE_COLUMNS)
        is_comment = row.cells[0].startswith("#") and len(row.cells) == 1
        if row.cells == self.header.row.cells or is_total or is_comment:
            self.notes.append(Message("Row {row} is a header, comment or total, and was skipped.", row=row.line))
            return None
        if len(row.cells) > len(self.header.row.cells):
            raise InputError(
                Message(
                    "It has more cells than the header. Name every column, and put quotes around cells with commas."
                )
            )
        if "quantity" not in cells:
            raise _QUANTITY.error(Message("This is missing. If the row is not a part, remove it."))
        quantity, reference = int(_QUANTITY.read(cells.pop("quantity"))), cells.pop("reference", "")
        prediction = self._predict(row, cells)
        if not quantity:
            self.notes.append(Message("Row {row} has a quantity of 0, and adds nothing to the total.", row=row.line))
        if reference and (first := self.first_rows.setdefault(reference, row.line)) != row.line:
            self.notes.append(
                Message(
                    "Rows {first} and {row} are both “{name}”. Both count.", first=first, row=row.line, name=reference
                )
            )
        return PartLine(row.line, reference, quantity, prediction)

    def _predict(self, row: Row, cells: dict[str, str]) -> Prediction:
        environment = cells.pop("environment", self.environment)
        source = cells.pop("source", "")
        ways: list[str] = [name for name in ("part_type", "supplier_rate", "failures") if name in cells]
        # Beside a part type alone, `family` is just a grouping, as in the handbook's own table.
        if "family" in cells and (ways != ["part_type"] or _STRESS_INPUTS.intersection(cells)):
            ways.append("family")
        if not ways:
            raise InputError(Message("The part type is missing."), "part_type")
        if len(ways) > 1:
            raise InputError(Message("The rate could come from {ways}. Fill in only one.", ways=" / ".join(ways)))
        given = cells.pop(ways[0])
        if ways[0] == "family":
            self._refuse_misspelt(row)
            ambient = cells.pop("ambient", self.ambient)
            return predict_stress(given, cells, environment, ambient)
        if ways[0] == "part_type":
            part = find_part_type(given)
            inputs = {name: cells.pop(name) for name in part.by_name if name in cells}
            prediction = predict_count(part.key, inputs, environment)
        elif ways[0] == "failures":
            prediction = field_rate(given, cells.pop("hours", None), cells.pop("confidence", None), source)
        else:
            prediction = supplier_rate(given, source)
        self.unused.update(dict.fromkeys(cells))
        return prediction

    def _refuse_misspelt(self, row: Row) -> None:
        """Otherwise the input that the column was meant for would take its default."""
        for index, similar in self.misspelt.items():
            if row.cell(index):
                raise InputError(
                    Message("This column is not known, but looks like {similar}. Rename it.", similar=similar),
                    self.header.unknown[index],
                )
