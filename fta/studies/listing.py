"""A study's inputs in words, for its page and its history."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from fta.studies import links
from fta.studies.cells import typed
from fta.studies.layout import Entry, Holds, Layout, Section, Sheet, as_list, parts_of, value_at
from fta.studies.result import FRACTION
from hazardlog.core.models import IndexEntry
from hazardlog.core.translation import say
from hazardlog.core.units import format_percent

ShowLink = Callable[[links.Link], str]


def source_names(*inputs: Sheet) -> dict[str, IndexEntry]:
    ids = {link[links.SOURCE] for each in inputs for link in links.links_in(each).values()}
    return {str(pk): entry for pk, entry in IndexEntry.objects.defer("text").in_bulk(ids).items()}


def shown(entry: Entry, value: Any, show_link: ShowLink) -> str:
    """The value with its unit. One that was typed with a unit of its own keeps it."""
    if links.is_link(value):
        return show_link(value)
    if value is None:
        return ""
    if entry.holds is Holds.CHOICE:
        return say(entry.choices.get(typed(entry, value), value))
    if isinstance(value, list):
        return "; ".join(shown(entry, item, show_link) for item in as_list(value))
    if isinstance(value, str):
        return value
    return format_percent(value) if entry.unit == FRACTION else f"{typed(entry, value)} {entry.unit}".strip()


def listed(layout: Layout, inputs: Sheet, show_link: ShowLink) -> Iterator[tuple[Section, list[str], list[list[str]]]]:
    """Each section that has values, with the labels of the inputs in use and a row of texts for each of its rows."""
    sheet = layout.to_sheet(inputs) if inputs else {}
    for section in layout.sections:
        parts = parts_of(section, sheet)
        used = [e for e in section.entries if any(value_at(part, e.key) is not None for part in parts)]
        if used:
            rows = [[shown(entry, value_at(part, entry.key), show_link) for entry in used] for part in parts]
            yield section, [say(entry.label) for entry in used], rows


def _items(layout: Layout, inputs: Sheet, show_link: ShowLink) -> dict[str, dict[str, str]]:
    """The texts by row and label. A row goes by its name where it has one, so that inserting a row changes one."""
    items: dict[str, dict[str, str]] = {}
    for section, labels, rows in listed(layout, inputs, show_link):
        named = bool(section.rows) and labels[0] == say(section.entries[0].label)
        for row in rows:
            first = f"{section.title}, {row[0]}" if named and row[0] else str(section.title)
            title, count = first, 1
            while title in items:
                count += 1
                title = f"{first} ({count})"
            items[title] = {label: text for label, text in zip(labels, row, strict=True) if text}
    return items


def changes(layout: Layout, old: Sheet, new: Sheet) -> Iterator[tuple[str, str, str]]:
    """(label, old text, new text) for each changed input, and for each row that came or went."""
    names = source_names(old, new)

    def show_link(link: links.Link) -> str:
        return links.describe(link, names.get(link[links.SOURCE], link[links.SOURCE]))

    def whole(row: dict[str, str]) -> str:
        return ", ".join(f"{label}: {text}" for label, text in row.items())

    before, after = _items(layout, old, show_link), _items(layout, new, show_link)
    for title in after | before:
        was, now = before.get(title, {}), after.get(title, {})
        if not (was and now):
            yield title, whole(was), whole(now)
            continue
        for label in now | was:
            if was.get(label) != now.get(label):
                yield f"{title}, {label}", was.get(label, ""), now.get(label, "")
    old_order, new_order = [t for t in before if t in after], [t for t in after if t in before]
    if moved := [pair for pair in zip(old_order, new_order, strict=True) if pair[0] != pair[1]]:
        yield _("Order of the rows"), "; ".join(pair[0] for pair in moved), "; ".join(pair[1] for pair in moved)
