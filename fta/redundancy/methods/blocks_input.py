"""Read a block diagram."""

from __future__ import annotations

import itertools

from fta.redundancy.methods.blocks import Block, Group, Unit
from fta.studies import reader
from fta.studies.reader import Fields
from hazardlog.core.messages import Message

MAX_BLOCKS = 500
MAX_DEPTH = 20
MAX_SHARED = 8
WHOLE = Message("Whole system")

_GROUPS = ("series", "parallel", "of")


def read_diagram(fields: Fields) -> Group:
    """The diagram, with a name for every group. A lone unit becomes a series of one."""
    diagram = _Reader(fields)
    name = diagram.spare_name() if WHOLE in diagram.names else WHOLE
    block = diagram.block(fields, name)
    return block if isinstance(block, Group) else Group(name, 1, (block,))


class _Reader:
    def __init__(self, top: Fields) -> None:
        """Read the units first, so that `same_as` may come before the unit it names."""
        self.names: set[str] = set()
        self.units: dict[str, Unit] = {}
        self.shared: set[str] = set()
        pending, count = [(top, 0)], 0
        while pending:
            fields, depth = pending.pop()
            count += 1
            if depth > MAX_DEPTH or count > MAX_BLOCKS:
                limits = {"blocks": MAX_BLOCKS, "depth": MAX_DEPTH}
                raise top.error("", Message("A diagram may have {blocks} blocks, nested {depth} deep.", **limits))
            fields.allow("name", "rate", "mttf", "cost", "mttr", "same_as", "k", *_GROUPS)
            key = fields.one_of("rate", "mttf", "same_as", *_GROUPS)
            if key in _GROUPS:
                pending += [(child, depth + 1) for child in reversed(fields.children(key, MAX_BLOCKS))]
                if "name" in fields:
                    self.names.add(fields.new_name(self.names))
            elif key != "same_as":
                self._add_unit(fields.allow("name", "rate", "mttf", "cost", "mttr"), key)

    def _add_unit(self, fields: Fields, key: str) -> None:
        name = fields.need("name", reader.text)
        if name in self.names:
            message = Message(
                "The name “{name}” is used twice. Rename it, or mark it as the same unit again (same_as).",
                name=name,
            )
            raise fields.error("name", message)
        rate = fields.need(key, reader.positive_rate) if key == "rate" else 1 / fields.need(key, reader.positive_hours)
        self.names.add(name)
        self.units[name] = Unit(
            name, rate, fields.maybe("cost", reader.positive_number), fields.maybe("mttr", reader.hours)
        )

    def spare_name(self) -> str:
        name = next(name for number in itertools.count(1) if (name := f"G{number}") not in self.names)
        self.names.add(name)
        return name

    def block(self, fields: Fields, usual_name: str = "") -> Block:
        if "same_as" in fields:
            name = fields.allow("same_as").need("same_as", reader.choice(self.units))
            self.shared.add(name)
            if len(self.shared) > MAX_SHARED:
                message = Message(
                    "At most {limit} units may stand in several places. Use a fault tree.", limit=MAX_SHARED
                )
                raise fields.error("same_as", message)
            return self.units[name]
        key = next((key for key in _GROUPS if key in fields), None)
        if key is None:
            return self.units[fields.need("name", reader.text)]
        fields.allow("name", key, *(["k"] if key == "of" else []))
        name = fields.maybe("name", reader.text) or usual_name or self.spare_name()
        blocks = tuple(self.block(child) for child in fields.children(key, MAX_BLOCKS))
        if len(set(blocks)) < len(blocks):
            raise fields.error(key, Message("The same unit stands twice in this group."))
        k = fields.need("k", reader.integer(1, MAX_BLOCKS)) if key == "of" else len(blocks) if key == "series" else 1
        if k > len(blocks):
            raise fields.error("k", Message("k is {k}, but there are only {n} blocks.", k=k, n=len(blocks)))
        return Group(name, k, blocks)
