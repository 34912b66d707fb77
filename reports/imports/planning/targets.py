"""Choose the study or assembly that a sheet goes into."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from typing import TypeVar
from uuid import UUID

from hazardlog.core.messages import Message
from hazardlog.core.models import Cited
from reports.imports.planning.draft import Draft
from reports.reading.account import Question, brief
from reports.reading.entries import Entry

C = TypeVar("C", bound=Cited)


def by_sheet(entries: Iterable[Entry]) -> dict[str, list[Entry]]:
    sheets: dict[str, list[Entry]] = {}
    for entry in entries:
        sheets.setdefault(entry.place.sheet, []).append(entry)
    return sheets


def choose_target(
    draft: Draft, sheet: str, candidates: Sequence[C], rows: Sequence[Iterable[str]], holders: Mapping[str, set[UUID]]
) -> C | None:
    """By default the one that holds at least half of the rows already, whatever the file is called; else a new one.

    `rows` gives each row's keys, and `holders` the candidates that have a row with a key.
    """
    if not candidates:
        return None
    votes = Counter(pk for keys in rows for pk in {pk for key in keys if key for pk in holders.get(key, ())})
    name = draft.title_for(sheet)
    best = max(candidates, key=lambda each: (votes[each.pk], each.label == name))
    choices = [("new", Message("A new one: {name}", name=name)), *((each.ref, brief(str(each))) for each in candidates)]
    text = Message("Where does “{name}” go?", name=name)
    default = best.ref if 2 * votes[best.pk] >= len(rows) else "new"
    answer = draft.account.ask(Question(f"target:{sheet}", "target", text, choices, default))
    return next((each for each in candidates if each.ref == answer), None)


def warn_of_absent(draft: Draft, records: Sequence[Cited]) -> None:
    if records:
        refs = ", ".join(record.ref for record in records[:20]) + (" …" if len(records) > 20 else "")
        text = Message(
            "These were imported before and are not in this file. They stay, and still count: {refs}", refs=refs
        )
        draft.account.warn(text)
