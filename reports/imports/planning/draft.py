"""A plan in the making: new records, extra fields, and the three-way merge of a file with the project."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import cache, cached_property
from pathlib import PurePath
from typing import Any
from uuid import UUID, uuid4

from django.core.exceptions import ValidationError

from hazardlog.core import display
from hazardlog.core.cleaning import MAX_TEXT
from hazardlog.core.extras import clean_extra_value
from hazardlog.core.messages import InputError, Message
from hazardlog.core.models import AuditEntry, Extensible, ExtraField, Record
from hazardlog.core.state import EXTRA, flat, snapshot, state_fields
from hazardlog.core.units import format_exact
from reports.imports.models import LastImported, Upload
from reports.imports.plans import CREATED, Item, Plan, Source, Write
from reports.reading.account import Place, brief
from reports.reading.cells import fold
from reports.reading.entries import SECTION, Entry
from reports.reading.layout import Layout
from reports.reading.lines import as_written

Values = dict[str, Any]


def origin_of(file_name: str, places: Sequence[Place]) -> str:
    """`log.xlsx, sheet Log, rows 2-4`. It is stored, so it is in one language."""
    if not places:
        return file_name
    rows = [place.row for place in places if place.sheet == places[0].sheet]
    sheet = f", sheet {places[0].sheet}" if places[0].sheet else ""
    return f"{file_name}{sheet}, {'rows' if len(rows) > 1 else 'row'} {row_numbers(rows)}"


def row_numbers(rows: Sequence[int]) -> str:
    runs: list[list[int]] = []
    for row in rows:
        if runs and runs[-1][-1] == row - 1:
            runs[-1][1:] = [row]
        else:
            runs.append([row])
    return ", ".join("-".join(map(str, run)) for run in runs)


def _is_blank(value: Any) -> bool:
    return value is None or value == ""


def _same(one: Any, other: Any) -> bool:
    return one == other or (_is_blank(one) and _is_blank(other))


def nested(values: Values) -> Values:
    """From `extra.key` back to the form that a write takes."""
    extra = {name.removeprefix(EXTRA): value for name, value in values.items() if name.startswith(EXTRA)}
    return {name: value for name, value in values.items() if not name.startswith(EXTRA)} | (
        {"extra": extra} if extra else {}
    )


class Draft:
    """Values are in the flat form of the audit trail, so that file, site and last import can be compared."""

    def __init__(self, source: Source, plan: Plan, layout: Layout, saved_levels: Mapping[str, str]) -> None:
        self.source, self.plan, self.layout, self.saved_levels = source, plan, layout, saved_levels
        self.project, self.account = source.project, plan.account
        #: What to call the records that values point at, and the keys of extra fields.
        self.names: dict[str, str] = {}
        self._extra_fields: dict[tuple[str, str], ExtraField] = {}
        self._extra_keys: set[str] = set()
        for field in ExtraField.objects.filter(project=self.project).order_by("-retired"):
            self._extra_keys.add(field.key)
            if not field.retired or field.pk in self.undone:
                self._extra_fields[field.applies_to, fold(field.name)] = field
        self._column_names = {
            table.sheet.name: [SECTION, *(name for c in table.columns for name in (c.name, as_written(c.name)))]
            for table in layout.used
        }
        #: (severity or frequency, code) -> the level in words
        self.levels: dict[tuple[str, str], str] = {}
        #: The records whose last import is stored with codes that have changed their meaning since.
        self.outdated: set[UUID] = set()
        #: (record, field, code): the file gives that code as it did last time, but it now stands for another level.
        self.ambiguous: set[tuple[UUID, str, str]] = set()
        self.label = cache(display.field_label)
        self._unused_extras: dict[tuple[str, str, int], Values] = {}

    @cached_property
    def last_imported(self) -> dict[UUID, LastImported]:
        uploads = Upload.objects.filter(project=self.project, kind=self.plan.kind)
        return {each.record_id: each for each in LastImported.objects.filter(upload__in=uploads).order_by("pk")}

    @cached_property
    def undone(self) -> set[UUID]:
        """The records that an undo has retired."""
        undos = Upload.objects.filter(project=self.project, state=Upload.State.UNDONE).values("undo_change_id")
        entries = AuditEntry.objects.filter(change_id__in=undos, action=AuditEntry.Action.RETIRE)
        return set(entries.values_list("record_id", flat=True))

    def base(self, record: Record | None) -> Values:
        return dict(self.last_imported[record.pk].values) if record and record.pk in self.last_imported else {}

    def keys_of(self, record: Record) -> list[str]:
        return list(self.last_imported[record.pk].keys) if record.pk in self.last_imported else []

    def remember(self, item: Item, keys: Sequence[str], values: Values) -> None:
        if item.record_id:
            last = self.last_imported.get(item.record_id)
            now = (list(keys), (last.values if last else {}) | values)
            if not last or (last.keys, last.values) != now or item.record_id in self.outdated:
                self.plan.remembered[item.record_id] = now

    def title_for(self, sheet: str) -> str:
        """A name for the study, sheet or assembly that a sheet becomes."""
        whole = self.layout.book.title or PurePath(self.source.name).stem
        return brief(sheet if sheet and len(self.layout.used) > 1 else whole, 300)

    def item(self, entry: Entry, label: str, record: Record | None, main: bool = True) -> Item:
        places = [line.place for line in entry.lines]
        item = Item(places, getattr(record, "ref", ""), label, record.pk if record else None, main=main)
        return self.plan.add(item)

    def is_retired(self, entry: Entry, record: Record | None) -> bool:
        """What somebody has retired does not come back with the next issue of the file."""
        for line in entry.lines if record and record.retired else ():
            self.account.skip(line.place, Message("{record} is retired. Restore it first.", record=brief(str(record))))
        return bool(record and record.retired)

    def aside(self, place: Place | None, model: type[Record], /, **values: Any) -> str:
        """A new record that is no row of its own, such as a study or a shared cause. Returns its id."""
        item = Item([place] if place else [], "", "")
        pk = str(self.plan.create(item, model, **self.fitted(item, model, values)))
        self.names[pk] = values.get("title") or values.get("name", "")
        return pk

    def create(self, item: Item, model: type[Record], values: Values, revived: Record | None = None) -> None:
        values = nested({name: value for name, value in values.items() if value != ""})
        if revived:
            self.plan.writes.append(Write("revive", model, revived.pk, values, item, revived))
            item.record_id, item.outcome = revived.pk, CREATED
        else:
            self.plan.create(item, model, **values)

    def summarise(self, item: Item, model: type[Record], values: Values, names: Iterable[str]) -> None:
        for name in names:
            if not _is_blank(values.get(name)):
                item.summary.append((self.label(model, name), self.shown(model, name, values[name])))

    def shown(self, model: type[Record], name: str, value: Any) -> str:
        field: Any = state_fields(model).get(name)
        if _is_blank(value):
            return ""
        if isinstance(value, bool):
            return Message("Yes") if value else Message("No")
        if isinstance(value, dict):
            return ", ".join(f"{key} {each}" for key, each in value.items())
        if level := self.levels.get((name.removeprefix("residual_"), value)):
            return level
        if isinstance(value, float):
            return field.shown(value) if hasattr(field, "shown") else format_exact(value)
        return str(
            dict(field.flatchoices).get(value, value) if field and field.choices else self.names.get(value, value)
        )

    def merged(self, item: Item, record: Record, values: Values, base: Values) -> Values:
        """The values to write. What the file said last time too is no edit, so an edit made in the site survives."""
        here, taken = flat(snapshot(record)), {}
        for name, value in values.items():
            if _same(value, here.get(name)) or _same(value, base.get(name)):
                continue
            label = self.names.get(name) or self.label(type(record), name)
            label = label if record.pk == item.record_id else f"{getattr(record, 'ref', '')} {label}".strip()
            old, new = (self.shown(type(record), name, each) for each in (here.get(name), value))
            edited = name in base and not _same(here.get(name), base[name])
            doubtful = edited or (isinstance(value, str) and (record.pk, name, value) in self.ambiguous)
            if not doubtful or self.plan.conflict(item, f"{record.pk}:{name}:{record.version}", label, old, new):
                taken[name] = value
                item.differs(label, old, new)
        return taken

    def update(self, item: Item, record: Record, values: Values) -> None:
        if values:
            self.plan.writes.append(Write("update", type(record), record.pk, nested(values), item, record))

    def values(self, item: Item, entry: Entry, model: type[Record], given: Values) -> Values:
        """The given values as they can be stored, and the entry's extra fields. A blank cell gives a blank."""
        values = self.fitted(item, model, given, entry.extra)
        if issubclass(model, Extensible):
            values = self._blank_extras(model, entry.place.sheet) | values
            for name, text in entry.extra.items():
                values.update(self.extra(item, model, name, text))
        return values

    def fitted(self, item: Item, model: type[Record], values: Values, extra: dict[str, str] | None = None) -> Values:
        values, place = dict(values), item.places[0] if item.places else None
        for name, value in values.items():
            field = state_fields(model).get(name)
            limit = (field and field.max_length) or MAX_TEXT
            if isinstance(value, str) and field and not field.is_relation and len(value) > limit:
                label = self.label(model, name)
                if limit == MAX_TEXT:
                    raise InputError(_too_long(label, limit, place), "file")
                values[name] = value[: limit - 1].rstrip() + "…"
                text = Message("“{field}” is cut to its limit of {limit} characters.", field=label, limit=limit)
                self.account.warn(text, place)
                if extra is not None:
                    extra[as_written(name.replace("_", " ").capitalize())] = value
        return values

    def extra(self, item: Item, model: type[Record], name: str, text: str) -> Values:
        if len(text) > MAX_TEXT:
            raise InputError(_too_long(name, MAX_TEXT, item.places[0]), "file")
        field = self._extra_field(model, name[:200], item)
        try:
            value = clean_extra_value(field, text)
        except ValidationError:
            return self.extra(item, model, as_written(name[:180]), text)
        self.names[EXTRA + field.key] = field.name
        return {EXTRA + field.key: value}

    def _blank_extras(self, model: type[Record], sheet: str) -> Values:
        key = (model.kind, sheet, len(self._extra_fields))
        if key not in self._unused_extras:
            fields = [self._extra_fields.get((model.kind, fold(name))) for name in self._column_names[sheet]]
            self.names |= {EXTRA + field.key: field.name for field in fields if field}
            self._unused_extras[key] = {EXTRA + field.key: "" for field in fields if field and not field.retired}
        return self._unused_extras[key]

    def _extra_field(self, model: type[Record], name: str, item: Item) -> ExtraField:
        field = self._extra_fields.get((model.kind, fold(name)))
        if field is None:
            stem = "_".join(fold("".join(c if c.isalnum() else " " for c in name)).split())[:190] or "field"
            keys = (stem if n == 1 else f"{stem}_{n}" for n in range(1, len(self._extra_keys) + 2))
            field = ExtraField(id=uuid4(), name=name, key=next(key for key in keys if key not in self._extra_keys))
            self._extra_keys.add(field.key)
            self._extra_fields[model.kind, fold(name)] = field
            self.aside(item.places[0], ExtraField, applies_to=model.kind, name=name, key=field.key)
        elif field.retired:
            field.retired = False
            values = {name: value for name, value in snapshot(field).items() if name != "retired"}
            self.plan.writes.append(Write("revive", ExtraField, field.pk, values, Item(item.places, "", ""), field))
        return field


def _too_long(label: str, limit: int, place: Place | None) -> Message:
    where = place.name if place else ""
    return Message(
        "“{field}” ({place}) is longer than the limit of {limit} characters.", field=label, place=where, limit=limit
    )
