"""Sort a table's rows into data and all the rest: titles, headings, repeated headers, totals, formulas, stray lists."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from hazardlog.core.messages import Message
from reports.reading.account import Account, Place, Question, brief
from reports.reading.cells import Broken, Row, fold
from reports.reading.clutter import CODE, FIGURE, FOOTER, HEADING, TOTAL, heads_a_table, outside, quoted
from reports.reading.columns import Column, match_headings, refine
from reports.reading.kinds import EXTRA, IGNORE, LISTS, Kind
from reports.reading.layout import Layout, Table, header_columns

#: So many blank rows end a table, for rows that cannot stand by themselves.
GAP = 2
_DITTO = {'"', "〃", "″", "”", "''", "ditto", "dito", "idem", "as above", "same as above", "s.o.", "상동", "위와 같음"}
_NOTHING = {"-", "–", "—", "--", "/", "n/a", "n.a.", "해당 없음", "해당없음"}


@dataclass(slots=True)
class Line:
    """A row of data. `values` holds its filled cells by field, `lists` those of fields with several columns."""

    place: Place
    columns: dict[str, Column]
    values: dict[str, str] = field(default_factory=dict)
    lists: dict[str, list[str]] = field(default_factory=dict)
    extra: dict[str, str] = field(default_factory=dict)
    #: The fields that a cell merged down from the row above has filled.
    merged: set[str] = field(default_factory=set)
    #: The cells of the fields whose value is now a code.
    written: dict[str, str] = field(default_factory=dict)
    section: str = ""
    #: Whether it comes straight after another row of data, which it may continue.
    follows: bool = False

    def get(self, name: str) -> str:
        return self.values.get(name, "")

    def has(self, *names: str) -> bool:
        """Whether the row itself fills one of these."""
        return any((name in self.values or name in self.lists) and name not in self.merged for name in names)

    def keep(self, name: str) -> None:
        """Turn a cell that its field cannot take into an extra field."""
        if name in self.values:
            self.extra[as_written(self.columns[name].name)] = self.values.pop(name)


def as_written(column: str) -> str:
    """The extra field for the cells that a column's own field cannot take."""
    return f"{column} (as written)"


def read_lines(layout: Layout, account: Account) -> list[Line]:
    for warning in layout.book.warnings:
        account.warn(warning)
    for table in layout.tables:
        if table.why_unused and table.sheet.rows:
            name, rows = table.sheet.name, len(table.sheet.rows)
            text = Message(
                "Sheet “{sheet}” ({rows} rows) is not read. {why}", sheet=name, rows=rows, why=table.why_unused
            )
            account.warn(text)
    return [line for table in layout.used for line in _Reader(table, layout.kind, account).lines()]


