"""What one input of a model is, and how a value for it is read and checked."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

from fta.parts.mil217.spelling import fold
from fta.parts.mil217.tables import table
from hazardlog.core.messages import InputError, Message
from hazardlog.core.units import format_exact, parse_hours, parse_number

Value = str | float | int
Kind = Literal["choice", "number", "integer", "ratio", "hours"]

# Far outside any real part, and near enough to keep every power and exponential in the models finite.
_LARGEST, _SMALLEST = 1e15, 1e-15
_POWERS = {"p": -12, "n": -9, "u": -6, "μ": -6, "m": -3, "": 0, "k": 3, "M": 6, "G": 9}
_UNITS: dict[str, dict[str, Decimal]] = {
    unit: {prefix + base: Decimal(10) ** (power - own) for prefix, power in _POWERS.items()}
    for unit, base, own in [("W", "W", 0), ("V", "V", 0), ("A", "A", 0), ("µF", "F", -6), ("MHz", "Hz", 6)]
} | {
    "°C": {"°C": Decimal(1), "C": Decimal(1)},
    "bit": {prefix + bit: Decimal(1024**n) for n, prefix in enumerate(("", "K", "M")) for bit in ("", "bit", "bits")},
    "mil": {"mil": Decimal(1), "mils": Decimal(1), "mm": 1 / Decimal("0.0254")},
}
_NUMBER_AND_UNIT = re.compile(r"(.*\d)\s*(\D*)", re.DOTALL)


@dataclass(frozen=True)
class Choice:
    """`label` is the handbook's wording, or Hazardlog's where the choice is its own. `say` translates either."""

    key: str
    label: str
    spellings: tuple[str, ...] = ()


@dataclass(frozen=True)
class Input:
    """One input of a model.

    A `ratio` is a stress, typed as `0.5` or `50 %`. `only_for` names an earlier choice and the keys for which this
    input applies. An `inferred` choice, when left out, takes the first key that suits the inputs that were given.
    """

    name: str
    label: Message
    kind: Kind = "number"
    unit: str = ""
    choices: tuple[Choice, ...] = ()
    default: Value | None = None
    optional: bool = False
    minimum: float | None = None
    minimum_excluded: bool = False
    maximum: float | None = None
    only_for: tuple[str, tuple[str, ...]] | None = None
    inferred: bool = False
    help: str = ""

    @property
    def required(self) -> bool:
        """Whether it must be given wherever it applies."""
        return self.default is None and not self.optional

    def read(self, raw: object) -> Value:
        """A choice's key, or a number in this input's unit, from a JSON value or typed text."""
        if isinstance(raw, bool) or not isinstance(raw, str | int | float | Decimal):
            raise self.error(Message("Give a number or a text."))
        if self.kind == "choice":
            return self._choose(format_exact(raw) if isinstance(raw, float) else str(raw))
        try:
            number = self._parse(str(raw)) if isinstance(raw, str | Decimal) else raw
        except InputError as error:
            raise self.error(error.message) from None
        if number != number or (number and not _SMALLEST <= abs(number) <= _LARGEST):
            raise self.error(Message("The number is too large or too small to calculate with."))
        return self._check(float(number))

    def error(self, problem: str) -> InputError:
        return InputError(Message("{label}: {problem}", label=self.label, problem=problem), self.name)

    def show(self, value: Value) -> str:
        """The value as a reader should see it: a choice's label, or a number with its unit."""
        if isinstance(value, str):
            return next(choice.label for choice in self.choices if choice.key == value)
        if isinstance(self.unit, Message):
            return Message("{number} {unit}", number=format_exact(float(value)), unit=self.unit)
        return f"{format_exact(float(value))} {self.unit}".strip()

    def to_json(self) -> dict[str, Any]:
        plain = "name label kind unit default required minimum minimum_excluded maximum help"
        return {name: getattr(self, name) for name in plain.split()} | {
            "choices": [{"key": choice.key, "label": choice.label} for choice in self.choices],
            "only_for": self.only_for and {"input": self.only_for[0], "choices": list(self.only_for[1])},
        }

    @cached_property
    def _by_spelling(self) -> dict[str, list[Choice]]:
        found: dict[str, list[Choice]] = {}
        for choice in self.choices:
            for spelling in {fold(text) for text in (choice.key, choice.label, *choice.spellings)}:
                found.setdefault(spelling, []).append(choice)
        return found

    def _choose(self, text: str) -> str:
        matches = self._by_spelling.get(fold(text), [])
        if len(matches) == 1:
            return matches[0].key
        if matches:
            labels = " / ".join(choice.label for choice in matches)
            raise self.error(
                Message("“{text}” fits more than one factor ({labels}). Say which.", text=text, labels=labels)
            )
        raise self.error(Message("“{text}” is not known here. Use one of: {choices}.", text=text, choices=self.listed))

    @property
    def listed(self) -> str:
        """The choices, as an error message offers them."""
        if self.name == "quality":
            return ", ".join(choice.label for choice in self.choices)
        return ", ".join(choice.key for choice in self.choices)

    def _parse(self, text: str) -> float:
        if self.kind == "hours":
            return parse_hours(text)
        if self.kind == "integer" and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text.strip()):
            raise InputError(Message("“{text}” could be read in two ways. Write it without the point.", text=text))
        if self.kind != "ratio" and self.unit not in _UNITS:
            return parse_number(text.strip().removesuffix(self.unit))
        units = {"%": Decimal("0.01")} if self.kind == "ratio" else _UNITS[self.unit]
        match = _NUMBER_AND_UNIT.fullmatch(text.strip()) if len(text) < 100 else None
        if match and (scale := units.get(unicodedata.normalize("NFKC", match[2]))):
            return float(Decimal(repr(parse_number(match[1]))) * scale)
        return parse_number(text)

    def _check(self, number: float) -> float | int:
        if self.kind == "integer" and not number.is_integer():
            raise self.error(Message("{value} is not a whole number.", value=self.show(number)))
        if self.minimum is not None and (number <= self.minimum if self.minimum_excluded else number < self.minimum):
            shown = {"value": self.show(number), "limit": self.show(self.minimum)}
            if self.minimum_excluded:
                raise self.error(Message("{value} is too low. It must be more than {limit}.", **shown))
            raise self.error(Message("{value} is too low. It must be at least {limit}.", **shown))
        if self.maximum is not None and number > self.maximum:
            shown = {"value": self.show(number), "limit": self.show(self.maximum)}
            if self.kind == "ratio":
                raise self.error(Message("{value} is overstress. The model holds up to {limit} (100 %).", **shown))
            raise self.error(Message("{value} is too high. It must be at most {limit}.", **shown))
        return int(number) if self.kind == "integer" else number


def choice(name: str, label: Message, table_name: str, **options: Any) -> Input:
    """An input that picks a row of a table."""
    groups = table("quality_spellings")
    choices = tuple(
        Choice(
            key, row["label"], (*row.get("also", ()), *(text for like in row.get("like", ()) for text in groups[like]))
        )
        for key, row in table(table_name).rows.items()
    )
    return Input(name, label, "choice", choices=choices, **options)


def quality(table_name: str, default: str | None = "lower") -> Input:
    return choice("quality", Message("Quality"), table_name, default=default)


def positive(name: str, label: Message, unit: str = "", **options: Any) -> Input:
    return Input(name, label, unit=unit, minimum=0, minimum_excluded=True, **options)


def count(name: str, label: Message, minimum: int = 1, **options: Any) -> Input:
    return Input(name, label, "integer", minimum=minimum, **options)


def stress(name: str, label: Message, **options: Any) -> Input:
    """A ratio of applied to rated load."""
    return Input(name, label, "ratio", default=0.5, minimum=0, maximum=1, **options)
