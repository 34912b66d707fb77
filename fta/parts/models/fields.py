"""Kinds of field that only this app has."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.db import models

from fta.parts import mil217
from hazardlog.core.models import NumberField
from hazardlog.core.state import State
from hazardlog.core.translation import say


class CelsiusField(NumberField):
    def parse(self, text: str) -> float:
        return super().parse(text.strip().removesuffix("℃").removesuffix("C").removesuffix("°"))

    def shown(self, value: float) -> str:
        return f"{self.typed(value)} °C"


def _input_text(state: State, name: str) -> tuple[str, str]:
    """An input's label and value. A use of a library part does not name its model, and shows them as stored."""
    model = mil217.part_types().get(state.get("part_type", "")) or mil217.FAMILIES.get(state.get("family", ""))
    item, value = model and model.by_name.get(name), state.get("inputs", {}).get(name)
    if not item:
        return name, "" if value is None else str(value)
    return say(item.label), "" if value is None else say(item.show(value))


class InputsField(models.JSONField):
    def itemised(self, old: State, new: State) -> Iterator[tuple[Any, str, str]]:
        """For the history: each input that changed, with its old and new value."""
        before, after = old.get("inputs", {}), new.get("inputs", {})
        for name in after | before:
            if before.get(name) != after.get(name):
                (old_label, was), (label, now) = _input_text(old, name), _input_text(new, name)
                yield label if now else old_label, was, now
