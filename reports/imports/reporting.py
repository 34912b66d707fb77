"""A plan as JSON: what the preview, the API and the command show, and what is kept of an applied import."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from hazardlog.core.hashing import digest
from hazardlog.core.messages import Message
from hazardlog.core.models import Link
from hazardlog.core.translation import say
from reports.imports.plans import CHANGED, CREATED, UNCHANGED, Item, Plan
from reports.reading.account import TOPICS, Note, Place, brief
from reports.reading.kinds import EXTRA
from reports.reading.layout import SAMPLE_ROWS, Table

Report = dict[str, Any]
COUNTS = (CREATED, CHANGED, UNCHANGED)
SAMPLES = 3


def _kept(text: Any) -> Any:
    """A message keeps its template, so that each reader gets it in their own language."""
    return text.to_json() if isinstance(text, Message) else None if text is None else str(text)


def _place(place: Place | None) -> dict[str, Any]:
    return {"sheet": place.sheet if place else "", "row": place.row if place else None}


def _item(item: Item) -> dict[str, Any]:
    return {
        **_place(item.places[0] if item.places else None),
        "rows": [[place.sheet, place.row] for place in item.places],
        "outcome": item.outcome,
        "main": item.main,
        "id": str(item.record_id) if item.record_id else None,
        "ref": item.ref,
        "label": brief(item.label, 200),
        "summary": [{"field": _kept(label), "value": _short(value)} for label, value in item.summary],
        "changes": [{"field": _kept(d.label), "old": d.old, "new": d.new} for d in item.differences],
    }


def _short(text: str) -> Any:
    return _kept(text) if isinstance(text, Message) else brief(text, 120)


def _table(table: Table) -> dict[str, Any]:
    rows = table.body[:SAMPLE_ROWS]

    def samples(index: int) -> list[str]:
        return list(dict.fromkeys(brief(row.cells[index], 50) for row in rows if index in row.cells))[:SAMPLES]

    return {
        "name": table.sheet.name,
        "rows": len(table.sheet.rows),
        "use": table.used,
        "why_not": _kept(table.why_unused),
        "header": [row.number for row in table.header],
        "columns": [
            {"column": c.letters, "heading": c.name, "field": c.field, "found": c.found, "samples": samples(c.index)}
            for c in table.columns
        ],
    }


def report_of(plan: Plan, options: Any) -> Report:
    account, layout = plan.account, plan.layout
    counts = Counter(item.outcome for item in plan.items if item.main)
    places = [*(place for item in plan.items for place in item.places), *(note.place for note in account.skipped)]
    sheets = [table.sheet.name for table in layout.tables] if layout else [place.sheet for place in places if place]
    order = {name: number for number, name in enumerate(dict.fromkeys(sheets), 1)}

    def in_order(notes: Iterable[Note]) -> list[Note]:
        return sorted(notes, key=lambda n: (order.get(n.place.sheet, 0), n.place.row) if n.place else (-1, 0))

    made = Counter(w.model for w in plan.writes if w.action in ("create", "revive") and not issubclass(w.model, Link))
    questions = sorted(account.questions.values(), key=lambda q: (q.default is not None, list(TOPICS).index(q.topic)))
    report: Report = {
        "kind": plan.kind,
        "kind_label": _kept(plan.label),
        **{name: counts[name] for name in COUNTS},
        "new_records": {model.kind: number for model, number in made.items()},
        "problem": _kept(layout.problem) if layout else None,
        "open_questions": len(account.open_questions),
        "writes": bool(plan.writes or plan.first or plan.last),
        "skipped_rows": [_place(note.place) | {"reason": _kept(note.text)} for note in in_order(account.skipped)],
        "warnings": [_place(note.place) | {"text": _kept(note.text)} for note in in_order(account.warnings)],
        "questions": [
            _place(question.place)
            | {"key": question.key, "topic": question.topic, "text": _kept(question.text), "default": question.default}
            | {"answer": account.answer(question)}
            | {"choices": [{"value": value, "label": _kept(label)} for value, label in question.choices]}
            for question in questions
        ],
        "records": [_item(item) for item in plan.items],
        "sheets": [_table(table) for table in layout.tables] if layout and not layout.book.kind else [],
        "encoding": layout.book.encoding if layout else "",
    }
    outcomes = [[item.outcome, item.ref, item.label, len(item.differences)] for item in plan.items]
    old = [[w.action, str(w.id), w.record.version] for w in plan.writes if w.record]
    return report | {"preview": digest([options, outcomes, old, len(plan.writes)])}


def extra_columns(report: Report) -> list[str]:
    """The headings that no field was found for."""
    columns = (column for sheet in report["sheets"] if sheet["use"] for column in sheet["columns"])
    return list(
        dict.fromkeys(column["heading"] for column in columns if column["field"] == EXTRA and column["samples"])
    )


def spoken(value: Any) -> Any:
    """Any part of a report, with its messages in the reader's language."""
    if isinstance(value, dict):
        return say(value) if value.keys() == {"template", "values"} else {k: spoken(v) for k, v in value.items()}
    return [spoken(each) for each in value] if isinstance(value, list) else value


def placed(note: dict[str, Any], text: Any) -> str:
    """A note's text, after the place that it is about."""
    where = say(Place(note["sheet"], note["row"]).name) if note["row"] else ""
    return f"{where[0].upper()}{where[1:]}: {say(text)}" if where else say(text)
