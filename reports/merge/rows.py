"""Which record each row is. Its hidden id says so, and its reference must agree."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator

from hazardlog.core.index import fold, label_key
from hazardlog.core.messages import Message
from hazardlog.core.rules import record_models
from hazardlog.core.state import State
from hazop.models import Deviation
from reports.imports.plans import Place, Question
from reports.merge.reading import Tab
from reports.merge.state import Line, Merge
from reports.reading.account import brief
from reports.reading.cells import column_letters, tidy
from reports.reading.cells import fold as fold_heading
from reports.workbook import manifest
from reports.workbook.columns import Column, Register
from reports.workbook.long_texts import joined


def _columns(merge: Merge, tab: Tab, register: Register) -> Iterator[tuple[int, Column | str]]:
    """By their headings, wherever they have been moved to. Columns that mean nothing here are reported."""
    by_key = {column.key: column for column in register.columns}
    known: dict[str, Column | str | None] = {fold_heading(c.heading.label): c for c in register.columns}
    known |= {fold_heading(tidy(label)): by_key.get(key) for key, label in tab.described["columns"].items()}
    known[fold_heading(merge.file.manifest["reference"])] = "ref"
    seen = set()
    for index in sorted({index for row in tab.rows for index in row.cells} | set(tab.header.cells)):
        heading = tab.header.cells.get(index, "")
        column = "id" if heading.lower().startswith(manifest.ID_HEADING) else known.get(fold_heading(heading))
        if column and column not in seen:
            seen.add(column)
            yield index, column
        elif any(index in row.cells for row in tab.rows):
            text = Message(
                "Column {letters} (“{heading}”) is not imported: it is no field of these records, or stands twice. "
                "To keep a column of your own, add an extra field of that name to the project.",
                letters=column_letters(index),
                heading=brief(heading),
            )
            merge.plan.account.warn(text, Place(tab.name, tab.header.number))


def lines_of(merge: Merge, tab: Tab, register: Register) -> list[Line]:
    columns, lines = list(_columns(merge, tab, register)), []
    special = {column: index for index, column in columns if isinstance(column, str)}
    fields = [(index, c, c.key in tab.described["columns"]) for index, c in columns if isinstance(c, Column)]
    for row in tab.rows:
        written_id, _slash, marks = row.cells.get(special.get("id", -1), "").partition("/")
        starts = range(0, len(marks), manifest.MARK_LENGTH)
        by_key = {
            key: marks[at : at + manifest.MARK_LENGTH]
            for key, at in zip(tab.described["derived"], starts, strict=False)
        }
        ref = " ".join(row.cells.get(special.get("ref", -1), "").split())
        line = Line(Place(tab.name, row.number), register, ref, written_id, by_key, {})
        for index, column, exported in fields:
            text = row.cells.get(index, "")
            whole = joined(text, merge.file.rests)
            if whole is None:
                lost = Message(
                    "{column}: part of this long text is missing, so it is not imported.", column=column.heading.label
                )
                merge.warn(line, lost)
            elif whole or exported:
                line.cells[column] = text if whole is text else tidy(whole)
        if ref or any(text for column, text in line.cells.items() if not column.heading.derived):
            if "ref" not in special and merge.base and (state := merge.base.all(register.model).get(written_id)):
                line.ref = state["ref"]
            lines.append(line)
        else:
            merge.skip(line, Message("The row is empty. Emptying or deleting a row deletes no record."))
    return lines


def _same_ref(line: Line, state: State) -> bool:
    return fold(line.ref) == fold(" ".join(tidy(state["ref"]).split()))


def _known(merge: Merge, line: Line, pk: str) -> State | None:
    """A row of a worksheet belongs to its own study."""
    state = merge.here.all(line.register.model).get(pk)
    elsewhere = state and line.register.model is Deviation and state["study"] != (line.register.parent or {})["id"]
    return None if elsewhere or pk in merge.made else state


def _take(merge: Merge, line: Line, pk: str) -> None:
    line.id, line.base = pk, merge.base.all(line.register.model).get(pk) if merge.base else None


def _edits(merge: Merge, line: Line) -> int:
    records = merge.base if merge.base and line.written_id in merge.base.all(line.register.model) else merge.here
    state = records.all(line.register.model)[line.written_id]
    cells = ((column, text) for column, text in line.cells.items() if not column.heading.derived)
    return sum(text != manifest.comparable(column.value(records, state)) for column, text in cells)


def _is_the_same(merge: Merge, line: Line, state: State, text: str) -> bool:
    """Asked, where the row could be that record or a new one. While it is open, the row waits."""
    choices = [
        ("same", Message("It is {record}. Import its edits.", record=brief(merge.here.name(state["id"])))),
        ("new", Message("It is a new record.")),
    ]
    key = f"row:{line.place.sheet}:{line.place.row}"
    answer = merge.plan.account.ask(Question(key, "row", text, choices, None, line.place))
    if answer is None:
        merge.skip(line, Message("It waits for the answer to a question."))
    return answer == "same"


def _by_id(merge: Merge, lines: list[Line], state: State) -> None:
    """Of the rows that carry one id, the one with its reference and the fewest edits is the record."""
    own = [line for line in lines if _same_ref(line, state)]
    if own:
        _take(merge, own[0] if len(own) == 1 else min(own, key=lambda line: _edits(merge, line)), state["id"])
    for line in (line for line in lines if not line.id):
        other = merge.refs.get(fold(line.ref))
        if line not in own and merge.base and other in merge.base.all(line.register.model):
            reason = Message(
                "The row says {ref}, but was exported as {exported}. Either its reference was changed, or it was "
                "sorted without its hidden column. It is not imported.",
                ref=line.ref,
                exported=state["ref"],
            )
            merge.skip(line, reason)
        elif len(lines) == 1 and not merge.exists(line.register.model, _new_id(merge, line, 1)):
            text = Message(
                "This row was exported as {exported}, and its reference now reads “{ref}”. A reference cannot change.",
                exported=state["ref"],
                ref=line.ref,
            )
            if _is_the_same(merge, line, state, text):
                _take(merge, line, state["id"])
        if not line.id:
            line.original, line.ref = state, "" if line in own else line.ref


def _seed(merge: Merge, line: Line) -> tuple[str, ...]:
    register = line.register
    if merge.foreign and line.written_id and not line.original:
        return (register.model.kind, line.written_id)
    within = register.parent["id"] if register.parent and register.model is Deviation else ""
    return (
        str(merge.file.manifest["made_at"].timestamp()),
        register.model.kind,
        within,
        fold(line.ref) or label_key(line.label),
    )


def _new_id(merge: Merge, line: Line, occurrence: int) -> str:
    return merge.lasting_id(*_seed(merge, line), occurrence)


def _by_ref(merge: Merge, line: Line, taken: set[str], has_ids: bool) -> None:
    """A row with no id that names an existing record. Its empty cells say nothing, unless no row has an id."""
    state = None if merge.foreign else _known(merge, line, merge.refs.get(fold(line.ref), ""))
    if state is None or state["retired"] or state["id"] in taken:
        return
    exported = merge.base.all(line.register.model).get(state["id"]) if merge.base else None
    labels = {label_key(each.get("title") or each.get("name") or "") for each in (state, exported) if each}
    text = Message(
        "{ref} is in the project already, and this row calls it “{label}”.", ref=line.ref, label=brief(line.label)
    )
    if not line.label or label_key(line.label) in labels or _is_the_same(merge, line, state, text):
        _take(merge, line, state["id"])
        taken.add(line.id)
        if has_ids:
            line.cells = {column: text for column, text in line.cells.items() if text}
            line.partial = True


def identify(merge: Merge, lines: list[Line]) -> None:
    """For one sheet. Rows that are left with `new` set are made by `make_new`, once every sheet has been seen."""
    carrying: dict[str, list[Line]] = {}
    for line in lines:
        if not merge.foreign and _known(merge, line, line.written_id):
            carrying.setdefault(line.written_id, []).append(line)
    for pk, same in carrying.items():
        _by_id(merge, same, merge.here.all(same[0].register.model)[pk])
    taken, has_ids = {line.id for line in lines}, any(line.written_id for line in lines)
    seen: Counter[tuple[str, ...]] = Counter()
    for line in (line for line in lines if not (line.id or line.skipped)):
        seen[seed := _seed(merge, line)] += 1
        pk = _new_id(merge, line, seen[seed])
        if merge.exists(line.register.model, pk):
            line.id = pk
        elif not line.original and pk not in merge.here.all(line.register.model):
            _by_ref(merge, line, taken, has_ids)
        if not (line.id or line.skipped):
            line.id, line.new = pk, True
    for line in (line for line in lines if line.id):
        merge.labels.setdefault(line.id, line.label)
        if line.ref and (merge.foreign or (line.base is None and not _was_exported(merge, line.ref))):
            merge.cited.setdefault(fold(line.ref), line.id)


def _was_exported(merge: Merge, ref: str) -> bool:
    """If so, that record is what the file's other cells mean by this reference."""
    pk = merge.refs.get(fold(ref))
    model = pk and record_models()[merge.here.names[pk][0]]
    return bool(model and pk in (merge.base or merge.here).all(model))
