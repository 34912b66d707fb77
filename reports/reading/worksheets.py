"""The rows of a HAZOP worksheet. A blank element, guide word or deviation continues the one above."""

from __future__ import annotations

from collections.abc import Sequence

from hazardlog.core.messages import Message
from reports.reading.account import Account
from reports.reading.cells import fold, squash
from reports.reading.entries import Entry, state_of
from reports.reading.lines import Line
from reports.reading.values import Values

#: The name of the element or guide word of a row that has none.
NOT_GIVEN = "?"
_SUBJECT = ("element", "parameter", "guide_word", "deviation")
_NOTHING_CREDIBLE = {
    squash(text)
    for text in (
        *("nothing credible", "not credible", "no credible deviation", "not applicable", "none"),
        *(
            "nicht relevant",
            "nicht zutreffend",
            "entfällt",
            "sans objet",
            "non applicable",
            "ras",
            "없음",
            "해당 사항 없음",
        ),
    )
}


def read_worksheet(lines: Sequence[Line], account: Account, continues: bool = True) -> list[Entry]:
    """Without `continues`, a blank is a blank: the rows come from a format that repeats what they share."""
    values = Values(lines, account)
    values.extra_dates()
    values.dates("action_due")
    values.convert("action_status", lambda text: text if state_of(text) else None)
    entries: list[Entry] = []
    for line in lines:
        last = entries[-1] if entries and entries[-1].place.sheet == line.place.sheet else None
        if not line.has(*_SUBJECT, "cause", "consequence"):
            if last and line.follows and line.get("id") in ("", last.get("id")):
                last.add(line, account, joined=("comment",))
            else:
                account.skip(line.place, Message("It has no guide word, deviation, cause or consequence."))
            continue
        if line.section and "element" not in line.values and (not last or last.lines[0].section != line.section):
            line.values["element"] = line.section
        if last and continues:
            _continue(line, last)
        if line.section == line.get("element"):
            section, line.section = line.section, ""
        else:
            section = line.section
        entries.append(Entry())
        entries[-1].add(line, account)
        line.section = section
    return entries


def _continue(line: Line, last: Entry) -> None:
    """Blanks continue from the left, as far as the first cell that says something new."""
    further_consequence = line.has("consequence") and not line.has("cause", "guide_word", "deviation")
    order = sorted(("parameter", "guide_word"), key=lambda name: getattr(line.columns.get(name), "index", 0))
    for name in ("element", *order, "deviation"):
        if name not in line.values:
            if last.get(name):
                line.values[name] = last.get(name)
        elif fold(line.get(name)) != fold(last.get(name)):
            return
    if further_consequence and "cause" in last.lists:
        line.lists["cause"] = [cause.title for cause in last.lists["cause"]]


def is_nothing_credible(entry: Entry) -> bool:
    """Whether the row says that it was considered and that nothing was found."""
    return not entry.lists and squash(entry.get("deviation")) in _NOTHING_CREDIBLE
