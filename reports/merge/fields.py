"""Merge field by field. An edit in the file stands unless the same field was edited here, or in another row."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django.core.exceptions import ValidationError

from hazardlog.core.hashing import digest
from hazardlog.core.index import label_key
from hazardlog.core.messages import Message
from hazardlog.core.state import State
from hazardlog.hazards.models import Hazard
from hazop.models import Deviation
from reports.imports.plans import Difference, Item, Question
from reports.merge.state import Line, Merge, Step
from reports.merge.values import read_value, same
from reports.reading.account import brief
from reports.reading.cells import Number, tidy
from reports.workbook.columns import Column, Extra, Field, Pointer
from reports.workbook.manifest import comparable, mark_of
from reports.workbook.records import Records
from reports.workbook.registers.worksheets import Remark, Shared

#: The rules of a part complete these.
_COMPLETED = ("name", "rate_used")
_ACCEPTANCE = ("accepted_by", "accepted_on")
#: What was decided about one record does not hold for its copy.
_NOT_COPIED = (
    *_ACCEPTANCE,
    "status",
    "outcome",
    "cancellation",
    "receiver_accepted_by",
    "receiver_accepted_on",
    "receiver_reference",
)


@dataclass
class Edit:
    """`was` is the holder as it was exported, if that is known."""

    line: Line
    column: Field
    holder_id: str
    was: State | None
    value: Any


def not_imported(merge: Merge, line: Line, column: Column, cause: str, partly: bool = False) -> None:
    label = column.heading.label
    whole = Message("{column} is not imported. {cause}", column=label, cause=cause)
    merge.warn(
        line, Message("{column} is not imported in full. {cause}", column=label, cause=cause) if partly else whole
    )


def check_derived(merge: Merge, line: Line, column: Column, text: str) -> None:
    if line.new or merge.foreign or line.written_id != line.id or column.key not in line.marks:
        return
    if mark_of(text, isinstance(text, Number) and "%" not in text) != line.marks[column.key]:
        cause = Message("It was changed to “{text}”, but it is calculated or looked up.", text=brief(text))
        not_imported(merge, line, column, cause)


def _holder(merge: Merge, line: Line, column: Field) -> State | None:
    if isinstance(column, Remark):
        made = merge.entries.get((column.sheet_id, line.id))
        return merge.here.all(column.model)[made] if made else column.holder(merge.here, {"id": line.id})
    return column.holder(merge.here, merge.here.all(line.register.model)[line.id])


def edit_of(merge: Merge, line: Line, column: Field, text: str) -> Edit | None:
    records, state = (
        (merge.base, line.base)
        if merge.base and line.base
        else (merge.here, merge.here.all(line.register.model)[line.id])
    )
    if text == ("" if line.new else comparable(column.value(records, state))):
        return None
    holder = _holder(merge, line, column)
    if holder is None:
        not_imported(merge, line, column, Message("The hazard has been taken off this sheet."))
        return None
    if line.new and column.model is Deviation and holder["id"] != line.id:
        return None
    if column.key in _NOT_COPIED and text == _in_the_original(merge, line, column):
        return None
    if not text and not line.base and _filled_in_by_itself(column, holder):
        return None
    was = column.holder(records, state) if line.base else None
    try:
        value = read_value(merge, line, column, text, was)
    except ValidationError as error:
        if line.new and not isinstance(column, Extra) and column.kind.has_default() and column.key != "status":
            # Its default, such as a quantity of 1, would pass for data.
            merge.skip(line, f"{column.heading.label}: {' '.join(error.messages)}")
        else:
            not_imported(merge, line, column, " ".join(error.messages))
        return None
    if not (was and same(value, column.stored(was))):
        return Edit(line, column, holder["id"], was, value)
    if type(column) is Pointer and value and _is_reworded(merge, records, value, text):
        cause = Message(
            "It still names {record}. Reword that record in its own row.", record=brief(records.name(value))
        )
        not_imported(merge, line, column, cause)
    return None


def _is_reworded(merge: Merge, records: Records, pk: str, text: str) -> bool:
    """Whether words follow the reference that are not the record's name, here or in its own row of the file."""
    rest = merge.citation(text, None)[1]
    names = (records.named(pk)[2], merge.here.named(pk)[2], merge.labels.get(pk, ""), "")
    return label_key(rest) not in {label_key(tidy(name)) for name in names}


