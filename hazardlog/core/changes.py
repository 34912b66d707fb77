"""The one way to write. Forms, the API, imports and commands all come through here.

    with changing(project, user, reason="Review of 3 March") as change:
        hazard = change.create(Hazard, title="Route released early")
        change.update(hazard, sil=2)

Each write checks the role, validates, checks the version and appends to the audit trail. At the end of the block
the followers bring derived results up to date. All of it is one transaction.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from typing import Any, TypeVar
from uuid import UUID, uuid4

from django.core.exceptions import PermissionDenied, ValidationError
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from hazardlog.core import index, relations, rules
from hazardlog.core.cleaning import assign, clean_text
from hazardlog.core.errors import Clash, Conflict, refuse
from hazardlog.core.hashing import canonical
from hazardlog.core.lookups import Lookups
from hazardlog.core.models import AuditEntry, Chain, Cited, Link, Project, Record, Role, User
from hazardlog.core.state import State, differences, flat, snapshot, state_seen

R = TypeVar("R", bound=Record)
L = TypeVar("L", bound=Link)
Action = AuditEntry.Action


class Change:
    """One transaction by one person. Get it from `changing`."""

    def __init__(self, project: Project, user: User | None, role: Role | None, reason: str, change_id: UUID) -> None:
        self.project = project
        self.user = user
        self.role = role
        self.reason = reason
        self.id = change_id
        self.meeting_id: UUID | None = None
        #: For what rules would otherwise read again for every record of a large change.
        self.memo: dict[str, Any] = {}
        self._chain = Chain.objects.select_for_update().get(project=project)
        self._touched: dict[type[Record], set[UUID]] = {}

    @property
    def user_name(self) -> str:
        return self.user.username if self.user else ""

    def require(self, roles: Sequence[Role]) -> None:
        if self.role not in roles:
            names = ", ".join(str(role.label) for role in roles)
            raise PermissionDenied(
                _("Your role in this project cannot do this. It needs: {roles}.").format(roles=names)
            )

    def next_ref(self, prefix: str) -> str:
        return index.next_ref(self.project, prefix)

    def create(self, model: type[R], /, **values: Any) -> R:
        """A foreign key takes a record or its id; a number takes any spelling that its field reads."""
        self.require(rules.rules_for(model).writers)
        record = model(id=values.pop("id", None) or uuid4(), project=self.project)
        self.admit(record, values, Lookups(self.project))
        self.write(record, Action.CREATE, None)
        return record

    def admit(self, record: Record, values: Mapping[str, Any], lookups: Lookups) -> None:
        """Give a new record its values and its reference, or refuse it. Nothing is stored yet."""
        assign(record, values)
        self._check(record, None, lookups)
        if isinstance(record, Cited):
            if record.ref and lookups.is_taken(record.ref):
                raise refuse("ref", _("{ref} is taken. A reference is never used twice.").format(ref=record.ref))
            record.ref = record.ref or lookups.next_ref(record.prefix)

    def update(self, record: R, /, version: Any = None, **values: Any) -> R:
        """Change some fields. `version` is the one the writer saw, by default that of the given record.

        Changes that others made since to other fields are kept; to the same fields, they raise `Conflict`.
        """
        current = self._current(record)
        if current.retired:
            raise refuse("", _("{record} is retired. Restore it first.").format(record=current))
        base = state_seen(current, record.version if version is None else version, "version")
        before = snapshot(current)
        assign(current, values)
        changed = differences(before, snapshot(current))
        if changed:
            if locked := rules.fixed_fields(type(record)).intersection(changed):
                raise ValidationError({name: _("This cannot be changed once the record exists.") for name in locked})
            if clashing := [name for name in differences(base, before) if name in changed]:
                raise self._conflict(record, clashing, yours=snapshot(current))
            self._check(current, before)
            if snapshot(current) != before:
                self.write(current, Action.UPDATE, before)
        return _refreshed(record, current)

    def retire(self, record: R, /, version: int | None = None) -> R:
        """Retire the record with its children and links. It is refused while anything else rests on them."""
        current = self._current(record)
        if current.retired:
            return _refreshed(record, current)
        self.require_unchanged(current, record.version if version is None else version)
        if not self.reason and not isinstance(record, Link):
            raise refuse("reason", _("Give a reason for retiring it."))
        rules.rules_for(type(record)).check_retire(self, current)
        family = relations.family(current)
        if users := relations.users_of(family):
            names = "; ".join(str(user) for user in users[:10]) + (" …" if len(users) > 10 else "")
            raise refuse("", _("{record} is still used by: {users}").format(record=current, users=names))
        for member in reversed(family):
            self._set_retired(member, True)
        return _refreshed(record, current)

    def restore(self, record: R, /) -> R:
        """Bring a retired record back, with the children and links that were retired with it."""
        current = self._current(record)
        if current.retired:
            if gone := relations.retired_targets(current):
                raise refuse("", _("{record} is retired. Restore it first.").format(record=gone[0]))
            retirement = AuditEntry.objects.filter(record_id=current.pk, action=Action.RETIRE).latest("version")
            self._set_retired(current, False)
            self._restore_children(current, retirement.change_id)
        return _refreshed(record, current)

    def require_unchanged(self, current: Record, version: int) -> None:
        """For a decision about a whole record: any edit since the version that was seen is a conflict."""
        base = state_seen(current, version, "version")
        if unseen := differences(base, snapshot(current)):
            raise self._conflict(current, unseen, yours=base)

    def link(self, model: type[L], /, **ends: Any) -> L:
        """Link two records, unless they are linked already."""
        pair = {f"{name}_id": getattr(ends[name], "pk", ends[name]) for name in model.parents}
        # The project is tested here, or SQLite would walk all the project's links by that index.
        found = model.objects.live().filter(**pair).first()
        return found if found and found.project_id == self.project.pk else self.create(model, **ends)

    def touch(self, model: type[Record], ids: Iterable[UUID]) -> None:
        """Tell the later followers that something derived for these records has changed."""
        self._touched.setdefault(model, set()).update(ids)

    def touched(self, *bases: type) -> set[UUID]:
        """The ids of the records of these classes that were written or touched so far."""
        return {pk for model, ids in self._touched.items() if issubclass(model, bases) for pk in ids}

    @contextmanager
    def attempt(self) -> Iterator[None]:
        """A step that is undone alone if it fails, so that the change can go on without it."""
        # `follow` forgets what was touched, and its work is undone with the step.
        head = self._chain.length, self._chain.head, self._touched
        try:
            with transaction.atomic():
                yield
        except BaseException:
            self._chain.length, self._chain.head, self._touched = head
            self.memo.clear()
            raise

    def follow(self) -> None:
        """Bring derived results up to date now. It happens by itself at the end of the change."""
        if self._touched:
            for _stage, follower in rules.followers:
                follower(self)
            self._touched = {}

    def write(self, record: Record, action: str, before: State | None) -> None:
        """Store the record and its audit entry. The record has been checked: use `create` and `update` instead."""
        self.stamp(record, before, timezone.now())
        for row in (record, index.entry_for(record)):
            row.save(force_insert=before is None, force_update=before is not None)
        self.next_entry(record, action).save()
        self.written(record, before)

    def stamp(self, record: Record, before: State | None, now: datetime) -> None:
        """The last step before any record is stored: the guards may refuse it, or it gets its next version."""
        for guard in rules.guards:
            guard(self, record, before)
        record.version += 1
        record.updated_at = now
        if before is None:
            record.created_at = now

    def written(self, record: Record, before: State | None) -> None:
        """The first step after any record is stored."""
        self.touch(type(record), [record.pk])
        rules.rules_for(type(record)).after(self, record, before)

    def next_entry(self, record: Record, action: str) -> AuditEntry:
        """The chain's next entry, which the caller must save."""
        parent, second_parent = [*record.parent_ids(), None, None][:2]
        entry = AuditEntry(
            project=self.project,
            seq=self._chain.length + 1,
            change_id=self.id,
            at=record.updated_at,
            user=self.user_name,
            reason=self.reason,
            meeting_id=self.meeting_id,
            action=action,
            kind=record.kind,
            record_id=record.pk,
            version=record.version,
            parent_id=parent,
            second_parent_id=second_parent,
            state=canonical(snapshot(record)),
            previous_hash=self._chain.head,
        )
        entry.hash = entry.computed_hash()
        self._chain.length, self._chain.head = entry.seq, entry.hash
        return entry

    def _current(self, record: R) -> R:
        self.require(rules.rules_for(type(record)).writers)
        current: Any = type(record).objects.get(pk=record.pk, project=self.project)
        return current

    def _conflict(self, record: Record, names: list[str], yours: State) -> Conflict:
        current = self._current(record)
        mine, theirs = flat(yours), flat(snapshot(current))
        last = AuditEntry.objects.get(record_id=current.pk, version=current.version)
        return Conflict(current, [Clash(name, mine.get(name), theirs.get(name)) for name in names], last.user)

    def _check(self, record: Record, before: State | None, lookups: Lookups | None = None) -> None:
        if isinstance(record, Link) and (lookups or Lookups(self.project)).has_twin(record):
            raise refuse(record.parents[1], _("These two are linked already."))
        rules.rules_for(type(record)).check(self, record, before)

    def _set_retired(self, record: Record, retired: bool) -> None:
        # An `after` hook of an earlier member of the family may have written this one.
        record.refresh_from_db()
        if record.retired != retired:
            before = snapshot(record)
            record.retired = retired
            if not retired:
                self._check(record, before)
            self.write(record, Action.RETIRE if retired else Action.RESTORE, before)

    def _restore_children(self, record: Record, retired_in: UUID) -> None:
        family = {record.pk}
        # Children were retired before their parents, so the newest entry comes first.
        for entry in AuditEntry.objects.filter(change_id=retired_in, action=Action.RETIRE).order_by("-seq"):
            if family & {entry.parent_id, entry.second_parent_id}:
                child = rules.record_models()[entry.kind].objects.get(pk=entry.record_id)
                if child.version == entry.version and not relations.retired_targets(child):
                    family.add(child.pk)
                    self._set_retired(child, False)


