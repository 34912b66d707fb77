"""The kinds of column on the sheets of records. `reports.merge.values` reads each of them back."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from typing import Any, cast

from django.db import models
from django.utils.translation import gettext as _

from hazardlog.core.display import field_label
from hazardlog.core.models import ExtraField, FractionField, HoursField, RateField
from hazardlog.core.state import EXTRA, State, state_fields
from hazardlog.hazards.matrix import Level
from hazardlog.hazards.models import Action, Measure
from reports.workbook import listing
from reports.workbook.cells import AS_ENTERED, DAY, TEXT, Cell, Lines, Style
from reports.workbook.listing import Heading
from reports.workbook.records import Model, Records

TYPED = Style(TEXT)
_DATE = Style(DAY, align="left")


class Column:
    key: str
    heading: Heading

    def value(self, records: Records, state: State) -> Any:
        raise NotImplementedError

    def options(self, records: Records) -> Sequence[str]:
        """For the cell's drop-down list."""
        return ()


class Derived(Column):
    """Calculated or looked up. An edit of it is reported, and not applied."""

    def __init__(
        self, key: str, label: str, find: Callable[[State], Any], style: Style = listing.PLAIN, optional: bool = False
    ) -> None:
        self.key, self.heading, self._find = key, Heading(label, style, optional, derived=True), find

    def value(self, records: Records, state: State) -> Any:
        return self._find(state)


def _style_and_unit(kind: models.Field[Any, Any]) -> tuple[Style, str]:
    if isinstance(kind, RateField):
        return listing.ENTERED_RATE, " (/h)"
    if isinstance(kind, FractionField):
        return listing.FRACTION, ""
    if isinstance(kind, models.FloatField | models.IntegerField) and not kind.choices:
        return listing.NUMBER, " (h)" if isinstance(kind, HoursField) else ""
    return _DATE if isinstance(kind, models.DateField) else TYPED, ""


class Field(Column):
    """One of the record's own fields."""

    def __init__(
        self, model: Model, name: str, label: str = "", optional: bool = False, tones: Mapping[Any, str] | None = None
    ) -> None:
        self.model, self.key, self.tones = model, name, tones or {}
        self.kind = state_fields(model)[name]
        self.labels: dict[Any, str] = {value: str(text) for value, text in self.kind.flatchoices}
        if isinstance(self.kind, models.BooleanField):
            self.labels = {True: _("Yes"), False: _("No")}
        style, unit = _style_and_unit(self.kind)
        self.heading = Heading(label or field_label(model, name) + unit, style, optional)
        if self.labels or self.kind.is_relation:
            self.heading = replace(self.heading, most=19)
        elif name in ("title", "name"):
            self.heading = replace(self.heading, least=24)

    def holder(self, records: Records, state: State) -> State | None:
        """The record that the field belongs to, given the row's."""
        return state

    def stored(self, holder: State) -> Any:
        return holder[self.key]

    def value(self, records: Records, state: State) -> Any:
        holder = self.holder(records, state)
        stored = self.stored(holder) if holder else None
        return None if stored is None or stored == "" else self.shown(records, stored)

    def shown(self, records: Records, stored: Any) -> Any:
        if self.labels:
            label = self.labels.get(stored, stored)
            return Cell(label, self.tones[stored]) if stored in self.tones else label
        if self.heading.style is listing.FRACTION and 0 < stored < 1e-4:
            return Cell(stored, format=AS_ENTERED)
        return date.fromisoformat(stored) if self.heading.style is _DATE else stored

    def options(self, records: Records) -> Sequence[str]:
        return list(self.labels.values())


class Extra(Field):
    def __init__(self, model: Model, extra: ExtraField) -> None:
        self.model, self.key, self.extra, self.labels, self.tones = model, EXTRA + extra.key, extra, {}, {}
        self.heading = Heading(extra.name, {"number": listing.NUMBER, "date": _DATE}.get(extra.type, TYPED))

    def stored(self, holder: State) -> Any:
        return holder["extra"].get(self.extra.key)

    def shown(self, records: Records, stored: Any) -> Any:
        try:
            return super().shown(records, stored)
        except (TypeError, ValueError):  # It was entered before the field became a date.
            return stored

    def options(self, records: Records) -> Sequence[str]:
        return self.extra.choices if self.extra.type == ExtraField.Type.CHOICE else ()


