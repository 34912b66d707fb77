"""Bring back a record's earlier values. It is an ordinary edit, so the trail only grows."""

from __future__ import annotations

from collections.abc import Mapping

from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import Record
from hazardlog.core.rules import fixed_fields, rules_for
from hazardlog.core.state import EXTRA, State, flat, state_fields, state_seen


def is_editable(model: type[Record], name: str) -> bool:
    """Whether an edit may set this field: the same ones as in forms and the API."""
    locked = {"retired", "extra", *fixed_fields(model), *rules_for(model).sealed}
    return name not in locked and (name in state_fields(model) or name.startswith(EXTRA))


def earlier_state(record: Record, version: int) -> State:
    return state_seen(record, version, "")


def restore_values(change: Change, record: Record, version: int, wanted: Mapping[str, int]) -> Record:
    """`wanted` gives, for each field, the version whose value it is to have. `version` is the one the writer saw."""
    states = {earlier: flat(earlier_state(record, earlier)) for earlier in set(wanted.values())}
    values: State = {}
    for name, earlier in wanted.items():
        if not is_editable(type(record), name):
            raise refuse("", _("{field} cannot be set by editing, so it cannot be restored.").format(field=name))
        if name.startswith(EXTRA):
            values.setdefault("extra", {})[name.removeprefix(EXTRA)] = states[earlier].get(name)
        else:
            values[name] = states[earlier][name]
    return change.update(record, version, **values)
