"""What an import would do, and the planners that work it out. The package's docstring shows their use."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from uuid import UUID, uuid4

from hazardlog.core.changes import Change
from hazardlog.core.display import field_label
from hazardlog.core.hashing import plain
from hazardlog.core.messages import Message
from hazardlog.core.models import Link, Project, Record, Role
from hazardlog.core.state import flat, snapshot
from reports.reading.account import Account, Place, Question, brief
from reports.reading.cells import Book
from reports.reading.files import read_book
from reports.reading.kinds import KINDS
from reports.reading.layout import Layout

__all__ = ["Difference", "Item", "Place", "Plan", "Question", "Source", "Write", "planner"]

CREATED, CHANGED, UNCHANGED = "created", "changed", "unchanged"


@dataclass(frozen=True)
class Difference:
    label: str
    old: str
    new: str


@dataclass
class Item:
    """One record of the file, with the rows that give it. `summary` is how its cells were understood."""

    places: list[Place]
    ref: str
    label: str
    record_id: UUID | None = None
    outcome: str = UNCHANGED
    main: bool = True
    differences: list[Difference] = field(default_factory=list)
    summary: list[tuple[str, str]] = field(default_factory=list)

    def differs(self, label: str, old: Any, new: Any) -> None:
        if self.outcome != CREATED:
            self.outcome = CHANGED
            self.differences.append(Difference(label, _text(old), _text(new)))


def _text(value: Any) -> str:
    return "" if value is None else str(value)


@dataclass
class Write:
    """`action` is create, update, retire, or revive: bring back what an undo retired, as if it were new."""

    action: str
    model: type[Record]
    id: UUID
    values: dict[str, Any]
    item: Item
    record: Record | None = None


@dataclass
class Plan:
    kind: str
    label: str
    account: Account
    items: list[Item] = field(default_factory=list)
    writes: list[Write] = field(default_factory=list)
    first: list[Callable[[Change], object]] = field(default_factory=list)
    last: list[Callable[[Change], object]] = field(default_factory=list)
    #: How the sheets were understood, if the user can correct that.
    layout: Layout | None = None
    #: A record's id -> the keys by which the next file finds it, and what this file says of it.
    remembered: dict[UUID, tuple[list[str], dict[str, Any]]] = field(default_factory=dict)

    def add(self, item: Item) -> Item:
        self.items.append(item)
        return item

    def create(self, item: Item, model: type[Record], /, **values: Any) -> UUID:
        """The first record of an item that has none is taken for its own. A further one changes the item."""
        write = Write("create", model, values.pop("id", None) or uuid4(), values, item)
        self.writes.append(write)
        if item.record_id is None:
            item.record_id, item.outcome = write.id, CREATED
        elif item.outcome == UNCHANGED:
            item.outcome = CHANGED
        return write.id

    def update(self, item: Item, record: Record, /, **values: Any) -> None:
        """Values that the record holds already are left out."""
        was = flat(snapshot(record))
        now = flat({name: plain(getattr(value, "pk", value)) for name, value in values.items()})
        if changed := {name: value for name, value in now.items() if _text(was.get(name)) != _text(value)}:
            self.writes.append(Write("update", type(record), record.pk, values, item, record))
            for name, value in changed.items():
                item.differs(field_label(type(record), name), was.get(name), value)

    def retire(self, item: Item, record: Record, /, shown: str = "") -> None:
        self.writes.append(Write("retire", type(record), record.pk, {}, item, record))
        name = record.parents[1] if isinstance(record, Link) else ""
        label = field_label(type(record), name) if name else str(record._meta.verbose_name)
        item.differs(label, shown or getattr(record, name, record), "")

    def conflict(self, item: Item, key: str, label: str, here: Any, in_file: Any) -> bool:
        """Ask which of two edits stands. True if it is the file's; False for the site's, or while it is open."""
        text = Message("{record}: {field}", record=f"{item.ref} {brief(item.label, 50)}".strip(), field=label)
        choices = [
            ("site", Message("Keep what is here: “{text}”", text=_text(here))),
            ("file", Message("Take the file's: “{text}”", text=_text(in_file))),
        ]
        question = Question(f"conflict:{key}", "conflict", text, choices, None, item.places[0] if item.places else None)
        return self.account.ask(question) == "file"


@dataclass
class Source:
    """A file and the user's choices: `kind`, `encoding`, `sheets` (see `find_layout`) and `answers`."""

    project: Project
    role: Role
    name: str
    data: bytes
    options: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def book(self) -> Book:
        return read_book(self.data, self.options.get("encoding", ""))

    def new_plan(self, kind: str, label: str = "") -> Plan:
        return Plan(kind, label or KINDS[kind].label, Account(dict(self.options.get("answers", {}))))


Planner = Callable[[Source], Plan | None]
planners: list[Planner] = []


def planner(function: Planner) -> Planner:
    planners.append(function)
    return function
