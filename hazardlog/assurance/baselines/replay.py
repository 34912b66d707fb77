"""Fill a database with a project, from its audit entries and frozen results."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime
from typing import Any
from uuid import UUID

from django.db import models

from hazardlog.assurance.baselines.results import Tables, derived_tables, instances
from hazardlog.core.batches import batches
from hazardlog.core.index import index_values
from hazardlog.core.models import AuditEntry, Chain, Counter, IndexEntry, Project, Record, User
from hazardlog.core.rules import record_models
from hazardlog.core.state import rebuild, state_fields


def insert(model: Any, rows: Iterable[models.Model]) -> None:
    for some in batches(rows, 2000):
        model._default_manager.bulk_create(some)


def records_after(entries: Iterable[AuditEntry]) -> list[Record]:
    """Every record, unsaved, as the last of these entries leaves it."""
    last: dict[UUID, AuditEntry] = {}
    created: dict[UUID, datetime] = {}
    for entry in entries:
        last[entry.record_id] = entry
        created.setdefault(entry.record_id, entry.at)
    return [
        rebuild(
            record_models()[entry.kind],
            entry.values,
            id=pk,
            project_id=entry.project_id,
            version=entry.version,
            created_at=created[pk],
            updated_at=entry.at,
        )
        for pk, entry in last.items()
    ]


def account_names(records: Iterable[Record]) -> set[str]:
    """The accounts that these records point at."""
    return {
        name
        for record in records
        for field in state_fields(type(record)).values()
        if field.related_model is User and (name := getattr(record, field.attname))
    }


def _counters(project: Project, refs: set[str]) -> Iterator[Counter]:
    for prefix in {ref.removesuffix("01") for ref in refs if re.search(r"\D01\Z", ref)}:
        counter = Counter(project=project, prefix=prefix, last=1)
        while f"{prefix}{counter.last + 1:02}" in refs:
            counter.last += 1
        yield counter


def put_project(entries: Sequence[AuditEntry], records: Sequence[Record], slug: str = "") -> Project:
    """Call it in a transaction. Accounts that do not exist are made, deactivated and without a password."""
    project = next(record for record in records if isinstance(record, Project))
    project.slug = slug or project.slug
    missing = account_names(records) - set(User.objects.values_list("username", flat=True))
    insert(User, (User(username=name, is_active=False, password="!") for name in sorted(missing)))
    by_model = defaultdict(list)
    for record in records:
        by_model[type(record)].append(record)
    for model, found in by_model.items():
        insert(model, found)
    insert(IndexEntry, (IndexEntry(id=r.pk, project_id=project.pk, **index_values(r)) for r in records))
    insert(Counter, _counters(project, {getattr(record, "ref", "") for record in records}))
    for entry in entries:
        entry.pk = None
    insert(AuditEntry, entries)
    Chain.objects.create(project=project, length=entries[-1].seq, head=entries[-1].hash)
    return project


def put_results(tables: Tables) -> None:
    """Only for a database that holds this one project: the rows replace all that these tables hold."""
    for label, model in derived_tables().items():
        if label in tables:
            model._default_manager.all().delete()
            insert(model, instances(model, tables[label]))
