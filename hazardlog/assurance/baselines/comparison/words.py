"""Mark the words in which two texts differ. Imports no Django."""

from __future__ import annotations

import re
from dataclasses import dataclass
from difflib import SequenceMatcher
from itertools import groupby

#: Matching takes quadratic time. Beyond this many differing words and spaces, all of them are marked.
MOST_MATCHED = 2000


@dataclass(frozen=True)
class Piece:
    text: str
    changed: bool


def _shared_start(old: list[str], new: list[str]) -> int:
    return next((at for at, (a, b) in enumerate(zip(old, new, strict=False)) if a != b), min(len(old), len(new)))


def _pieces(words: list[str], kept: set[int]) -> list[Piece]:
    def changed(at: int) -> bool:
        # A space between two changed words belongs to the change.
        between = words[at].isspace() and 0 < at < len(words) - 1 and not kept & {at - 1, at + 1}
        return at not in kept or between

    return [Piece("".join(words[at] for at in run), mark) for mark, run in groupby(range(len(words)), changed)]


def marked(old_text: str, new_text: str) -> tuple[list[Piece], list[Piece]]:
    """Each text in pieces, which joined give it back. A word ends at a space, so a number is marked whole."""
    old, new = (re.findall(r"\s+|\S+", text) for text in (old_text, new_text))
    start = _shared_start(old, new)
    end = _shared_start(old[start:][::-1], new[start:][::-1])
    middles = old[start : len(old) - end], new[start : len(new) - end]
    blocks = [(0, 0, start), (len(old) - end, len(new) - end, end)]
    if max(map(len, middles)) <= MOST_MATCHED:
        matcher = SequenceMatcher(str.isspace, *middles, autojunk=False)
        blocks += [(start + a, start + b, size) for a, b, size in matcher.get_matching_blocks()]
    return (
        _pieces(old, {at for a, _b, size in blocks for at in range(a, a + size)}),
        _pieces(new, {at for _a, b, size in blocks for at in range(b, b + size)}),
    )
