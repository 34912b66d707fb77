"""Columns that hold one value in a cell."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import translation
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.cleaning import clean_text
from hazardlog.core.extras import clean_extra_value, extra_fields
from hazardlog.core.index import fold
from hazardlog.core.models import ExtraField, NumberField, Project, Record
from hazardlog.core.state import EXTRA, state_fields
from hazardlog.core.units import format_exact

_CHOICES_NAMED = 15


def plain(text: str) -> str:
    """Text as the grid matches it: without letter case and runs of spaces."""
    return " ".join(fold(text).split())


def says(text: str, phrase: Any) -> bool:
    """Whether the text is this lazily translated phrase, in any of the site's languages."""
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            if plain(text) == plain(str(phrase)):
                return True
    return False


@dataclass(frozen=True)
class Cell:
    """`value` is what is edited and copied. `shown` replaces it for reading, as a badge if there is a `tone`."""

    value: str
    shown: str = ""
    tone: str = ""
    url: str = ""
    title: str = ""
    #: Of a list: (reference, text, tone).
    items: Sequence[tuple[str, str, str]] = ()
    #: Its place in a sorted view, from 1, where the text would sort wrongly.
    rank: int = 0

    def json(self) -> str | dict[str, Any]:
        more = {name: value for name, value in vars(self).items() if value and name != "value"}
        return {"value": self.value, **more} if more else self.value


@dataclass(frozen=True)
class Option:
    value: str
    label: str = ""
    help: str = ""
    group: str = ""


class CellConflictError(Exception):
    """The cell no longer holds what the writer saw."""


class Column:
    """`width` is in rem. A `required` cell is needed to make a row, and a new row takes a `carry` cell from the row
    above. A duplicate of a row takes its `copied` cells. Neighbours of one `group` share a heading. A row with
    an empty `expected` cell is saved, but the filter for incomplete rows shows it.

    `watch` names lookups from the row to other records that the cell shows, so that it follows their edits.
    """

    kind = "text"

    def __init__(
        self,
        key: str,
        label: Any,
        *,
        on: str = "",
        width: float = 10,
        required: bool = False,
        expected: bool = False,
        carry: bool = False,
        copied: bool = True,
        numeric: bool = False,
        group: Any = "",
        hint: Any = "",
        watch: Sequence[str] = (),
    ) -> None:
        self.key, self.label, self.on, self.width, self.group, self.hint = key, label, on, width, group, hint
        self.required, self.carry, self.copied, self.numeric, self.watch = required, carry, copied, numeric, watch
        self.expected = expected

    def describe(self) -> dict[str, Any]:
        flags = {name: getattr(self, name) for name in ("key", "kind", "width", "required", "carry", "copied")}
        texts = {"label": str(capfirst(self.label)), "group": str(self.group), "hint": str(self.hint)}
        return flags | texts | {"numeric": self.numeric, "expected": self.expected}

    def holder(self, row: Any) -> Any:
        return getattr(row, self.on) if self.on else row

    def lookup(self, *steps: str) -> str:
        return "__".join(step for step in (self.on, *steps) if step)

    def load(self, rows: Sequence[Any]) -> None:
        """Read what `cell` needs for these rows, in a fixed number of queries."""

    def cell(self, row: Any) -> Cell:
        raise NotImplementedError

    def normal(self, text: str) -> str:
        """The cell's value after this text was written to it."""
        return clean_text(text)

    def values(self, change: Change, text: str) -> dict[str, Any]:
        """What the text means for the record's fields."""
        raise ValidationError(_("This cell is worked out, and cannot be typed in."))

    def write(self, change: Change, row: Any, was: str, text: str, renames: bool) -> None:
        now = self.cell(row).value
        if self._reads(text, now):
            return
        if not self._reads(was, now):
            raise CellConflictError
        change.update(self.holder(row), **self.values(change, text))

    def _reads(self, text: str, value: str) -> bool:
        try:
            return text == value or self.normal(text) == value
        except ValidationError:
            return False

    def suggest(self, project: Project, query: str) -> list[str]:
        return []


class Computed(Column):
    """Read-only. The function returns text or a `Cell`."""

    kind = "computed"

    def __init__(self, key: str, label: Any, value: Callable[[Any], Cell | str], **options: Any) -> None:
        super().__init__(key, label, **{"width": 6, **options})
        self.value = value

    def cell(self, row: Any) -> Cell:
        found = self.value(self.holder(row))
        return found if isinstance(found, Cell) else Cell(str(found))


