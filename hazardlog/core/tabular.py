"""Read a delimited text file as spreadsheets and people save it. Every importer of CSV goes through here.

    table = read_delimited(path.read_bytes())
    for row in table.rows:
        row.line, row.cells

Finding the header and the meaning of the cells is the importer's job. It should show `table.warnings`.
"""

from __future__ import annotations

import codecs
import csv
import io
import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from hazardlog.core.messages import InputError, Message

SEPARATORS = ",;\t|"

# UTF-32 comes first because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_BINARY_FILES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"%PDF-")
_DECLARED_SEPARATOR = re.compile(r'"?sep=([^\w"\r\n])"?[,;\t ]*(?=[\r\n]|\Z)', re.IGNORECASE)
_LINE_END = re.compile(r"\r\n?|\n")
_SAMPLE_LINES, _SAMPLE_CHARACTERS = 200, 2**20


@dataclass(frozen=True, slots=True)
class Row:
    """`line` is where the row starts in the file, from 1. Cells are trimmed, and empty ones at the end are dropped."""

    line: int
    cells: tuple[str, ...]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""


@dataclass(frozen=True)
class Decoded:
    text: str
    encoding: str
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class DelimitedTable:
    """`rows` leaves out blank rows; their place shows as a gap in the line numbers."""

    rows: tuple[Row, ...]
    encoding: str
    separator: str
    warnings: tuple[Message, ...]


def read_delimited(
    data: bytes,
    *,
    encoding: str | None = None,
    separator: str | None = None,
    spreadsheet_rows: bool = False,
    each_row: Callable[[int], None] = lambda count: None,
) -> DelimitedTable:
    """The separator is the one given, else the one on a first line `sep=;`, else the one that fits the rows best.

    With `spreadsheet_rows`, rows are numbered as a spreadsheet shows them: a line break in a cell does not count.
    `each_row` is told how many filled rows there are so far, and may raise to stop the reading.
    """
    decoded = decode(data, encoding)
    text = decoded.text
    if declared := _DECLARED_SEPARATOR.match(text):
        # The line's end stays, so that line numbers remain the file's.
        text, separator = text[declared.end() :], separator or declared[1]
    if separator is None:
        separator = max(SEPARATORS, key=lambda candidate: _fit(text, candidate))
    elif len(separator) != 1 or separator in '"\r\n':
        raise InputError(Message("The separator must be one character, such as a comma or a semicolon."), "separator")

    def read(source: str) -> tuple[Row, ...]:
        found = []
        for row in _rows(source, separator, spreadsheet_rows=spreadsheet_rows):
            found.append(row)
            each_row(len(found))
        return tuple(found)

    try:
        rows = read(text)
    except InputError:
        rows = read(_without_padding(text, separator))
    return DelimitedTable(rows, decoded.encoding, separator, decoded.warnings)


def decode(data: bytes, encoding: str | None = None) -> Decoded:
    """The text, by its byte-order mark, else by `encoding`, else as Unicode, else as a guess that is announced."""
    if data.startswith(_BINARY_FILES):
        raise InputError(Message("This is a workbook, an archive or a PDF, not a text file. Save it as CSV."))
    encoding = next((name for mark, name in _MARKS if data.startswith(mark)), encoding) or _unmarked_unicode(data)
    warnings: tuple[Message, ...] = ()
    if encoding is None:
        encoding = _code_page(data)
        warnings = (
            Message(
                "The file does not say how it is encoded, and was read as {encoding}. "
                "If letters look wrong, name the encoding or save the file as CSV UTF-8.",
                encoding=encoding,
            ),
        )
    # Ctrl-Z is the end-of-file mark of old Windows programs.
    text = _strictly(data, encoding).lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        line = _line_after(text[: text.index("\0")])
        raise InputError(Message("Line {line} holds binary data. Save the file as CSV UTF-8.", line=line))
    return Decoded(text, encoding, warnings)


def make_row(line: int, cells: list[str]) -> Row:
    """A row with its cells tidied as `read_delimited` does, for readers of other formats."""
    tidy = [unicodedata.normalize("NFC", cell).strip().strip("\ufeff\u200b").strip() for cell in cells]
    while tidy and not tidy[-1]:
        tidy.pop()
    return Row(line, tuple(tidy))