def _refreshed(record: R, current: R) -> R:
    """The caller's object follows the write, so that its next write is based on it."""
    record.__dict__.clear()
    record.__dict__.update(current.__dict__)
    return record


@contextmanager
def changing(
    project: Project, user: User | None, reason: str = "", *, change_id: UUID | None = None, role: Role | None = None
) -> Iterator[Change]:
    """Open a change. Changes do not nest: pass the `Change` to whatever else writes.

    With no user it can only `touch`, as a background job does. `role` stands in for the user's own, for the two
    cases where there is no membership yet: making a project, and appointing a manager to one that has none.
    """
    try:
        reason = clean_text(reason)
    except ValidationError as error:
        raise refuse("reason", *error.messages) from error
    with transaction.atomic():
        change = Change(project, user, role, reason, change_id or uuid4())
        # Read under the lock, so that a role taken away a moment ago no longer counts.
        if user and user.is_active and role is None:
            change.role = project.role_of(user)
        length = change._chain.length
        for opener in rules.openers:
            opener(change)
        yield change
        change.follow()
        if change._chain.length != length:
            change._chain.save(force_update=True)


@contextmanager
def rehearsing(project: Project, user: User, reason: str = "") -> Iterator[Change]:
    """A change that is always undone. Call `change.follow()` in it, then read what the results would be."""
    with transaction.atomic():
        with changing(project, user, reason) as change:
            yield change
        transaction.set_rollback(True)
