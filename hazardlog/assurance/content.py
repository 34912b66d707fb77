"""What a record says, as signatures and waivers hold it. Stored hashes depend on this."""

from __future__ import annotations

from functools import cache

from hazardlog.core.models import Record
from hazardlog.core.state import State, completed

#: Kinds whose order has a meaning: the condition of an inhibit gate, the barriers of an event tree.
_ORDERED = ("gate-input", "barrier")


@cache
def _defaults(model: type[Record]) -> State:
    return completed(model, {})


def content(model: type[Record], state: State) -> State:
    """Defaults are left out, so that a field that a later release adds changes no hash."""
    defaults = _defaults(model)
    said = {name: value for name, value in state.items() if value != defaults.get(name)}
    if model.kind not in _ORDERED:
        said.pop("position", None)
    return said
