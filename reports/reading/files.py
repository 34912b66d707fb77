"""Open a file of any format that can be imported. Its content decides, because files are often misnamed."""

from __future__ import annotations

import io
import re
import zipfile

from hazardlog.core.messages import InputError, Message
from hazardlog.core.tabular import decode, read_delimited
from reports.reading import limits
from reports.reading.cells import Book, Merge, Row, Sheet, cell_text, tidy
from reports.reading.ods import read_ods
from reports.reading.open_pha import read_open_pha
from reports.reading.xlsx import read_xlsx

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
# How exporters keep Excel from dropping leading zeros.
_QUOTED_FORMULA = re.compile(r'="([^"]*)"')


def read_book(data: bytes, encoding: str = "") -> Book:
    """Raises `InputError` for whatever cannot be read."""
    limits.check_file(data)
    if data.startswith(b"%PDF-"):
        raise _unknown_format()
    if not data.startswith((limits.ZIP, _COMPOUND_FILE)):
        return _read_text(data, encoding)
    try:
        return _read_zipped(data) if data.startswith(limits.ZIP) else _read_xls(data)
    except (InputError, KeyboardInterrupt, SystemExit, MemoryError):
        raise
    except BaseException as error:  # Zip, XML and the readers each fail in many ways, and a Rust panic is no Exception.
        raise limits.damaged() from error


def _unknown_format() -> InputError:
    return InputError(Message("This kind of file cannot be imported. Save it as .xlsx, .xls, .ods or .csv."), "file")


def _read_zipped(data: bytes) -> Book:
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    if any(re.fullmatch(r"xl/workbook\d*\.xml", name) for name in names):
        return read_xlsx(data, archive)
    if "mimetype" in names and b"spreadsheet" in archive.read("mimetype"):
        return read_ods(archive)
    raise _unknown_format()


def _read_xls(data: bytes) -> Book:
    from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

    locked = InputError(Message("The workbook has a password. Save a copy without one."), "file")
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise locked
    try:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    except PasswordError:
        raise locked from None
    tally, sheets = limits.Tally(), []
    for about in workbook.sheets_metadata:
        if about.typ != SheetTypeEnum.WorkSheet:
            continue
        source = workbook.get_sheet_by_name(about.name)
        merges = [Merge(top + 1, left, low + 1, right) for (top, left), (low, right) in source.merged_cell_ranges or ()]
        sheets.append(Sheet(about.name, [], merges, hidden=about.visible != SheetVisibleEnum.Visible))
        for number, values in enumerate(source.to_python(skip_empty_area=False), 1):
            if cells := {index: text for index, value in enumerate(values) if (text := cell_text(value))}:
                tally.add(cells)
                sheets[-1].rows.append(Row(number, cells))
    return Book(sheets, [Message("In an .xls file, a cell that shows an error such as #REF! is read as empty.")])


def _read_text(data: bytes, encoding: str) -> Book:
    decoded = decode(data, encoding or None)
    start = decoded.text.lstrip()[:200].lower()
    if re.match(r'\{\s*"', start):
        return read_open_pha(decoded.text)
    if start.startswith(("<?xml", "<html", "<!doctype", "<table", "mime-version")):
        raise _unknown_format()
    table = read_delimited(data, encoding=encoding or None, spreadsheet_rows=True, each_row=limits.check_rows)
    tally, rows = limits.Tally(), []
    for row in table.rows:
        texts = (quoted[1] if (quoted := _QUOTED_FORMULA.fullmatch(cell)) else cell for cell in row.cells)
        if cells := {index: text for index, cell in enumerate(texts) if (text := tidy(cell))}:
            tally.add(cells)
            rows.append(Row(row.line, cells))
    return Book([Sheet("", rows)], list(table.warnings), table.encoding)
