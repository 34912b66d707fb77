"""Prove that a project's audit trail is whole and that its records are what the trail says."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.db import connection, transaction
from django.utils.translation import gettext as _

from hazardlog.core import hashing
from hazardlog.core.index import index_values
from hazardlog.core.models import AuditEntry, Chain, IndexEntry, Project, Record
from hazardlog.core.rules import record_models
from hazardlog.core.state import completed, differences, snapshot

Verifier = Callable[[Project], Iterable[str]]
verifiers: list[Verifier] = []


def verifier(function: Verifier) -> Verifier:
    """Add a check of something outside the trail, such as files or derived results. It yields one sentence a fault."""
    verifiers.append(function)
    return function


@dataclass(frozen=True)
class Verification:
    entries: int
    head: str
    faults: list[str]


@contextmanager
def one_view() -> Iterator[None]:
    """Read the database as it was at one moment, without holding up writers."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "sqlite":
        with connection.cursor() as cursor:
            # atomic() would begin IMMEDIATE and take the write lock.
            cursor.execute("BEGIN DEFERRED")
            try:
                yield
            finally:
                cursor.execute("ROLLBACK")
    else:
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ READ ONLY")
            yield


def verify(project: Project) -> Verification:
    with one_view():
        chain = Chain.objects.filter(project=project).first() or Chain()
        last: dict[UUID, AuditEntry] = {}
        created: dict[UUID, datetime] = {}
        faults = list(_chain_faults(project, chain, last, created))
        faults += _record_faults(project, last, created)
        for check in verifiers:
            faults += check(project)
    return Verification(chain.length, chain.head, faults)


def _name(entry: AuditEntry) -> str:
    try:
        values = entry.values
    except (ValueError, TypeError):
        values = {}
    return f"{entry.kind} {values.get('ref') or values.get('name') or values.get('title') or ''} ({entry.record_id})"


def _chain_faults(
    project: Project, chain: Chain, last: dict[UUID, AuditEntry], created: dict[UUID, datetime]
) -> Iterator[str]:
    """Walks the trail, noting each record's first time and last entry on the way."""
    seq, head = 0, hashing.GENESIS
    for entry in AuditEntry.objects.filter(project=project).order_by("seq").iterator(2000):
        if entry.seq != seq + 1:
            yield _("Audit entries {first} to {last} are missing.").format(first=seq + 1, last=entry.seq - 1)
        elif entry.previous_hash != head:
            yield _("Audit entry {seq}, of {record}, does not follow the one before it.").format(
                seq=entry.seq, record=_name(entry)
            )
        if entry.hash != entry.computed_hash():
            yield _("Audit entry {seq}, of {record}, was altered.").format(seq=entry.seq, record=_name(entry))
        seq, head = entry.seq, entry.hash
        last[entry.record_id] = entry
        created.setdefault(entry.record_id, entry.at)
    if (seq, head) != (chain.length, chain.head):
        yield _("The trail ends at entry {seq}, which is not its recorded head (entry {length}).").format(
            seq=seq, length=chain.length
        )


def _altered_fields(record: Record, entry: AuditEntry, created: datetime) -> list[str]:
    try:
        names = differences(completed(type(record), entry.values), snapshot(record))
    except (ValueError, TypeError, AttributeError):
        names = ["state"]
    envelope = {"version": entry.version, "updated_at": entry.at, "created_at": created}
    return names + [name for name, value in envelope.items() if getattr(record, name) != value]


def _record_faults(project: Project, last: dict[UUID, AuditEntry], created: dict[UUID, datetime]) -> Iterator[str]:
    index = {entry.pk: entry for entry in IndexEntry.objects.filter(project=project).iterator(2000)}
    for model in record_models().values():
        for record in model.objects.filter(project=project).iterator(2000):
            entry, listed = last.pop(record.pk, None), index.get(record.pk)
            if entry is None:
                yield _("{record} has no audit entry.").format(record=f"{record.kind} {record.label} ({record.pk})")
            elif names := _altered_fields(record, entry, created[record.pk]):
                yield _("{record} differs from its last audit entry in: {fields}.").format(
                    record=_name(entry), fields=", ".join(names)
                )
            elif listed is None or any(
                getattr(listed, name) != value for name, value in index_values(record).items() if name != "text"
            ):
                yield _("{record} is listed wrongly in the index of records.").format(record=_name(entry))
    for entry in last.values():
        yield _("{record} is in the audit trail but has vanished.").format(record=_name(entry))
