"""Cells as other programs read them."""

import datetime
import io
from contextlib import ExitStack

import pytest
from django.utils import timezone
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape
from python_calamine import CalamineWorkbook

from reports.workbook.book import Book
from reports.workbook.cells import Lines


def written(*values, name="Sheet"):
    with ExitStack() as files:
        book = Book(files, ("R&D \x01", "foot"))
        book.sheet(name, [30] * len(values)).add(values)
        book.sheets[0].set_up_printing()
        return book, io.BytesIO(book.save())


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "#N/A", "007", "a<b&c>", "two\nlines"])
def test_text_stays_text(text):
    cell = load_workbook(written(text)[1]).active["A1"]
    assert (cell.value, cell.data_type, cell.quotePrefix) == (text, "s", text[0] in "=+-@")


@pytest.mark.parametrize("text", ["a\x01\x0b\x1fb", "_x000D_", "_x005F_x000D_", "_x0041_x0042_", "a\uffffb"])
def test_what_xml_cannot_hold_is_escaped_and_what_looks_like_an_escape_is_too(text):
    assert unescape(load_workbook(written(text)[1]).active["A1"].value) == text


def test_numbers_keep_every_digit_and_dates_are_dates():
    moment = datetime.datetime(2026, 3, 31, 12, 30, tzinfo=datetime.UTC)
    values = [0.1 + 0.2, 1e-32 / 3, 0, datetime.date(2026, 3, 31), moment, datetime.date(1850, 1, 1), float("inf")]
    with timezone.override("Asia/Seoul"):
        file = written(*values, Lines([("C1", "a"), ("C2", "b")]))[1]
    (row,) = CalamineWorkbook.from_filelike(file).get_sheet_by_index(0).to_python()
    assert row == [*values[:4], datetime.datetime(2026, 3, 31, 21, 30), "1850-01-01", "∞", "C1 a\nC2 b"]


@pytest.mark.parametrize("text", ["x" * 32_768, "😀" * 16_384, " " * 90_000 + "x"], ids=["latin", "pairs", "spaces"])
def test_text_beyond_a_cell_goes_on_elsewhere(text):
    book, file = written(text)
    first, _dots, pointer = load_workbook(file).active["A1"].value.rpartition(" … ")
    pieces = [first, *(row[-1] for row in book.long_texts.rows)]
    assert pointer == "[→ Long texts #1]" and "".join(pieces) == text
    assert max(len(piece.encode("utf-16-le")) // 2 for piece in pieces) < 32_700


def test_text_that_fits_a_cell_but_not_a_row_is_whole_and_pointed_out():
    book, file = written("x" * 32_767)
    assert len(load_workbook(file).active["A1"].value) == 32_767 and book.overfull == ["Sheet!A1"]


@pytest.mark.parametrize(
    "name, allowed", [("A/B:C[1]", "A B C 1"), ("History", "History (2)"), ("x" * 40, "x" * 31), ("?", "_")]
)
def test_names_of_sheets(name, allowed):
    assert load_workbook(written(1, name=name)[1]).sheetnames == [allowed]
