"""Open a parts list, as delimited text or as an Excel workbook, and give its rows as text."""

from __future__ import annotations

import io
import warnings
from dataclasses import dataclass
from typing import TYPE_CHECKING

from hazardlog.core.messages import InputError, Message
from hazardlog.core.tabular import Row, make_row, read_delimited
from hazardlog.core.units import format_exact, format_percent

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.worksheet.worksheet import Worksheet


@dataclass(frozen=True)
class Sheet:
    """A text file is one sheet without a name."""

    name: str
    rows: tuple[Row, ...]
    warnings: tuple[Message, ...] = ()


def read_sheets(data: bytes, encoding: str | None = None) -> list[Sheet]:
    """The content decides the format, because files are often misnamed."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(Message("This is an .xls file or has a password. Save it as an open .xlsx or as CSV."))
    if not data.startswith(b"PK\x03\x04"):
        table = read_delimited(data, encoding=encoding)
        return [Sheet("", table.rows, table.warnings)]
    written = _load(data, results=False)
    has_formulas = any(cell.data_type == "f" for sheet in written for row in sheet.iter_rows() for cell in row)
    results = _load(data, results=True) if has_formulas else written
    return [Sheet(sheet.title, _rows(sheet, results[sheet.title])) for sheet in written.worksheets]


def _load(data: bytes, results: bool) -> Workbook:
    from openpyxl import load_workbook

    try:
        with warnings.catch_warnings():
            # openpyxl warns of styles and extensions that it would drop on saving; nothing is saved here.
            warnings.simplefilter("ignore", UserWarning)
            return load_workbook(io.BytesIO(data), data_only=results)
    except Exception as error:  # A damaged workbook can fail in the zip, XML or openpyxl layer, each in many ways.
        raise InputError(Message("This is not a readable .xlsx workbook. Save it again as .xlsx or CSV.")) from error


def _rows(written: Worksheet, results: Worksheet) -> tuple[Row, ...]:
    grid = []
    for cells, calculated in zip(written.iter_rows(), results.iter_rows(), strict=True):
        # A formula that was never calculated stays as its text, so that it is refused and not taken for a blank.
        shown = [
            cell if result.value is None and result.data_type == "n" else result
            for cell, result in zip(cells, calculated, strict=True)
        ]
        grid.append([_text(cell.value, cell.number_format) for cell in shown])
    for merged in written.merged_cells.ranges:
        # A cell merged down a column speaks for each of its rows.
        for row in grid[merged.min_row : merged.max_row]:
            row[merged.min_col - 1] = grid[merged.min_row - 1][merged.min_col - 1]
    rows = (make_row(line, cells) for line, cells in enumerate(grid, start=1))
    return tuple(row for row in rows if row.cells)


def _text(value: object, number_format: str) -> str:
    # Keep the sign with the number: under a heading such as `Stress (%)`, a bare 0.5 would be half a per cent.
    if isinstance(value, int | float) and number_format.endswith("%") and not number_format.endswith("\\%"):
        return format_percent(float(value))
    if isinstance(value, float):
        return format_exact(value)
    return "" if value is None else str(value)
