"""Prove that a project's audit trail is whole and that its records are what the trail says."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from uuid import UUID

from django.db import connection, transaction
from django.utils.translation import gettext as _

from hazardlog.core import hashing
from hazardlog.core.index import index_values
from hazardlog.core.messages import InputError
from hazardlog.core.models import AuditEntry, Chain, IndexEntry, Project, Record
from hazardlog.core.rules import record_models
from hazardlog.core.state import completed, differences, snapshot

Verifier = Callable[[Project], Iterable[str]]
verifiers: list[Verifier] = []


def verifier(function: Verifier) -> Verifier:
    """Add a check of something outside the trail, such as files or derived results. It yields one sentence a fault."""
    verifiers.append(function)
    return function


class Tampered(InputError):
    """What was asked for rests on something that was altered outside the application, so it is not given."""


@dataclass(frozen=True)
class Verification:
    entries: int
    head: str
    faults: list[str]


@contextmanager
def one_view() -> Iterator[None]:
    """Read the database as it was at one moment, without holding up writers."""
    if connection.in_atomic_block or getattr(connection.connection, "in_transaction", False):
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
        faults: list[str] = []
        for entry in checked(trail(project), chain.length, chain.head, faults.append):
            last[entry.record_id] = entry
            created.setdefault(entry.record_id, entry.at)
        faults += _record_faults(project, last, created)
        for check in verifiers:
            try:
                faults += check(project)
            except Exception:
                # Records that were altered can be more than a calculation can read. They have been named above.
                if not faults:
                    raise
    return Verification(chain.length, chain.head, faults)


def trail(project: Project, length: int | None = None) -> Iterator[AuditEntry]:
    """The project's entries in order: all of them, or the first `length`."""
    entries = AuditEntry.objects.filter(project=project).order_by("seq")
    return (entries if length is None else entries.filter(seq__lte=length)).iterator(2000)


@dataclass(frozen=True)
class Head:
    """The entry that was the head of the trail when a document was issued."""

    entry: AuditEntry
    later_entries: int
    faults: list[str]


def find_head(project: Project, text: str) -> Head | None:
    """Finding a hash proves nothing until the entries before it are seen to lead to it, so they are checked."""
    digits = "".join(text.split()).lower().rstrip("….")
    if not re.fullmatch(r"[0-9a-f]{12,64}", digits):
        raise InputError(_("Enter the hash, or at least its first 12 digits (0 to 9, a to f)."), "hash")
    with one_view():
        entries = AuditEntry.objects.filter(project=project)
        entry = entries.filter(hash__startswith=digits).order_by("seq").first()
        if entry is None:
            return None
        faults: list[str] = []
        deque(checked(trail(project, entry.seq), entry.seq, entry.hash, faults.append), maxlen=0)
        return Head(entry, entries.filter(seq__gt=entry.seq).count(), faults)


def entry_name(entry: AuditEntry) -> str:
    try:
        values = entry.values
    except (ValueError, TypeError):
        values = {}
    return f"{entry.kind} {values.get('ref') or values.get('name') or values.get('title') or ''} ({entry.record_id})"


def checked(
    entries: Iterable[AuditEntry], length: int, head: str, report: Callable[[str], None]
) -> Iterator[AuditEntry]:
    """Passes the entries on, and reports each way in which they are not the chain of this length and head."""
    seq, previous = 0, hashing.GENESIS
    for entry in entries:
        if entry.seq > seq + 1:
            report(_("Audit entries {first} to {last} are missing.").format(first=seq + 1, last=entry.seq - 1))
        elif entry.seq <= seq or entry.previous_hash != previous:
            message = _("Audit entry {seq}, of {record}, does not follow the one before it.")
            report(message.format(seq=entry.seq, record=entry_name(entry)))
        if entry.hash != entry.computed_hash():
            report(_("Audit entry {seq}, of {record}, was altered.").format(seq=entry.seq, record=entry_name(entry)))
        seq, previous = entry.seq, entry.hash
        yield entry
    if (seq, previous) != (length, head):
        message = _("The trail ends at entry {seq}, which is not its recorded head (entry {length}).")
        report(message.format(seq=seq, length=length))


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
                    record=entry_name(entry), fields=", ".join(names)
                )
            elif listed is None or any(
                getattr(listed, name) != value for name, value in index_values(record).items() if name != "text"
            ):
                yield _("{record} is listed wrongly in the index of records.").format(record=entry_name(entry))
    for entry in last.values():
        yield _("{record} is in the audit trail but has vanished.").format(record=entry_name(entry))
