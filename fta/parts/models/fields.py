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


def model_name(model: mil217.Model | None) -> str:
    """A part type comes with its group, since “Switching” or “Reed” alone could be many things."""
    if isinstance(model, mil217.PartType):
        return f"{say(mil217.PART_GROUPS[model.group])} › {say(model.label)}"
    return say(model.label) if model else ""


class ModelKeyField(models.CharField):
    """The key of a part type or a family."""

    def shown(self, value: str) -> str:
        known = mil217.part_types() if self.name == "part_type" else mil217.FAMILIES
        return model_name(known.get(value)) or value


def _input_text(state: State, name: str) -> tuple[str, str]:
    """An input's label and value. A use of a library part does not name its model, so each is given in words only
    if all the models that it could belong to agree."""
    model = mil217.part_types().get(state.get("part_type", "")) or mil217.FAMILIES.get(state.get("family", ""))
    value = state.get("inputs", {}).get(name)
    possible = [model] if model else [*mil217.FAMILIES.values(), *mil217.part_types().values()]
    items = [item for one in possible if (item := one.by_name.get(name)) and _may_hold(item, value)]
    labels = {say(item.label) for item in items}
    texts = {""} if value is None else {say(item.show(value)) for item in items}
    return labels.pop() if len(labels) == 1 else name, texts.pop() if len(texts) == 1 else str(value)


def _may_hold(item: mil217.Input, value: Any) -> bool:
    return not isinstance(value, str) or any(choice.key == value for choice in item.choices)


class InputsField(models.JSONField):
    def itemised(self, old: State, new: State) -> Iterator[tuple[Any, str, str]]:
        """For the history: each input that changed, with its old and new value."""
        before, after = old.get("inputs", {}), new.get("inputs", {})
        for name in after | before:
            if before.get(name) != after.get(name):
                (old_label, was), (label, now) = _input_text(old, name), _input_text(new, name)
                yield label if now else old_label, was, now
