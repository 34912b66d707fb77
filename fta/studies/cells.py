"""A study's inputs as the texts of its form, and back.

A single input's cell is named by its key. A table has a cell that lists its rows' numbers in order, and its rows' cells
are named `table.number.key`. A link is written `@id take factor`.
"""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from typing import Any

from fta.studies import links
from fta.studies.layout import (
    YES_NO,
    Condition,
    Entry,
    Holds,
    Layout,
    Moves,
    Section,
    Sheet,
    as_list,
    parts_of,
    value_at,
)
from hazardlog.core.messages import InputError, Message
from hazardlog.core.units import format_exact

Cells = Mapping[str, str]

REQUIRED = Message("This field is required.")
MAX_ROWS = 2500
_PLAIN_NUMBER = re.compile(r"[+-]?(\d{1,15}\.?\d*|\.\d+)(e[+-]?\d{1,2})?", re.ASCII | re.IGNORECASE)
_LINK = re.compile(r"@([0-9a-f-]{36}) (\w+)(?: (.+))?")
# A comma with no space after it may be a decimal comma.
_SEPARATORS = {Holds.NUMBERS: re.compile(r";|,\s"), Holds.NAMES: re.compile(";")}


def typed(entry: Entry, value: Any) -> str:
    """The text to edit. It reads back as the same value."""
    if links.is_link(value):
        return f"@{value[links.SOURCE]} {value['take']} {value.get('factor', '')}".strip()
    if value is None or isinstance(value, list):
        return "; ".join(typed(entry, item) for item in as_list(value))
    if isinstance(value, bool):
        return str(value).lower()
    text = format_exact(value) if isinstance(value, float) else str(value).strip()
    wanted = _number(text.casefold())
    return next((option for option in entry.choices if _number(option.casefold()) == wanted), text)


def link_in(text: str) -> links.Link | None:
    match = _LINK.fullmatch(text)
    if match is None or match[2] not in links.TAKES:
        return None
    return {links.SOURCE: match[1], "take": match[2]} | ({"factor": _number(match[3])} if match[3] else {})


def cells_of(layout: Layout, inputs: Sheet) -> dict[str, str]:
    """With no inputs, the cells of an empty form."""
    sheet, cells = layout.to_sheet(inputs) if inputs else {}, {}
    for section in layout.sections:
        parts = parts_of(section, sheet) or [{}] * section.least_rows
        if section.rows:
            cells[section.rows] = " ".join(map(str, range(len(parts))))
        for number, part in enumerate(parts):
            for entry in section.entries:
                text = entry.switch(part) if entry.switch and part else typed(entry, value_at(part, entry.key))
                cells[prefix_of(section, str(number)) + entry.key] = text or entry.default
    return cells


def prefix_of(section: Section, number: str) -> str:
    return f"{section.rows}.{number}." if section.rows else ""


def row_numbers(section: Section, cells: Cells) -> list[str]:
    if not section.rows:
        return [""]
    return list(dict.fromkeys(re.findall(r"[0-9]{1,6}", cells.get(section.rows, ""))))[:MAX_ROWS]


def applies(when: Condition | None, cells: Cells, prefix: str = "") -> bool:
    return when is None or cells.get(prefix + when[0], "") in when[1]


def _number(text: str) -> Any:
    """A bare number is stored as one. Anything else stays as it was typed, unit and all."""
    if _PLAIN_NUMBER.fullmatch(text) and math.isfinite(number := float(text)):
        return int(number) if number.is_integer() and abs(number) < 1e15 else number
    return text


def _value(entry: Entry, text: str) -> Any:
    if entry.takes and (link := link_in(text)):
        return link
    if entry.holds is Holds.CHOICE:
        if text not in entry.choices:
            raise InputError(Message("Choose one of the options."))
        return text == "true" if entry.choices is YES_NO else _number(text)
    separator = _SEPARATORS.get(entry.holds)
    items: list[Any] = [item.strip() for item in separator.split(text) if item.strip()] if separator else [text]
    if entry.holds in (Holds.NUMBER, Holds.NUMBERS):
        items = [_number(item) for item in items]
    if entry.read:
        for item in items:
            entry.read(item)
    return items if separator else items[0]


def _put(sheet: Sheet, key: str, value: Any) -> None:
    *outer, last = key.split(".")
    for step in outer:
        sheet = sheet.setdefault(step, {})
    sheet[last] = value


def _starts(path: str) -> list[str]:
    """`a[1].b`, `a[1]`, `a`."""
    return [path, *(path[: match.start()] for match in reversed(list(re.finditer(r"[.\[]", path))))]


class Reading:
    """The inputs that a form's cells describe, or else the `errors` by cell. Empty rows are passed over."""

    def __init__(self, layout: Layout, cells: Cells) -> None:
        self.errors: dict[str, str] = {}
        self.inputs: Sheet = {}
        self._cells = cells
        self._names: dict[str, str] = {}
        self._moves: Moves = {}
        sheet: Sheet = {}
        for section in layout.sections:
            if applies(section.when, cells):
                self._read_table(section, sheet) if section.rows else self._read(section, sheet, "", "")
        if not self.errors:
            try:
                self.inputs, self._moves = layout.from_sheet(sheet)
            except InputError as error:
                self.blame(error)

    def _read_table(self, section: Section, sheet: Sheet) -> None:
        self._names[section.rows] = section.rows
        rows: list[Sheet] = []
        for number in row_numbers(section, self._cells):
            prefix = prefix_of(section, number)
            if any(self._cells.get(prefix + e.key, "").strip() not in ("", e.default) for e in section.entries):
                rows.append({})
                self._read(section, rows[-1], prefix, f"{section.rows}[{len(rows) - 1}].")
        if rows:
            _put(sheet, section.rows, rows)
        elif section.least_rows and section.cards and (numbers := row_numbers(section, self._cells)):
            # A card does not look like a row, so its empty fields are marked instead.
            self._read(section, {}, prefix_of(section, numbers[0]), f"{section.rows}[0].")
        elif section.least_rows:
            self.errors[section.rows] = Message("Fill in at least one row.")

    def _read(self, section: Section, part: Sheet, prefix: str, path: str) -> None:
        for entry in section.entries:
            name = prefix + entry.key
            if entry.switch or not applies(entry.when, self._cells, prefix):
                continue
            self._names[path + entry.key] = name
            try:
                if text := self._cells.get(name, "").strip():
                    _put(part, entry.key, _value(entry, text))
                elif entry.required or (entry.choices and entry.default):
                    raise InputError(REQUIRED)
            except InputError as error:
                self.errors[name] = error.message

    def blame(self, error: InputError) -> None:
        """Put an error that names a path of the inputs beside the nearest cell, or under "" if there is none."""
        path = error.field
        if moved := next((start for start in _starts(path) if start in self._moves), None):
            path = self._moves[moved] + path[len(moved) :]
        nearest = (
            self._names.get(start) or next((n for p, n in self._names.items() if p.startswith(f"{start}.")), None)
            for start in _starts(path)
        )
        missing = isinstance(error.message, Message) and error.message.template == "“{key}” is missing."
        self.errors[next(filter(None, nearest), "")] = REQUIRED if missing else error.message
