"""The forms of a block diagram and of the cost of k out of n. Each block is a row that names the group it is in."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from django.utils.translation import gettext_lazy as _

from fta.redundancy.drawings.blocks import draw_diagram
from fta.redundancy.layouts.shared import MISSION_TIME, PLOT_UNTIL
from fta.redundancy.methods.blocks_input import MAX_BLOCKS, MAX_DEPTH
from fta.studies import reader
from fta.studies.layout import YES_NO, Entry, Layout, Moves, Section, Sheet, as_list, choice, numbers, text
from fta.studies.links import DIAGRAM, is_link
from fta.studies.result import HOURS, PER_HOUR
from hazardlog.core.messages import InputError, Message

_GROUPS = ("series", "parallel", "of")
_UNIT = ("type", ["unit"])
_TYPES = {
    "unit": _("Unit"),
    "series": _("Group in series"),
    "parallel": _("Group in parallel"),
    "of": _("Group, k out of n"),
    "same_as": _("The same unit again"),
}
_BLOCKS = Section(
    _("Blocks"),
    [
        text("name", _("Name"), required=True),
        choice("type", _("Kind of block"), _TYPES, default="unit"),
        text("inside", _("In the group"), suggests="blocks.name"),
        Entry("k", _("Needed (k)"), reader.integer(1, MAX_BLOCKS), required=True, when=("type", ["of"])),
        Entry(
            "rate",
            _("Failure rate"),
            reader.positive_rate,
            unit=PER_HOUR,
            required=True,
            takes=("rate", "dangerous", "undetected"),
            when=_UNIT,
        ),
        Entry("mttr", _("MTTR"), reader.hours, unit=HOURS, takes=("mttr",), when=_UNIT),
        Entry("cost", _("Cost"), reader.positive_number, when=_UNIT),
    ],
    _(
        "Blocks in no group are in series. For redundancy, add a group and name it in its members' rows; groups may be "
        "in groups. A rate may have a unit: 1000 FIT, MTTF 25000 h."
    ),
    rows="blocks",
    add=_("Add a block"),
    least_rows=2,
)
_LEAST_RELIABILITY = Entry("least_reliability", _("Least reliability"), reader.open_fraction)


def _group_key(block: Sheet) -> str | None:
    return next((key for key in _GROUPS if block.get(key) is not None), None)


def _walk(block: Sheet) -> Iterator[Sheet]:
    yield block
    for child in as_list(block.get(_group_key(block) or "")):
        yield from _walk(child)


def _rows(diagram: Sheet) -> list[Sheet]:
    taken = {block.get("name") for block in _walk(diagram)}
    spare_names = (name for number in itertools.count(1) if (name := f"G{number}") not in taken)

    def rows(block: Sheet, inside: str | None) -> Iterator[Sheet]:
        if key := _group_key(block):
            name = block.get("name") or next(spare_names)
            yield {"name": name, "type": key, "inside": inside, "k": block.get("k")}
            for child in as_list(block[key]):
                yield from rows(child, name)
        elif block.get("same_as") is not None:
            yield {"name": block["same_as"], "type": "same_as", "inside": inside}
        else:
            rate = f"MTTF {block['mttf']}" if block.get("rate") is None else block["rate"]
            yield {**block, "type": "unit", "inside": inside, "rate": rate}

    unnamed_series = _group_key(diagram) == "series" and not diagram.get("name")
    return [row for top in (as_list(diagram["series"]) if unnamed_series else [diagram]) for row in rows(top, None)]


def _members(rows: list[Sheet]) -> dict[str | None, list[int]]:
    """The numbers of each group's rows; under None, those that are in no group."""
    members: dict[str | None, list[int]] = {None: []}
    for number, row in enumerate(rows):
        if row["type"] in _GROUPS:
            if row["name"] in members:
                raise InputError(
                    Message("The name “{name}” is used twice.", name=row["name"]), f"blocks[{number}].name"
                )
            members[row["name"]] = []
    for number, row in enumerate(rows):
        if row.get("inside") not in members:
            raise InputError(Message("No group is called “{name}”.", name=row["inside"]), f"blocks[{number}].inside")
        members[row.get("inside")].append(number)
    return members


