"""Edits of the branches. Each keeps the sequences complete and apart, so that they add up to the hazard."""

from __future__ import annotations

from typing import Any

from django.utils.translation import gettext as _

from fta.event_trees.calculation import FAILED, WORKED
from fta.event_trees.models import Barrier, Branch, EventTree
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import EDITORS

MOST_SEQUENCES = 256
MOST_BARRIERS = 40
#: Where a new barrier is asked.
AFTER_FAILURES, EVERYWHERE, NOWHERE = "after_failures", "everywhere", "nowhere"


def branches_of(tree_id: Any) -> dict[str, Branch]:
    return {branch.path: branch for branch in Branch.objects.live().filter(tree=tree_id).select_related("asks")}


def barriers_of(tree_id: Any) -> list[Barrier]:
    return list(Barrier.objects.live().filter(tree=tree_id))


def askable(branches: dict[str, Branch], barriers: list[Barrier], path: str) -> list[Barrier]:
    """The barriers that this branch passes without asking them."""
    ids = [barrier.pk for barrier in barriers]
    before, own = branches[path[:-1]].asks_id if path else None, branches[path].asks_id
    return barriers[ids.index(before) + 1 if before else 0 : ids.index(own) if own else None]


def _as_seen(change: Change, branch: Branch, version: int | None) -> tuple[Branch, dict[str, Branch]]:
    change.require(EDITORS)
    current = Branch.objects.get(pk=branch.pk, project=change.project)
    change.require_unchanged(current, branch.version if version is None else version)
    if current.retired:
        raise refuse("", _("This branch is no longer in the tree."))
    return current, branches_of(current.tree_id)


def ask(change: Change, branch: Branch, barrier: Barrier, version: int | None = None, **if_works: Any) -> Branch:
    """Fork the branch. What it led to now follows the barrier's failure; `if_works` is the new sequence's outcome."""
    branch, branches = _as_seen(change, branch, version)
    path = branch.path
    if barrier not in askable(branches, barriers_of(branch.tree_id), path):
        raise refuse("barrier", _("This branch does not pass {barrier}, or asks it already.").format(barrier=barrier))
    if len(branches) // 2 + 1 >= MOST_SEQUENCES:
        raise refuse("", _("An event tree can have {count} sequences at most.").format(count=MOST_SEQUENCES))
    for old, later in branches.items():
        if old.startswith(path):
            change.update(later, path=path + FAILED + old.removeprefix(path))
    change.create(Branch, tree=branch.tree_id, path=path + WORKED, **if_works)
    return change.create(Branch, tree=branch.tree_id, path=path, asks=barrier)


def stop_asking(change: Change, branch: Branch, version: int | None = None, keep: str = FAILED) -> None:
    """Take the fork away, with all that follows its other side."""
    branch, branches = _as_seen(change, branch, version)
    if branch.asks is None:
        raise refuse("", _("This branch asks no barrier."))
    change.reason = change.reason or _("{barrier} is no longer asked here.").format(barrier=branch.asks.ref)
    for old, later in branches.items():
        if old.startswith(branch.path + keep):
            change.update(later, path=branch.path + old.removeprefix(branch.path + keep))
        elif old.startswith(branch.path):
            change.retire(later)


def add_barrier(
    change: Change, tree: EventTree, where: str = AFTER_FAILURES, if_works: dict[str, Any] | None = None, **values: Any
) -> Barrier:
    """With no `position` it becomes the last barrier."""
    barrier = change.create(Barrier, tree=tree, **values)
    branches, barriers = branches_of(tree.pk), barriers_of(tree.pk)
    # The branches that pass one barrier never lead to each other, so forking one leaves the others as they are.
    for path, branch in branches.items():
        wanted = where == EVERYWHERE or (where == AFTER_FAILURES and WORKED not in path)
        if wanted and barrier in askable(branches, barriers, path):
            ask(change, branch, barrier, **if_works or {})
    return barrier


def remove_barrier(change: Change, barrier: Barrier, version: int | None = None) -> Barrier:
    """Retire it. Without it, events go on as they did when it failed."""
    if not change.reason:
        raise refuse("reason", _("Give a reason for retiring it."))
    for branch in Branch.objects.live().filter(asks=barrier):
        stop_asking(change, branch)
    return change.retire(barrier, version)
