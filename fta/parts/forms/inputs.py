"""Form fields for the inputs of the handbook's models. The browser shows only those of the chosen model."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import cache
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fta.parts import mil217
from fta.parts.mil217 import Input, Model, PartType, Value
from fta.parts.services.rules import INPUT
from hazardlog.core.errors import by_field
from hazardlog.core.forms import PageForm
from hazardlog.core.messages import InputError
from hazardlog.core.translation import say
from hazardlog.core.units import format_exact

Condition = tuple[str, Sequence[str]]


def field_name(model: Model, name: str) -> str:
    """Part types with one table of qualities share their fields."""
    return f"{model.quality_table if isinstance(model, PartType) else model.key}-{name}"


@cache
def types_by_quality_table() -> list[list[PartType]]:
    groups: dict[str, list[PartType]] = {}
    for part_type in mil217.part_types().values():
        groups.setdefault(part_type.quality_table, []).append(part_type)
    return list(groups.values())


def typed_inputs(model: Model | None, inputs: Mapping[str, Value]) -> dict[str, str]:
    if model is None:
        return {}
    return {field_name(model, k): v if isinstance(v, str) else format_exact(float(v)) for k, v in inputs.items()}


def _field(item: Input, shared: Value | None) -> forms.Field:
    if shared is not None:
        if_empty = _("From the library: {value}").format(value=say(item.show(shared)))
    elif item.default is not None:
        if_empty = _("Default: {value}").format(value=say(item.show(item.default)))
    else:
        if_empty = _("Needed for a rate") if item.required else _("Optional")
    label = f"{say(item.label)} ({say(item.unit)})" if item.unit else say(item.label)
    options: dict[str, Any] = {"label": label, "required": False}
    if item.choices:
        choices = [("", f"({if_empty})"), *((choice.key, say(choice.label)) for choice in item.choices)]
        return forms.ChoiceField(choices=choices, help_text=say(item.help), **options)
    widget = forms.TextInput({"class": "number", "autocomplete": "off"})
    return forms.CharField(widget=widget, help_text=f"{if_empty}. {say(item.help)}", **options)


class InputsForm(PageForm):
    """The services read the inputs. What the browser hides is taken as empty."""

    shown_when: dict[str, Condition]

    def add_inputs(self, model: Model, shared: Mapping[str, Value], condition: Condition | None = None) -> list[str]:
        """`shared` holds the library's values, which stand in for those left empty."""
        for item in model.inputs:
            name = field_name(model, item.name)
            self.fields[name] = _field(item, shared.get(item.name))
            if item.only_for:
                other, keys = item.only_for
                if_empty = shared.get(other, model.by_name[other].default)
                self.shown_when[name] = field_name(model, other), [*keys, *([""] if if_empty in keys else [])]
            elif condition:
                self.shown_when[name] = condition
        return [field_name(model, item.name) for item in model.inputs]

    def chosen_model(self) -> Model | None:
        raise NotImplementedError

    def is_shown(self, name: str) -> bool:
        if name not in self.shown_when:
            return True
        other, values = self.shown_when[name]
        return self.is_shown(other) and (self[other].data or "") in values

    def given_inputs(self) -> dict[str, str]:
        model = self.chosen_model()
        names = {name: field_name(model, name) for name in model.by_name} if model else {}
        return {k: self.cleaned_data[name] for k, name in names.items() if self.is_shown(name) and self[name].data}

    def show_refusal(self, error: ValidationError | InputError) -> None:
        if isinstance(error, ValidationError) and (model := self.chosen_model()):
            errors: dict[str, Any] = {
                field_name(model, name.removeprefix(INPUT)) if name.startswith(INPUT) else name: messages
                for name, messages in by_field(error).items()
            }
            error = ValidationError(errors)
        super().show_refusal(error)
