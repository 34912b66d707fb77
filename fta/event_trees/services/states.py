"""The states that an event tree has had, read from the audit trail, and the way back to one.

Its branches make sense only together, so the tree goes back as a whole. That is a new change, which can be left again
in the same way.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import groupby
from typing import Any
from uuid import UUID

from django.db.models import Q, QuerySet
from django.utils.translation import gettext as _

from fta.engine.model import listed
from fta.event_trees.models import Barrier, Branch, EventTree
from fta.event_trees.services.rules import RESHAPING
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import EDITORS, AuditEntry
from hazardlog.core.state import State, completed, differences, snapshot

Action = AuditEntry.Action


@dataclass(frozen=True)
class TreeState:
    """The tree as one change left it. `entry` numbers that change's last audit entry about the tree."""

    entry: int
    at: datetime
    user: str
    reason: str
    summary: str


def _entries(tree: EventTree) -> QuerySet[AuditEntry]:
    own = Q(record_id=tree.pk) | Q(parent_id=tree.pk, kind__in=(Barrier.kind, Branch.kind))
    return AuditEntry.objects.filter(own).order_by("seq")


def _deeds(entries: Sequence[AuditEntry], barriers: dict[str, str]) -> Iterator[str]:
    """What a change did, without what merely follows from it."""
    words = {Action.CREATE: _("Added {node}."), Action.UPDATE: _("Changed {node}.")}
    words |= {Action.RETIRE: _("Retired {node}."), Action.RESTORE: _("Restored {node}.")}
    cited = [entry for entry in entries if entry.kind != Branch.kind]
    for action, text in words.items():
        if refs := dict.fromkeys(entry.values["ref"] for entry in cited if entry.action == action):
            yield text.format(node=listed(refs))
    named = {str(entry.record_id) for entry in cited if entry.action != Action.UPDATE}
    forks = [entry for entry in entries if entry.values.get("asks") and entry.action != Action.UPDATE]
    for retired, text in ((False, _("Asked {barrier} on a branch.")), (True, _("Stopped asking {barrier}."))):
        asked = dict.fromkeys(fork.values["asks"] for fork in forks if fork.values["retired"] == retired)
        if refs := {barriers[pk]: None for pk in asked if pk not in named}:
            yield text.format(barrier=listed(refs))
    if not (cited or forks):
        yield _("Changed outcomes or remarks.")


def states_of(tree: EventTree) -> list[TreeState]:
    """The newest first. A time when the tree was retired is no state."""
    barriers = {str(pk): ref for pk, ref in Barrier.objects.filter(tree=tree).values_list("pk", "ref")}
    states, retired = [], False
    for _change, group in groupby(_entries(tree), lambda entry: entry.change_id):
        entries = list(group)
        retired = next((e.values["retired"] for e in reversed(entries) if e.record_id == tree.pk), retired)
        if not retired:
            last = entries[-1]
            states.append(TreeState(last.seq, last.at, last.user, last.reason, " ".join(_deeds(entries, barriers))))
    return states[::-1]


def _put_back(change: Change, record: Any, state: State) -> None:
    change.restore(record)
    state = completed(type(record), state)
    change.update(record, **{name: state[name] for name in differences(snapshot(record), state)})


def go_back(change: Change, tree: EventTree, to: int, based_on: int) -> EventTree:
    """Give the tree, its barriers and its branches the state `to`. `based_on` is the newest state that was seen."""
    change.require(EDITORS)
    tree = EventTree.objects.get(pk=tree.pk, project=change.project)
    if tree.retired:
        raise refuse("", _("{record} is retired. Restore it first.").format(record=tree))
    states = states_of(tree)
    if states[0].entry != based_on:
        message = _("{user} changed {record} while this page was open. Look at it again before you go on.")
        raise refuse("based_on", message.format(user=states[0].user, record=tree))
    if to not in {state.entry for state in states}:
        raise refuse("to", _("This event tree never had that state."))
    change.reason = change.reason or _("Back to the state after entry {entry}.").format(entry=to)
    then: dict[UUID, State] = {entry.record_id: entry.values for entry in _entries(tree).filter(seq__lte=to)}
    wanted = {pk: state for pk, state in then.items() if not state["retired"]}
    records: list[Any] = [tree, *Barrier.objects.filter(tree=tree), *Branch.objects.filter(tree=tree)]
    change.memo[RESHAPING] = True
    # A branch rests on the barrier that it asks, so it goes before it and comes back after it.
    for record in reversed(records):
        if not record.retired and record.pk not in wanted:
            change.retire(record)
    for record in records:
        if record.pk in wanted and snapshot(record) != completed(type(record), wanted[record.pk]):
            _put_back(change, record, wanted[record.pk])
    del change.memo[RESHAPING]
    return tree
