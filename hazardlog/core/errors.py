"""Why a write can be refused. Besides these, a service raises Django's `PermissionDenied` for the wrong role."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from django.core.exceptions import NON_FIELD_ERRORS, ValidationError

from hazardlog.core.translation import say

if TYPE_CHECKING:
    from hazardlog.core.models import Record


def refuse(field: str, *messages: Any) -> ValidationError:
    """`raise refuse("rate", _("..."))` puts the messages beside that field; `""` puts them above the form."""
    return ValidationError({field or NON_FIELD_ERRORS: [say(message) for message in messages]})


def by_field(error: ValidationError) -> dict[str, list[str]]:
    return error.message_dict if hasattr(error, "error_dict") else {NON_FIELD_ERRORS: error.messages}


@dataclass(frozen=True)
class Clash:
    """One field that two people changed. Values are in the JSON form of the audit trail."""

    field: str
    yours: Any
    theirs: Any


class Conflict(Exception):
    """The write was based on an older version, and somebody has changed the same fields since."""

    def __init__(self, record: Record, clashes: Sequence[Clash], changed_by: str) -> None:
        super().__init__(f"{record} was changed by {changed_by}: {', '.join(c.field for c in clashes)}")
        self.record = record
        self.clashes = list(clashes)
        self.changed_by = changed_by
