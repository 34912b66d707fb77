"""Find what kind of file it is, which sheets hold the data, and where their headers are."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from hazardlog.core.messages import InputError, Message
from reports.reading.cells import Book, Row, Sheet, fold
from reports.reading.columns import Column, match_headings, name_columns, refine, weigh
from reports.reading.headings import readings
from reports.reading.kinds import EXTRA, IGNORE, KINDS, LISTS, Kind

HEADER_SEARCH_ROWS = 60
SAMPLE_ROWS = 200
#: kind -> folded column name -> field
Known = Mapping[str, Mapping[str, str]]


@dataclass
class Table:
    """A sheet as it is understood. `header` holds one or two rows, or none if no header was found."""

    sheet: Sheet
    header: list[Row] = field(default_factory=list)
    columns: list[Column] = field(default_factory=list)
    weight: int = 0
    used: bool = False
    why_unused: Message | None = None

    @property
    def fields(self) -> set[str]:
        return {column.field for column in self.columns}

    @property
    def body(self) -> list[Row]:
        return [row for row in self.sheet.rows if row.number > self.header[-1].number] if self.header else []


@dataclass
class Layout:
    """While there is a `problem`, the user has to correct the mapping."""

    book: Book
    kind: Kind
    tables: list[Table]
    problem: Message | None = None

    @property
    def used(self) -> list[Table]:
        return [table for table in self.tables if table.used]

    @property
    def fields(self) -> set[str]:
        return {name for table in self.used for name in table.fields}


def header_columns(sheet: Sheet, header: Sequence[Row]) -> list[Column]:
    upper, lower = header if len(header) == 2 else (Row(0, {}), header[0])
    spans = {merge.left: merge.right for merge in sheet.merges if merge.top == upper.number}
    columns, group, reach = [], "", -1
    for index in sorted({*upper.cells, *lower.cells}):
        if index in upper.cells:
            # Without a merge, a group reaches to the next one: that is how a text file shows it.
            group, reach = (
                upper.cells[index],
                spans.get(index, index if any(r > c for c, r in spans.items()) else 10**6),
            )
        if index in lower.cells:
            columns.append(Column(index, lower.cells[index], group if index <= reach else ""))
        else:
            columns.append(Column(index, group))
            reach = -1
    name_columns(columns)
    return columns


def _headers(sheet: Sheet, known: Mapping[str, str]) -> Iterator[list[Row]]:
    def hits(row: Row) -> int:
        return sum(bool(readings(cell)) or fold(cell) in known for cell in row.cells.values())

    rows = sheet.rows[:HEADER_SEARCH_ROWS]
    for above, row in zip([None, *rows], rows, strict=False):
        if hits(row):
            yield [row]
        # A row of data may use a word of the headings; a second header row is made of them.
        worded = hits(row) >= max(2, len(row.cells) / 4) and not any(cell[0].isdigit() for cell in row.cells.values())
        if above and worded and row.number - above.number <= 2 and above.cells.keys() != row.cells.keys():
            labelled = any(cell.endswith(":") for cell in above.cells.values())
            if not labelled and (len(above.cells) > 1 or min(above.cells, default=0) > min(row.cells)):
                yield [above, row]


def _table(sheet: Sheet, header: list[Row], kind: Kind, known: Mapping[str, str]) -> Table:
    table = Table(sheet, header, header_columns(sheet, header))
    match_headings(kind, table.columns, known)
    table.weight = weigh(kind, table.columns)
    return table


def _is_convincing(table: Table, kind: Kind, forced: bool) -> bool:
    fields = table.fields & kind.fields.keys()
    if kind.lacks(fields | ({"title"} if len(fields) > 3 and "risk" in fields else set())):
        return False
    if kind.key != "hazards" or forced:
        return len(fields) > 1 or forced
    # "No, Name, Description, Owner" heads any list at all.
    named = any("hazard" in notions for column in table.columns for notions in readings(column.heading))
    return named or len(fields & {"cause", "consequence", "measure", "severity", "frequency", "risk"}) > 1


def _best_table(sheet: Sheet, kind: Kind, known: Mapping[str, str], forced: bool) -> Table:
    tables = (_table(sheet, header, kind, known) for header in _headers(sheet, known))
    found = [table for table in tables if _is_convincing(table, kind, forced)]
    if not found:
        return Table(sheet)
    best = max(found, key=lambda table: table.weight)
    # A later header that is only a little fuller must not turn the table above it into a title block.
    first = next(table for table in found if table.weight >= 0.75 * best.weight)
    near = [table for table in found if table.header[0].number <= first.header[-1].number + 1]
    return max(near, key=lambda table: (table.weight, len(table.header) == 2 and _is_grouped(table)))


def _is_grouped(table: Table) -> bool:
    upper, lower = table.header
    own = [cell for index, cell in upper.cells.items() if index not in lower.cells]
    return bool(own) and all(map(readings, own))


def _chosen_table(found: Table, kind: Kind, known: Mapping[str, str], choice: Mapping[str, Any]) -> Table:
    sheet, numbers = found.sheet, choice.get("header")
    if numbers:
        header = [row for row in sheet.rows if row.number in numbers]
        if not 0 < len(header) == len(numbers) <= 2:
            problem = Message("The header of sheet “{sheet}” must be one or two filled rows.", sheet=sheet.name)
            raise InputError(problem, "sheets")
        return _table(sheet, header, kind, known)
    if found.header or not sheet.rows:
        return found
    # Nothing is understood, so offer the first of the fullest rows for the user to map.
    table = _table(sheet, [max(sheet.rows[:HEADER_SEARCH_ROWS], key=lambda row: len(row.cells))], kind, known)
    table.weight = 0
    return table


def _complete(table: Table, kind: Kind, known: Mapping[str, str], chosen: Mapping[str, str]) -> None:
    body = table.body
    headed = {column.index for column in table.columns}
    edge = max(headed, default=0)
    for index in sorted({index for row in body for index in row.cells} - headed):
        # Beyond an empty column, cells without a heading are a list or a note beside the table.
        edge += index == edge + 1
        table.columns.append(Column(index, "", field=EXTRA if index <= edge else IGNORE))
    table.columns.sort(key=lambda column: column.index)
    name_columns(table.columns)
    refine(kind, table.columns, body[:SAMPLE_ROWS], known)
    for column in table.columns:
        column.found, column.field = column.field, chosen.get(column.letters, column.field)
        if column.field not in (*kind.fields, EXTRA, IGNORE):
            names = ", ".join((*kind.fields, EXTRA, IGNORE))
            raise InputError(Message("“{text}” is not one of: {names}.", text=column.field, names=names), "sheets")
    # The user's choice takes a field from the column that was only found to have it.
    claimed = {column.field for column in table.columns if column.field != column.found} - {*LISTS, EXTRA, IGNORE}
    for column in table.columns:
        if column.field == column.found and column.field in claimed:
            column.field = EXTRA


def _problem(layout: Layout) -> Message | None:
    if not layout.used:
        return Message(
            "No header of a hazard log, HAZOP worksheet, FMECA sheet or parts list was found. "
            "Say which kind it is, which row is the header and what the columns mean."
        )
    for table in layout.used:
        sheet, fields = table.sheet.name, [column.field for column in table.columns]
        if lacking := layout.kind.lacks(fields):
            label = layout.kind.fields[lacking[0]].label
            return Message("Sheet “{sheet}” needs a column for: {field}.", sheet=sheet or "1", field=label)
        for name, about in layout.kind.fields.items():
            if fields.count(name) > 1 and name not in LISTS:
                return Message("Sheet “{sheet}” has two columns for: {field}.", sheet=sheet or "1", field=about.label)
    return None


def find_layout(
    book: Book, kind: str = "", sheets: Mapping[str, Mapping[str, Any]] | None = None, known: Known | None = None
) -> Layout:
    """`kind` and `sheets` are corrections: `{name: {"use": True, "header": [3], "columns": {"B": "id"}}}`."""
    sheets, known = sheets or {}, dict(known or {})
    if book.kind:
        if kind not in ("", book.kind):
            raise InputError(Message("An Open PHA study can be imported only as a HAZOP worksheet."), "kind")
        headings = book.sheets[0].rows[0].cells.values()
        kind, known[book.kind] = book.kind, {fold(name): book.meanings.get(name, EXTRA) for name in headings}
    if strangers := sheets.keys() - {sheet.name for sheet in book.sheets}:
        raise InputError(Message("The file has no sheet “{sheet}”.", sheet=min(strangers)), "sheets")
    found = {
        key: [_best_table(sheet, each, known.get(key, {}), key == kind) for sheet in book.sheets]
        for key, each in KINDS.items()
    }

    def strength(key: str) -> tuple[int, int]:
        own = [t for n, t in enumerate(found[key]) if t.weight == max(tables[n].weight for tables in found.values())]
        return max(((not table.sheet.hidden and bool(table.body), table.weight) for table in own), default=(0, 0))

    chosen = KINDS[kind or max(KINDS, key=strength)]
    meanings = known.get(chosen.key, {})
    best = max((table.weight for table in found[chosen.key] if not table.sheet.hidden), default=0)
    layout = Layout(book, chosen, [])
    for place, table in enumerate(found[chosen.key]):
        choice = sheets.get(table.sheet.name, {})
        other = max(KINDS, key=lambda key: (found[key][place].weight, key == chosen.key))
        table = _chosen_table(table, chosen, meanings, choice)
        _complete(table, chosen, meanings, choice.get("columns", {}))
        if other != chosen.key and not (kind and table.weight == best > 0):
            table.why_unused = Message("It looks like another kind: {kind}.", kind=KINDS[other].label)
        elif not table.weight:
            table.why_unused = Message("No header was found in it.")
        elif table.sheet.hidden:
            table.why_unused = Message("It is hidden.")
        elif table.weight < best / 2:
            table.why_unused = Message("It has few of the columns of the main sheet.")
        mapped = bool(choice.get("columns") or choice.get("header"))
        table.used = bool(table.header) and choice.get("use", mapped or table.why_unused is None)
        table.why_unused = None if table.used else table.why_unused or Message("You left it out.")
        layout.tables.append(table)
    layout.problem = _problem(layout)
    return layout