def _diagram(rows: list[Sheet], key: str) -> tuple[Sheet, Moves]:
    members, moves, placed = _members(rows), {key: "blocks"}, set()

    def inside(group: str | None, path: str, depth: int) -> list[Sheet]:
        return [block(number, f"{path}[{place}]", depth) for place, number in enumerate(members[group])]

    def block(number: int, path: str, depth: int) -> Sheet:
        row, moves[path] = rows[number], f"blocks[{number}]"
        placed.add(number)
        if row["type"] == "same_as":
            return {"same_as": row["name"]}
        values: Sheet = {name: value for name, value in row.items() if name not in ("type", "inside")}
        if row["type"] == "unit":
            return values
        if not members[row["name"]]:
            raise InputError(Message("No block is in this group."), f"blocks[{number}].name")
        if depth >= MAX_DEPTH:
            raise InputError(Message("The inputs are nested too deeply."), f"blocks[{number}].inside")
        return values | {row["type"]: inside(row["name"], f"{path}.{row['type']}", depth + 1)}

    tops = members[None]
    diagram = block(tops[0], key, 0) if len(tops) == 1 else {"series": inside(None, f"{key}.series", 1)}
    if lost := [number for number, row in enumerate(rows) if number not in placed and row["type"] in _GROUPS]:
        raise InputError(Message("Groups cannot be inside each other in a circle."), f"blocks[{lost[0]}].inside")
    return diagram, moves


def _diagram_from_sheet(sheet: Sheet) -> tuple[Sheet, Moves]:
    sheet["diagram"], moves = _diagram(sheet.pop("blocks"), "diagram")
    return sheet, moves


BLOCK_DIAGRAM = Layout(
    _(
        "Units in series, in parallel and k out of n, nested as you like. It gives the exact reliability and MTTF, and "
        "shows which units are worth duplicating. It can become a fault tree."
    ),
    [
        Section(_("Mission"), [MISSION_TIME, PLOT_UNTIL]),
        _BLOCKS,
        Section(
            _("Which units are worth duplicating"),
            [
                Entry(
                    "failure_cost",
                    _("Cost of a failure"),
                    reader.positive_number,
                    help=_("In the currency of the units' costs."),
                ),
                _LEAST_RELIABILITY,
            ],
        ),
    ],
    lambda inputs: {**inputs, "blocks": _rows(inputs["diagram"])},
    _diagram_from_sheet,
    lambda result: draw_diagram(result["diagram"]),
)


def _cost_to_sheet(inputs: Sheet) -> Sheet:
    channel = inputs.get("channel")
    return inputs if channel is None or is_link(channel) else {**inputs, "channel": None, "blocks": _rows(channel)}


def _cost_from_sheet(sheet: Sheet) -> tuple[Sheet, Moves]:
    if "blocks" not in sheet:
        return sheet, {}
    sheet["channel"], moves = _diagram(sheet.pop("blocks"), "channel")
    return sheet, moves


def _chosen_study(value: Any) -> None:
    raise InputError(Message("Choose a block diagram with the button beside this field."))


_AS_DIAGRAM = ("given_as", ["study", "blocks"])

COST = Layout(
    _("How many equal channels to fit when k must work: the expected cost of each n, and the cheapest."),
    [
        Section(
            _("One channel"),
            [
                choice(
                    "given_as",
                    _("Given as"),
                    {
                        "reliability": _("Its reliability"),
                        "study": _("A block diagram study"),
                        "blocks": _("Its blocks"),
                    },
                    default="reliability",
                    switch=lambda s: "blocks" if "blocks" in s else "study" if s.get("channel") else "reliability",
                ),
                Entry(
                    "channel_reliability",
                    _("Reliability over the mission"),
                    reader.open_fraction,
                    required=True,
                    when=("given_as", ["reliability"]),
                ),
                Entry(
                    "channel",
                    _("Block diagram"),
                    _chosen_study,
                    required=True,
                    takes=(DIAGRAM,),
                    when=("given_as", ["study"]),
                ),
                replace(MISSION_TIME, required=True, when=_AS_DIAGRAM),
                choice("shortcut", _("Use the constant-rate shortcut"), YES_NO, default="false", when=_AS_DIAGRAM),
            ],
        ),
        replace(_BLOCKS, when=("given_as", ["blocks"])),
        Section(
            _("Channels and costs"),
            [
                numbers("k", _("Channels needed (k)"), None, required=True, help=_("One value or several: 2; 3")),
                Entry("channel_cost", _("Cost of a channel"), reader.positive_number, required=True),
                numbers(
                    "failure_cost",
                    _("Cost of a failure"),
                    reader.positive_number,
                    required=True,
                    help=_("One value or several, in the same currency."),
                ),
                _LEAST_RELIABILITY,
                Entry("max_n", _("Most channels that can be fitted")),
            ],
        ),
    ],
    _cost_to_sheet,
    _cost_from_sheet,
)
