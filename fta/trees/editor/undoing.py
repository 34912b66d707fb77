"""Undo is a new change that reverses an earlier one, read from the audit trail. Redo undoes that change in turn."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.utils.translation import gettext as _

from fta.trees.models import BasicEvent, FaultTree, Gate, GateInput
from hazardlog.core import relations, restoring
from hazardlog.core.changes import Change
from hazardlog.core.display import field_label
from hazardlog.core.errors import refuse
from hazardlog.core.models import AuditEntry, Record
from hazardlog.core.state import completed, differences, rebuild, snapshot, state_at

Action = AuditEntry.Action
_MODELS: dict[str, Any] = {model.kind: model for model in (Gate, BasicEvent, GateInput, FaultTree)}


def _require_as_left(record: Record, entry: AuditEntry, names: list[str] | None = None) -> None:
    """By value, not by version, since undoing one's later edits gives the record new versions."""
    changed = differences(completed(type(record), entry.values), snapshot(record))
    if clashing := [name for name in changed if names is None or name in (*names, "retired")]:
        last = AuditEntry.objects.get(record_id=record.pk, version=record.version)
        message = _("This cannot be reversed: {user} has changed {record} since ({fields}).")
        fields = ", ".join(field_label(type(record), name) for name in clashing)
        raise refuse("", message.format(user=last.user, record=record, fields=fields))


def _reverse(change: Change, entry: AuditEntry, carried: set[UUID]) -> None:
    record = _MODELS[entry.kind].objects.get(pk=entry.record_id)
    if entry.action == Action.UPDATE:
        before = state_at(record, entry.version - 1)
        assert before is not None
        names = differences(before, completed(type(record), entry.values))
        _require_as_left(record, entry, names)
        found = rebuild(type(record), snapshot(record), id=record.pk, version=record.version)
        change.update(record, **{name: before[name] for name in names})
        # The rules clear what no longer applies, which may be what somebody else has entered since.
        _require_as_left(found, entry, differences(snapshot(found), snapshot(record)))
    elif entry.action == Action.RETIRE:
        if record.retired or not carried.intersection(record.parent_ids()):
            _require_as_left(record, entry)
        change.restore(record)
        carried.add(record.pk)
    else:
        _require_as_left(record, entry)
        if added := [other for other in relations.family(record)[1:] if other.pk not in carried]:
            message = _("This cannot be reversed: {record} has been used since, in {other}.")
            raise refuse("", message.format(record=record, other=added[0]))
        change.retire(record)


def undo(change: Change, change_id: UUID) -> None:
    """Reverse one of the user's own changes to gates, events and their links. It needs a reason."""
    entries = list(AuditEntry.objects.filter(project=change.project, change_id=change_id).order_by("-seq"))
    if not entries or any(entry.user != change.user_name for entry in entries):
        raise refuse("", _("You can undo only a change of your own."))
    if any(entry.kind not in _MODELS and entry.action in (Action.CREATE, Action.UPDATE) for entry in entries):
        raise refuse("", _("That change reaches beyond the fault tree, so it cannot be undone here."))
    # A comment that was retired with its gate or event comes back with it, and goes with it again.
    carried = {entry.record_id for entry in entries if entry.kind not in _MODELS}
    restoring.promise(change, (entry.record_id for entry in entries if entry.action == Action.RETIRE))
    for entry in (entry for entry in entries if entry.kind in _MODELS):
        _reverse(change, entry, carried)
