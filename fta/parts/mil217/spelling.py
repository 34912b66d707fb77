"""Match names as people type them, whatever the case, spacing and punctuation."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from difflib import get_close_matches
from functools import lru_cache

_PUNCTUATION = re.compile(r"(?<!\d)\.|\.(?!\d)|[^\w.]|_")


@lru_cache(maxsize=4096)
def fold(text: str) -> str:
    """`Class B-1` and `class_b1` fold to the same text. A decimal point stays."""
    return _PUNCTUATION.sub("", unicodedata.normalize("NFKC", text).casefold())


def nearest(text: str, names: Mapping[str, str], cutoff: float = 0.6) -> str:
    """Up to three names like `text`, for an error message. `names` maps folded spellings to the name to show."""
    return ", ".join(dict.fromkeys(names[match] for match in get_close_matches(fold(text)[:100], names, 3, cutoff)))
