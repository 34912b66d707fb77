"""A workbook being written. openpyxl makes the file, its styles and its charts; the rows stream into it as XML."""

from __future__ import annotations

import io
import re
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _
from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.utils import get_column_letter, quote_sheetname
from openpyxl.worksheet.hyperlink import Hyperlink
from openpyxl.worksheet.properties import PageSetupProperties

from hazardlog.core.messages import InputError, Message
from reports.workbook.cells import Cell, Style, bare, cell_xml, fits, width_of, writable
from reports.workbook.long_texts import LongTexts

# Excel's limits.
MOST_ROWS, MOST_LINKS, TALLEST, LONGEST_NAME = 1_048_576, 65_000, 409.0, 31
NAVY = "1F3A5F"
_COLOURS = {
    ("good", "green"): ("C9E9D1", "14532D"),
    ("bad", "red"): ("F8C9C9", "8A1119"),
    ("orange",): ("FFD6AA", "713500"),
    ("warn", "yellow"): ("FDF1BF", "5F4700"),
    ("info", "blue"): ("DCEBFB", "0D457F"),
    ("neutral", "grey"): ("E6EAEF", "39434F"),
    ("heading",): (NAVY, "FFFFFF"),
    ("derived",): ("5B6B80", "FFFFFF"),
    ("label",): ("EEF2F6", NAVY),
    ("title",): ("", NAVY),
    ("muted",): ("", "55606E"),
    ("",): ("", "000000"),
}
TONES = {tone: colours for tones, colours in _COLOURS.items() for tone in tones}
TITLE = Style(tone="title", bold=True, size=15, boxed=False, wrap=False)
SUBTITLE = TITLE._replace(size=12)
NOTE = Style(tone="muted", boxed=False)
HEADING = Style(tone="heading", bold=True)
LABEL = Style(tone="label", bold=True)
PLAIN = Style()
# The characters that go across a landscape page while the type stays legible.
_ACROSS_A4, _ACROSS_A3 = 190, 380


