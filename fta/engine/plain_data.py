"""Models and results as plain data that strict JSON can hold, and back."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import fta.engine
from fta.engine.model import Model
from hazardlog.core.messages import InputError, Message


def to_json(item: Any) -> Any:
    """Any of the engine's records, or a list or mapping of them. Messages stay translatable."""
    if item is None or type(item) in (str, int, bool):
        return item
    if isinstance(item, float):
        return item if math.isfinite(item) else {"type": "float", "value": str(item)}
    if isinstance(item, Message):
        return {"type": "Message", **item.to_json()}
    if isinstance(item, Model):
        parts = {name: to_json([*getattr(item, name).values()]) for name in ("gates", "events", "houses", "groups")}
        return {"type": "Model", "name": item.name, **parts}
    if is_dataclass(item):
        return {"type": type(item).__name__, **{part.name: to_json(getattr(item, part.name)) for part in fields(item)}}
    if isinstance(item, Mapping):
        # As pairs, because keys may be numbers and a database may reorder an object's keys.
        return {"type": "mapping", "items": to_json(list(item.items()))}
    if isinstance(item, list | tuple):
        return [to_json(part) for part in item]
    return item


def from_json(data: Any) -> Any:
    """The reverse of `to_json`. Lists come back as tuples."""
    if isinstance(data, list):
        return tuple(from_json(part) for part in data)
    if not isinstance(data, dict):
        return data
    kind = data.get("type")
    try:
        if kind == "Message":
            return Message.from_json(data)
        if kind == "mapping":
            return dict(from_json(data["items"]))
        if kind == "float":
            return float(data["value"])
        record = getattr(fta.engine, kind) if kind in fta.engine.__all__ else None
        if isinstance(record, type) and is_dataclass(record):
            return record(**{name: from_json(part) for name, part in data.items() if name != "type"})
    except (KeyError, TypeError):
        pass
    raise InputError(Message("The stored data is not a valid “{kind}”.", kind=str(kind)))
