"""Dates in any usual spelling. Whether the day or the month comes first is settled for a whole column, or asked."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import date, timedelta
from functools import lru_cache

from hazardlog.core.messages import Message
from reports.reading.account import Account, Place, Question
from reports.reading.cells import plain_words

DAY_FIRST, MONTH_FIRST, YEAR_FIRST, AS_WRITTEN = "day-first", "month-first", "year-first", "as-written"
_MONTHS = {
    name: number
    for number, names in enumerate(
        (
            "jan january januar janvier janv",
            "feb february februar fevrier fevr fev",
            "mar march marz mrz maerz mars",
            "apr april avril avr",
            "may mai",
            "jun june juni juin",
            "jul july juli juillet juil",
            "aug august aout",
            "sep sept september septembre",
            "oct october okt oktober octobre",
            "nov november novembre",
            "dec december dez dezember decembre",
        ),
        1,
    )
    for name in names.split()
}
_MIDNIGHT = re.compile(r"(?i)[ T](?:0?0:00(?::00(?:\.0+)?)?|12:00(?::00)? ?AM)Z?$")
_TIME = re.compile(r"(?i)[ T]\d{1,2}:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[AP]M|Z|[+-]\d\d:?\d\d)?$")
_NUMERIC = re.compile(r"(\d{1,4})\s?([-/.년])\s?(\d{1,2})\s?[-/.월]\s?(\d{1,4})\s?[.일]?")
# Day numbers of 1982 to 2064: what is left of a date whose cell has lost its format.
_SERIALS = range(30_000, 60_000)


def _date(year: int, month: int, day: int) -> date | None:
    try:
        return date(year + 2000 if year < 70 else year + 1900 if year < 100 else year, month, day)
    except ValueError:
        return None


@lru_cache(maxsize=4096)
def date_readings(text: str) -> dict[str, date]:
    """The dates that the text can be, by the order that gives each. One that needs no order is under ""."""
    text = _TIME.sub("", text)
    found: dict[str, date | None] = {}
    if match := _NUMERIC.fullmatch(text):
        a, b, c = int(match[1]), int(match[3]), int(match[4])
        if len(match[1]) == 4 or match[2] == "년":
            found[""] = _date(a, b, c)
        elif match[2] == "." and len(match[4]) == 4:
            found[""] = _date(c, b, a)
        elif len(match[1]) < 3 and len(match[4]) in (2, 4):
            found = {DAY_FIRST: _date(c, b, a), MONTH_FIRST: _date(c, a, b)}
            if len(match[4]) == len(match[1]) == 2:
                found[YEAR_FIRST] = _date(a, b, c)
    elif re.fullmatch(r"(?:19|20)[0-9]{6}", text):
        found[""] = _date(int(text[:4]), int(text[4:6]), int(text[6:]))
    elif re.fullmatch("[0-9]{5}", text) and int(text) in _SERIALS:
        found[""] = date(1899, 12, 30) + timedelta(int(text))
    elif len(text) < 40:
        words = [re.sub(r"(?<=\d)(?:st|nd|rd|th|er)$", "", word) for word in plain_words(text)]
        numbers, months = [w for w in words if w.isdecimal()], [_MONTHS[w] for w in words if w in _MONTHS]
        if len(words) == 3 and len(numbers) == 2 and months:
            day, year = sorted(numbers, key=lambda number: len(number) == 4)
            found[""] = _date(int(year), months[0], int(day)) if len(day) < 3 and len(year) in (2, 4) else None
    return {order: day for order, day in found.items() if day}


def is_plain_date(text: str) -> bool:
    """Whether it is surely a date, even in a column whose meaning is not known."""
    bare = _MIDNIGHT.sub("", text)
    full_year = re.search(r"(?<!\d)(?:19|20)\d\d(?!\d)", bare)
    return len(text) < 40 and bool(full_year) and not _TIME.search(bare) and bool(date_readings(bare))


def _shown(order: str, day: date) -> Message:
    return {
        DAY_FIRST: Message("Day first: {date}", date=day.isoformat()),
        MONTH_FIRST: Message("Month first: {date}", date=day.isoformat()),
        YEAR_FIRST: Message("Year first: {date}", date=day.isoformat()),
    }[order]


def read_dates(cells: Mapping[str, Place], column: str, account: Account, optional: bool = False) -> dict[str, str]:
    """The ISO form of each text that is a date. With `optional`, doubtful ones may stay as they are written."""
    found = {text: options for text in cells if (options := date_readings(text))}
    ordered = [options for options in found.values() if "" not in options]
    possible = [order for order in (DAY_FIRST, MONTH_FIRST, YEAR_FIRST) if all(order in each for each in ordered)]
    # Where the column contradicts itself, no order follows from it.
    orders = possible or [DAY_FIRST, MONTH_FIRST, YEAR_FIRST]
    doubtful = [text for text, each in found.items() if len({each[o] for o in orders if o in each}) > 1]
    chosen: str | None = orders[0]
    if doubtful:
        options = found[doubtful[0]]
        choices = [(order, _shown(order, options[order])) for order in orders if order in options]
        choices += [(AS_WRITTEN, Message("Keep them as they are written"))] if optional else []
        text = Message(
            "Which date is “{text}” in “{column}”? The column is read that way.", text=doubtful[0], column=column
        )
        default = AS_WRITTEN if optional else None
        chosen = account.ask(Question(f"date:{column}", "spelling", text, choices, default, cells[doubtful[0]]))
    dates = {}
    for written, each in found.items():
        fitting = {each[order] for order in ("", *orders) if order in each}
        if day := (fitting.pop() if len(fitting) == 1 else each.get(chosen or "")):
            dates[written] = day.isoformat()
    return dates