class _Reader:
    def __init__(self, table: Table, kind: Kind, account: Account) -> None:
        self.table, self.kind, self.account = table, kind, account
        self.body = table.body
        self.use(table.columns)
        self.headings = {fold(cell) for row in table.header for cell in row.cells.values()}
        self.titles = [
            row for row in table.sheet.rows if row.number < table.header[-1].number and row not in table.header
        ]
        self.banners = {(merge.top, merge.left) for merge in table.sheet.merges if merge.right - merge.left > 1}
        self.from_above = self._merged_down()
        full = [row.number for row in self.body if len(row.cells) > 1 and not row.calculated]
        self.last_full = max(full, default=0)
        #: In a plain list of names, a row with one cell is nothing special.
        self.sparse = len(self.columns) < 3 or not full
        self.above: dict[int, str] = {}

    def use(self, columns: list[Column]) -> None:
        self.columns = {column.index: column for column in columns if column.field != IGNORE}
        self.by_field = {column.field: column for column in reversed(columns)}

    def _merged_down(self) -> dict[int, dict[int, str]]:
        numbers = [row.number for row in self.body]
        found: dict[int, dict[int, str]] = {}
        for merge in self.table.sheet.merges:
            rows = self.body[bisect_left(numbers, merge.top) : bisect_right(numbers, merge.bottom)]
            if rows and rows[0].number == merge.top and merge.left in rows[0].cells:
                for row in rows[1:]:
                    found.setdefault(row.number, {})[merge.left] = rows[0].cells[merge.left]
        return found

    def place(self, row: Row) -> Place:
        return Place(self.table.sheet.name, row.number)

    def lines(self) -> Iterator[Line]:
        for row in self.titles:
            self.account.skip(self.place(row), Message("Above the header: {text}", text=quoted(row.cells)))
        self._warn_of_columns()
        section, attached, previous, hidden = "", False, self.table.header[-1].number, 0
        foreign = started = False
        for row in self.body:
            spaced = row.number - previous > 1
            apart, previous = row.number - previous > GAP and row.number not in self.from_above, row.number
            if self._is_header(row):
                self.account.skip(self.place(row), Message("The header again."))
                foreign = False
                continue
            if started and (spaced or not (attached or foreign)):
                foreign = heads_a_table(row)
                if foreign:
                    self.account.warn(Message("Another table starts here, and is not read."), self.place(row))
            if foreign:
                attached = False
                self.account.skip(self.place(row), outside(row.cells))
                continue
            attached = attached and not apart
            cells = {i: cell for i, cell in row.cells.items() if i in self.columns and not isinstance(cell, Broken)}
            if reason := self._not_data(row, cells, attached):
                self.account.skip(self.place(row), reason)
                continue
            role = self._role(row, cells, attached)
            if role == "heading":
                section, attached = " ".join(cells.values()), False
                self.account.skip(self.place(row), Message("A section heading: {text}", text=brief(section)))
            elif role == "stray":
                self.account.skip(self.place(row), outside(cells))
            else:
                hidden += row.hidden
                yield self._line(row, cells, section, attached)
                attached = started = True
        if hidden:
            text = Message(
                "Hidden rows of sheet “{sheet}” are read as data: {count}.", sheet=self.table.sheet.name, count=hidden
            )
            self.account.warn(text)

    def _warn_of_columns(self) -> None:
        for column in self.table.columns:
            if not column.heading and column.field in (EXTRA, IGNORE):
                row = next(row for row in self.body if column.index in row.cells)
                if column.field == IGNORE:
                    text = Message("Column {column} stands beside the table and is not read.", column=column.letters)
                else:
                    text = Message(
                        "Column {column} has no heading and is kept as an extra field. "
                        "Check that the cells of this row have not slipped.",
                        column=column.letters,
                    )
                self.account.warn(text, self.place(row))

    def _is_header(self, row: Row) -> bool:
        """A header that comes again with its columns in another order governs the rows below it."""
        same = sum(len(cell) < 200 and fold(cell) in self.headings for cell in row.cells.values())
        if same < min(2, len(self.headings)) or same <= len(row.cells) / 2:
            return False
        now = {index: fold(cell) for index, cell in row.cells.items()}
        if len(self.table.header) == 1 and any(
            i not in self.columns or fold(self.columns[i].heading) != now[i] for i in now
        ):
            columns = header_columns(self.table.sheet, [row])
            known = {fold(column.name): column.field for column in self.table.columns}
            match_headings(self.kind, columns, known)
            refine(self.kind, columns, [], known)
            headed = {column.index for column in columns}
            self.use(columns + [replace(c, field=EXTRA) for c in self.columns.values() if c.index not in headed])
        return True

    def _fields(self, cells: dict[int, str]) -> set[str]:
        return {self.columns[index].field for index in cells}

    def _not_data(self, row: Row, cells: dict[int, str], attached: bool) -> Message | None:
        texts = list(cells.values())
        named = any(self.columns[i].field in self.kind.names and cell != "0" for i, cell in cells.items())
        if (row.calculated and not named) or (not cells and all(isinstance(c, Broken) for c in row.cells.values())):
            return Message("It holds only formulas.")
        if not cells:
            return Message("It has cells only in columns that are not read: {text}", text=quoted(row.cells))
        if not any(letter.isalnum() for text in texts for letter in text) and _DITTO.isdisjoint(texts):
            return outside(cells)
        if any(row.cells == title.cells for title in self.titles):
            return Message("The title again.")
        words = [text for text in texts if not FIGURE.fullmatch(text)]
        total = TOTAL.fullmatch(fold(words[0])) if len(words) == 1 else None
        numbered = any(self.columns[i].field == "id" and CODE.fullmatch(cell) for i, cell in cells.items())
        # "Total loss of braking" is a hazard; "Total" or "Total hazards 12" is not.
        if total and not numbered and (not total["more"] or total["figure"] or len(texts) > 1):
            return Message("A total: {text}", text=quoted(cells))
        if not words and not named and not numbered and (self.kind.key == "parts" or row.number >= self.last_full):
            return Message("A total: {text}", text=quoted(cells))
        if len(texts) <= 4 and not numbered and FOOTER.fullmatch(fold(texts[0])):
            beyond = row.number >= self.last_full or not attached or not named
            if beyond and self.columns[min(cells)].field in ("id", *self.kind.names[:1], "element"):
                return outside(cells)
        if numbered and len(cells) == 1 and row.number not in self.from_above:
            return Message("It holds only a number: {text}", text=quoted(cells))
        if row.number - self.table.header[-1].number == 1 and all(re.fullmatch(r"[(\[].*[)\]]", t) for t in texts):
            return Message("An explanation of the columns: {text}", text=quoted(cells))
        return None

    def _role(self, row: Row, cells: dict[int, str], attached: bool) -> str:
        fields = self._fields(cells)
        named = bool(fields.intersection(self.kind.names))
        if row.number in self.from_above:
            return "data"
        if len(cells) > 1:
            return "data" if named or attached or "id" in fields else "stray"
        ((index, text),) = cells.items()
        at_end = row.number > self.last_full
        if (row.number, index) in self.banners or (not named and (index == min(self.columns) or fields == {"id"})):
            return "stray" if at_end else "heading"
        if not named or fields <= set(LISTS):
            return "data" if attached else "stray"
        if self.sparse:
            return "data"
        if at_end:
            listed = sum(other.number > self.last_full and index in other.cells for other in self.body[-3:]) > 1
            usual = "data" if attached and not (listed and "id" in self.by_field) else "stray"
        else:
            usual = "heading" if row.bold or HEADING.fullmatch(text) or self.kind.key != "hazards" else "data"
            usual = "data" if fields <= {"mode", "guide_word", "deviation", "part_number"} and not row.bold else usual
            usual = "data" if fields == {"designators"} and CODE.match(text) else usual
        place = self.place(row)
        choices = [("data", Message("Data")), ("heading", Message("A section heading")), ("stray", Message("Skip it"))]
        asked = Message("The row holds only “{text}”. What is it?", text=brief(text))
        return (
            self.account.ask(Question(f"row:{place.sheet}:{place.row}", "row", asked, choices, usual, place)) or usual
        )

    def _line(self, row: Row, cells: dict[int, str], section: str, follows: bool) -> Line:
        line = Line(self.place(row), self.by_field, section=section, follows=follows)
        for index, cell in row.cells.items():
            if isinstance(cell, Broken) and index in self.columns:
                text = Message(
                    "“{column}” holds an error or a formula without a result ({text}), and is read as empty.",
                    column=self.columns[index].name,
                    text=brief(cell),
                )
                self.account.warn(text, line.place)
        if row.struck:
            self.account.warn(Message("The row is struck through, and is read all the same."), line.place)
        merged = {i: cell for i, cell in self.from_above.get(row.number, {}).items() if i in self.columns}
        merged = {i: cell for i, cell in merged.items() if i not in cells and not isinstance(cell, Broken)}
        line.merged = self._fields(merged) - self._fields(cells)
        for index, cell in sorted((cells | merged).items()):
            column, short = self.columns[index], cell.lower() if len(cell) < 15 else ""
            cell = self.above[index] = self.above.get(index, cell) if short in _DITTO else cell
            if column.field == EXTRA:
                line.extra[column.name] = cell
            elif short in _NOTHING:
                continue
            elif column.field in LISTS:
                line.lists.setdefault(column.field, []).append(cell)
            else:
                line.values[column.field] = cell
        return line
