"""Make an archive a project of this installation."""

from __future__ import annotations

import zlib
from typing import IO

from django.db import IntegrityError, transaction
from django.utils.translation import gettext as _

from hazardlog.assurance.baselines import replay, results
from hazardlog.assurance.baselines.archive import format as parts
from hazardlog.assurance.baselines.archive.reading import Archive, open_archive
from hazardlog.assurance.baselines.archive.recalculation import trial_faults
from hazardlog.assurance.baselines.archive.soundness import ids_named
from hazardlog.assurance.baselines.models import FrozenResults
from hazardlog.core.batches import batches
from hazardlog.core.changes import Change, changing
from hazardlog.core.errors import refuse
from hazardlog.core.models import AuditEntry, IndexEntry, Member, Project, Role, User
from hazardlog.core.services.projects import free_slug
from hazardlog.core.state import snapshot
from hazardlog.hazards.services.evidence import store

MOST_ACCOUNTS = 1000
_TOLD = 10


def _require_strangers(archive: Archive) -> None:
    """Nothing in it may be, or name, something that is here already."""
    if Project.objects.filter(pk=archive.records[0].pk).exists():
        raise refuse("file", _("This project is in this installation already. It cannot be here twice."))
    ids = {record.pk for record in archive.records} | ids_named(archive.entries)
    changes = {entry.change_id for entry in archive.entries}
    if any(IndexEntry.objects.filter(pk__in=some).exists() for some in batches(ids)) or any(
        AuditEntry.objects.filter(change_id__in=some).exists() for some in batches(changes)
    ):
        raise refuse("file", _("The archive uses ids that belong to another project here."))


def _slug(archived: str, wanted: str) -> str:
    if not Project.objects.filter(slug=wanted or archived).exists():
        return wanted or archived
    if wanted:
        raise refuse("slug", _("Another project has this short name."))
    return free_slug(archived)


def _hand_over(change: Change, manager: User) -> None:
    """An account here need not be the person who had its name there, so no membership is carried over."""
    members = {member.user_id: member for member in Member.objects.of(change.project)}
    if own := members.pop(manager.username, None):
        change.update(own, role=Role.MANAGER)
    else:
        change.create(Member, user=manager, role=Role.MANAGER)
    for member in members.values():
        change.retire(member)


def _put(archive: Archive, manager: User, slug: str) -> Project:
    archived = snapshot(archive.records[0])
    project = replay.put_project(archive.entries, archive.records, _slug(archived["slug"], slug))
    for baseline in archive.baselines:
        frozen = archive.container.content(parts.frozen_name(baseline.results_hash))
        FrozenResults.objects.create(baseline=baseline, content=zlib.compress(frozen))
    reason = _("Loaded from an archive with the head hash {head}.").format(head=archive.manifest["head"])
    with changing(project, manager, reason, role=Role.MANAGER) as change:
        results.recompute(change)
        if project.slug != archived["slug"]:
            change.write(project, AuditEntry.Action.UPDATE, archived)
        _hand_over(change, manager)
    return project


def load_archive(file: IO[bytes], manager: User, slug: str = "", limits: parts.Limits = parts.BY_COMMAND) -> Project:
    """All of it or nothing. Today's results are worked out again; a baseline's stay as they were issued."""
    try:
        archive = open_archive(file, limits)
        if not archive.faults:
            _require_strangers(archive)
            _slug("", slug)
        faults = archive.faults or trial_faults(archive)
    except parts.Unreadable as error:
        raise refuse("file", error.message) from error
    if faults:
        raise refuse("file", _("Nothing was loaded. Faults: {count}.").format(count=len(faults)), *faults[:_TOLD])
    if len(replay.account_names(archive.records)) > MOST_ACCOUNTS:
        raise refuse("file", _("The archive names more than {limit} accounts.").format(limit=MOST_ACCOUNTS))
    # Files first, as on an upload: one that no record names does no harm, but the reverse would.
    for sha256 in {evidence.sha256 for evidence in archive.evidence}:
        store(archive.container.chunks(parts.EVIDENCE + sha256))
    try:
        with transaction.atomic():
            return _put(archive, manager, slug)
    except IntegrityError as error:
        raise refuse("file", _("The archive uses ids that belong to another project here.")) from error
