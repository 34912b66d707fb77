"""Turn the steps into the plan's writes. They are rehearsed first: one refused cell must not hold back the file."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any
from uuid import UUID

from django.core.exceptions import PermissionDenied, ValidationError

from hazardlog.core.batches import batches
from hazardlog.core.changes import Change, changing
from hazardlog.core.display import field_label
from hazardlog.core.errors import by_field
from hazardlog.core.messages import InputError, Message
from hazardlog.core.models import Link, User
from hazardlog.core.state import EXTRA, state_fields
from hazardlog.core.translation import say
from hazardlog.hazards.models import Hazard, Status
from hazop.services.hazards import CARRIED
from reports.imports.plans import CHANGED, CREATED, Item, Plan, Write
from reports.imports.services.writing import carry_out
from reports.merge.state import Merge, Step

_REFUSALS = (ValidationError, InputError, PermissionDenied)
_BATCHES, _LEAST_BATCH = 16, 20


def _targets(step: Step) -> list[str]:
    return [value for value in step.values.values() if isinstance(value, str)]


def _ordered(steps: list[Step]) -> list[Step]:
    """New records first, each after those that it points at; a hazard's status last.

    A worksheet's link is carried on to its hazards, so the same link on a hazard has to be there before it.
    """
    new = {step.id: step for step in steps if step.action in ("create", "revive")}
    ordered: dict[Step, None] = {}

    def rank(step: Step) -> tuple[bool, ...]:
        is_status = step.model is Hazard and "status" in step.values
        return step.call is not None, is_status, step.id not in new or step.action == "update", step.model in CARRIED

    for step in sorted(steps, key=rank):
        waiting = [step]
        while waiting:
            needed = [
                new[pk]
                for pk in _targets(waiting[-1])
                if pk in new and new[pk] not in ordered and new[pk] not in waiting
            ]
            if needed:
                waiting.append(needed[0])
            else:
                ordered[waiting.pop()] = None
    return list(ordered)


def _write(step: Step) -> Write:
    values: dict[str, Any] = {name: value for name, value in step.values.items() if not name.startswith(EXTRA)}
    if extra := {name.removeprefix(EXTRA): value for name, value in step.values.items() if name.startswith(EXTRA)}:
        values["extra"] = extra
    return Write(step.action, step.model, UUID(step.id), values, Item([step.line.place] if step.line else [], "", ""))


def _put(plan: Plan, step: Step) -> None:
    if step.call:
        plan.last.append(step.call)
    else:
        plan.writes.append(_write(step))


def _carry_out(merge: Merge, change: Change, steps: list[Step]) -> None:
    plan = replace(merge.plan, writes=[], first=[], last=[])
    for step in steps:
        _put(plan, step)
    with change.attempt():
        carry_out(change, plan, merge.source.name)


def _write_alone(merge: Merge, change: Change, step: Step) -> None:
    """Raises the rule's own refusal, not the one that `carry_out` wraps it in to name the row."""
    if step.action == "create":
        with change.attempt():
            change.create(step.model, id=UUID(step.id), **_write(step).values)
        return
    try:
        _carry_out(merge, change, [step])
    except ValidationError as error:
        if isinstance(error.__cause__, _REFUSALS):
            raise error.__cause__ from None
        raise


class _Over(Exception):
    """Leaves the change before its results are worked out, and so undoes it."""


@contextmanager
def _rehearsal(merge: Merge) -> Iterator[Change]:
    # No account has the id 0, and nothing of this is kept. Where a reason is needed, importing asks for it.
    nobody = User(id=0, username="preview")
    with suppress(_Over), changing(merge.source.project, nobody, "Preview", role=merge.source.role) as change:
        for first in merge.plan.first:
            first(change)
        yield change
        raise _Over


def _causes(cause: BaseException) -> dict[str, str]:
    """By field."""
    if isinstance(cause, ValidationError):
        return {name: " ".join(messages) for name, messages in by_field(cause).items()}
    return {cause.field: say(cause.message)} if isinstance(cause, InputError) else {"": str(cause)}


