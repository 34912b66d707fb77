"""Carry out a plan's writes. Each entry of the audit trail names the file and the rows that it came from."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from hazardlog.core import rules
from hazardlog.core.bulk import create_many, pointers_of
from hazardlog.core.changes import Change
from hazardlog.core.cleaning import assign
from hazardlog.core.errors import refuse
from hazardlog.core.messages import InputError
from hazardlog.core.models import AuditEntry, ExtraField, Record
from hazardlog.core.state import snapshot
from hazardlog.core.translation import say
from reports.imports.planning.draft import origin_of
from reports.imports.plans import Plan, Write


def _in_order(writes: Sequence[Write]) -> list[list[Write]]:
    """The new records by kind, each kind after those that it points at."""
    groups: dict[type[Record], list[Write]] = {ExtraField: []}
    for write in writes:
        groups.setdefault(write.model, []).append(write)
    model_of = {str(write.id): write.model for write in writes}
    ordered: dict[type[Record], list[Write]] = {}

    def place(model: type[Record]) -> None:
        group = groups.pop(model)
        names = list(pointers_of(model))
        for other in dict.fromkeys(model_of.get(str(write.values.get(name))) for write in group for name in names):
            if other in groups:
                place(other)
        ordered[model] = group

    while groups:
        place(next(iter(groups)))
    return [group for group in ordered.values() if group]


def _revive(change: Change, write: Write) -> None:
    """A reference is never given to another record, so a second attempt at an import takes back the first one's."""
    record = write.model.objects.get(pk=write.id)
    before, blank = snapshot(record), snapshot(write.model())
    record.retired = blank.pop("retired")
    if "extra" in blank:
        vars(record)["extra"] = {}
    assign(record, blank | write.values)
    rules.rules_for(write.model).check(change, record, None)
    change.write(record, AuditEntry.Action.RESTORE, before)


def carry_out(change: Change, plan: Plan, file_name: str) -> None:
    reason = change.reason
    new = {write.id: write for write in plan.writes if write.action in ("create", "revive")}

    @contextmanager
    def citing(write: Write) -> Iterator[None]:
        origin = origin_of(file_name, write.item.places)
        change.reason = f"{reason} ({origin})" if reason else f"Import of {origin}"
        try:
            yield
        except (ValidationError, InputError) as error:
            cause = " ".join(error.messages) if isinstance(error, ValidationError) else say(error.message)
            raise refuse("", _("Nothing was imported. {place}: {cause}").format(place=origin, cause=cause)) from error

    change.reason = whole = f"{reason} ({file_name})" if reason else f"Import of {file_name}"
    for step in plan.first:
        step(change)
    for group in _in_order(list(new.values())):
        for write in group:
            if write.action == "revive":
                with citing(write):
                    _revive(change, write)
        rows = [write.values | {"id": write.id} for write in group if write.action == "create"]
        create_many(change, group[0].model, rows, lambda pk: citing(new[pk]))
    for write in plan.writes:
        if write.action in ("update", "retire"):
            with citing(write):
                # The plan was made from the project as it stands, so only this change can have written since.
                record = write.model.objects.get(pk=write.id, project=change.project)
                if write.action == "update":
                    change.update(record, **write.values)
                else:
                    change.retire(record)
    change.reason = whole
    for step in plan.last:
        step(change)
