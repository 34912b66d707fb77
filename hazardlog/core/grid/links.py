"""Columns whose cell lists records, one on each line: `C03 Bus fault`.

A line that keeps its reference and changes its words rewords that record, wherever it is used. Any other new line
links the record that it names, or else a new one. Only line breaks part items. Two people's lines merge.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models.functions import Length
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from hazardlog.core import index, relations
from hazardlog.core.changes import Change
from hazardlog.core.cleaning import clean_text
from hazardlog.core.grid.columns import Cell, CellConflictError, Column, plain, says
from hazardlog.core.models import AuditEntry, Link, Project, Record
from hazardlog.core.state import snapshot

SUGGESTIONS = 8
_TAKEN_OUT = gettext_lazy("Taken out of the worksheet cell in which it was typed.")


def _lines(text: str) -> list[str]:
    return list(dict.fromkeys(" ".join(line.split()) for line in clean_text(text).split("\n") if line.strip()))


def _after_ref(record: Any, line: str) -> str | None:
    """The rest of a line that starts with the record's reference."""
    start = f"{record.ref} "
    return line[len(start) :] if line.casefold().startswith(start.casefold()) else None


def made_together(first: Record, second: Record) -> bool:
    made = AuditEntry.objects.filter(record_id__in=[first.pk, second.pk], version=1)
    return len(set(made.values_list("change_id", flat=True))) == 1


def retire_unused(change: Change, record: Record) -> None:
    """For a record that was typed in a cell and has just been taken out of it."""
    if relations.family(record) == [record] and not relations.users_of([record]):
        change.reason = change.reason or str(_TAKEN_OUT)
        change.retire(record)


def _revived(change: Change, record: Record) -> Record:
    """For undo, and for cut and paste. `Change.restore` would put the record back in its old cell too."""
    if not says(AuditEntry.objects.get(record_id=record.pk, version=record.version).reason, _TAKEN_OUT):
        raise ValidationError(_("{record} is retired. Restore it first.").format(record=record))
    before = snapshot(record)
    record.retired = False
    change.write(record, AuditEntry.Action.RESTORE, before)
    return record


class Listed(Column):
    """The base: a subclass says how the `Cited` records of a row are read, added and dropped."""

    kind = "list"
    model: Any
    #: Whether a record may stand in other places too. The browser then suggests existing ones.
    shared = True

    def __init__(self, key: str, label: Any, **options: Any) -> None:
        super().__init__(key, label, **{"width": 13, **options})
        self._held: dict[Any, list[Any]] = {}

    def describe(self) -> dict[str, Any]:
        return super().describe() | {"shared": self.shared}

    def read(self, holder_ids: Sequence[Any]) -> list[tuple[Any, Any]]:
        """(holder's id, record), in the order shown."""
        raise NotImplementedError

    def add(self, change: Change, holder: Any, line: str) -> Record:
        raise NotImplementedError

    def drop(self, change: Change, holder: Any, record: Any) -> None:
        raise NotImplementedError

    def spell(self, record: Any) -> str:
        """The record's line, without its reference."""
        return " ".join(record.title.split())

    def parse(self, text: str) -> dict[str, Any]:
        """The record's values for such a line."""
        return {"title": text}

    def tone(self, record: Any) -> str:
        return ""

    def line(self, record: Any) -> str:
        return f"{record.ref} {self.spell(record)}"

    def cited(self, change: Change, line: str) -> Any:
        """The record, live or retired, whose own line this is."""
        entry = index.find_ref(change.project, line.split()[0])
        record = self.model.objects.get(pk=entry.pk) if entry and entry.kind == self.model.kind else None
        return record if record and plain(self.line(record)) == plain(line) else None

    def load(self, rows: Sequence[Any]) -> None:
        self._held = {}
        for holder_id, record in self.read([self.holder(row).pk for row in rows]):
            self._held.setdefault(holder_id, []).append(record)

    def cell(self, row: Any) -> Cell:
        items = [(r.ref, self.spell(r), self.tone(r)) for r in self._held.get(self.holder(row).pk, [])]
        return Cell("\n".join(f"{ref} {text}" for ref, text, _tone in items), items=items)

    def _names(self, record: Any, line: str) -> bool:
        spellings = (self.line(record), self.spell(record), record.ref, record.title)
        return plain(line) in map(plain, spellings) or all(
            plain(str(getattr(record, name) or "")) == plain(str(value or ""))
            for name, value in self.parse(line).items()
        )

    def write(self, change: Change, row: Any, was: str, text: str, renames: bool) -> None:
        holder = self.holder(row)
        held = self._held.get(holder.pk, [])
        before, after = _lines(was), _lines(text)
        added = [line for line in after if line not in before]
        dropped = []
        for old in (line for line in before if line not in after):
            record = next((r for r in held if self._names(r, old)), None)
            if record is None:
                self._require_gone(held, old, added)
                continue
            place = next((place for place, line in enumerate(added) if _after_ref(record, line)), None)
            if place is not None:
                added[place] = _after_ref(record, added[place]) or ""
            # Pasted text may be an old copy, so only typing rewords a record.
            if place is not None and renames:
                change.update(record, **self._reworded(record, added.pop(place)))
            else:
                dropped.append(record)
        kept = {self.add(change, holder, line).pk for line in added}
        for record in dropped:
            if record.pk not in kept and not any(self._names(record, line) for line in after if line in before):
                self.drop(change, holder, record)

    def _require_gone(self, held: Sequence[Any], old: str, added: list[str]) -> None:
        """The writer changed a line that is not there. That is fine only if both of them took it out."""
        ref = old.split()[0]
        if any(_after_ref(record, old) for record in held) or any(line.split()[0] == ref for line in added):
            raise CellConflictError

    def _reworded(self, record: Any, text: str) -> dict[str, Any]:
        """Only what the line changes: a title of several lines keeps them while its words stay."""
        now = self.parse(self.spell(record))
        return {name: value for name, value in self.parse(text).items() if value != now.get(name)}

    def suggest(self, project: Project, query: str) -> list[str]:
        words = self.parse(query)["title"] if query.strip() else ""
        if not self.shared or not words:
            return []
        entries = index.matching(project, words).filter(kind=self.model.kind, retired=False)
        ids = list(entries.order_by(Length("label")).values_list("pk", flat=True)[:SUGGESTIONS])
        found = self.model.objects.in_bulk(ids)
        return [self.line(found[pk]) for pk in ids]


