"""The one way in which a value becomes a cell (ECMA-376 part 1, 18.3.1.4 and 22.9.2.19).

openpyxl would turn `=...` into a formula, refuse control characters, cut long text and drop a number's 17th digit.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple

from django.utils import timezone

#: In UTF-16 units, as Excel counts.
MOST_CHARACTERS = 32_767
TEXT, GENERAL, DAY, MINUTE = "@", "General", "yyyy-mm-dd", "yyyy-mm-dd hh:mm"
SCIENTIFIC, AS_ENTERED, PERCENT = "0.000E+00", "0.0#####E+00", "0.0####%"

_EPOCH = datetime(1899, 12, 30)
# Before this day, Excel and LibreOffice count differently.
_FIRST_DAY = date(1900, 3, 1)
NOT_IN_XML = re.compile("[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")
_UNSAFE = re.compile(NOT_IN_XML.pattern + "|_(?=[xX][0-9A-Fa-f]{1,4}_)")
_ESCAPED = re.compile("_x([0-9A-Fa-f]{4})_")


class Style(NamedTuple):
    """`tone` is one of the site's, or a part of the page such as `heading`."""

    format: str = GENERAL
    tone: str = ""
    align: str = ""
    bold: bool = False
    size: int = 10
    boxed: bool = True
    wrap: bool = True
    linked: bool = False
    #: It holds more than the tallest row can show.
    overfull: bool = False
    #: It stays text even when somebody edits it.
    quoted: bool = False


class Cell(NamedTuple):
    """A value with what sets it apart in its column. `link` is the id of a record, or the key of a sheet."""

    value: Any
    tone: str = ""
    link: str = ""
    format: str = ""


class Lines(str):
    """Records, one on each line, with their references in bold."""

    parts: Sequence[tuple[str, str]]

    def __new__(cls, parts: Sequence[tuple[str, str]]) -> Lines:
        lines = super().__new__(cls, "\n".join(f"{ref} {text}" for ref, text in parts))
        lines.parts = parts
        return lines


def bare(value: Any) -> Any:
    return value.value if type(value) is Cell else value


def fits(text: str) -> bool:
    return len(text) * 2 <= MOST_CHARACTERS or len(text.encode("utf-16-le", "replace")) <= 2 * MOST_CHARACTERS


def width_of(text: str) -> int:
    """In the units of a column's width. A Latin letter takes 0.9 on average; Hangul, of three bytes, takes 2."""
    wider = 0 if text.isascii() else len(text.encode(errors="replace")) - len(text)
    return int(len(text) * 0.9 + wider * 0.55 + 0.99)


def writable(text: str) -> str:
    """For places that have no escapes: the names of sheets, page headers and chart titles."""
    return " ".join(_UNSAFE.sub(" ", text).split())


def unescape(text: str) -> str:
    return _ESCAPED.sub(lambda code: chr(int(code[1], 16)), text) if "_x" in text else text


def _text(text: str) -> str:
    if "_" in text or not text.isprintable():
        text = _UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    return f'<t xml:space="preserve">{text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")}</t>'


def _runs(lines: Lines, font: str) -> str:
    face = f'<sz val="10"/><rFont val="{font}"/></rPr>'
    ends = ["\n"] * (len(lines.parts) - 1) + [""]
    return "".join(
        f"<r><rPr><b/>{face}{_text(ref)}</r><r><rPr>{face}{_text(f' {text}{end}')}</r>"
        for (ref, text), end in zip(lines.parts, ends, strict=True)
    )


def cell_xml(place: str, value: Any, style: Style, number_of: Callable[[Style], int], font: str) -> str:
    """Text must `fit`. It is always stored as text, and a number with every digit."""
    if value is None or value == "":
        return f'<c r="{place}" s="{number_of(style)}"/>'
    if isinstance(value, datetime):
        local = timezone.localtime(value).replace(tzinfo=None, microsecond=0)
        value, style = (local - _EPOCH).total_seconds() / 86400, style._replace(format=MINUTE, align="left")
    elif isinstance(value, date):
        value = value.toordinal() - _EPOCH.toordinal() if value >= _FIRST_DAY else value.isoformat()
        style = style._replace(format=DAY, align="left")
    elif isinstance(value, float) and not math.isfinite(value):
        value = str(value).replace("inf", "∞")
    if not isinstance(value, str):
        return f'<c r="{place}" s="{number_of(style)}"><v>{value}</v></c>'
    if value[0] in "=+-@'":
        style = style._replace(quoted=True)
    content = _runs(value, font) if type(value) is Lines else _text(value)
    return f'<c r="{place}" s="{number_of(style)}" t="inlineStr"><is>{content}</is></c>'
