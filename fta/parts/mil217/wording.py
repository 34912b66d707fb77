"""The handbook's English, said in the reader's language."""

from __future__ import annotations

import re
from typing import Any

from fta.parts.mil217.names import COMPOUNDS, NAMES
from hazardlog.core.messages import Message

_BY_TEXT = {str(name): name for name in NAMES}
_PATTERNS = [
    (re.compile(re.sub(r"\\{(\w+)\\}", r"(?P<\1>.+?)", re.escape(name.template))), name.template) for name in COMPOUNDS
]


class Wording(Message):
    """It is translated when shown, but stored as the handbook's English: a fault tree's hash covers its parts'
    warnings, and must not depend on how a name is divided up for translation."""

    def to_json(self) -> Any:
        return str(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return worded, (str(self),)


def worded(text: str) -> str:
    """The same text, which `say` can translate. A designation or a formula comes back as it is."""
    if name := _BY_TEXT.get(text):
        return Wording(name.template, **name.values)
    for pattern, template in _PATTERNS:
        if match := pattern.fullmatch(text):
            return Wording(template, **{key: worded(part) for key, part in match.groupdict().items()})
    return text


def with_detail(name: str, detail: str) -> Wording:
    """A row's name, and the arithmetic that was done with it."""
    return Wording("{kind}: {detail}", kind=name, detail=detail)
