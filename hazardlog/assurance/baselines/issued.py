"""What a baseline issued, read from the database and checked against its hashes on the way."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Iterator
from typing import NoReturn

from django.utils.translation import gettext as _

from hazardlog.assurance.baselines.models import Baseline, FrozenResults
from hazardlog.core.models import AuditEntry, Chain, Project
from hazardlog.core.state import completed, snapshot
from hazardlog.core.verification import Tampered, checked, trail

SEALED = ("taken_by", "length", "head", "results_hash", "software_version")


def _refuse(fault: str) -> NoReturn:
    raise Tampered(fault)


def _in_the_chain(entry: AuditEntry) -> bool:
    # The head is asked first: once it has moved on, the next entry is sure to be there.
    return entry.hash == entry.computed_hash() and (
        Chain.objects.filter(project=entry.project_id, head=entry.hash).exists()
        or AuditEntry.objects.filter(project=entry.project_id, seq=entry.seq + 1, previous_hash=entry.hash).exists()
    )


def require_audited(baseline: Baseline) -> None:
    """The record vouches for all the rest, so it must itself be what the trail says."""
    entries = list(AuditEntry.objects.filter(record_id=baseline.pk, version__in=[1, baseline.version]).order_by("seq"))
    if not (
        entries
        and all(map(_in_the_chain, entries))
        and completed(Baseline, entries[-1].values) == snapshot(baseline)
        and (entries[0].seq, entries[0].previous_hash) == (baseline.length + 1, baseline.head)
        and entries[0].values["results_hash"] == baseline.results_hash
        and entries[0].at == baseline.created_at
    ):
        _refuse(_("Baseline {ref} is not what the audit trail says of it.").format(ref=baseline.ref))


def entries_until(project: Project, length: int, head: str) -> Iterator[AuditEntry]:
    """Read it to the end: only there is the head hash compared."""
    return checked(trail(project, length), length, head, _refuse)


def frozen_results(baseline: Baseline) -> bytes:
    try:
        content = zlib.decompress(FrozenResults.objects.get(baseline=baseline).content)
    except (FrozenResults.DoesNotExist, zlib.error, TypeError):
        content = b""
    if hashlib.sha256(content).hexdigest() != baseline.results_hash:
        _refuse(_("The frozen results of baseline {ref} are missing or were altered.").format(ref=baseline.ref))
    return content
