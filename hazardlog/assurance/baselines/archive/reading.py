"""Read an archive, and check each part of it against the audit trail and the trail against its head hash."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import datetime
from typing import IO, Any
from uuid import UUID

from django.utils.translation import gettext as _

from hazardlog.assurance.baselines.archive import format as parts
from hazardlog.assurance.baselines.archive import soundness
from hazardlog.assurance.baselines.archive.container import Container, parse, reading
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.baselines.replay import records_after
from hazardlog.assurance.baselines.results import Tables
from hazardlog.core.hashing import ENTRY_FIELDS
from hazardlog.core.models import AuditEntry, Record
from hazardlog.core.rules import record_models
from hazardlog.core.state import completed, differences, state_fields
from hazardlog.core.verification import checked, entry_name
from hazardlog.hazards.models import Evidence

_NUMBERS = ("seq", "version")
_OPTIONAL = ("meeting_id", "parent_id", "second_parent_id")


@dataclass
class Archive:
    """`records` is empty if the trail is too faulty to be played back."""

    container: Container
    manifest: dict[str, Any]
    entries: list[AuditEntry]
    records: list[Record] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)

    @property
    def baselines(self) -> list[Baseline]:
        return [record for record in self.records if isinstance(record, Baseline)]

    @property
    def evidence(self) -> list[Evidence]:
        return [record for record in self.records if isinstance(record, Evidence) and record.sha256]

    def tables(self, baseline: Baseline | None = None) -> Tables:
        """The results that were frozen in a baseline, or those of the day on which the archive was written."""
        name = parts.frozen_name(baseline.results_hash) if baseline else parts.RESULTS
        tables = self.container.json(name)
        with reading(name):
            for value in (value for rows in tables.values() for row in rows for value in row.values()):
                soundness.require_plain_messages(soundness.unfolded(value))
        return dict(tables)


def _entry_value(name: str, value: Any) -> Any:
    if value is None and name in _OPTIONAL:
        return None
    if type(value) is not (int if name in _NUMBERS else str):
        raise TypeError(_("{name} is of the wrong type").format(name=name))
    if not isinstance(value, str):
        return value
    # JSON can spell half a character, which no database can store.
    value.encode()
    return UUID(value) if name.endswith("_id") else datetime.fromisoformat(value) if name == "at" else value


def _entries(container: Container) -> Iterator[AuditEntry]:
    for place, line in container.lines(parts.TRAIL):
        with reading(place):
            entry = AuditEntry(**{name: _entry_value(name, line[name]) for name in (*ENTRY_FIELDS, "hash")})
            if entry.hashed_fields() | {"hash": entry.hash} != line:
                raise ValueError(_("the entry is not written in the form that is hashed"))
        yield entry


def _require_known(entries: list[AuditEntry]) -> None:
    for entry in entries:
        with reading(f"{parts.TRAIL}:{entry.seq}"):
            names = parse(entry.state).keys()
        model = record_models().get(entry.kind)
        if model is None or names - state_fields(model).keys():
            message = _("Audit entry {seq} holds a kind of record or a field that this release does not know.")
            raise parts.Unreadable(message.format(seq=entry.seq))


def _record_faults(archive: Archive) -> Iterator[str]:
    last = {entry.record_id: entry for entry in archive.entries}
    due = {str(record.pk): record for record in archive.records}
    for place, line in archive.container.lines(parts.RECORDS):
        with reading(place):
            record = due.pop(line["id"], None)
            if record is None:
                name = f"{line['kind']} {line['state'].get('ref', '')} ({line['id']})"
                yield _("{record} has no audit entry.").format(record=name)
                continue
            right = parts.record_line(record)
            names = differences(right.pop("state"), completed(type(record), line["state"]))
            names += [name for name, value in right.items() if line[name] != value]
        if names:
            message = _("{record} differs from its last audit entry in: {fields}.")
            yield message.format(record=entry_name(last[record.pk]), fields=", ".join(names))
    for record in due.values():
        yield _("{record} is in the audit trail but has vanished.").format(record=entry_name(last[record.pk]))


def _baseline_faults(archive: Archive) -> Iterator[str]:
    for baseline in archive.baselines:
        taken = archive.entries[baseline.length] if baseline.length < len(archive.entries) else None
        if taken is None or (taken.record_id, taken.version, taken.previous_hash) != (baseline.pk, 1, baseline.head):
            yield _("Baseline {ref} is not what the audit trail says of it.").format(ref=baseline.ref)
        elif not archive.container.has_hash(parts.frozen_name(baseline.results_hash), baseline.results_hash):
            yield _("The frozen results of baseline {ref} are missing or were altered.").format(ref=baseline.ref)
        else:
            yield from soundness.cycle_faults(records_after(archive.entries[: baseline.length]))


def _file_faults(archive: Archive) -> Iterator[str]:
    container = archive.container
    for evidence in archive.evidence:
        name = parts.EVIDENCE + evidence.sha256
        if name not in container.names:
            yield _("The file of {evidence} is missing.").format(evidence=evidence)
        elif not container.has_hash(name, evidence.sha256):
            yield _("The file of {evidence} has been changed since it was uploaded.").format(evidence=evidence)
    if parts.RESULTS not in container.names or not container.has_hash(parts.RESULTS, archive.manifest["results_hash"]):
        yield _("The results in the archive are missing or were altered.")
    expected = {parts.MANIFEST, parts.TRAIL, parts.RECORDS, parts.RESULTS}
    expected |= {parts.EVIDENCE + evidence.sha256 for evidence in archive.evidence}
    expected |= {parts.frozen_name(baseline.results_hash) for baseline in archive.baselines}
    for name in sorted(container.names - expected):
        yield _("The archive holds a file that belongs to no record: {name}").format(name=ascii(name)[:200])


def open_archive(file: IO[bytes], limits: parts.Limits = parts.BY_COMMAND) -> Archive:
    """Needs no database. Raises `Unreadable`; all else that is wrong is in `faults`. Keep the file open."""
    container = Container(file, limits)
    manifest = container.manifest()
    archive = Archive(container, manifest, [])
    archive.entries += checked(_entries(container), manifest["length"], manifest["head"], archive.faults.append)
    if not archive.entries:
        raise parts.Unreadable(_("The archive is damaged: its audit trail is empty."))
    if not archive.faults:
        _require_known(archive.entries)
        archive.faults += soundness.entry_faults(archive.entries)
    if not archive.faults:
        archive.records = records_after(archive.entries)
        unsound = [*soundness.cycle_faults(archive.records), *_baseline_faults(archive)]
        archive.faults += [*unsound, *_record_faults(archive), *_file_faults(archive)]
        if unsound:
            archive.records = []
    # A fault may quote the archive, whose text need not be printable.
    archive.faults = ["".join(c if c.isprintable() else "?" for c in fault[:1000]) for fault in archive.faults]
    return archive
