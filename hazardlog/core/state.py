"""A record's state: all its fields as JSON values, as the audit trail keeps them."""

from __future__ import annotations

import copy
from functools import cache
from typing import Any, TypeVar

from django.db import models
from django.utils.translation import gettext as _

from hazardlog.core.errors import refuse
from hazardlog.core.hashing import plain
from hazardlog.core.models import AuditEntry, Record

State = dict[str, Any]
R = TypeVar("R", bound=Record)

EXTRA = "extra."
# The entry itself holds these.
_ENVELOPE = {"id", "project", "version", "created_at", "updated_at"}


@cache
def state_fields(model: type[Record]) -> dict[str, models.Field[Any, Any]]:
    return {field.name: field for field in model._meta.concrete_fields if field.name not in _ENVELOPE}


def snapshot(record: Record) -> State:
    return {
        name: copy.deepcopy(getattr(record, name))
        if isinstance(field, models.JSONField)
        else plain(getattr(record, field.attname))
        for name, field in state_fields(type(record)).items()
    }


def completed(model: type[Record], state: State) -> State:
    """An entry older than one of the model's fields reads as holding that field's default."""
    missing = {name: plain(field.get_default()) for name, field in state_fields(model).items() if name not in state}
    return missing | state


def flat(state: State) -> State:
    """The state with each extra field on its own, as `extra.key`."""
    extra = {EXTRA + key: value for key, value in (state.get("extra") or {}).items()}
    return {name: value for name, value in state.items() if name != "extra"} | extra


def differences(before: State, after: State) -> list[str]:
    old, new = flat(before), flat(after)
    return [name for name in new | old if old.get(name) != new.get(name)]


def state_at(record: Record, version: int) -> State | None:
    """The record's state at one of its versions, or None if it never had that version."""
    if version == record.version:
        return snapshot(record)
    if not 0 < version < record.version:
        return None
    entry = AuditEntry.objects.filter(record_id=record.pk, version=version).first()
    return completed(type(record), entry.values) if entry else None


def state_seen(record: Record, version: int, field: str) -> State:
    """The state at a version that a writer names. One that never was is refused, as a fault of `field`."""
    state = state_at(record, version)
    if state is None:
        raise refuse(field, _("This record never had version {version}.").format(version=version))
    return state


def rebuild(model: type[R], state: State, **envelope: Any) -> R:
    """An unsaved record holding a past state."""
    values = completed(model, state)
    fields = state_fields(model).items()
    return model(**envelope, **{field.attname: field.to_python(values[name]) for name, field in fields})
