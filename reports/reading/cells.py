"""A file as sheets of cells. Every cell is text, so that all formats are understood by the same rules."""

from __future__ import annotations

import datetime
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from hazardlog.core.messages import Message
from hazardlog.core.units import format_exact, format_percent

_CONTROLS = re.compile("[\x00-\x08\x0e-\x1f\x7f\ud800-\udfff\ufeff\u200b]")
_BREAKS = re.compile("\r\n?|[\x0b\x0c]")
_ERRORS = re.compile(r"#(?:N/A|NV|(?:REF|VALUE|DIV/0|NUM|NULL|BEZUG|WERT|ZAHL|VALEUR|NOMBRE)!|(?:NAME|NOM)\?|#{3,})")


class Number(str):
    """A cell that the file stores as a number, so that its point is certainly a decimal point."""


class Broken(str):
    """An error value, or a formula that was never calculated. It is no data."""


@dataclass(slots=True)
class Row:
    """`cells` holds the filled cells by column, from 0. `number` is the row that a spreadsheet shows, from 1."""

    number: int
    cells: dict[int, str]
    hidden: bool = False
    #: Nothing in it was typed: each of its cells is a formula.
    calculated: bool = False
    bold: bool = False
    struck: bool = False


@dataclass(frozen=True, slots=True)
class Merge:
    """Rows from 1 and columns from 0, both ends included."""

    top: int
    left: int
    bottom: int
    right: int


@dataclass
class Sheet:
    """Blank rows are left out. A text file is one sheet without a name."""

    name: str
    rows: list[Row]
    merges: list[Merge] = field(default_factory=list)
    hidden: bool = False


@dataclass
class Book:
    """A format with a fixed meaning gives its `kind`, and the field of each heading in `meanings`."""

    sheets: list[Sheet]
    warnings: list[Message] = field(default_factory=list)
    encoding: str = ""
    kind: str = ""
    meanings: Mapping[str, str] = field(default_factory=dict)
    title: str = ""


def tidy(text: str) -> str:
    if not (text.isascii() and text.isprintable()):
        text = _CONTROLS.sub("", _BREAKS.sub("\n", unicodedata.normalize("NFC", text))).replace("\xa0", " ")
    text = text.strip()
    return Broken(text) if text.startswith("#") and _ERRORS.fullmatch(text) else text


def cell_text(value: object, percent: bool = False) -> str:
    """A stored value as text: dates as ISO 8601, numbers to the 15 digits that a spreadsheet keeps."""
    if value is None or isinstance(value, str):
        return tidy(value or "")
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, int | float):
        number = float(f"{value:.15g}")
        return Number(format_percent(number) if percent else format_exact(number))
    if isinstance(value, datetime.datetime):
        return value.isoformat(" ", "seconds").removesuffix(" 00:00:00")
    return str(value)


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def fold(text: str) -> str:
    """Text as it is compared: without letter case, and with single spaces."""
    return " ".join(unicodedata.normalize("NFKC", text).casefold().split())


def plain_words(text: str) -> list[str]:
    """The words of a text, without case, accents or punctuation."""
    letters = "".join(c for c in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(c))
    return re.findall(r"[^\W_]+", unicodedata.normalize("NFC", letters))


def squash(text: str) -> str:
    return "".join(plain_words(text))
