"""Open PHA studies (.opha), laid out as a HAZOP worksheet with one row for each consequence."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from hazardlog.core.messages import InputError, Message
from reports.reading import limits
from reports.reading.cells import Book, Row, Sheet, cell_text

Entry = dict[str, Any]

MEANINGS = {
    "Node": "element",
    "Intention": "intent",
    "Guide word": "guide_word",
    "Parameter": "parameter",
    "Deviation": "deviation",
    "Cause": "cause",
    "Consequence": "consequence",
    "Safeguard": "measure",
    "Comment": "comment",
    "Recommendation": "action",
    "Responsible party": "action_owner",
    "Due": "action_due",
    "Recommendation status": "action_status",
}
_RECOMMENDATION = {
    "Recommendation": "",
    "Responsible party": "_Responsible_Party",
    "Due": "_Due_Date",
    "Recommendation status": "_Status",
    "Recommendation priority": "_Priority",
    "Recommendation comments": "_Comments",
}
_SCALES = {"Consequence_Severity_ID": "Severities", "Likelihood_ID": "Likelihoods", "Risk_Rank_ID": "Risk_Rankings"}
_READ = {"Node_Description", "Intention", "Guide_Word", "Parameter", "Deviation", "Cause", "Consequence", "Node_Color"}
_USED_LISTS = {"Nodes", "Safeguards", "Pha_Recommendations", "Pha_Comments", "Lopa_Recommendations", "Lopa_Comments"}


def _text(value: Any) -> str:
    return "" if value in ("null", "empty") or isinstance(value, list | dict) else cell_text(value)


def _entries(holder: Any, key: str) -> list[Entry]:
    found = holder.get(key) if isinstance(holder, dict) else None
    return [entry for entry in found if isinstance(entry, dict)] if isinstance(found, list) else []


def _is_filled(entry: Entry) -> bool:
    return any(_text(value) for key, value in entry.items() if key != "ID")


def _others(entry: Entry) -> dict[str, str]:
    """What has no column of its own is kept under its name in the file."""
    kept = {key: value for key, value in entry.items() if key not in _READ and not {"ID", "Id"} & set(key.split("_"))}
    return {key.replace("_", " ").capitalize(): _text(value) for key, value in kept.items()}


class _Study:
    def __init__(self, study: Entry) -> None:
        self.study = study
        self.dangling = 0
        holders = {**dict.fromkeys(_USED_LISTS, study), **dict.fromkeys(_SCALES.values(), study.get("Risk_Criteria"))}
        self.by_id = {
            name: {_text(entry.get("ID")): entry for entry in _entries(holder, name)}
            for name, holder in holders.items()
        }

    def find(self, name: str, key: Any) -> Entry:
        if not _text(key):
            return {}
        self.dangling += _text(key) not in self.by_id[name]
        return self.by_id[name].get(_text(key), {})

    def linked(self, consequence: Entry, name: str) -> list[Entry]:
        found = (self.find(f"{name}s", link.get("ID")) for link in _entries(consequence, f"{name}_IDs"))
        return [entry for entry in found if _text(entry.get(name))]

    def rows(self) -> Iterator[dict[str, str]]:
        for number, node in enumerate(_entries(self.study, "Nodes"), 1):
            for deviation in _entries(node, "Deviations"):
                above = _others(node) | _others(deviation)
                above |= {"Node": _text(node.get("Node_Description")) or f"Node {number}"}
                above |= {"Intention": _text(node.get("Intention")), "Guide word": _text(deviation.get("Guide_Word"))}
                above |= {name: _text(deviation.get(name)) for name in ("Parameter", "Deviation")}
                for cause in _entries(deviation, "Causes") or [{}]:
                    for consequence in _entries(cause, "Consequences") or [{}]:
                        rows = self._scenario(cause, consequence)
                        if _is_filled(deviation) or any(rows[0].values()):
                            yield above | rows[0]
                            yield from rows[1:]

    def _scenario(self, cause: Entry, consequence: Entry) -> list[dict[str, str]]:
        """Its own row, and one more for each further safeguard or recommendation."""
        first = _others(cause) | _others(consequence)
        first |= {"Cause": _text(cause.get("Cause")), "Consequence": _text(consequence.get("Consequence"))}
        for key, scale in _SCALES.items():
            for stage in ("_Before_Safeguards", "", "_After_Recommendations"):
                level = self.find(scale, consequence.get(key + stage))
                heading = (key + stage).removeprefix("Consequence_").replace("_ID", "").replace("_", " ").capitalize()
                first[heading] = f"{_text(level.get('Code'))} {_text(level.get('RM_Description'))}".strip()
        comments = ("Pha_Comment", "Lopa_Comment")
        first["Comment"] = "\n".join(_text(e[name]) for name in comments for e in self.linked(consequence, name))
        safeguards = [{"Safeguard": _text(entry["Safeguard"])} for entry in self.linked(consequence, "Safeguard")]
        actions = [
            {heading: _text(entry.get(name + ending)) for heading, ending in _RECOMMENDATION.items()}
            for name in ("Pha_Recommendation", "Lopa_Recommendation")
            for entry in self.linked(consequence, name)
        ]
        rows = [first, *({} for _ in range(max(len(safeguards), len(actions)) - 1))]
        for parts in (safeguards, actions):
            for row, part in zip(rows, parts, strict=False):
                row.update(part)
        return rows


def read_open_pha(text: str) -> Book:
    try:
        data = json.loads(text)
    except json.JSONDecodeError as error:
        problem = Message("Line {line} is not valid JSON, so this is no Open PHA study.", line=error.lineno)
        raise InputError(problem, "file") from None
    except (RecursionError, ValueError):
        data = {}
    if not isinstance(data.get("Nodes"), list):
        raise InputError(Message("This JSON file has no list of Nodes, so it is no Open PHA study."), "file")
    study, tally = _Study(data), limits.Tally()
    columns = {heading: index for index, heading in enumerate(MEANINGS)}
    rows: list[Row] = []
    for values in study.rows():
        cells = {columns.setdefault(heading, len(columns)): value for heading, value in values.items() if value}
        tally.add(cells)
        rows.append(Row(len(rows) + 2, dict(sorted(cells.items()))))
    overview = data.get("Overview")
    title = _text(overview.get("Study_Name")) if isinstance(overview, dict) else ""
    book = Book([Sheet("", [Row(1, dict(enumerate(columns))), *rows])], kind="hazop", meanings=MEANINGS, title=title)
    if study.dangling:
        problem = Message("Links that lead to nothing in the study were left out: {count}.", count=study.dangling)
        book.warnings.append(problem)
    if unread := [key for key in data if key not in _USED_LISTS and any(map(_is_filled, _entries(data, key)))]:
        book.warnings.append(Message("These lists of the study are not imported: {names}.", names=", ".join(unread)))
    return book
