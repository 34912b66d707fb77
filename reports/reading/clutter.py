"""How rows that are no data give themselves away by their words."""

from __future__ import annotations

import re

from hazardlog.core.messages import Message
from reports.reading.account import brief
from reports.reading.cells import Row, fold
from reports.reading.headings import readings

TOTAL = re.compile(
    r"(?:grand |sub-? ?|sous-)?(?:totals?|totaux|sum|(?:zwischen|gesamt)?summe|gesamt|insgesamt"
    r"|합\s?계|총\s?계|소\s?계|계|총)"
    r"(?P<more>(?:\s[^:]{1,40})?)(?P<figure>\s?:[\s\d.,]*)?"
)
FIGURE = re.compile(r"[\d\s.,'%€$£₩+-]*\d[\d\s.,%€$£₩e+-]*(?:fit|/h|pcs|ea|개|건)?", re.IGNORECASE)
CODE = re.compile(r"[^\W\d]{0,12}(?:[-_./ ]?[^\W\d]{0,8}[-_./]?\d+[a-z]?)+\.?")
HEADING = re.compile(r"(?:\d+(?:\.\d+)*[.)]?|[A-Z][.)]|[IVX]+\.)\s+\S.*|.*:|[\[<■□▶●=*-].*")
FOOTER = re.compile(
    r"(?:(?:prepared|checked|approved|reviewed) by|erstellt|geprüft|freigegeben|(?:rédigé|vérifié|approuvé) par"
    r"|작성자?|검토자?|승인자?|notes?|legend|key|hinweis|legende|légende)\s?(?::.*)?|(?:page|seite) \d+.{0,12}|※.*"
)
_OTHER_HEADING = re.compile(
    r"(?:rev(?:ision)?|version|issue|date|datum|author|auteur|autor|changes?|änderung|modification|definition|définition"
    r"|meaning|bedeutung|signature|unterschrift|role|개정|버전|일자|날짜|작성자|변경 ?내용|서명)\.?"
)


def heads_a_table(row: Row) -> bool:
    """A list of revisions or a key to the scores often stands below the log."""
    cells = row.cells.values()
    headings = sum(bool(readings(cell) or _OTHER_HEADING.fullmatch(fold(cell))) for cell in cells)
    return headings >= max(2, len(cells) * 2 / 3) and not any(letter.isdigit() for cell in cells for letter in cell)


def outside(cells: dict[int, str]) -> Message:
    return Message("A list or note outside the table: {text}", text=quoted(cells))


def quoted(cells: dict[int, str]) -> str:
    return brief(" | ".join(cells.values()))
