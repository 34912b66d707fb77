"""The data of a diagram's leaves: the model's events, with common causes split off."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from fta.engine.circuit import Floats
from fta.engine.common_cause import CommonCause
from fta.engine.expressions import value
from fta.engine.failures import Computed, Failure, Fixed, Frequency, Unrepaired, main_field, scaled
from fta.engine.model import Event, Model
from fta.engine.unavailability import State, either, state
from hazardlog.core.messages import InputError, Message

_FEW_TIMES = 200
"""Up to so many, a call to numpy costs more than its arithmetic, so plain unrepaired leaves share one."""


@dataclass(frozen=True)
class Leaf:
    """Fails when any of its `parts` does. Each is a failure and the fraction of its probability that counts."""

    name: str
    parts: tuple[tuple[Failure, float], ...]

    def all_are(self, *kinds: type) -> bool:
        return bool(self.parts) and all(isinstance(failure, kinds) for failure, _ in self.parts)

    def state(self, start: Any, offset: Any) -> State:
        # An event with no data takes a stand-in; every result that it reaches is withheld.
        total: State = (0.5, 0.5, 0.0)
        for index, (failure, fraction) in enumerate(self.parts):
            if isinstance(failure, Computed):
                part = self._computed(failure, start + offset)
            else:
                part = state(failure, start, offset)
            if fraction != 1:
                part = fraction * part[0], 1 - fraction * part[0], fraction * part[2]
            total = either(total, part) if index else part
        return total

    def _computed(self, failure: Computed, time: Any) -> State:
        probability = value(failure.expression, time)
        if not np.all((probability >= 0) & (probability <= 1 + 1e-12)):
            message = Message("{name}: its expression leaves the range 0 to 1 during the mission.", name=self.name)
            raise InputError(message, self.name)
        return probability, np.maximum(1 - probability, 0), 0.0


def _worst(failures: Sequence[Any]) -> Failure:
    """Members may differ in rate or probability alone; their common cause takes the highest."""
    name = main_field(failures[0])
    if name not in ("rate", "probability"):
        return failures[0]
    highest = getattr(failures[0], name)
    for failure in failures[1:]:
        highest = np.maximum(highest, getattr(failure, name))
    return type(failures[0])(**{**vars(failures[0]), name: highest})


def _share(name: str, group: CommonCause, members: Sequence[Event]) -> Leaf:
    if not all(member.failure for member in members):
        return Leaf(name, ())
    parts = []
    for detected in (False, True):
        failures = [member.detected if detected else member.failure for member in members]
        if failures[0]:
            failure, fraction = _worst(failures), group.fraction(len(members), detected)
            parts.append((failure, fraction) if group.splits_probability else (scaled(failure, fraction), 1.0))
    return Leaf(name, tuple(parts))


def leaves_of(model: Model, names: Sequence[str], changed: Mapping[str, Event] | None = None) -> list[Leaf]:
    """The named leaves, with the `changed` events in place of the model's."""
    events = {**model.events, **(changed or {})}
    split: dict[str, tuple[CommonCause, tuple[str, ...]]] = {}
    for group in model.groups.values():
        split.update({name: (group, (name,)) for name in group.members})
        split.update({name: (group, members) for name, members in group.shared_events().items()})
    leaves = []
    for name in names:
        if name in split:
            leaves.append(_share(name, split[name][0], [events[member] for member in split[name][1]]))
        else:
            event = events[name]
            parts = (event.failure, event.detected) if event.failure else ()
            leaves.append(Leaf(name, tuple((part, 1.0) for part in parts if part)))
    return leaves


def is_constant(leaves: Sequence[Leaf]) -> bool:
    return all(isinstance(failure, Fixed | Frequency) for leaf in leaves for failure, _ in leaf.parts)


def states(leaves: Sequence[Leaf], start: Floats, offset: Floats) -> Floats:
    """q, 1 − q and w of every leaf at these times, shaped (leaf, plane, time)."""
    table = np.empty((len(leaves), 3, len(start)))
    rates: dict[int, float] = {}
    for index, (row, leaf) in enumerate(zip(table, leaves, strict=True)):
        match leaf.parts:
            case [(Unrepaired(float(rate)), 1)] if len(start) <= _FEW_TIMES:
                rates[index] = rate
            case _:
                row[0], row[1], row[2] = leaf.state(start, offset)
    if rates:
        column: Any = np.array([*rates.values()])[:, None]
        table[[*rates]] = np.stack(state(Unrepaired(column), start, offset), axis=1)
    return table
