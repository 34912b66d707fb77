"""Excel workbooks (.xlsx), streamed through openpyxl."""

from __future__ import annotations

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

from reports.reading import limits
from reports.reading.cells import Book, Broken, Merge, Row, Sheet, cell_text

# Streaming, openpyxl tells nothing of merges or hidden rows, so these are found in the sheet's XML.
_MERGE = re.compile(rb"<(?:\w+:)?mergeCell\s[^<>]*?ref=[\"']([A-Z]+\d+:[A-Z]+\d+)")
_HIDDEN_ROW = re.compile(rb"<(?:\w+:)?row\s[^<>]*?hidden=[\"'](?:1|true)[^<>]*>")
_ROW_NUMBER = re.compile(rb"\sr=[\"'](\d+)")
_FORMULA = re.compile(rb"<(?:\w+:)?f[\s>/]")
_ESCAPE = re.compile("_x(00[01][0-9A-Fa-f])_")
_PADDED = re.compile(r'((?:"[^"]*"|\\.)*)(0+)')
_LITERAL = re.compile(r'"[^"]*"|\\.')
LAST_ROW = 2**20


def read_xlsx(data: bytes, archive: zipfile.ZipFile) -> Book:
    from openpyxl import load_workbook
    from openpyxl.utils import range_boundaries

    parts = {name: archive.read(name) for name in archive.namelist() if re.search(r"worksheets/[^/]+\.xml$", name)}
    limits.check_rows(sum(b"</v>" in row or b"</is>" in row for xml in parts.values() for row in xml.split(b"</row>")))
    tally, sheets = limits.Tally(), []
    with warnings.catch_warnings():
        # openpyxl warns of what it would drop on saving; nothing is saved here.
        warnings.simplefilter("ignore", UserWarning)
        results = load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False)
        written = None
        source: Any
        for source in results.worksheets:
            xml = parts.get(source._worksheet_path) or archive.read(source._worksheet_path)
            formulas: dict[int, dict[int, str]] = {}
            if _FORMULA.search(xml):
                written = written or load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
                formulas = _formulas(written[source.title])
            hidden = {int(found[1]) for tag in _HIDDEN_ROW.findall(xml) if (found := _ROW_NUMBER.search(tag))}
            sheet = Sheet(source.title, [], hidden=source.sheet_state != "visible")
            for row in _rows(source, formulas):
                tally.add(row.cells)
                row.hidden = row.number in hidden
                sheet.rows.append(row)
            for name in _MERGE.findall(xml):
                left, top, right, bottom = (edge or 1 for edge in range_boundaries(name.decode()))
                sheet.merges.append(Merge(top, left - 1, bottom, right - 1))
            sheets.append(sheet)
    return Book(sheets)


def _stored_rows(source: Any) -> Iterator[tuple[int, Any]]:
    # Some programs declare too small a sheet, and openpyxl would stop there.
    source.reset_dimensions()
    for number, cells in enumerate(source.iter_rows(), 1):
        if number > LAST_ROW:
            raise limits.damaged()
        if cells:
            yield number, cells


def _formulas(source: Any) -> dict[int, dict[int, str]]:
    return {
        number: {
            index: str(getattr(cell.value, "text", cell.value))
            for index, cell in enumerate(cells)
            if cell.data_type == "f"
        }
        for number, cells in _stored_rows(source)
    }


def _rows(source: Any, formulas: dict[int, dict[int, str]]) -> Iterator[Row]:
    for number, stored in _stored_rows(source):
        cells = {index: text for index, cell in enumerate(stored) if cell.value is not None and (text := _text(cell))}
        calculated = formulas.get(number, {})
        for index, formula in calculated.items():
            # A formula whose result is empty text has the type `str`; one without a result has none.
            if stored[index].value is None and stored[index].data_type == "n":
                cells[index] = Broken(formula)
        if cells or calculated:
            row = Row(number, dict(sorted(cells.items())), calculated=cells.keys() <= calculated.keys())
            fonts = [stored[index].font for index in list(row.cells)[:2]]
            row.bold = bool(fonts) and all(font.b for font in fonts)
            row.struck = any(font.strike for font in fonts)
            yield row


def _text(cell: Any) -> str:
    value = cell.value
    if cell.data_type == "e":
        return Broken(value)
    if isinstance(value, str):
        return cell_text(_ESCAPE.sub(lambda code: chr(int(code[1], 16)), value) if "_x" in value else value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        return cell_text(value)
    pattern = cell.number_format or ""
    # 603 shown as 0603, or 7 shown as H-007, is what people cite.
    if (padded := _PADDED.fullmatch(pattern)) and pattern != "0" and value >= 0 and value == int(value):
        return re.sub(r'["\\]', "", padded[1]) + str(int(value)).zfill(len(padded[2]))
    return cell_text(value, percent="%" in _LITERAL.sub("", pattern))