class Choice(Column):
    """One of `options`, typed as its value, its label or both. The key is the name of the field."""

    kind = "choice"
    #: Whether other text is taken too.
    open = False

    def __init__(self, key: str, label: Any, options: Iterable[Option], **more: Any) -> None:
        super().__init__(key, label, **more)
        self.options = list(options)

    def describe(self) -> dict[str, Any]:
        options = [{name: str(text) for name, text in vars(option).items() if text} for option in self.options]
        return super().describe() | {"options": options, "open": self.open}

    def spellings(self, option: Option) -> Sequence[str]:
        label = str(option.label)
        return [option.value, label, label.removeprefix(option.value).lstrip(" :"), f"{option.value} {label}"]

    def find(self, text: str) -> Option | None:
        wanted = plain(text)
        exact = [option for option in self.options if plain(option.value) == wanted]
        found = exact or [option for option in self.options if wanted in map(plain, self.spellings(option))]
        return found[0] if wanted and len(found) == 1 else None

    def normal(self, text: str) -> str:
        if option := self.find(text):
            return option.value
        if self.open or not text.strip():
            return clean_text(text)
        names = [str(option.label or option.value) for option in self.options]
        choices = ", ".join(names[:_CHOICES_NAMED]) + (" …" if len(names) > _CHOICES_NAMED else "")
        raise ValidationError(_("“{text}” is not one of: {choices}.").format(text=text.strip(), choices=choices))

    def cell(self, row: Any) -> Cell:
        value = getattr(self.holder(row), self.key)
        return Cell("" if value is None else str(value))

    def values(self, change: Change, text: str) -> dict[str, Any]:
        return {self.key: self.normal(text)}


class RecordChoice(Choice):
    """A foreign key to one of `records`, which `spell` must tell apart. With `create`, other text makes a new one."""

    def __init__(
        self,
        model: type[Record],
        name: str,
        records: Iterable[Any],
        *,
        spell: Callable[[Any], str] = str,
        explain: Callable[[Any], dict[str, str]] = lambda record: {},
        create: Callable[[Change, str], Record] | None = None,
        label: Any = None,
        **options: Any,
    ) -> None:
        self.records = {spell(record): record for record in records}
        listed = [Option(text, **explain(record)) for text, record in self.records.items()]
        super().__init__(name, label or state_fields(model)[name].verbose_name, listed, **options)
        self.spell, self.create, self.open = spell, create, create is not None
        self.watch = [*self.watch, self.lookup(name)]

    @cached_property
    def _names(self) -> dict[Any, str]:
        return {record.pk: text for text, record in self.records.items()}

    def spellings(self, option: Option) -> Sequence[str]:
        record = self.records[option.value]
        return [record.label, getattr(record, "ref", "")]

    def cell(self, row: Any) -> Cell:
        holder = self.holder(row)
        pk = getattr(holder, f"{self.key}_id")
        return Cell("" if pk is None else self._names.get(pk) or self.spell(getattr(holder, self.key)))

    def values(self, change: Change, text: str) -> dict[str, Any]:
        name = self.normal(text)
        if name and name not in self.records and self.create:
            return {self.key: self.create(change, name)}
        return {self.key: self.records.get(name)}


class _Typed(Column):
    """Text, a number or a date, read by its model field."""

    def __init__(self, field: models.Field[Any, Any], label: Any, **options: Any) -> None:
        is_text = isinstance(field, models.CharField | models.TextField)
        usual: dict[str, Any] = {"hint": field.help_text or getattr(field, "hint", "")}
        if not is_text:
            usual |= {"width": 6, "numeric": True}
        super().__init__(field.name, label, **usual | options)
        self.field = field
        self.kind = "text" if is_text else "value"

    def _spell(self, value: Any) -> str:
        if value is None:
            return ""
        return self.field.typed(value) if isinstance(self.field, NumberField) else str(value)

    def cell(self, row: Any) -> Cell:
        return Cell(self._spell(getattr(self.holder(row), self.key)))

    def normal(self, text: str) -> str:
        text = clean_text(text)
        return text and self._spell(self.field.to_python(text))

    def values(self, change: Change, text: str) -> dict[str, Any]:
        return {self.key: text.strip()}


def Field(model: type[Record], name: str, label: Any = None, **options: Any) -> Column:
    """The column for one of the model's own fields."""
    field = state_fields(model)[name]
    label = label or field.verbose_name
    if field.choices:
        listed = [Option(str(value), str(text)) for value, text in field.flatchoices]
        return Choice(name, label, listed, **{"hint": field.help_text, **options})
    return _Typed(field, label, **options)


class _Extra(Choice):
    def __init__(self, field: ExtraField, **options: Any) -> None:
        is_list = field.type == ExtraField.Type.CHOICE
        listed = map(Option, field.choices if is_list else [])
        super().__init__(EXTRA + field.key, field.name, listed, numeric=field.type == field.Type.NUMBER, **options)
        self.field = field
        self.kind = "choice" if is_list else "text" if field.type == ExtraField.Type.TEXT else "value"

    @staticmethod
    def _spell(value: Any) -> str:
        return format_exact(value) if isinstance(value, int | float) else value or ""

    def cell(self, row: Any) -> Cell:
        return Cell(self._spell(self.holder(row).extra.get(self.field.key)))

    def normal(self, text: str) -> str:
        return super().normal(text) if self.options else self._spell(clean_extra_value(self.field, clean_text(text)))

    def values(self, change: Change, text: str) -> dict[str, Any]:
        return {"extra": {self.field.key: self.normal(text)}}


def extra_columns(project: Project, model: type[Record], on: str = "") -> list[Column]:
    """The project's own fields for this kind of record."""
    return [_Extra(field, on=on, width=8) for field in extra_fields(project.pk, model.kind)]
