"""The shipped font: which characters it has, and how wide they are."""

from __future__ import annotations

import unicodedata
from collections.abc import Callable
from functools import cache, lru_cache
from pathlib import Path

FAMILY = "Pretendard"
DATA = Path(__file__).resolve().parent.parent / "data"
#: Joiners, soft hyphens and variation selectors have no picture of their own, so nothing is lost with them.
_INVISIBLE = "\u00ad\u200b\u200c\u200d\u2060\ufe0e\ufe0f\ufeff"
_TIDY = str.maketrans("\t\r\v\f\x85\u2028\u2029", " \n\n\n\n\n\n", _INVISIBLE)


@cache
def _advances() -> dict[str, float]:
    """In em, of the bold face. It is the wider, so that an estimate errs towards room."""
    from fontTools.ttLib import TTFont

    with TTFont(DATA / "fonts" / f"{FAMILY}-Bold.otf", lazy=True) as font:
        metrics, em = font["hmtx"].metrics, font["head"].unitsPerEm
        found = {chr(code): metrics[glyph][0] / em for code, glyph in font.getBestCmap().items()}
    # The font has pictures for private-use codes, which mean something else to whoever typed them.
    return {letter: width for letter, width in found.items() if unicodedata.category(letter)[0] != "C"} | {"\n": 0.0}


def code_of(letter: str) -> str:
    return f"U+{ord(letter):04X}"


def printable(text: str, stand_in: Callable[[str], str]) -> str:
    """The text with `stand_in(character)` for each character that the font lacks."""
    known = _advances()
    # macOS writes Hangul as separate jamo.
    text = unicodedata.normalize("NFC", text.replace("\r\n", "\n").translate(_TIDY))
    lacking = (letter for letter in dict.fromkeys(text) if letter not in known)
    return text.translate({ord(c): " " if unicodedata.category(c) == "Zs" else stand_in(c) for c in lacking})


@lru_cache(maxsize=4096)
def width_of(word: str) -> float:
    """In em."""
    known = _advances()
    return sum(known.get(letter, 0.0) for letter in word)
