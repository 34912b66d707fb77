"""Find a cell's level on a scale of a risk matrix."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hazardlog.hazards.matrix import Level, english_label
from reports.reading.cells import fold, squash
from reports.reading.headings import word_lists

_CODE = r"(?:[A-Za-z]{0,2}\d{1,2}|[A-Za-z]|[IVXivx]{1,4})"
_CODE_AND_NAME = re.compile(rf"({_CODE})(?:\s*[-–—:.=(]\s*|\s+)([^\W\d].*?)\)?|([^\W\d].*?)\s*[-–(]\s*({_CODE})\)?")
_SEVERITIES = {"catastrophic", "critical", "marginal", "negligible", "insignificant", "minor", "major", "significant"}
_SEVERITIES |= {"considerable", "moderate", "severe", "serious", "high", "medium", "low"}


def is_code(text: str) -> bool:
    return bool(re.fullmatch(_CODE, text))


def _english(name: str) -> str:
    return word_lists("levels").get(squash(name), squash(name))


def _name_in(text: str) -> str:
    both = _CODE_AND_NAME.fullmatch(text)
    return _english(both[2] or both[3] if both else text)


def looks_like_severity(text: str) -> bool:
    return is_code(text) or _name_in(text) in _SEVERITIES


def by_name(levels: Sequence[Level], text: str) -> Level | None:
    """Beside a name the code does not count: one team's 1 is another's 4."""
    if is_code(text):
        return None
    for label_of in (str, english_label):
        for wanted in filter(None, (_english(text), _name_in(text))):
            if found := [level for level in levels if _english(label_of(level.label)) == wanted]:
                return found[0] if len(found) == 1 else None
    return None


def by_code(levels: Sequence[Level], text: str) -> Level | None:
    return next((level for level in levels if fold(level.code) == fold(text)), None)
