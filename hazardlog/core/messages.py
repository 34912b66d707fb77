"""Sentences and input errors for code that imports no Django.

A calculation cannot know its reader's language, and its warnings are stored with its result. So it speaks in
`Message`s: English strings that remember their template, which the site translates when it shows them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any


class Message(str):
    """`Message("Gate {gate} has no inputs.", gate="G1")` is that English sentence, and can be said in another language.

    The template must be a literal, so that it reaches the catalogue. Values are strings, numbers or other messages.
    """

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Message:
        message = super().__new__(cls, template.format(**values))
        message.template = template
        message.values = values
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message.from_json, (self.to_json(),)

    def translated(self, gettext: Callable[[str], str]) -> str:
        values = {k: v.translated(gettext) if isinstance(v, Message) else v for k, v in self.values.items()}
        return gettext(self.template).format(**values)

    def to_json(self) -> dict[str, Any]:
        values = {k: v.to_json() if isinstance(v, Message) else v for k, v in self.values.items()}
        return {"template": self.template, "values": values}

    @staticmethod
    def from_json(data: dict[str, Any]) -> Message:
        values = {k: Message.from_json(v) if isinstance(v, dict) else v for k, v in data["values"].items()}
        return Message(data["template"], **values)


class InputError(ValueError):
    """Input that cannot be used. `field` names the input at fault, so that a form can put the message beside it."""

    def __init__(self, message: str, field: str = "") -> None:
        super().__init__(message, field)
        self.message = message
        self.field = field

    def __str__(self) -> str:
        return self.message
