"""Read a study's JSON. Every `InputError` raised here has the path of the fault as its `field`: `subsystems[1].dc`."""

from __future__ import annotations

import difflib
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, TypeVar

from hazardlog.core import units
from hazardlog.core.messages import InputError, Message

T = TypeVar("T")
Convert = Callable[[Any], T]

MAX_TEXT = 200
COMMON_KEYS = ("kind", "name", "notes")


def shown(value: Any) -> str:
    """A short piece of the user's input, for a message."""
    if isinstance(value, list | Mapping):
        return "[…]" if isinstance(value, list) else "{…}"
    if isinstance(value, int) and value.bit_length() > 128:
        return "…"
    written = str(value)
    return written if len(written) <= 60 else written[:60] + "…"


@contextmanager
def at(place: str) -> Iterator[None]:
    """Give `place` to any input error raised inside that has none yet."""
    try:
        yield
    except InputError as error:
        raise InputError(error.message, error.field or place) from None


def quantity(parse: Callable[[str], float], low: float, high: float, *, zero: bool = False) -> Convert[float]:
    """A converter of JSON numbers, or of text through `parse`, to a value from `low` to `high` (or 0, if `zero`)."""

    def convert(value: Any) -> float:
        if isinstance(value, str):
            value = parse(value)
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise InputError(Message("“{text}” is not a number.", text=shown(value)))
        if low <= value <= high or (zero and value == 0):
            return float(value)
        if value == 0 and low > 0:
            raise InputError(Message("This must be more than zero."))
        limits = {"low": units.format_exact(float(low)), "high": units.format_exact(float(high))}
        raise InputError(Message("{value} is outside the range {low} to {high}.", value=shown(value), **limits))

    return convert


# The ranges are far wider than any real system, and narrow enough that no product of inputs overflows.
rate = quantity(units.parse_rate, 1e-40, 1e9, zero=True)
positive_rate = quantity(units.parse_rate, 1e-40, 1e9)
hours = quantity(units.parse_hours, 1e-9, 1e15, zero=True)
positive_hours = quantity(units.parse_hours, 1e-9, 1e15)
fraction = quantity(units.parse_fraction, 0, 1)
positive_fraction = quantity(units.parse_fraction, 1e-40, 1)
number = quantity(units.parse_number, -1e30, 1e30)
positive_number = quantity(units.parse_number, 1e-30, 1e30)


def open_fraction(value: Any) -> float:
    """A reliability to aim at, for which 0 and 1 make no sense."""
    result = positive_fraction(value)
    if result == 1:
        raise InputError(Message("This must be less than 1."))
    return result


def integer(low: int, high: int) -> Convert[int]:
    within = quantity(units.parse_number, low, high)

    def convert(value: Any) -> int:
        result = within(value)
        if not result.is_integer():
            raise InputError(Message("{value} is not a whole number.", value=shown(value)))
        return int(result)

    return convert


def text(value: Any) -> str:
    if not isinstance(value, str) or not 0 < len(value.strip()) <= MAX_TEXT or any(map(_is_surrogate, value)):
        raise InputError(Message("This must be text of 1 to {limit} characters.", limit=MAX_TEXT))
    return value if isinstance(value, Message) else value.strip()


def _is_surrogate(character: str) -> bool:
    return "\ud800" <= character <= "\udfff"


def flag(value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(Message("“{text}” is neither true nor false.", text=shown(value)))
    return value


def choice(options: Collection[str]) -> Convert[str]:
    """One of `options`. Capitals may differ where that leaves no doubt."""

    def convert(value: Any) -> str:
        if isinstance(value, str):
            if value.strip() in options:
                return value.strip()
            matches = [option for option in options if option.casefold() == value.strip().casefold()]
            if len(matches) == 1:
                return matches[0]
        raise InputError(Message("“{text}” is not one of: {options}.", text=shown(value), options=listed(options)))

    return convert


def listed(names: Iterable[str], limit: int = 20) -> str:
    every = list(names)
    return ", ".join(every[:limit]) + (", …" if len(every) > limit else "")


class Fields:
    """One JSON object and its place in the study. A key set to null counts as left out."""

    def __init__(self, data: Any, path: str = "") -> None:
        if not isinstance(data, Mapping):
            raise InputError(Message("This must be a JSON object, not “{text}”.", text=shown(data)), path)
        self.data: Mapping[str, Any] = data
        self.path = path

    def __contains__(self, key: str) -> bool:
        return self.data.get(key) is not None

    def place(self, key: str) -> str:
        return f"{self.path}.{key}" if self.path and key else self.path or key

    def error(self, key: str, message: Message) -> InputError:
        return InputError(message, self.place(key))

    def allow(self, *keys: str) -> Fields:
        """Refuse any other key: a misspelt one would otherwise fall back to a default in silence."""
        for key in self.data:
            if key in keys:
                continue
            name = shown(key)
            if close := difflib.get_close_matches(name.lower(), keys, n=1):
                message = Message("“{key}” is not a known key here. Did you mean “{close}”?", key=name, close=close[0])
            else:
                message = Message("“{key}” is not a known key here. Use: {keys}.", key=name, keys=listed(keys, 30))
            raise self.error(name, message)
        return self

    def one_of(self, *keys: str) -> str:
        """Which of several alternative keys is given."""
        given = [key for key in keys if key in self]
        if len(given) != 1:
            raise self.error(given[-1] if given else "", Message("Give exactly one of: {keys}.", keys=listed(keys)))
        return given[0]

    def need(self, key: str, convert: Convert[T]) -> T:
        if key not in self:
            raise self.error(key, Message("“{key}” is missing.", key=key))
        with at(self.place(key)):
            return convert(self.data[key])

    def get(self, key: str, convert: Convert[T], default: T) -> T:
        return self.need(key, convert) if key in self else default

    def maybe(self, key: str, convert: Convert[T]) -> T | None:
        return self.need(key, convert) if key in self else None

    def child(self, key: str) -> Fields:
        return self.need(key, lambda value: Fields(value, self.place(key)))

    def _items(self, key: str, limit: int) -> list[tuple[Any, str]]:
        items = self.need(key, lambda value: value if isinstance(value, list) else [value])
        if not 0 < len(items) <= limit:
            message = Message("This list has {count} entries. It needs 1 to {limit}.", count=len(items), limit=limit)
            raise self.error(key, message)
        return [(item, f"{self.place(key)}[{index}]") for index, item in enumerate(items)]

    def children(self, key: str, limit: int) -> list[Fields]:
        return [Fields(item, place) for item, place in self._items(key, limit)]

    def each(self, key: str, convert: Convert[T], limit: int) -> list[T]:
        """A list of values; a single value stands for a list of one."""
        values = []
        for item, place in self._items(key, limit):
            with at(place):
                values.append(convert(item))
        return values

    def new_name(self, taken: Collection[str]) -> str:
        name = self.need("name", text)
        if name in taken:
            raise self.error("name", Message("The name “{name}” is used twice.", name=name))
        return name
