"""Give each column of a table its field, from its heading and, where that can mean two things, from its cells."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

from reports.reading.cells import Row, column_letters, fold, squash
from reports.reading.headings import STAGES, readings, stage_of
from reports.reading.kinds import EXTRA, LISTS, RESIDUAL, SCORES, Kind
from reports.reading.levels import looks_like_severity

_DESIGNATORS = re.compile(r"(?i)[a-z]{1,4}\d+[a-z]?(?:[\s,;–-]+[a-z]{0,4}\d+[a-z]?)*")


@dataclass
class Column:
    """`name` is unique in its table. `group` is the heading above its own, in a header of two rows."""

    index: int
    heading: str
    group: str = ""
    name: str = ""
    field: str = EXTRA
    #: The field that it was given before the user's corrections.
    found: str = EXTRA

    @property
    def letters(self) -> str:
        return column_letters(self.index)


def name_columns(columns: Sequence[Column]) -> None:
    """The group is part of a name only where the heading alone would not tell the columns apart."""
    headings = Counter(fold(column.heading) for column in columns)
    groups = Counter(column.group for column in columns)
    seen: Counter[str] = Counter()
    for column in columns:
        needed = headings[fold(column.heading)] > 1 or groups[column.group] == 1 or stage_of(column.group)
        name = f"{column.group}: {column.heading}" if column.group and needed else column.heading
        name = " ".join(name.split())[:180] or f"Column {column.letters}"
        seen[fold(name)] += 1
        column.name = name if seen[fold(name)] == 1 else f"{name} ({seen[fold(name)]})"


def _with_group(kind: Kind, column: Column) -> str | None:
    if not column.group:
        return _alone(kind, column)
    pairs = (above | own for above in readings(column.group) for own in readings(column.heading))
    return next(filter(None, map(kind.field_of, pairs)), None)


def _alone(kind: Kind, column: Column) -> str | None:
    stage = stage_of(column.group) if column.group else frozenset()
    for notions in readings(column.heading):
        if name := kind.field_of(notions):
            return kind.field_of(notions | stage) if name in SCORES and not notions & STAGES else name
    return None


def match_headings(kind: Kind, columns: Sequence[Column], known: Mapping[str, str]) -> None:
    """`known` gives the fields of headings that the user has explained before, by their folded names."""
    taken: set[str] = set()
    waiting = []
    for column in columns:
        if fold(column.name) in known:
            column.field = known[fold(column.name)]
            taken.add(column.field)
        else:
            column.field = EXTRA
            waiting.append(column)
    # "Hazard ID" beats a running "No.", wherever each stands.
    waiting.sort(key=lambda column: readings(column.heading)[:1] != (frozenset({"hazard", "id"}),))
    for match in (_with_group, _alone):
        for column in waiting:
            if column.field == EXTRA and (name := match(kind, column)):
                # Scores that come twice without a word of difference stand before and after the measures.
                if name in taken and name in SCORES and _follows_measures(column, columns):
                    name = RESIDUAL + name
                shared = name in LISTS and match is _with_group
                if name in kind.fields and (name not in taken or shared):
                    column.field = name
                    taken.add(name)


def _follows_measures(column: Column, columns: Sequence[Column]) -> bool:
    before = [other.field for other in columns if other.index < column.index]
    last_score = max((place for place, name in enumerate(before) if name in SCORES), default=0)
    return any(name in ("measure", "action") for name in before[last_score:])


def weigh(kind: Kind, columns: Sequence[Column]) -> int:
    fields = {column.field: column for column in columns if column.field in kind.fields}
    weight = sum(kind.fields[name].weight for name in fields)
    if kind.key != "hazards":
        return weight
    named = {name for name, column in fields.items() if any("hazard" in each for each in readings(column.heading))}
    # "Hazard description" is as good as "Hazard" where there is no other name.
    return weight + len(named) + 3 * ("description" in named and "title" not in fields)


def refine(kind: Kind, columns: Sequence[Column], rows: Sequence[Row], known: Mapping[str, str]) -> None:
    """Settle the headings that can mean two things."""

    def mostly(column: Column, test: Callable[[str], object]) -> bool:
        cells = [row.cells[column.index] for row in rows if column.index in row.cells]
        cells = [cell for cell in cells if cell != column.heading]
        return sum(bool(test(cell)) for cell in cells) > 0.6 * len(cells)

    def free(name: str) -> bool:
        return name in kind.fields and all(column.field != name for column in columns)

    previous = ""
    for column in columns:
        name = column.field
        if fold(column.name) in known:
            pass
        elif name in ("consequence", "system_effect") and mostly(column, looks_like_severity):
            name = next(filter(free, ("severity", "residual_severity")), EXTRA)
        elif name == "risk" and kind.key == "hazards" and mostly(column, lambda cell: len(cell.split()) > 2):
            name = "title" if free("title") else name
        elif name == EXTRA and free("risk") and _with_group(kind, column) == "risk":
            name = "risk"
        elif name == "title" and free("id") and not free("description") and mostly(column, _is_code):
            name = "id"
        elif name == "id" and mostly(column, lambda cell: not re.search(r"\d", cell) and len(cell) > 3):
            worded = "title" if kind.key == "hazards" else "element" if kind.key == "hazop" else "name"
            name = worded if free(worded) and squash(column.heading) == "item" else name
        elif name in ("id", EXTRA) and free("designators") and squash(column.heading) in ("ref", "reference"):
            listed = kind.key == "parts" and not mostly(column, str.isdigit)
            name = "designators" if listed or mostly(column, _DESIGNATORS.fullmatch) else name
        elif name in ("owner", "status", EXTRA) and previous.startswith("action"):
            # What stands straight after an action is said of the action.
            own = next((f"action_{n}" for n in ("owner", "status") if frozenset({n}) in readings(column.heading)), "")
            name = (
                own
                if free(own) and (name == EXTRA or kind.key != "hazards" or previous != "action" or name == "owner")
                else name
            )
        column.field = previous = name
    if all(column.field != "action" for column in columns):
        for column in columns:
            if column.field.startswith("action_") and fold(column.name) not in known:
                name = column.field.replace("action_", "measure_")
                column.field = name if free(name) and not free("measure") else EXTRA


def _is_code(cell: str) -> bool:
    return bool(re.fullmatch(r"[^\W\d]{0,8}[-_ .]?\d[\d.-]*", cell))
