"""Numbers with units. Each field reads the spellings of `units` in forms, cells, imports and the API alike."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Any

from django import forms
from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core import units
from hazardlog.core.messages import InputError
from hazardlog.core.translation import say

if TYPE_CHECKING:
    _FloatField = models.FloatField[Any, Any]
else:
    _FloatField = models.FloatField


class NumberField(_FloatField):
    """A finite number."""

    hint: Any = ""

    def parse(self, text: str) -> float:
        return units.parse_number(text)

    def typed(self, value: float) -> str:
        """The text to edit. It reads back as exactly the same number."""
        return units.format_exact(value)

    def shown(self, value: float) -> str:
        """The text to read, with its unit."""
        return self.typed(value)

    def to_python(self, value: Any) -> float | None:
        if value is None or (isinstance(value, str) and not value.strip()):
            return None
        try:
            return self.parse(repr(float(value)) if isinstance(value, float) and math.isfinite(value) else str(value))
        except InputError as error:
            raise ValidationError(say(error.message)) from error

    def formfield(self, *args: Any, **kwargs: Any) -> forms.Field | None:
        options: dict[str, Any] = {"form_class": NumberInput, "kind": self, "help_text": self.help_text or self.hint}
        return models.Field.formfield(self, **(options | kwargs))


class RateField(NumberField):
    """Failures per hour, zero or more."""

    hint = _("Per hour, or with a unit: 1e-6, 1000 FIT, 1 per 10^6 h, 0.01 per year, MTBF 50000 h.")

    def parse(self, text: str) -> float:
        return units.parse_rate(text)

    def shown(self, value: float) -> str:
        return f"{self.typed(value)} /h"


class HoursField(NumberField):
    """A time in hours, zero or more."""

    hint = _("Hours, or with a unit: 30 min, 6 months, 1 year.")

    def parse(self, text: str) -> float:
        return units.parse_hours(text)

    def shown(self, value: float) -> str:
        return f"{self.typed(value)} h"


class FractionField(NumberField):
    """From 0 to 1."""

    hint = _("From 0 to 1, or with %: 0.99 or 99 %.")

    def parse(self, text: str) -> float:
        return units.parse_fraction(text)

    def typed(self, value: float) -> str:
        return units.format_exact(value) if 0 < value < 1e-3 else units.format_percent(value)


class NumberInput(forms.Field):
    """The form field of the fields above. For a plain form: `NumberInput(kind=RateField(), label=...)`."""

    def __init__(self, *, kind: NumberField, **kwargs: Any) -> None:
        self.kind = kind
        kwargs.setdefault("help_text", kind.hint)
        kwargs.setdefault("widget", forms.TextInput({"class": "number", "autocomplete": "off"}))
        super().__init__(**kwargs)

    def to_python(self, value: Any) -> float | None:
        return self.kind.to_python(value)

    def prepare_value(self, value: Any) -> Any:
        return self.kind.typed(float(value)) if isinstance(value, int | float) else value
