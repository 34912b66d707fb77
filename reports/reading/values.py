"""Turn a column's text into numbers, rates, fractions and dates. What one cell leaves open, its column may settle."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress

from hazardlog.core import units
from hazardlog.core.messages import InputError, Message
from reports.reading.account import Account, Place, Question, brief
from reports.reading.cells import Number
from reports.reading.columns import Column
from reports.reading.dates import is_plain_date, read_dates
from reports.reading.lines import Line

#: The fields that hold numbers. They show each other's decimal mark.
NUMERIC = ("quantity", "rate", "mode_rate", "mtbf", "mttr", "share", "coverage", "effect_probability", "thr")
#: No part and no hazard has a higher rate per hour, so a column with higher bare numbers is in some other unit.
HIGHEST_BARE_RATE = 1e-3
_GROUPED_OR_DECIMAL = re.compile(r"([1-9]\d{0,2})([.,])(\d{3})(?![\d.,]|\s*[eE×x*·][\s\d+-])")
_MARK = re.compile(r"(?<![\d.,])\d+([.,])\d+(?![\d.,])")
_PER = r"(?:/|\bper\b|\bpro\b|\bpar\b)\s*\(?"
_RATE_UNITS = (
    ("FIT", rf"\bfits?\b|10\^?-0?9|e-0?9|{_PER}(?:10\^?9|1e\+?0?9|billion)"),
    ("fpmh", rf"fpmh|10\^?-0?6|e-0?6|{_PER}(?:10\^?6|1e\+?0?6|million|mio|mh)|백만"),
    ("/year", rf"{_PER}(?:a|an|y|yr|year|jahr|년)\b"),
    ("/h", rf"{_PER}(?:h|hr|hour|stunde|heure|시간)\b|h\^?-1"),
)
_TIME_UNITS = {
    "h": "h|hrs?|hours?|std|stunden|heures?|시간",
    "years": "a|ans?|y|yrs?|years?|jahren?|년",
    "months": "months?|monaten?|mois|개월",
    "days": "d|days?|tagen?|jours?|일",
    "min": "min|minutes?|minuten|분",
}
_NOT_TIME = re.compile(r"cycle|zykl|schaltspiel|\bkm\b|mile|demand|anforderung|sollicitation|operation|manœuvre|회")
_SCALED = re.compile(r"10\^|10-\d|\de[-+]?\d|\be-\d|000|%|\bppm\b|percent|prozent|thousand|tausend")
_SECONDS_AND_WEEKS = "s|secs?|seconds?|sekunden?|secondes?|초|weeks?|wochen?|semaines?|주"
_BRACKETED = re.compile(r"[(\[]\s*(?:in |en )?([^)\]]*?)\s*[)\]]")


def _heading(column: Column) -> str:
    text = re.sub("[⁻⁰¹²³⁴⁵⁶⁷⁸⁹]+", lambda power: f"^{power[0]}", f"{column.group} {column.heading}")
    return re.sub("[−–]", "-", unicodedata.normalize("NFKC", text)).lower().replace("_", " ")


def _names_other_time(text: str, own: str) -> bool:
    others = "|".join([_SECONDS_AND_WEEKS, *(names for unit, names in _TIME_UNITS.items() if unit != own)])
    # A single letter is a unit only behind "per", or at the very end.
    return bool(re.search(rf"{_PER}(?:{others})\b|\b(?=\w\w)(?:{others})\b|\s(?:{others})$", text))


def _rate_unit(heading: str) -> str | None:
    """None unless the heading gives one known unit, and no further factor or other span of time."""
    for unit, pattern in _RATE_UNITS:
        rest, found = re.subn(pattern, " ", heading)
        if found:
            other_time = _names_other_time(rest, "years" if unit == "/year" else "h")
            return None if other_time or _SCALED.search(rest) or _NOT_TIME.search(heading) else unit
    return None


def _time_unit(heading: str) -> str | None:
    """Hours, if the heading says nothing of a unit."""
    written = next(iter(_BRACKETED.findall(heading)), "" if re.search(r"\d|\bp(?:er|ro|ar)\b", heading) else "h")
    unit = next((unit for unit, names in _TIME_UNITS.items() if re.fullmatch(names, written)), None)
    return None if unit is None or _SCALED.search(heading) or _names_other_time(heading, unit) else unit


def _bare(text: str) -> float | None:
    with suppress(InputError):
        return units.parse_number(text)
    return None


class Values:
    """Each method rewrites a field of all lines in its stored form. What it cannot read becomes an extra field."""

    def __init__(self, lines: Sequence[Line], account: Account) -> None:
        self.lines, self.account = lines, account
        self._marks: dict[str, set[str]] = {}
        for line in lines:
            for cell in map(line.get, NUMERIC):
                if cell and not isinstance(cell, Number) and not _is_doubtful(cell) and (found := _MARK.search(cell)):
                    self._marks.setdefault(line.place.sheet, set()).add(found[1])

    def _columns(self, name: str) -> Iterator[tuple[Column, list[Line]]]:
        found: dict[int, list[Line]] = {}
        for line in self.lines:
            if name in line.values:
                found.setdefault(id(line.columns[name]), []).append(line)
        return ((lines[0].columns[name], lines) for lines in found.values())

    def convert(self, name: str, read: Callable[[str], str | None], lines: Sequence[Line] | None = None) -> None:
        for line in self.lines if lines is None else lines:
            if name not in line.values:
                continue
            text = line.values[name]
            try:
                value, why = read(text), ""
            except InputError as error:
                value, why = None, error.message
            if value is not None:
                line.values[name] = value
                continue
            if name not in line.merged:
                problem = Message(
                    "“{text}” in “{column}” is not understood, and is kept as an extra field. {why}",
                    text=brief(text),
                    column=line.columns[name].name,
                    why=why,
                )
                self.account.warn(problem, line.place)
            line.keep(name)

    def _wait(self, name: str, lines: Sequence[Line]) -> None:
        """A column whose question is open is not read as its field."""
        for line in lines:
            line.keep(name)

    def _numbers(self, name: str) -> Iterator[tuple[Column, list[Line]]]:
        """The field's columns, with no `1,234` or `1.234` left in them that could be read in two ways."""
        for column, lines in self._columns(name):
            doubtful = [line for line in lines if _is_doubtful(line.values[name])]
            mark = (self._shown_mark(lines[0].place.sheet) or self._ask_mark(name, doubtful[0])) if doubtful else "."
            if mark is None:
                self._wait(name, lines)
                continue
            for line in doubtful:
                own_mark = next(_GROUPED_OR_DECIMAL.finditer(line.values[name]))[2]
                line.values[name] = Number(line.values[name].replace(own_mark, "." if own_mark == mark else "", 1))
            yield column, lines

    def _shown_mark(self, sheet: str) -> str | None:
        marks = self._marks.get(sheet, set())
        return min(marks) if len(marks) == 1 else None

    def _ask_mark(self, name: str, line: Line) -> str | None:
        text, column = line.values[name], line.columns[name].name
        whole, mark, rest = next(_GROUPED_OR_DECIMAL.finditer(text)).groups()
        decimal = Message("{whole} and {rest} thousandths", whole=whole, rest=int(rest))
        names = {".": "point", ",": "comma"}
        choices = [(names[each], decimal if each == mark else whole + rest) for each in names]
        asked = Message(
            "Which number is “{text}” in “{column}”? The column is read that way.", text=text, column=column
        )
        answer = self.account.ask(Question(f"decimal:{column}", "spelling", asked, choices, None, line.place))
        return {"point": ".", "comma": ","}.get(answer or "")

    def _with_unit(self, name: str, lines: list[Line], unit: str | None, parse: Callable[[str], float]) -> None:
        def read(text: str) -> str:
            return Number(repr(parse(text if _bare(text) is None else f"{text} {unit}")))

        if unit is None:
            self._wait(name, lines)
        else:
            self.convert(name, read, lines)

    def counts(self, name: str) -> None:
        def read(text: str) -> str | None:
            number = units.parse_number(re.sub(r"(?i)\s*(?:pcs?|ea|x|stk|st|stück|개)\.?$", "", text))
            return Number(int(number)) if number.is_integer() and 0 <= number <= 10**9 else None

        for _column, lines in self._numbers(name):
            self.convert(name, read, lines)

    def rates(self, name: str) -> None:
        """Per hour. The unit is the cell's, else the heading's."""
        for column, lines in self._numbers(name):
            heading = _heading(column)
            unit = _rate_unit(heading)
            bare = [number for line in lines if (number := _bare(line.values[name])) is not None]
            silent = not any(re.search(sign, heading) for sign in (_SCALED, _PER, _BRACKETED))
            if unit is None and (not bare or (silent and max(bare) < HIGHEST_BARE_RATE)):
                unit = "/h"
                if bare:
                    self.account.warn(Message("“{column}” names no unit, and is read per hour.", column=column.name))
            elif unit is None:
                choices = [("/h", Message("Per hour")), ("fpmh", Message("Per million hours")), ("FIT", "FIT")]
                unit = self._ask_unit(column, lines, [*choices, ("/year", Message("Per year"))])
            self._with_unit(name, lines, unit, _rate)

    def hours(self, name: str) -> None:
        for column, lines in self._numbers(name):
            heading = _heading(column)
            unit = _time_unit(heading)
            if unit is None:
                choices = [("h", Message("In hours")), ("min", Message("In minutes")), ("years", Message("In years"))]
                unit = self._ask_unit(column, lines, choices)
            self._with_unit(name, lines, unit, units.parse_hours)

    def _ask_unit(self, column: Column, lines: Sequence[Line], choices: Sequence[tuple[str, str]]) -> str | None:
        asked = Message("In which unit is “{column}”?", column=column.name)
        choices = [*choices, ("-", Message("None: keep it as an extra field"))]
        answer = self.account.ask(Question(f"unit:{column.name}", "spelling", asked, choices, None, lines[0].place))
        return None if answer == "-" else answer

    def fractions(self, name: str) -> None:
        """From 0 to 1. Bare numbers are per cent if one of them is above 1."""
        for column, lines in self._numbers(name):
            bare = [number for line in lines if (number := _bare(line.values[name]))]
            headed, large = "%" in _heading(column), any(number > 1 for number in bare)
            unit: str | None = "%" if large else ""
            if bare and ((headed and not large) or (large and not headed and min(bare) < 1)):
                choices = [("percent", f"{min(bare):g} %"), ("fraction", f"{min(bare) * 100:g} %")]
                asked = Message(
                    "How much is {number} in “{column}”? The column is read that way.",
                    number=f"{min(bare):g}",
                    column=column.name,
                )
                question = Question(f"percent:{column.name}", "spelling", asked, choices, None, lines[0].place)
                unit = {"percent": "%", "fraction": ""}.get(self.account.ask(question) or "")
            self._with_unit(name, lines, unit, units.parse_fraction)

    def dates(self, name: str) -> None:
        for column, lines in self._columns(name):
            before = len(self.account.open_questions)
            dates = read_dates({line.values[name]: line.place for line in reversed(lines)}, column.name, self.account)
            if len(self.account.open_questions) > before:
                self._wait(name, lines)
            else:
                self.convert(name, dates.get, lines)

    def extra_dates(self) -> None:
        """An unknown column that holds only dates gets one spelling, whichever program saved the file."""
        columns: dict[str, dict[str, Place]] = {}
        for line in self.lines:
            for name, text in line.extra.items():
                columns.setdefault(name, {}).setdefault(text, line.place)
        for name, cells in columns.items():
            if all(map(is_plain_date, cells)):
                dates = read_dates(cells, name, self.account, optional=True)
                for line in self.lines:
                    if name in line.extra:
                        line.extra[name] = dates.get(line.extra[name], line.extra[name])


def _is_doubtful(text: str) -> bool:
    return not isinstance(text, Number) and bool(_GROUPED_OR_DECIMAL.match(text))


def _rate(text: str) -> float:
    rate = units.parse_rate(text)
    if rate > 1 or 0 < rate < 1e-30:
        raise InputError(Message("Nothing has such a rate per hour. Check the unit."))
    return rate
