"""Widths of columns, and breaks in words that are wider than their room. Lengths are in points.

Typst lets a word run over the edge of its cell, and a table over the edge of the page. Both are prevented here.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from reports.pdf.printing.font import width_of

#: Of a cell, on both sides together.
PADDING = 9.0
#: A wider word may be broken, in em.
_WIDEST_WORD = 8.0
_WIDEST_NUMBER = 13.0
#: Words end only where a line may.
_WORD = re.compile(r"[^ \n]+(?: /h\b)?")
_BREAK = "\u200b"


def length_of(text: str) -> float:
    """In em, of its longest line."""
    return max(sum(map(width_of, line.split(" "))) + line.count(" ") * width_of(" ") for line in text.split("\n"))


@dataclass(frozen=True)
class Need:
    """In em: a column's `least` width, that which leaves all its lines whole, and its claim on spare room."""

    least: float
    most: float
    claim: float

    @classmethod
    def of(cls, heading: str, cells: Sequence[str], numeric: bool) -> Need:
        lengths = [length_of(cell) for cell in cells]
        word = max((width_of(word) for cell in (heading, *cells) for word in _WORD.findall(cell)), default=1.0)
        longest = max(lengths, default=0.0)
        least = max(min(word, _WIDEST_WORD), min(longest, _WIDEST_NUMBER if numeric else 5.0), 1.0)
        typical = (longest + 3 * sum(lengths) / max(len(lengths), 1)) / 4
        return cls(least, max(least, longest, length_of(heading)), min(typical, 200.0) ** 0.7 + 0.1)


def column_sets(needs: Sequence[Need], room: float, size: float) -> Iterator[list[int]]:
    """The columns that fit side by side. Each further set starts with the first column again."""
    taken = [0]
    for column in range(1, len(needs)):
        if len(taken) > 1 and sum(needs[n].least * size + PADDING for n in (*taken, column)) > room:
            yield taken
            taken = [0]
        taken.append(column)
    yield taken


def widths_of(needs: Sequence[Need], room: float, size: float) -> list[float]:
    """They fill the room. No column gets more than it can use while another has to wrap."""
    widths = [need.least * size + PADDING for need in needs]
    most = [need.most * size + PADDING for need in needs]
    while (spare := room - sum(widths)) > 0.5:
        growing = [n for n in range(len(needs)) if widths[n] < most[n]]
        if not growing:
            shares = [need.most**2 for need in needs]
            return [width + spare * share / sum(shares) for width, share in zip(widths, shares, strict=True)]
        claims = sum(needs[n].claim for n in growing)
        for n in growing:
            widths[n] = min(most[n], widths[n] + spare * needs[n].claim / claims)
    return widths


def breakable(text: str, room: float) -> str:
    """A word wider than `room`, in em, may then be broken after any letter."""
    return _WORD.sub(lambda word: _BREAK.join(word[0]) if width_of(word[0]) > room + 1e-6 else word[0], text)


def line_count(text: str, room: float) -> int:
    """Roughly."""
    return sum(math.ceil(length_of(line) / room) or 1 for line in text.split("\n"))
