"""A model's inputs as a set: which apply, which are missing, which take their default."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

from fta.parts.mil217.inputs import Input, Value
from hazardlog.core.messages import InputError, Message


@dataclass(frozen=True)
class Resolved:
    """The value of every input that applies, the names of those that took their default, and all that is wrong."""

    values: dict[str, Value]
    defaults: tuple[str, ...]
    errors: tuple[InputError, ...]


def is_blank(raw: object) -> bool:
    return raw is None or (isinstance(raw, str) and not raw.strip())


@dataclass(frozen=True)
class Model:
    """What a part-stress family and a parts-count type have in common."""

    key: str
    label: str
    section: str
    inputs: tuple[Input, ...]

    @cached_property
    def by_name(self) -> dict[str, Input]:
        return {item.name: item for item in self.inputs}

    def resolve(self, raw: Mapping[str, object], *, drop_unused: bool = False) -> Resolved:
        """Read and check every input without raising, so that a form can show all its errors at once.

        An input that does not apply to the choices made is an error, unless `drop_unused` is set: a form posts the
        fields it hides.
        """
        if not isinstance(raw, Mapping):
            return Resolved({}, (), (InputError(Message("Give the inputs as names with values."), "inputs"),))
        errors = [self._unknown(name) for name in raw if name not in self.by_name]
        given = {name: value for name, value in raw.items() if not is_blank(value)}
        values: dict[str, Value] = {}
        defaults = []
        for item in self.inputs:
            if item.only_for and values.get(item.only_for[0]) not in item.only_for[1]:
                # Where the choice itself is at fault, its error is the one to show.
                if item.name in given and not drop_unused and all(e.field != item.only_for[0] for e in errors):
                    errors.append(self._unused(item, *item.only_for))
            elif item.name in given:
                try:
                    values[item.name] = item.read(given[item.name])
                except InputError as error:
                    errors.append(error)
            elif item.inferred and (key := self._infer(item, given)):
                values[item.name] = key
            elif item.default is not None:
                values[item.name] = item.default
                defaults.append(item.name)
            elif item.required:
                errors.append(_missing(item))
        return Resolved(values, tuple(defaults), tuple(errors))

    def clean(self, raw: Mapping[str, object], *, drop_unused: bool = False) -> dict[str, Value]:
        """The inputs to store: checked, as keys and numbers, and without defaults, which thus stay known as such."""
        resolved = self.resolve(raw, drop_unused=drop_unused)
        if resolved.errors:
            raise resolved.errors[0]
        return {name: value for name, value in resolved.values.items() if name not in resolved.defaults}

    def _infer(self, item: Input, given: Mapping[str, object]) -> str | None:
        needs = [
            other.only_for[1]
            for other in self.inputs
            if other.name in given and other.only_for and other.only_for[0] == item.name
        ]
        if not needs:
            return None
        return max((choice.key for choice in item.choices), key=lambda key: sum(key in keys for keys in needs))

    def _unknown(self, name: str) -> InputError:
        return InputError(
            Message(
                "“{name}” is not an input of “{model}”. Its inputs are: {names}.",
                name=str(name),
                model=self.label,
                names=", ".join(self.by_name),
            ),
            str(name),
        )

    def _unused(self, item: Input, choice: str, keys: tuple[str, ...]) -> InputError:
        return item.error(
            Message(
                "This applies only where “{choice}” is one of: {keys}. Leave it out here.",
                choice=self.by_name[choice].label,
                keys=", ".join(keys),
            )
        )


def _missing(item: Input) -> InputError:
    if item.choices:
        return item.error(Message("This is missing. Use one of: {choices}.", choices=item.listed))
    return item.error(Message("This is missing, and it has no default."))
