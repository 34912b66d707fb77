"""What a column's heading means: its words become notions, and each kind of sheet gives notions a field."""

from __future__ import annotations

import re
import tomllib
from functools import cache, lru_cache
from importlib import resources
from itertools import accumulate

from reports.reading.cells import plain_words, squash

Notions = frozenset[str]
LONGEST_HEADING = 120
STAGES = frozenset({"before", "after"})

_WIDE = str.maketrans("（）［］％／", "()[]%/")
_BRACKETS = re.compile(r"[(\[][^)\]]*[)\]]?")
_UNIT = re.compile(
    r"(?i)(?:\bin\s+|\ben\s+)?(?:%|(?:\bper\b|\bpro\b|\bpar\b|[x×]\s*10|\b1?e-\d|\b10\s*[\^⁻-]|\b1?/\s*(?:h|10|1e)).*)"
)
# In brackets, these make a rate or a quantity something other than that of one piece.
_NARROWING = re.compile(
    r"\b(?:total|totale|gesamt|summe|sum|line|all|safe|dangerous|dangereux|gefahrlich|sicher|(?:un)?detected|[sd][du])\b"
    r"|합계|전체|위험측"
)
# λD, λDU and their like are parts of a rate, though their letters are also small words.
_PARTIAL_RATE = re.compile(r"(?:λ|lambda|rate) ?[sd][du]?\b")
# Letters and codes that mean something only as a whole heading.
_ALONE = {
    "s": "severity",
    "g": "severity",
    "f": "frequency",
    "p": "frequency",
    "l": "frequency",
    "h": "frequency",
    "w": "frequency",
    "r": "risk",
    "imri": "before mil_index",
    "fmri": "after mil_index",
}


@cache
def word_lists(name: str) -> dict[str, str]:
    """A file of `data`, as each word's key."""
    text = resources.files("reports.reading").joinpath(f"data/{name}.toml").read_text(encoding="utf-8")
    return {squash(word): key for key, words in tomllib.loads(text).items() for word in words.split(",")}


def _split(text: str) -> Notions | None:
    """The notions of the fewest known words that spell the text, or None if there are no such words."""
    words = plain_words(text)
    letters, lexicon = "".join(words), word_lists("headings")
    edges = {0, *accumulate(map(len, words))}
    best: dict[int, tuple[str, ...]] = {0: ()}
    for start in range(len(letters)):
        if start not in best:
            continue
        for end in range(start + 1, min(start + 30, len(letters)) + 1):
            word = letters[start:end]
            # Short Latin words would be found inside any other, so they must stand alone, or end a compound.
            whole = end in edges and (start in edges or word in ("nr", "id", "s"))
            usable = word in lexicon and (whole or len(word) > 2 or not word.isascii())
            if usable and (end not in best or len(best[start]) + 1 < len(best[end])):
                best[end] = (*best[start], lexicon[word])
    found = best.get(len(letters))
    return None if found is None else frozenset(found) - {"filler"}


@lru_cache(maxsize=8192)
def readings(heading: str) -> tuple[Notions, ...]:
    """What the heading may say: first as a whole, then without its brackets and unit, then in each language."""
    if len(heading) > LONGEST_HEADING or _PARTIAL_RATE.search(" ".join(plain_words(heading))):
        return ()
    heading = re.sub("[#№]", " no ", heading).translate(_WIDE)
    bare = _UNIT.sub("", _BRACKETS.sub(" ", heading))
    # "Severity (after the barriers)" must not pass for the severity before.
    stage = stage_of(heading)
    found: list[Notions | None] = []
    if alone := _ALONE.get(" ".join(w for w in plain_words(bare) if word_lists("headings").get(w) not in STAGES)):
        found.append(frozenset(alone.split()) | stage)
    found.append(_split(heading))
    if any(_NARROWING.search(" ".join(plain_words(remark))) for remark in _BRACKETS.findall(heading)):
        return tuple(notions for notions in found if notions)
    halves = re.split(r"\n| / |(?<=[가-힣])\s*(?=[A-Za-z])", bare, maxsplit=1)
    # Only a heading in two scripts is surely one thing said twice.
    twice = len(halves) == 2 and bool(re.search("[가-힣]", halves[0])) != bool(re.search("[가-힣]", halves[1]))
    found += [notions | stage for part in (bare, *(halves if twice else ())) if (notions := _split(part))]
    if "%" in heading and not bare.strip():
        found.append(frozenset({"share"}))
    return tuple(dict.fromkeys(notions for notions in found if notions))


def stage_of(heading: str) -> Notions:
    """Whether it says before or after the measures, whatever else it says."""
    lexicon = word_lists("headings")
    return STAGES.intersection(
        notion for word in plain_words(heading) for notion in _split(word) or [lexicon.get(word)]
    )
