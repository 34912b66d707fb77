"""Lay rows out as a table: fitted columns, a frozen header with filters, and the set-up for printing."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from itertools import chain, islice
from typing import Any

from reports.workbook.book import HEADING, PLAIN, Book, Sheet, lines_in
from reports.workbook.cells import AS_ENTERED, PERCENT, SCIENTIFIC, Style, bare, width_of

RATE = Style(SCIENTIFIC, align="right")
ENTERED_RATE = Style(AS_ENTERED, align="right")
FRACTION = Style(PERCENT, align="right")
SHARE = Style('[<0.0005]"< 0.1%"_ ;0.0%', align="right")
NUMBER = Style(align="right")
ROUNDED = Style("#,##0", align="right")
REFERENCE = Style(bold=True)
CENTRED = Style(align="center")
_SAMPLE, _WIDE, _WIDEST, _COMFORTABLE_LINES = 500, 32, 80, 12

Row = tuple[str, Sequence[Any]]


@dataclass(frozen=True)
class Heading:
    """An `optional` column is folded away while it is empty. A `derived` one cannot be edited."""

    label: str
    style: Style = PLAIN
    optional: bool = False
    derived: bool = False
    hidden: bool = False
    #: A width for a column whose first rows say little about the rest.
    least: int = 7
    #: For what repeats from row to row, and may as well wrap.
    most: int = _WIDE


def _needs(value: Any) -> int:
    if isinstance(value, str):
        return max(map(width_of, value.split("\n")))
    return 16 if isinstance(value, datetime) else 11 if isinstance(value, date | float) else len(str(value)) + 1


def _width(heading: Heading, values: Sequence[Any]) -> float:
    sizes = sorted(map(_needs, values)) or [0]
    words = max(map(width_of, heading.label.split() or [""]))
    # Most values on one line, the heading on three, and room for the filter's button.
    usual = sizes[-1] if sizes[-1] <= 20 else sizes[len(sizes) * 3 // 4]
    width = max(
        min(usual + 2, heading.most), min(words, 20) + 4.5, min(width_of(heading.label) / 2.5, _WIDE), heading.least
    )
    if sizes[-1] > 20:
        width = max(width, min(sizes[-1] / 3, _WIDE), 14)
        tallest = max(lines_in(value, width) for value in values if isinstance(value, str))
        width = min(max(_WIDEST, heading.least), width * max(1, tallest / _COMFORTABLE_LINES))
    return round(width if values else max(width, 12), 1)


def fitted(headings: Sequence[Heading], rows: Sequence[Row]) -> list[float]:
    widths = []
    for index, heading in enumerate(headings):
        filled = (value for _id, cells in rows if (value := bare(cells[index])) not in (None, ""))
        values = list(islice(filled, _SAMPLE))
        width = _width(heading, values)
        widths.append(-width if heading.hidden or (heading.optional and not values) else width)
    return widths


def header(sheet: Sheet, headings: Sequence[Heading]) -> int:
    styles = [HEADING._replace(tone="derived" if each.derived else "heading", align="left") for each in headings]
    lines = max(lines_in(h.label, w - 3) for h, w in zip(headings, sheet.widths, strict=False) if w > 0)
    return sheet.add([each.label for each in headings], styles, lines * 10 * sheet.book.leading + 6)


def listing(
    book: Book,
    name: str,
    headings: Sequence[Heading],
    rows: Iterable[Row],
    *,
    title: str = "",
    notes: Sequence[str] = (),
    frozen: int = 1,
) -> Sheet:
    """A row is the id that links lead to, if any, and its values. Of an iterator, the first rows set the widths."""
    sample = list(islice(rows, _SAMPLE) if isinstance(rows, Iterator) else rows)
    sheet = book.sheet(name, fitted(headings, sample))
    page, styles = sheet.page, [each.style for each in headings]
    sheet.title(title or name, *notes)
    top = header(sheet, headings)
    for record_id, values in chain(sample, rows if isinstance(rows, Iterator) else ()):
        if record_id:
            sheet.mark(record_id)
        sheet.add(values, styles)
    for letter, heading, width in zip(sheet.letters, headings, sheet.widths, strict=True):
        book.dress(page.column_dimensions[letter], heading.style._replace(boxed=False))
        page.column_dimensions[letter].outlineLevel = int(width < 0 and not heading.hidden)
    page.freeze_panes = f"{sheet.letters[min(frozen, len(headings) - 1)]}{top + 1}"
    page.auto_filter.ref = f"A{top}:{sheet.letters[-1]}{sheet.rows}"
    sheet.set_up_printing()
    page.print_title_rows = f"{top}:{top}"
    if page.page_setup.fitToWidth > 1:
        page.print_title_cols = f"A:{sheet.letters[min(frozen, len(headings)) - 1]}"
    return sheet
