"""Write many records of one kind at once: a `Change`'s own steps, with the queries made a batch at a time.

A `Rules.check` does not see the other records of its own batch, so the caller keeps those from clashing.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from typing import Any
from uuid import UUID, uuid4

from django.db import DEFAULT_DB_ALIAS, connections, models
from django.utils import timezone

from hazardlog.core import index, rules
from hazardlog.core.batches import batches
from hazardlog.core.changes import Change
from hazardlog.core.extras import clean_extra_value, extra_fields
from hazardlog.core.lookups import BulkLookups
from hazardlog.core.models import AuditEntry, IndexEntry, Record
from hazardlog.core.state import State, snapshot, state_fields

BATCH = 2000
Values = Mapping[str, Any]
#: Wraps the work on one record, given its id: to set the change's reason, or to say where an error came from.
Around = Callable[[UUID], AbstractContextManager[object]]


def _plainly(_id: UUID) -> AbstractContextManager[object]:
    return nullcontext()


def pointers_of(model: type[Record]) -> dict[str, Any]:
    """The model's fields that point at records, with the model that each points at."""
    fields = ((name, field.related_model) for name, field in state_fields(model).items() if field.is_relation)
    return {name: to for name, to in fields if isinstance(to, type) and issubclass(to, Record | IndexEntry)}


def create_many(change: Change, model: type[Record], rows: Iterable[Values], around: Around = _plainly) -> None:
    """Like `change.create` for each row. Pointers are ids, and may name an earlier row."""
    change.require(rules.rules_for(model).writers)
    rows = list(rows)
    lookups = BulkLookups(change.project, model, rows)
    extras = {field.key: field for field in extra_fields(change.project.pk, model.kind)}
    pointers = pointers_of(model)
    for batch in batches(rows, BATCH):
        targets = {name: _live(change, to, (row.get(name) for row in batch)) for name, to in pointers.items()}
        lookups.begin(batch)
        records, entries = [], []
        for row in batch:
            values = dict(row)
            record = model(id=values.pop("id", None) or uuid4(), project=change.project)
            with around(record.pk):
                # `assign` takes as checked what the record holds already, and looks up or refuses the rest.
                for name, found in targets.items():
                    if target := found.get(str(values.get(name))):
                        setattr(record, name, target)
                if values.get("extra") and values["extra"].keys() <= extras.keys():
                    cleaned = {key: clean_extra_value(extras[key], value) for key, value in values.pop("extra").items()}
                    vars(record)["extra"] = {key: value for key, value in cleaned.items() if value is not None}
                change.admit(record, values, lookups)
                lookups.note(record)
                change.stamp(record, None, timezone.now())
                entries.append(change.next_entry(record, AuditEntry.Action.CREATE))
            records.append(record)
            for name in (name for name, to in pointers.items() if to is model):
                targets[name][str(record.pk)] = record
        _insert(model, records)
        _insert(IndexEntry, map(index.entry_for, records))
        lookups.end()
        _insert(AuditEntry, entries)
        _after(change, [(record, None) for record in records], around)


def retire_many(change: Change, records: Sequence[Record]) -> None:
    """Retire a group whose children and links are all in it, and on which nothing else rests: the caller makes sure."""
    group = {record.pk for record in records}
    for record in records:
        change.require(rules.rules_for(type(record)).writers)
    for record in records:
        if group.isdisjoint(record.parent_ids()):
            rules.rules_for(type(record)).check_retire(change, record)
    written: list[tuple[Record, State | None]] = []
    for batch in batches(records, BATCH):
        entries, now = [], timezone.now()
        for record in batch:
            written.append((record, snapshot(record)))
            record.retired = True
            change.stamp(record, written[-1][1], now)
            entries.append(change.next_entry(record, AuditEntry.Action.RETIRE))
        for model in {type(record) for record in batch}:
            own = model.objects.filter(pk__in=[record.pk for record in batch if type(record) is model])
            own.update(retired=True, version=models.F("version") + 1, updated_at=now)
        IndexEntry.objects.filter(pk__in=[record.pk for record in batch]).update(retired=True)
        _insert(AuditEntry, entries)
    _after(change, written, _plainly)


def _insert(model: type[models.Model], rows: Iterable[models.Model]) -> None:
    """One prepared statement. `bulk_create` spends most of its time building a new one for every few rows."""
    database = connections[DEFAULT_DB_ALIAS]
    fields = [field for field in model._meta.concrete_fields if field is not model._meta.auto_field]
    table, *columns = map(database.ops.quote_name, [model._meta.db_table, *(str(field.column) for field in fields)])
    values = []
    for row in rows:
        values.append([field.get_db_prep_save(getattr(row, field.attname), database) for field in fields])
        row._state.adding, row._state.db = False, DEFAULT_DB_ALIAS
    with database.cursor() as cursor:
        cursor.executemany(
            f"INSERT INTO {table} ({', '.join(columns)}) VALUES ({', '.join(['%s'] * len(columns))})", values
        )


def _after(change: Change, written: Sequence[tuple[Record, State | None]], around: Around) -> None:
    for record, before in written:
        with around(record.pk):
            change.written(record, before)


def _live(change: Change, model: Any, ids: Iterable[Any]) -> dict[str, Any]:
    found = model.objects.filter(pk__in=set(ids) - {None, ""}).order_by()
    return {str(each.pk): each for each in found if each.project_id == change.project.pk and not each.retired}