def _line_after(text: str) -> int:
    return len(_LINE_END.findall(text)) + 1


def _strictly(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = _line_after(data[: error.start].decode(encoding, "replace"))
        problem = Message(
            "Line {line} is not valid {encoding}. Name the right encoding or save the file as CSV UTF-8.",
            line=line,
            encoding=encoding,
        )
    except (LookupError, ValueError):
        problem = Message("“{encoding}” is not an encoding. Examples are utf-8, cp949 and cp1252.", encoding=encoding)
    raise InputError(problem, "encoding")


def _unmarked_unicode(data: bytes) -> str | None:
    # Separators and line ends are ASCII, so UTF-16 has zero bytes, nearly all on one side, in any language.
    sample = data[:4096].rstrip(b"\0")
    even, odd = sample[0::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) / 50, 2 * min(even, odd), 1):
        return "utf-16-le" if odd > even else "utf-16-be"
    text = data.decode("utf-8", "replace")
    damaged = text.count("\ufffd") - data.count("\ufffd".encode())
    foreign = len(text) - len(text.encode("ascii", "ignore"))
    # A mostly sound UTF-8 file with a few bad bytes gets an error, where a code page would garble all of it.
    return "utf-8" if damaged * 5 <= foreign else None


def _code_page(data: bytes) -> str:
    """CP949 if that gives everyday Korean, else Windows-1252 if that gives Western text."""
    with suppress(UnicodeDecodeError):
        codes = [letter.encode("cp949") for letter in data.decode("cp949") if not letter.isascii()]
        # Western letters often pair up into valid CP949 too, but as Hanja or as syllables outside KS X 1001.
        everyday = sum(code[1] >= 0xA1 and (0xA1 <= code[0] <= 0xA9 or 0xB0 <= code[0] <= 0xC8) for code in codes)
        if everyday >= 0.8 * len(codes):
            return "cp949"
    if run := re.search(rb"[\x80-\x9f\xa1-\xff]{5}", data):
        raise InputError(
            Message(
                "Line {line} is in an encoding that could not be recognised. "
                "Name the encoding or save the file as CSV UTF-8.",
                line=_line_after(data[: run.start()].decode("latin-1")),
            ),
            "encoding",
        )
    return "cp1252"


def _without_padding(text: str, separator: str) -> str:
    """The text without spaces between a closing quote and the end of its cell, which strict CSV forbids."""
    return re.sub(rf'" +(?=[{re.escape(separator)}\r\n]|\Z)', '"', text)


def _rows(text: str, separator: str, strict: bool = True, spreadsheet_rows: bool = False) -> Iterator[Row]:
    # Strict, because a quote that is never closed would otherwise swallow the rows after it in silence.
    lines = io.StringIO(text, newline="")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ", strict=strict)
    line = 1
    try:
        for number, cells in enumerate(reader, 1):
            row = make_row(number if spreadsheet_rows else line, cells)
            if row.cells:
                yield row
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            Message(
                "Line {line} has a quotation mark that is not closed at the end of its cell, or a cell of more than "
                "{limit} characters. Inside a quoted cell, write each quotation mark twice.",
                line=line,
                limit=csv.field_size_limit(),
            )
        ) from None


def _fit(text: str, separator: str) -> tuple[int, int, int]:
    """How well it splits the first lines: lines split at all, then lines of the commonest width, then that width.

    Lines count and not rows, because a wrong separator breaks a cell of several lines into several rows.
    """
    widths: Counter[int] = Counter()
    with suppress(InputError):
        rows = list(islice(_rows(text, separator, strict=False), _SAMPLE_LINES))
        end = min(_line_after(text[:_SAMPLE_CHARACTERS].rstrip()), _SAMPLE_LINES) + 1
        for row, following in zip(rows, [*(row.line for row in rows[1:]), end], strict=False):
            if len(row.cells) > 1 and row.line < end:
                several = any("\n" in cell or "\r" in cell for cell in row.cells)
                widths[len(row.cells)] += min(following, end) - row.line if several else 1
    lines, width = max(((lines, width) for width, lines in widths.items()), default=(0, 0))
    return widths.total(), lines, width
