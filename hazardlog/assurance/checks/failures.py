"""What a failure of a check says, and where it is put right."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from django.urls import reverse
from django.utils.functional import Promise

from hazardlog.assurance.clauses import CLAUSES, TITLES
from hazardlog.assurance.content import content
from hazardlog.assurance.models import Waiver
from hazardlog.core.hashing import digest
from hazardlog.core.models import Record
from hazardlog.core.models.records import slug_of
from hazardlog.core.state import snapshot

__all__ = ["CLAUSES", "TITLES", "Failure", "listed"]

_NEVER_WAIVED = ("vanished", "trail", "baseline-altered", "signature")
#: Where a failure is put right by a page that only editors can open.
_FORMS = ("edit", "accept", "status")
_MOST_NAMED = 12


@dataclass(slots=True)
class Failure:
    """`place` is where it is put right: one of the subject's pages, a `#part` of its main page, or `/` and the name of
    a page of the project. `facts` holds, in no language, what the failure rests on beyond the subject's own fields."""

    clause: str
    subject: Record
    said: str | Promise
    place: str = "edit"
    facts: Any = None
    waiver: Waiver | None = None
    #: The last waiver of this clause for this subject, if it no longer holds.
    lapsed: Waiver | None = None

    @property
    def text(self) -> str:
        """Translated only when it is read: a page shows a hundred of a large project's many thousand."""
        return str(self.said)

    @property
    def number(self) -> int:
        return CLAUSES[self.clause]

    @property
    def waivable(self) -> bool:
        return self.clause not in _NEVER_WAIVED

    @property
    def content_hash(self) -> str:
        return digest([self.clause, content(type(self.subject), snapshot(self.subject)), self.facts])

    def address(self, can_edit: bool = True) -> str:
        if self.place.startswith("/"):
            return reverse(self.place[1:], args=[slug_of(self.subject.project_id)])
        page, mark, part = self.place.partition("#")
        if page in _FORMS and not can_edit:
            return self.subject.get_absolute_url()
        return (self.subject.url(page) if page else self.subject.get_absolute_url()) + mark + part


def listed(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return ", ".join(names[:_MOST_NAMED]) + (f" (+{more})" if more > 0 else "")
