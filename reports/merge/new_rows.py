"""Rows that are new: their references, and their places on the worksheets."""

from __future__ import annotations

from bisect import bisect_right, insort

from django.utils.translation import gettext as _

from fta.parts.models import FailureMode
from hazardlog.core.index import fold
from hazardlog.core.messages import Message
from hazardlog.core.models import Cited
from hazardlog.core.state import State, state_fields
from hazardlog.hazards.models import Hazard, PhaEntry
from hazop.models import Deviation
from reports.imports.plans import Difference
from reports.merge.state import Line, Merge
from reports.workbook.records import Model

_LONGEST_REF = state_fields(Hazard)["ref"].max_length or 0


def _ref_for(merge: Merge, line: Line) -> str:
    model: type[Cited] = line.register.model  # type: ignore[assignment]
    undone = merge.here.all(model).get(line.id)
    if undone or (line.ref and fold(line.ref) not in merge.refs and len(line.ref) <= _LONGEST_REF):
        return undone["ref"] if undone else line.ref
    sheet = line.register.parent if model is Hazard else None
    ref = merge.next_ref(sheet["hazard_prefix"] if sheet else model.prefix)
    if line.ref:
        merge.warn(line, Message("The reference {taken} is not free, so this becomes {ref}.", taken=line.ref, ref=ref))
    return ref


class _Places:
    """A row that was put between two others stays below the upper one. Rows at the end go to the end."""

    def __init__(self, states: list[State]) -> None:
        self.taken = sorted(state["position"] for state in states)

    def below(self, above: float | None) -> float:
        next_one = len(self.taken) if above is None else bisect_right(self.taken, above)
        if above is None or next_one == len(self.taken):
            position = (self.taken[-1] if self.taken else 0.0) + 1
        else:
            position = above + (self.taken[next_one] - above) / 64
        insort(self.taken, position)
        return position


def _continued(merge: Merge, line: Line, above: Line | None) -> str | None:
    """A row that repeats the deviation above it, or leaves its cells empty, is a further line of it."""
    keys = ("element", "guide_word", "title")
    mine = [line.text(key) for key in keys]
    if above and (not any(mine) or (mine[2] and mine == [above.text(key) for key in keys])):
        return merge.here.all(Deviation)[above.id]["continues"] or above.id
    return None


def make_new(merge: Merge, lines: list[Line]) -> None:
    """Start each new record of one sheet, and put each row that is new to a worksheet in its place."""
    lines = [line for line in lines if line.id and not line.skipped]
    if not lines:
        return
    register, here = lines[0].register, merge.here
    parent = register.parent["id"] if register.parent else ""
    placed: Model | None = {"pha": PhaEntry, "hazop": Deviation, "fmeca": FailureMode}.get(register.key)
    siblings = [s for s in (here.live(placed) if placed else ()) if s.get("sheet", s.get("study", "")) == parent]
    places, positions = _Places(siblings), {s.get("hazard", s["id"]): s["position"] for s in siblings}
    last_old = max((number for number, line in enumerate(lines) if not line.new), default=-1)
    for number, line in enumerate(lines):
        above = lines[number - 1] if number else None
        making = line.new and line.id not in merge.made
        if placed and line.id not in positions and (making or (placed is PhaEntry and _joins_sheet(merge, line))):
            positions[line.id] = places.below(positions.get(above.id) if above and number < last_old else None)
            place = {"position": positions[line.id]}
        else:
            place = {}
        if making:
            values = {"ref": _ref_for(merge, line)} | ({} if placed is PhaEntry else place)
            if placed is Deviation:
                values |= {"study": parent, "continues": _continued(merge, line, above)}
                _inherit_element(line, above)
            merge.make(register.model, line, line.id, **values)
            if line.original:
                merge.warn(
                    line,
                    Message(
                        "This row is a copy of {original}, and becomes {ref}.",
                        original=line.original["ref"],
                        ref=values["ref"],
                    ),
                )
        if place and placed is PhaEntry:
            entry = merge.entries[parent, line.id] = merge.make(PhaEntry, line, sheet=parent, hazard=line.id, **place)
            merge.made[entry].shown[""] = Difference(_("PHA sheet"), "", here.name(parent))


def _joins_sheet(merge: Merge, line: Line) -> bool:
    """Not if it was exported on this sheet, and has been taken off since."""
    entries = merge.base.under(PhaEntry, "hazard", line.id) if merge.base else []
    return not any(entry["sheet"] == (line.register.parent or {})["id"] for entry in entries)


def _inherit_element(line: Line, above: Line | None) -> None:
    for column, text in line.cells.items():
        if column.key == "element" and above and not text:
            line.cells[column] = above.text("element")
