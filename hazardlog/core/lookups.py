"""What a new record is checked against: the links and the references that exist already."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from hazardlog.core import index
from hazardlog.core.models import Cited, Counter, IndexEntry, Link, Project, Record


class Lookups:
    """Asks the database each time."""

    def __init__(self, project: Project) -> None:
        self.project = project

    def has_twin(self, link: Link) -> bool:
        pair = {f"{name}_id": getattr(link, f"{name}_id") for name in link.parents}
        return type(link).objects.live().filter(**pair).exclude(pk=link.pk).exists()

    def is_taken(self, ref: str) -> bool:
        return index.find_ref(self.project, ref) is not None

    def next_ref(self, prefix: str) -> str:
        return index.next_ref(self.project, prefix)


class BulkLookups(Lookups):
    """Answers from memory, for rows that are stored a batch at a time. References that rows ask for stay free."""

    def __init__(self, project: Project, model: type[Record], rows: Sequence[Mapping[str, Any]]) -> None:
        super().__init__(project)
        self._model = model
        self._pairs: set[tuple[Any, ...]] = set()
        self._counter: Counter | None = None
        if issubclass(model, Cited):
            used = IndexEntry.objects.filter(project=project).exclude(ref_key="")
            self._taken = set(used.values_list("ref_key", flat=True))
            self._wanted = {index.fold(row.get("ref") or "") for row in rows}
            self._counter = Counter.objects.get_or_create(project=project, prefix=model.prefix)[0]

    def begin(self, batch: Sequence[Mapping[str, Any]]) -> None:
        if issubclass(self._model, Link):
            first = self._model.parents[0]
            links = self._model.objects.live().filter(**{f"{first}__in": {row.get(first) for row in batch}})
            self._pairs = set(links.order_by().values_list(*self._model.parents))

    def note(self, record: Record) -> None:
        """The record will be stored with its batch."""
        if isinstance(record, Link):
            self._pairs.add(tuple(record.parent_ids()))
        if isinstance(record, Cited):
            self._taken.add(index.fold(record.ref))

    def end(self) -> None:
        if self._counter:
            self._counter.save(update_fields=["last"])

    def has_twin(self, link: Link) -> bool:
        return tuple(link.parent_ids()) in self._pairs

    def is_taken(self, ref: str) -> bool:
        return index.fold(ref) in self._taken

    def next_ref(self, prefix: str) -> str:
        assert self._counter is not None
        while True:
            self._counter.last += 1
            key = index.fold(str(self._counter))
            if key not in self._taken and key not in self._wanted:
                return str(self._counter)
