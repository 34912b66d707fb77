"""Say a `Message` in the reader's language."""

from typing import Any

from django.utils.translation import gettext

from hazardlog.core.messages import Message


def say(message: Any) -> str:
    """Takes a message, its stored JSON form, plain text or None."""
    if isinstance(message, dict):
        message = Message.from_json(message)
    if isinstance(message, Message):
        return message.translated(gettext)
    return "" if message is None else str(message)