def lines_in(text: str, width: float) -> int:
    """An estimate, on the generous side."""
    room = max(1, int(width - 0.5))
    if "\n" not in text:
        return -(-width_of(text) // room)
    return sum(-(-width_of(line) // room) or 1 for line in text.split("\n"))


class Sheet:
    """Rows are added from the top. `page` is openpyxl's sheet, for everything but cells."""

    def __init__(self, book: Book, page: Any, widths: Sequence[float]) -> None:
        self.book, self.page, self.widths = book, page, list(widths)
        self.name: str = page.title
        self.rows = 0
        self.letters = [get_column_letter(number + 1) for number in range(len(widths))]
        self.links: list[tuple[str, str]] = []
        self.xml = book.files.enter_context(tempfile.SpooledTemporaryFile(2**20))  # noqa: SIM115
        page.sheet_view.showGridLines = False
        for letter, width in zip(self.letters, widths, strict=True):
            page.column_dimensions[letter].width = abs(width)
            page.column_dimensions[letter].hidden = width < 0

    def add(self, values: Sequence[Any] = (), styles: Style | Sequence[Style] = PLAIN, height: float = 0) -> int:
        """Add a row that is as tall as its text needs, and return its number."""
        return self._add(values, [styles] * len(values) if isinstance(styles, Style) else styles, self.widths, height)

    def spread(self, *parts: tuple[Any, Style, int], height: float = 0) -> int:
        """A row of (value, style, the number of columns that it spans)."""
        values: list[Any] = []
        styles, widths = [], []
        for value, style, span in parts:
            first = len(values)
            if span > 1:
                self.page.merge_cells(None, self.rows + 1, first + 1, self.rows + 1, first + span)
            values += [value, *[None] * (span - 1)]
            styles += [style] * span
            widths += [sum(width for width in self.widths[first : first + span] if width > 0)] * span
        return self._add(values, styles, widths, height, fixed=True)

    def note(self, text: str, style: Style = NOTE, width: float = 150) -> None:
        """A paragraph across as many columns as make up that width."""
        span = 1
        while span < len(self.widths) and sum(each for each in self.widths[:span] if each > 0) < width:
            span += 1
        self.spread((text, style, span))

    def title(self, text: str, *notes: str) -> None:
        self.add([writable(text)[:200]], TITLE, 24)
        for note in filter(None, notes):
            self.note(note)

    def mark(self, record_id: str) -> None:
        """Links to this record lead to the next row, unless it has a place already."""
        self.book.places.setdefault(record_id, (self.name, self.rows + 1))

    def _add(
        self, values: Sequence[Any], styles: Sequence[Style], widths: Sequence[float], least: float, fixed: bool = False
    ) -> int:
        self.rows = row = self.rows + 1
        if row > MOST_ROWS:
            problem = Message("The sheet “{name}” has more rows than Excel can hold. Leave it out.", name=self.name)
            raise InputError(problem)
        book, cells, height = self.book, [], least or 15.0
        for value, style, letter, width in zip(values, styles, self.letters, widths, strict=False):
            place = f"{letter}{row}"
            if type(value) is Cell:
                linked = value.link in book.coming and len(self.links) < MOST_LINKS
                if linked:
                    self.links.append((place, value.link))
                style = book.variant(style, value.tone, value.format, linked)
                value = value.value
            if value and isinstance(value, str):
                if not fits(value):
                    # The row's first cell still finds it after the sheet has been sorted.
                    row_name = str(bare(values[0]) or "")[:60] if letter != "A" else ""
                    value = book.long_texts.keep(value, f"{self.name}!{place}\n{row_name}".strip())
                if style.wrap and width > 0:
                    needed = lines_in(value, width * 10 / style.size) * style.size * book.leading + 3
                    if needed > TALLEST:
                        book.overfull.append(f"{self.name}!{place}")
                        style = style._replace(overfull=True)
                    height = max(height, needed)
            cells.append(cell_xml(place, value, style, book.number_of, book.font))
        # A row that is not fixed follows later edits. Programs do not fit rows to merged cells.
        custom = ' customHeight="1"' if fixed or least else ""
        self.xml.write(f'<row r="{row}" ht="{min(height, TALLEST):g}"{custom}>{"".join(cells)}</row>'.encode())
        return row

    def set_up_printing(self, upright: bool = False) -> None:
        page, across = self.page, sum(width for width in self.widths if width > 0)
        page.sheet_properties.pageSetUpPr = PageSetupProperties(fitToPage=True)
        page.page_setup.orientation = "portrait" if upright else "landscape"
        page.page_setup.paperSize = page.PAPERSIZE_A4 if across <= _ACROSS_A4 else page.PAPERSIZE_A3
        page.page_setup.fitToWidth, page.page_setup.fitToHeight = int(across // _ACROSS_A3) + 1, 0
        page.page_setup.pageOrder = "overThenDown"
        page.page_margins.left = page.page_margins.right = 0.5
        page.page_margins.top = page.page_margins.bottom = 0.75
        page.page_margins.header = page.page_margins.footer = 0.35
        corners = [page.oddHeader.left, page.oddHeader.right, page.oddFooter.left, page.oddFooter.right]
        texts = [writable(text)[:90].replace("&", "&&") for text in self.book.running]
        for corner, text in zip(corners, [texts[0], "&A", texts[1], "&P / &N"], strict=True):
            corner.text, corner.size, corner.font = text, 8, f"{self.book.font},Regular"


class Book:
    """`running` stands on every printed page: at its head and at its foot."""

    def __init__(self, files: ExitStack, running: tuple[str, str]) -> None:
        self.files, self.running = files, running
        self.file = Workbook()
        self.file.remove(self.file.worksheets[0])
        self.font, self.leading = ("Malgun Gothic", 1.5) if get_language() == "ko" else ("Arial", 1.32)
        self.sheets: list[Sheet] = []
        #: What links can lead to, and where each stands once it is written.
        self.coming: set[str] = set()
        self.places: dict[str, tuple[str, int]] = {}
        self.long_texts = LongTexts(_("Long texts"))
        self.overfull: list[str] = []
        self._numbers: dict[Style, int] = {}
        self._variants: dict[tuple[Style, str, str, bool], Style] = {}

    def sheet(self, name: str, widths: Sequence[float], first: bool = False) -> Sheet:
        """A negative width hides its column."""
        taken = {"history", *(sheet.name.casefold() for sheet in self.sheets)}  # Excel keeps "History" for itself.
        name = next(each for each in _names(name) if each.casefold() not in taken)
        sheet = Sheet(self, self.file.create_sheet(name, 0 if first else None), widths)
        self.sheets.insert(0 if first else len(self.sheets), sheet)
        return sheet

    def variant(self, style: Style, tone: str, pattern: str, linked: bool) -> Style:
        if (key := (style, tone, pattern, linked)) not in self._variants:
            self._variants[key] = style._replace(tone=tone or style.tone, format=pattern or style.format, linked=linked)
        return self._variants[key]

    def number_of(self, style: Style) -> int:
        number = self._numbers.get(style)
        if number is None:
            sample = WriteOnlyCell(self.file.worksheets[0])
            self.dress(sample, style)
            number = self._numbers[style] = sample.style_id
        return number

    def dress(self, target: Any, style: Style) -> None:
        fill, ink = TONES[style.tone]
        ink, underline = ("0B57A8", "single") if style.linked else (ink, None)
        target.font = Font(self.font, style.size, style.bold, color=ink, underline=underline)  # type: ignore[arg-type]
        target.alignment = Alignment(style.align or None, "top", wrap_text=style.wrap)
        # A space keeps a number off the text in the next cell.
        target.number_format = style.format + ("_ " if style.align == "right" else "")
        target.quotePrefix = style.quoted
        if fill:
            target.fill = PatternFill("solid", fgColor=fill)
        if style.boxed or style.overfull:
            line = Side("thin", "C5CDD8")
            target.border = Border(line, line, line, Side("mediumDashed", "C62F39") if style.overfull else line)

    def save(self) -> bytes:
        for sheet in self.sheets:
            for place, target in sheet.links:
                if target in self.places:
                    name, row = self.places[target]
                    sheet.page[place].hyperlink = Hyperlink(place, f"{quote_sheetname(name)}!A{row}")
        self.file.active = 0
        frame, whole = io.BytesIO(), io.BytesIO()
        self.file.save(frame)
        rows = {sheet.page.path.lstrip("/"): sheet for sheet in self.sheets}
        with zipfile.ZipFile(frame) as parts, zipfile.ZipFile(whole, "w", zipfile.ZIP_DEFLATED, compresslevel=3) as out:
            for name in parts.namelist():
                with out.open(name, "w") as part:
                    if name in rows:
                        _fill(parts.read(name), rows[name], part)
                    else:
                        part.write(parts.read(name))
        return whole.getvalue()


def _names(wanted: str) -> Iterator[str]:
    name = writable(re.sub(r"[\\/*?:\[\]'\U00010000-\U0010ffff]", " ", wanted)) or "_"
    yield name[:LONGEST_NAME].strip()
    for number in range(2, MOST_ROWS):
        yield f"{name[: LONGEST_NAME - 8].strip()} ({number})"


def _fill(frame: bytes, sheet: Sheet, part: Any) -> None:
    head, tail = re.split(rb"<sheetData\s*/>|<sheetData>.*</sheetData>", frame, flags=re.DOTALL)
    size = f'<dimension ref="A1:{sheet.letters[-1]}{max(sheet.rows, 1)}"/>'.encode()
    part.write(re.sub(rb"<dimension [^>]*/>", size, head) + b"<sheetData>")
    sheet.xml.seek(0)
    shutil.copyfileobj(sheet.xml, part)
    part.write(b"</sheetData>" + tail)
