"""Text that is too long for one cell goes on in a sheet of its own, and is joined again when it comes back."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

MARKER = "long-texts"
_FIRST, _LATER, _MOST_LINES = 600, 2400, 12
_GOES_ON = re.compile(r" … \[→ [^\[\]]* #(\d+)\]")


def pieces_of(text: str) -> Iterator[str]:
    """Each fits in a row. They are cut within a word, since programs trim the ends of a cell."""
    start, size = 0, _FIRST
    while start < len(text):
        # Hangul and its like are twice as wide.
        size //= 1 if text[start : start + size].isascii() else 2
        end = start + len("\n".join(text[start : start + size].split("\n")[:_MOST_LINES]))
        while end < len(text) and end - start < 16_000 and not text[end - 1 : end + 1].isalnum():
            end += 1
        yield text[start:end]
        start, size = end, _LATER


@dataclass
class LongTexts:
    """`rows` are the text's number, which piece of how many, the cell that it continues, and the piece."""

    sheet_name: str
    rows: list[tuple[int, str, str, str]] = field(default_factory=list)
    count: int = 0

    def keep(self, text: str, place: str) -> str:
        """Returns what stands in the cell."""
        self.count += 1
        first, *rest = pieces_of(text)
        self.rows += [(self.count, f"{part}/{len(rest)}", place, piece) for part, piece in enumerate(rest, 1)]
        return f"{first} … [→ {self.sheet_name} #{self.count}]"


def joined(text: str, rests: Mapping[str, str]) -> str | None:
    """The whole text, or None if its rest is gone. What was typed after the mark follows the rest."""
    *_earlier, found = None, *_GOES_ON.finditer(text)
    if found is None:
        return text
    return text[: found.start()] + rests[found[1]] + text[found.end() :] if found[1] in rests else None
