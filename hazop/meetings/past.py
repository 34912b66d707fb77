"""Records as they were at one point of the audit trail, with the names that they had then."""

from __future__ import annotations

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from django.db import models
from django.utils.text import Truncator, capfirst

from hazardlog.core.batches import batches
from hazardlog.core.display import holds_id
from hazardlog.core.history import extra_labels_of
from hazardlog.core.index import LABEL_LENGTH
from hazardlog.core.models import AuditEntry, Record
from hazardlog.core.rules import record_models
from hazardlog.core.state import State, completed, rebuild, state_fields
from hazardlog.hazards.matrix import Matrix, read_matrix
from hazardlog.hazards.models import RiskMatrix

#: How far a record with no words of its own is named after those it points at.
NAMING_DEPTH = 3


def pointers(model: type[Record], state: State) -> dict[str, str]:
    """The ids of the records that a state points at, by field."""
    return {name: state[name] for name, field in state_fields(model).items() if holds_id(field) and state.get(name)}


class Past:
    """`trail` is the audit trail up to that point. Ids are text, as they are in a state."""

    def __init__(self, trail: models.QuerySet[AuditEntry]) -> None:
        self.trail = trail
        self.records: dict[str, tuple[type[Record], State]] = {}
        #: Where in the trail each of those states stands.
        self.seqs: dict[str, int] = {}
        self._labels: dict[str, str] = {}

    @cached_property
    def extra_labels(self) -> dict[str, str]:
        """The present names of the project's extra fields."""
        return extra_labels_of(self.trail.order_by().values_list("project", flat=True)[:1].get())

    @cached_property
    def _matrices(self) -> list[tuple[int, Matrix]]:
        entries = self.trail.filter(kind=RiskMatrix.kind).order_by("-seq")
        return [(entry.seq, read_matrix(entry.values)) for entry in entries]

    def level(self, scale: str, code: str, seq: int) -> str:
        """A score's code with the label that it had at that entry."""
        levels = next((getattr(matrix, scale) for since, matrix in self._matrices if since <= seq), ())
        return next((str(level) for level in levels if level.code == code), code)

    def note(self, entry: AuditEntry) -> State:
        """Take the entry as its record's last."""
        model = record_models()[entry.kind]
        state = completed(model, entry.values)
        self.records[str(entry.record_id)] = model, state
        self.seqs[str(entry.record_id)] = entry.seq
        return state

    def load(self, ids: Iterable[Any]) -> None:
        """Fetch these records, and those they are named after, with a query for each step and not for each record."""
        wanted = {str(pk) for pk in ids}
        latest = self.trail.filter(record_id=models.OuterRef("record_id")).order_by("-version").values("version")[:1]
        for _step in range(NAMING_DEPTH):
            for batch in batches(wanted - self.records.keys()):
                for entry in AuditEntry.objects.filter(record_id__in=batch, version=models.Subquery(latest)):
                    self.note(entry)
            nameless = [pk for pk in wanted & self.records.keys() if not self.label(pk)]
            wanted = {target for pk in nameless for target in pointers(*self.records[pk]).values()}

    def label(self, pk: str) -> str:
        if pk not in self._labels:
            self._labels[pk] = rebuild(*self.records[pk]).label
        return self._labels[pk]

    def name(self, pk: str | None, depth: int = NAMING_DEPTH) -> str:
        """Reference and label, cut short like those of the index."""
        if pk is None or pk not in self.records:
            return ""
        model, state = self.records[pk]
        own = " ".join(f"{state.get('ref', '')} {self.label(pk)}".split())
        if not own and depth:
            own = " – ".join(filter(None, (self.name(other, depth - 1) for other in pointers(model, state).values())))
        return Truncator(own).chars(LABEL_LENGTH, truncate="…") or str(capfirst(model._meta.verbose_name))