class Score(Field):
    """A severity or frequency of the risk matrix."""

    @property
    def scale(self) -> str:
        return "severities" if self.key.endswith("severity") else "frequencies"

    def levels(self, records: Records) -> Sequence[Level]:
        return cast("Sequence[Level]", getattr(records.matrix, self.scale))

    def shown(self, records: Records, stored: Any) -> Any:
        return next((str(level) for level in self.levels(records) if level.code == stored), stored)

    def options(self, records: Records) -> Sequence[str]:
        return [str(level) for level in self.levels(records)]


class Pointer(Field):
    def shown(self, records: Records, stored: Any) -> Any:
        return Cell(records.name(stored), link=stored)


class Inputs(Field):
    """A prediction's inputs, one `name = value` on each line."""

    def shown(self, records: Records, stored: Any) -> Any:
        spelled = {name: value if isinstance(value, str) else json.dumps(value) for name, value in stored.items()}
        return "\n".join(f"{name} = {text}" for name, text in sorted(spelled.items()))


def spelled(model: Model, state: State) -> str:
    """A record on one line of a list, as the site's worksheets spell it."""
    text = " ".join(state["title"].split())
    if model is Measure and state["type"]:
        return f"{state['type']}: {text}"
    if model is Action and (tail := " ".join(f"{state['owner']} {state['due'] or ''}".split())):
        return f"{text} @{tail}"
    return text


class Linked(Column):
    """The records that `link` joins to the row's, which is its `near` end. With `brief`, only their references.

    For actions there is no link between: `link` is the action itself.
    """

    def __init__(
        self, key: str, label: str, link: Model, near: str, model: Model, brief: bool = False, optional: bool = False
    ) -> None:
        self.key, self.link, self.near, self.model, self.brief = key, link, near, model, brief
        self.far = "id" if link is model else next(end for end in link.parents if end != near)
        self.heading = Heading(label, TYPED, optional)

    def listed(self, records: Records, pk: str) -> list[State]:
        states = records.all(self.model)
        return [states[link[self.far]] for link in records.under(self.link, self.near, pk)]

    def value(self, records: Records, state: State) -> Any:
        listed = self.listed(records, state["id"])
        if not listed:
            return None
        if self.brief:
            return Cell(", ".join(each["ref"] for each in listed), link=listed[0]["id"] if len(listed) == 1 else "")
        return Lines([(each["ref"], spelled(self.model, each)) for each in listed])


@dataclass
class Register:
    """A sheet with one row for each record. `key` names its kind; PHA and HAZOP have one for each `parent`."""

    key: str
    name: str
    model: Model
    columns: list[Column]
    parent: State | None = None
    title: str = ""
    notes: list[str] = field(default_factory=list)

    def __post_init__(self) -> None:
        """A column is known again by its heading, so no two may share one."""
        taken = {_("Reference").casefold()}
        for column in self.columns:
            label = " ".join(column.heading.label.split())
            while label.casefold() in taken:
                label += " *"
            taken.add(label.casefold())
            column.heading = replace(column.heading, label=label)


def fields(model: Model, *names: str, optional: bool = False) -> list[Column]:
    return [Field(model, name, optional=optional) for name in names]


def extras(records: Records, model: Model) -> list[Column]:
    return [Extra(model, extra) for extra in records.extra_fields(model)]


def by_record(records: Records, results: Any, *deferred: str) -> Callable[[State], Any]:
    """Finds a record's row in a table of results. The table is read when it is first needed."""
    found: list[dict[str, Any]] = []

    def result_of(state: State) -> Any:
        if not found:
            rows = results.objects.filter(**{f"{results._meta.pk.name}__project": records.project}).defer(*deferred)
            found.append({str(row.pk): row for row in rows.iterator()})
        return found[0].get(state["id"]) or results()

    return result_of
