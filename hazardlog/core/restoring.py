"""For records whose figures are made of their children, and which would read too low with one of them missing."""

from __future__ import annotations

from collections.abc import Iterable
from uuid import UUID

from django.utils.translation import gettext as _

from hazardlog.core.batches import batches
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import AuditEntry, Record
from hazardlog.core.relations import retired_targets
from hazardlog.core.state import State

_PROMISED = "promised to be restored"


def promise(change: Change, ids: Iterable[UUID]) -> None:
    """The caller will restore each of these later in the change, or else fail."""
    change.memo[_PROMISED] = set(ids)


def require_whole(change: Change, record: Record, before: State | None, *children: type[Record]) -> None:
    """Call it in `Rules.check`. Restoring leaves behind a child that points at something retired: refuse that."""
    if before is None or not before["retired"]:
        return
    retirements = AuditEntry.objects.filter(action=AuditEntry.Action.RETIRE)
    own = retirements.filter(record_id=record.pk).latest("version")
    versions = dict(
        retirements.filter(change_id=own.change_id, parent_id=record.pk).values_list("record_id", "version")
    )
    needed = {
        str(target)
        for model in children
        for ids in batches(versions)
        for child in model.objects.filter(pk__in=ids)
        if child.version == versions[child.pk] and child.pk not in change.memo.get(_PROMISED, ())
        for target in retired_targets(child)
        if target.pk != record.pk and target.pk not in versions
    }
    if needed:
        names = "; ".join(sorted(needed)[:10]) + (" …" if len(needed) > 10 else "")
        message = _("{record} would come back incomplete. Restore these first: {names}")
        raise refuse("", message.format(record=record, names=names))
