"""Group the rows of a hazard log or PHA sheet into hazards: by number, never by name."""

from __future__ import annotations

import re
from collections.abc import Sequence

from hazardlog.core.messages import Message
from reports.reading.account import Account, brief
from reports.reading.cells import fold, plain_words, squash
from reports.reading.entries import Entry, alike, state_of
from reports.reading.layout import Layout
from reports.reading.lines import Line
from reports.reading.values import Values

_PHA = re.compile(
    r"\b(?:pha|apr|apd)\b|preliminary hazard|analyse preliminaire|vorlaufige (?:gefahr|risiko)|예비 ?위험"
)
_MEASURE_TYPES = {
    "D": "d design designchange konstruktiv conception 설계 설계변경",
    "E": "e engineered engineering technical technisch technique 공학적",
    "S": "s safetydevice device 안전장치",
    "W": "w warning warnung avertissement 경고",
    "P": "p procedure procedural training administrative organisatorisch 절차 교육",
}
_SCORES = ("severity", "frequency", "residual_severity", "residual_frequency")


def is_pha(layout: Layout, lines: Sequence[Line]) -> bool:
    """Whether a title, a sheet's name or the numbers say that this is a preliminary hazard analysis."""
    texts = [line.get("id") for line in lines[:1]]
    for table in layout.used:
        above = [row for row in table.sheet.rows if row.number < table.header[0].number]
        texts += [table.sheet.name, *(cell for row in above for cell in row.cells.values())]
    return any(_PHA.search(re.sub(r"\d", " ", " ".join(plain_words(text)))) for text in texts)


def _sil(text: str) -> str | None:
    """`<SIL 1` and `2?` name no level. A program that holds the column as decimals writes `2.0` or `2.00E+00`."""
    found = re.fullmatch(r"(?:sil[ _:-]*)?([1-4])(?:[.,]0*)?(?:e\+?0+)?", fold(text))
    return found[1] if found else None


def _measure_type(text: str) -> str | None:
    return next((code for code, names in _MEASURE_TYPES.items() if squash(text) in names.split()), None)


def read_hazards(lines: Sequence[Line], account: Account) -> list[Entry]:
    """The lines' scores must have been read."""
    values = Values(lines, account)
    values.extra_dates()
    values.rates("thr")
    values.convert("thr", lambda text: text if float(text) else None)
    values.convert("sil", _sil)
    values.convert("measure_type", _measure_type)
    values.dates("action_due")
    for name in ("status", "measure_status", "action_status"):
        values.convert(name, lambda text: text if state_of(text) else None)
    entries: list[Entry] = []
    numbered: dict[str, list[Entry]] = {}
    last: Entry | None = None
    for line in lines:
        if "title" not in line.columns and "description" in line.values:
            line.values["title"] = line.values.pop("description")
            line.merged |= {"title"} if "description" in line.merged else set()
        if number := " ".join(line.get("id").split()):
            line.values["id"] = number
        entry = _same_number(line, numbered.get(fold(number), []), account) if number else _continued(line, last)
        if entry is None:
            if "title" not in line.values and "description" in line.values:
                line.values["title"] = line.values.pop("description")
            if "title" not in line.values:
                cells = [number, *(cell for cells in line.lists.values() for cell in cells)]
                account.skip(
                    line.place, Message("It names no hazard: {text}", text=brief(" | ".join(filter(None, cells))))
                )
                if line.lists:
                    account.warn(Message("The row has data but names no hazard, so it is skipped."), line.place)
                last = None
                continue
            entry = Entry()
            entries.append(entry)
            if number:
                numbered.setdefault(fold(number), []).append(entry)
            elif "id" in line.columns:
                text = Message("“{title}” has no number, and is given one.", title=brief(line.get("title")))
                account.warn(text, line.place)
        entry.add(line, account, joined=("description", "argument", "origin"))
        last = entry
    return entries


def _same_number(line: Line, entries: list[Entry], account: Account) -> Entry | None:
    title = line.get("title")
    for entry in reversed(entries):
        if fold(entry.get("title")) == fold(title):
            return entry
    for entry in reversed(entries):
        # Each sheet may count from 1, so only the very same name joins rows of two sheets.
        if entry.place.sheet == line.place.sheet and (not title or alike(entry.get("title"), title)):
            return entry
    if entries and title:
        text = Message(
            "{number} is also the number of “{title}” ({place}). The two are kept apart.",
            number=line.get("id"),
            title=brief(entries[0].get("title")),
            place=entries[0].place.name,
        )
        account.warn(text, line.place)
    return None


def _continued(line: Line, last: Entry | None) -> Entry | None:
    """A row without a number continues the one above, unless it says that it is another hazard."""
    if last is None or not line.follows:
        return None
    if not line.has("title"):
        return last
    differs = any(line.get(name) not in ("", last.get(name)) for name in ("description", "element", *_SCORES))
    return last if fold(line.get("title")) == fold(last.get("title")) and not differs else None
