"""Small helpers for drawings made on the server. One drawing serves page, download and PDF, so it carries its own
colours and fonts as attributes. Imports no Django."""

from __future__ import annotations

import re
import unicodedata
from html import escape
from typing import Any

FONT = "system-ui, 'Segoe UI', 'Malgun Gothic', 'Noto Sans KR', 'Noto Sans CJK KR', sans-serif"
INK, MUTED, LINE, PAPER = "#1b2430", "#566272", "#d5dbe3", "#ffffff"
#: The fill and the stroke of each tone, as in the stylesheet.
TONES = {
    "red": ("#fbdcdc", "#c62f39"),
    "orange": ("#ffdfbd", "#d2701a"),
    "yellow": ("#fdf1bf", "#b89208"),
    "green": ("#d9f0de", "#3f8f57"),
    "blue": ("#dcebfb", "#3c7fc4"),
    "grey": ("#e6eaef", "#8793a3"),
}
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


class Svg(str):
    """Markup. Any other string given to `element` is text, and is escaped. Templates take it as safe."""

    def __html__(self) -> str:
        return self


def _escaped(value: Any) -> str:
    return escape(
        _NOT_XML.sub("\ufffd", f"{value:.2f}".rstrip("0").rstrip(".") if isinstance(value, float) else str(value))
    )


def element(tag: str, /, *children: str, **attributes: Any) -> Svg:
    """`stroke_width=2` is written `stroke-width="2"`, and `class_` is written `class`. None leaves it out."""
    named = {name.rstrip("_").replace("_", "-"): value for name, value in attributes.items() if value is not None}
    start = "".join(f' {name}="{_escaped(value)}"' for name, value in named.items())
    inside = "".join(child if isinstance(child, Svg) else _escaped(child) for child in children)
    return Svg(f"<{tag}{start}>{inside}</{tag}>")


def drawing(width: float, height: float, title: str, *children: str, **attributes: Any) -> Svg:
    usual = {"class_": "drawing", "role": "group", "font_family": FONT, "font_size": 12, "fill": INK}
    size = {"viewBox": f"0 0 {width:.0f} {height:.0f}", "width": round(width), "height": round(height)}
    return element("svg", *children, xmlns="http://www.w3.org/2000/svg", aria_label=title, **size | usual | attributes)


def columns(text: str) -> int:
    """How many Latin letters wide the text is. Hangul is double width."""
    return sum(2 if unicodedata.east_asian_width(letter) in "WF" else 1 for letter in text)


def _fitting(text: str, width: int) -> int:
    """How many characters from the start fit, and at least one."""
    used = 0
    for count, letter in enumerate(text):
        used += columns(letter)
        if used > width:
            return max(count, 1)
    return len(text)


def wrap(text: str, width: int, most_lines: int) -> list[str]:
    """Lines of at most `width` columns. Text that does not fit ends in an ellipsis."""
    rest, lines = " ".join(text.split()), list[str]()
    while rest and len(lines) < most_lines:
        end = _fitting(rest, width)
        if end < len(rest) and len(lines) == most_lines - 1:
            return [*lines, rest[: _fitting(rest, width - 1)].rstrip() + "…"]
        if end < len(rest) and " " in rest[: end + 1]:
            end = rest.rindex(" ", 0, end + 1)
        lines.append(rest[:end])
        rest = rest[end:].lstrip()
    return lines


def centred_lines(x: float, y: float, lines: list[str], spacing: float = 14, **attributes: Any) -> Svg:
    """The lines, centred on the point."""
    top = y - (len(lines) - 1) * spacing / 2 + spacing * 0.3
    spans = (element("tspan", line, x=x, y=top + number * spacing) for number, line in enumerate(lines))
    return element("text", *spans, text_anchor="middle", **attributes)