def _filled_in_by_itself(column: Field, holder: State) -> bool:
    """Whether an earlier import of this row would have made today's value out of an empty cell."""
    if isinstance(column, Extra):
        return False
    return isinstance(column, Shared) or column.key in _COMPLETED or column.stored(holder) == column.kind.get_default()


def _in_the_original(merge: Merge, line: Line, column: Field) -> str | None:
    records = merge.base or merge.here
    state = line.original and records.all(line.register.model).get(line.original["id"], line.original)
    return comparable(column.value(records, state)) if state else None


def _words(merge: Merge, column: Field, value: Any) -> str:
    return "" if value in (None, "") else comparable(column.shown(merge.here, value))


def _agreed(merge: Merge, edits: list[Edit]) -> Edit | None:
    """One record can stand on several sheets, and be edited on each."""
    distinct: list[Edit] = []
    for edit in edits:
        if not any(same(edit.value, other.value) for other in distinct):
            distinct.append(edit)
    first = distinct[0]
    if len(distinct) == 1:
        return first
    text = Message(
        "{record}: {field} is edited differently in several rows of the file.",
        record=brief(merge.here.name(first.holder_id)),
        field=first.column.heading.label,
    )
    choices = [
        (str(number), Message("{place}: “{text}”", place=e.line.place.name, text=_words(merge, e.column, e.value)))
        for number, e in enumerate(distinct, 1)
    ]
    key = f"twice:{first.holder_id}:{first.column.key}"
    answer = merge.plan.account.ask(Question(key, "row", text, choices, None, first.line.place))
    return distinct[int(answer) - 1] if answer else None


def _stands(merge: Merge, edit: Edit, now: State) -> bool:
    column, line = edit.column, edit.line
    if now["retired"]:
        not_imported(
            merge, line, column, Message("{record} has been retired since.", record=brief(merge.here.name(now["id"])))
        )
        return False
    scores = ("residual_severity", "residual_frequency")
    if column.key in _ACCEPTANCE and edit.value and edit.was and any(edit.was[name] != now[name] for name in scores):
        not_imported(merge, line, column, Message("The residual risk has changed here since the file showed it."))
        return False
    if edit.was and same(column.stored(edit.was), column.stored(now)):
        return True
    item = Item([line.place], "", merge.here.name(now["id"]))
    texts = (_words(merge, column, value) for value in (column.stored(now), edit.value))
    # With today's value in the key, an answer cannot overrule an edit that was made after it was given.
    key = f"{now['id']}:{column.key}:{digest(column.stored(now))[:6]}"
    return merge.plan.conflict(item, key, column.heading.label, *texts)


def _settled(merge: Merge, edits: list[Edit]) -> Iterator[tuple[Edit, State]]:
    by_field: dict[tuple[str, str], list[Edit]] = {}
    for edit in (edit for edit in edits if not edit.line.skipped):
        by_field.setdefault((edit.holder_id, edit.column.key), []).append(edit)
    for edit in filter(None, (_agreed(merge, same_field) for same_field in by_field.values())):
        now = merge.here.all(edit.column.model)[edit.holder_id]
        if edit.holder_id in merge.made or (
            not same(edit.value, edit.column.stored(now)) and _stands(merge, edit, now)
        ):
            yield edit, now


def settle(merge: Merge, edits: list[Edit]) -> None:
    """Turn the edits that stand into steps: one for each record, and one for a hazard's status."""
    updates: dict[tuple[str, bool], Step] = {}
    for edit, now in _settled(merge, edits):
        column, pk = edit.column, edit.holder_id
        # A status is checked against the hazard's measures and actions, so it goes in after them.
        is_status = column.model is Hazard and column.key == "status"
        if is_status and edit.value == now["status"]:
            continue
        if (step := None if is_status else merge.made.get(pk)) is None:
            step = updates.setdefault((pk, is_status), Step("update", column.model, pk, {}, edit.line))
        step.values[column.key] = edit.value
        label = column.heading.label
        if column.model is not edit.line.register.model and now.get("ref"):
            label = f"{now['ref']}: {label}"
        old = "" if pk in merge.made else _words(merge, column, column.stored(now))
        step.shown[column.key] = Difference(label, old, _words(merge, column, edit.value))
    merge.steps += updates.values()
    for step in merge.made.values():
        if first := step.values.get("continues"):
            shared = merge.here.all(Deviation)[first] | (merge.made[first].values if first in merge.made else {})
            step.values |= {name: shared[name] for name in Deviation.SHARED}
