"""Make the files that the import tests read. A sheet is written as lines of cells parted by `|`."""

import csv
import io
import re
from pathlib import Path

import pytest
from openpyxl import Workbook

SAMPLES = Path(__file__).resolve().parents[3] / "shared" / "spreadsheets"


def sample(name):
    if not (SAMPLES / name).exists():
        pytest.skip("../shared/spreadsheets is absent")
    return (SAMPLES / name).read_bytes()


def grid(text):
    return [[cell.strip().replace("¶", "\n") for cell in line.split("|")] for line in text.strip("\n").split("\n")]


def as_csv(rows, separator=",", encoding="utf-8", **options):
    out = io.StringIO()
    csv.writer(out, delimiter=separator, **options).writerows(grid(rows) if isinstance(rows, str) else rows)
    return out.getvalue().encode(encoding)


def _typed(cell):
    return float(cell) if isinstance(cell, str) and re.fullmatch(r"(?:0|[1-9]\d*)(?:\.\d+)?", cell) else cell or None


def as_xlsx(sheets, merges=(), edit=None):
    """Plain numbers are stored as numbers. `merges` and `edit` apply to the last sheet."""
    book = Workbook()
    book.remove(book.active)
    for name, rows in (sheets if isinstance(sheets, dict) else {"Sheet1": sheets}).items():
        sheet = book.create_sheet(name)
        for row in grid(rows) if isinstance(rows, str) else rows:
            sheet.append([_typed(cell) for cell in row])
    for cells in merges:
        sheet.merge_cells(cells)
    if edit:
        edit(sheet)
    out = io.BytesIO()
    book.save(out)
    return out.getvalue()