class Linked(Listed):
    """Shared records, joined to the row by a `Link` whose `parents` are (row, record).

    `find(change, model, text)` gives the existing record that some text names, or None.
    """

    def __init__(
        self, key: str, label: Any, link: type[Link], find: Callable[[Change, Any, str], Any], **options: Any
    ) -> None:
        super().__init__(key, label, **options)
        self.link, self.find = link, find
        self.near, self.far = self.ends()
        self.model = link._meta.get_field(self.far).related_model

    def ends(self) -> tuple[str, str]:
        return self.link.parents[0], self.link.parents[1]

    def holders_of(self, ids: Sequence[Any]) -> list[Any]:
        """The ids of the holders that list any of these records."""
        links = self.link.objects.filter(**{f"{self.far}__in": ids}).order_by()
        return list(links.values_list(self.near, flat=True))

    def read(self, holder_ids: Sequence[Any]) -> list[tuple[Any, Any]]:
        links = self.link.objects.live().filter(**{f"{self.near}__in": holder_ids}).select_related(self.far)
        return [(getattr(link, f"{self.near}_id"), getattr(link, self.far)) for link in links]

    def named(self, change: Change, line: str) -> Any:
        """The existing record that the line names."""
        if record := self.cited(change, line):
            return _revived(change, record) if record.retired else record
        values = self.parse(line)
        record = self.find(change, self.model, values.pop("title"))
        if record is None:
            return None
        given = {name: value for name, value in values.items() if value and value != getattr(record, name)}
        if any(getattr(record, name) for name in given):
            message = _("This exists already as “{line}”. Choose that, or use other words.")
            raise ValidationError(message.format(line=self.line(record)))
        return change.update(record, **given) if given else record

    def add(self, change: Change, holder: Any, line: str) -> Record:
        record: Record = self.named(change, line) or change.create(self.model, **self.parse(line))
        change.link(self.link, **{self.near: holder, self.far: record})
        return record

    def drop(self, change: Change, holder: Any, record: Any) -> None:
        """A record that was typed in this cell and holds nothing else goes with it, so slips are not suggested."""
        link = self.link.objects.live().get(**{self.near: holder.pk, self.far: record.pk})
        change.retire(link)
        if made_together(link, record) and set(index.words(record)) <= {record.ref, record.title}:
            retire_unused(change, record)
