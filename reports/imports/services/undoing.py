"""Undo an import as one change, from the audit trail. Nothing that was done since is lost."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db.models import QuerySet, Subquery
from django.utils.translation import gettext as _

from hazardlog.core.batches import batches
from hazardlog.core.bulk import pointers_of, retire_many
from hazardlog.core.changes import Change, changing
from hazardlog.core.collecting import collecting_seldom
from hazardlog.core.errors import refuse
from hazardlog.core.models import EDITORS, AuditEntry, Chain, ExtraField, IndexEntry, Record, User
from hazardlog.core.rules import record_models
from hazardlog.core.state import EXTRA, State, completed, differences, flat, snapshot
from hazardlog.hazards.models import RiskMatrix
from hazardlog.hazards.services.matrix import change_matrix
from reports.imports.models import LastImported, Upload
from reports.imports.planning.draft import nested
from reports.imports.planning.scoring import blank_recoding, scored_kinds


@dataclass
class Undo:
    """`edited` are the records that stand in the way, each with why. The rest says what can be undone without them."""

    head: str
    retire: list[Record] = field(default_factory=list)
    restore: list[Record] = field(default_factory=list)
    revert: list[tuple[Record, State]] = field(default_factory=list)
    edited: dict[UUID, tuple[Record, str]] = field(default_factory=dict)
    #: What the import made and has to stay, because an edited record needs it.
    kept: set[UUID] = field(default_factory=set)


@dataclass
class _Written:
    """A record as it is now, and its states before and after the import. `after` is None if it has not moved since."""

    record: Record
    before: State | None
    after: State | None


def _entries(upload: Upload) -> QuerySet[AuditEntry]:
    assert upload.change_id
    return AuditEntry.objects.filter(change_id=upload.change_id).order_by("seq")


def _written(upload: Upload) -> dict[UUID, _Written]:
    entries = _entries(upload)
    spans: dict[UUID, tuple[str, int, int]] = {}
    for pk, kind, version in entries.values_list("record_id", "kind", "version"):
        spans[pk] = (kind, spans[pk][1] if pk in spans else version - 1, version)
    records: dict[UUID, Record] = {}
    for kind in {kind for kind, _first, _last in spans.values()}:
        records |= record_models()[kind].objects.in_bulk([pk for pk, span in spans.items() if span[0] == kind])
    needed = [pk for pk, (_kind, first, last) in spans.items() if first or records[pk].version != last]
    states = {
        (entry.record_id, entry.version): completed(type(records[entry.record_id]), entry.values)
        for ids in batches(needed)
        for entry in AuditEntry.objects.filter(record_id__in=ids).only("record_id", "version", "state")
        if entry.version in spans[entry.record_id][1:]
    }
    return {
        pk: _Written(records[pk], states.get((pk, first)), states.get((pk, last)))
        for pk, (_kind, first, last) in spans.items()
    }


def _targets(record: Record) -> Iterator[tuple[str, UUID]]:
    for name in pointers_of(type(record)):
        if target := getattr(record, f"{name}_id"):
            yield name, target


@collecting_seldom()
def plan_undo(upload: Upload) -> Undo:
    plan = Undo(Chain.objects.get(project=upload.project_id).head)
    made: dict[UUID, Record] = {}
    for pk, written in _written(upload).items():
        record, before, after = written.record, written.before, written.after
        if before is None or (before["retired"] and after and not after["retired"]):
            if not record.retired:
                made[pk] = record
                if after and differences(after, snapshot(record)):
                    plan.edited[pk] = (record, _("It has been edited since."))
        elif after and after["retired"] and not before["retired"]:
            plan.restore += [record] if record.retired else []
        elif after and not before["retired"]:
            _plan_revert(plan, record, before, after)
    _find_users(plan, upload, made)
    _keep_what_is_needed(plan, made)
    plan.retire = [record for pk, record in reversed(made.items()) if pk not in plan.kept]
    _hold_back_definitions(plan, upload)
    return plan


def _plan_revert(plan: Undo, record: Record, before: State, after: State) -> None:
    old, new, now = flat(before), flat(after), flat(snapshot(record))
    names = [name for name in differences(before, after) if now.get(name) != old.get(name)]
    if record.retired:
        plan.edited[record.pk] = (record, _("It has been retired since."))
    elif any(now.get(name) != new.get(name) for name in names):
        plan.edited[record.pk] = (record, _("It has been edited since."))
    elif names:
        plan.revert.append((record, {name: old.get(name) for name in names}))


def _find_users(plan: Undo, upload: Upload, made: dict[UUID, Record]) -> None:
    """Whatever points at something that the import made was written by it or after it."""
    reverted = {record.pk: values for record, values in plan.revert}
    start = _entries(upload).values("seq")[:1]
    since = AuditEntry.objects.filter(project=upload.project_id, seq__gte=Subquery(start))
    others: dict[str, set[UUID]] = {}
    for pk, kind in since.values_list("record_id", "kind"):
        if pk not in made:
            others.setdefault(kind, set()).add(pk)
    for kind, ids in others.items():
        for user in record_models()[kind].objects.live().in_bulk(ids).values():
            for name, target in _targets(user):
                if target in made and name not in reverted.get(user.pk, ()) and target not in plan.edited:
                    plan.edited[target] = (made[target], _("{record} rests on it.").format(record=user))


def _keep_what_is_needed(plan: Undo, made: dict[UUID, Record]) -> None:
    """An edited record stays whole, with its links and children; and whatever stays keeps what it points at."""
    if not plan.edited:
        return
    owned: dict[UUID, list[UUID]] = {}
    for pk, record in made.items():
        for parent in record.parent_ids()[:1]:
            owned.setdefault(parent, []).append(pk)
    whole, queue = set(plan.edited), list(plan.edited)
    while queue:
        children = set(owned.get(queue.pop(), ())) - whole
        whole |= children
        queue += children
    plan.restore = [record for record in plan.restore if whole.isdisjoint(record.parent_ids()[:1])]
    queue = [pk for pk in whole if pk in made]
    while queue:
        if (pk := queue.pop()) not in plan.kept:
            plan.kept.add(pk)
            queue += [target for _name, target in _targets(made[pk]) if target in made]


def _hold_back_definitions(plan: Undo, upload: Upload) -> None:
    """An extra field or a matrix stays for as long as a record that stays depends on it."""
    going = {record.pk for record in plan.retire}
    reverted = {record.pk: values for record, values in plan.revert}
    used: dict[str, set[str]] = {}
    for kind in {record.applies_to for record in plan.retire if isinstance(record, ExtraField)}:
        model: Any = record_models()[kind]
        holders = model.objects.of(upload.project).values_list("pk", "extra")
        used[kind] = {
            key for pk, extra in holders if pk not in going for key in extra if EXTRA + key not in reverted.get(pk, ())
        }
    plan.retire = [r for r in plan.retire if not (isinstance(r, ExtraField) and r.key in used[r.applies_to])]
    for record, values in list(plan.revert):
        if isinstance(record, RiskMatrix):
            scored = IndexEntry.objects.filter(project=upload.project_id, kind__in=scored_kinds(), retired=False)
            if set(scored.values_list("pk", flat=True)) - going:
                plan.revert.remove((record, values))
                plan.edited[record.pk] = (record, _("Records that stay may be scored on it."))


def _carry_out(change: Change, plan: Undo) -> None:
    for record in plan.restore:
        change.restore(record)
    matrices: list[tuple[Any, State]] = [pair for pair in plan.revert if isinstance(pair[0], RiskMatrix)]
    for record, values in plan.revert:
        if not isinstance(record, RiskMatrix):
            change.update(record, **nested(values))
    retire_many(change, plan.retire)
    for matrix, values in matrices:
        change_matrix(change, matrix.version, snapshot(matrix) | values, blank_recoding(matrix.table()))


@collecting_seldom()
def undo(upload: Upload, user: User, reason: str = "", leave_edited: bool = False) -> Undo:
    """Refused if anything has been edited since, unless `leave_edited` says to undo only the rest."""
    plan = plan_undo(upload) if upload.change_id else None
    with changing(upload.project, user, reason or f"Undo of the import of {upload.file_name}") as change:
        change.require(EDITORS)
        applied = Upload.objects.filter(pk=upload.pk, state=Upload.State.APPLIED)
        if plan is None or not applied.exists():
            raise refuse("", _("Only an import that is in effect can be undone."))
        if plan.head != Chain.objects.get(project=upload.project_id).head:
            plan = plan_undo(upload)
        if plan.edited and not leave_edited:
            heading = _("Nothing was undone, because work has been done on these records since:")
            raise refuse("", heading, *(f"{record}: {why}" for record, why in list(plan.edited.values())[:20]))
        _carry_out(change, plan)
        # What stays as the file had it is still measured against the file.
        staying = plan.kept | plan.edited.keys()
        remembered = LastImported.objects.filter(upload=upload)
        for ids in batches(pk for pk, record in remembered.values_list("pk", "record_id") if record not in staying):
            LastImported.objects.filter(pk__in=ids).delete()
        done = {"state": Upload.State.UNDONE, "undo_change_id": change.id}
        applied.update(**done)
    vars(upload).update(done)
    return plan
