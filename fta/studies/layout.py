"""How a kind of study is laid out for people. One description serves its form, its page and its history.

The *sheet* is the study's inputs in the shape of the form. It differs from the inputs only where a kind says so, as
for a block diagram, whose nested blocks become rows.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any

from django.utils.module_loading import import_string
from django.utils.translation import gettext_lazy as _

from hazardlog.core.svg import Svg

Sheet = dict[str, Any]
#: The key of another entry, and the values of it for which something applies.
Condition = tuple[str, Sequence[str]]
#: Where a path of the inputs stands in the sheet, for those that are not at the same path.
Moves = dict[str, str]

YES_NO = {"true": _("Yes"), "false": _("No")}
DRAWING = _("Drawing")
RATES = ("rate", "dangerous", "undetected", "detected")
#: The figures that may be multiplied by a factor.
SCALED = (*RATES, "safe")


class Holds(Enum):
    NUMBER = auto()
    NUMBERS = auto()
    TEXT = auto()
    NAMES = auto()
    CHOICE = auto()


@dataclass(frozen=True)
class Entry:
    """One input. `key` is its dotted path in the sheet or row."""

    key: str
    label: Any
    #: Checks one value, so that a form can show all its faults at once. The calculation checks it again.
    read: Callable[[Any], Any] | None = None
    holds: Holds = Holds.NUMBER
    #: The unit of a bare number.
    unit: str = ""
    help: Any = ""
    required: bool = False
    choices: Mapping[str, Any] = field(default_factory=dict)
    default: str = ""
    #: The figures of other records that may stand here. See `links.TAKES`.
    takes: Sequence[str] = ()
    #: The `table.key` whose values are offered while typing.
    suggests: str = ""
    when: Condition | None = None
    #: For a choice that is no input itself and only says which others apply: its value for a given sheet or row.
    switch: Callable[[Sheet], str] | None = None


def text(key: str, label: Any, **options: Any) -> Entry:
    return Entry(key, label, holds=Holds.TEXT, **options)


def numbers(key: str, label: Any, read: Callable[[Any], Any] | None, **options: Any) -> Entry:
    return Entry(key, label, read, Holds.NUMBERS, **options)


def choice(key: str, label: Any, choices: Mapping[str, Any], **options: Any) -> Entry:
    return Entry(key, label, holds=Holds.CHOICE, choices=choices, **options)


@dataclass(frozen=True)
class Section:
    """Single inputs or, with `rows` (the key of a list in the sheet), a table of them."""

    title: Any
    entries: Sequence[Entry]
    help: Any = ""
    when: Condition | None = None
    rows: str = ""
    add: Any = ""
    #: Rows with too many inputs for one line are shown as cards.
    cards: bool = False
    least_rows: int = 1


@dataclass(frozen=True)
class Layout:
    about: Any
    sections: Sequence[Section]
    to_sheet: Callable[[Sheet], Sheet] = dict
    #: Raises `InputError` with a path of the sheet.
    from_sheet: Callable[[Sheet], tuple[Sheet, Moves]] = lambda sheet: (sheet, {})
    drawing: Callable[[Sheet], Svg] | None = None
    drawing_title: Any = DRAWING
    #: The tone of the badge for each of these values in the result's tables.
    tones: Mapping[str, str] = field(default_factory=dict)


#: Each type's layout, by its dotted path, so that starting the site does not wait for numpy. The apps that own the
#: kinds fill it in their `services`.
LAYOUTS: dict[str, str] = {}


def layout_of(study_type: str) -> Layout:
    return import_string(LAYOUTS[study_type])


def value_at(sheet: Any, key: str) -> Any:
    for step in key.split("."):
        sheet = sheet.get(step) if isinstance(sheet, dict) else None
    return sheet


def as_list(value: Any) -> list[Any]:
    """As in a study's file, one value stands for a list of one."""
    return value if isinstance(value, list) else [] if value is None else [value]


def parts_of(section: Section, sheet: Sheet) -> list[Sheet]:
    """The section's rows, or the sheet itself if it has none."""
    return as_list(value_at(sheet, section.rows)) if section.rows else [sheet]


def filled(layout: Layout, inputs: Sheet) -> Iterator[tuple[Entry, Any]]:
    """Each entry that has a value."""
    sheet = layout.to_sheet(inputs)
    for section in layout.sections:
        for part in parts_of(section, sheet):
            for entry in section.entries:
                if (value := value_at(part, entry.key)) is not None:
                    yield entry, value