def _refused(merge: Merge, step: Step, error: BaseException) -> bool:
    """Report it, and take out of the step what is at fault. True if the rest can be tried again."""
    causes = _causes(error)
    faulty = {name for name in step.values if any(key == name or key.startswith(f"{name}.") for key in causes)}
    named = (
        f"{field_label(step.model, name)}: {text}" if name in state_fields(step.model) and name not in faulty else text
        for name, text in causes.items()
    )
    cause, line = " ".join(named), step.line
    # A new record without one of its values could mislead, but one in its first status cannot.
    partly = bool(faulty) and (step.action == "update" or faulty == {"status"})
    lost = ", ".join(shown.label for name, shown in step.shown.items() if name in faulty or not partly)
    if line and step.id == line.id and step.action != "update" and not partly:
        merge.skip(line, " ".join([*(f"{field_label(step.model, name)}:" for name in sorted(faulty)), cause]))
    elif not (line and line.skipped):
        lost = lost or str(step.model._meta.verbose_name)
        merge.warn(line, Message("{column} is not imported. {cause}", column=lost, cause=cause))
    for name in faulty if partly else ():
        del step.values[name]
        step.shown.pop(name, None)
    return partly and bool(step.values)


def _is_allowed(merge: Merge, change: Change, step: Step) -> bool:
    """Write it alone, less whatever the rules refuse."""
    if step.model is Hazard and step.values.get("status") == Status.CLOSED:
        # Closing brings the results up to date. Each refusal would undo that, for the next to do it all again.
        change.follow()
    while True:
        try:
            _write_alone(merge, change, step)
        except _REFUSALS as error:
            if not _refused(merge, step, error):
                return False
        else:
            return True


def _are_allowed(merge: Merge, change: Change, steps: list[Step]) -> bool:
    """Write them all, or none."""
    try:
        _carry_out(merge, change, steps)
    except _REFUSALS:
        return False
    return True


def _sifted(merge: Merge, change: Change, steps: list[Step]) -> Iterator[Step]:
    """Those that the rules allow. New records are quicker in batches; those of a refused batch go one by one.

    Each batch reads all the project's references, so their number must not grow with the file.
    """
    for batch in batches(steps, max(_LEAST_BATCH, len(steps) // _BATCHES)):
        together = any(step.action == "create" for step in batch) and _are_allowed(merge, change, batch)
        yield from batch if together else (step for step in batch if _is_allowed(merge, change, step))


def _of_rows_that_stay(steps: list[Step]) -> list[Step]:
    """A record that a skipped row's list would have made is kept if another row lists it too."""
    needed = {pk for step in steps if not (step.line and step.line.skipped) for pk in _targets(step)}
    return [
        step
        for step in steps
        if not (step.line and step.line.skipped)
        or (step.id in needed and step.id != step.line.id and not issubclass(step.model, Link))
    ]


def _show(item: Item, step: Step) -> None:
    for shown in step.shown.values():
        if item.outcome != CREATED:
            item.differs(shown.label, shown.old, shown.new)
        elif shown.new != item.label:
            item.summary.append((shown.label, shown.new))


def finish(merge: Merge) -> None:
    steps = _ordered(_of_rows_that_stay(merge.steps))
    if steps:
        with _rehearsal(merge) as change:
            steps = _of_rows_that_stay(list(_sifted(merge, change, steps)))
    plan, items = merge.plan, {}
    for line in (line for line in merge.lines if not line.skipped):
        if line.id not in items:
            _kind, ref, label, _retired = merge.here.names[line.id]
            items[line.id] = plan.add(Item([], ref, label, UUID(line.id), main=line.register.model is Hazard))
        items[line.id].places.append(line.place)
        if line.new:
            items[line.id].outcome = CREATED
    for step in steps:
        item = items.get(step.line.id) if step.line else None
        _put(plan, step)
        if item:
            _show(item, step)
    _attach_records(plan)
    others = [item.outcome for item in plan.items if not item.main]
    if CREATED in others or CHANGED in others:
        text = Message(
            "The figures above count hazards. Of the other records, created: {created}, changed: {changed}.",
            created=others.count(CREATED),
            changed=others.count(CHANGED),
        )
        merge.warn(None, text)


def _attach_records(plan: Plan) -> None:
    """Their versions are part of what a preview promises."""
    old = [write for write in plan.writes if write.action in ("update", "retire")]
    for model in {write.model for write in old}:
        found = model.objects.in_bulk([write.id for write in old if write.model is model])
        for write in old:
            write.record = found.get(write.id, write.record)
