"""What each kind of record demands of a write, and what follows from one. Apps declare these in `services`."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from enum import IntEnum
from typing import TYPE_CHECKING, Any, Generic, TypeVar

from hazardlog.core.models import EDITORS, IndexEntry, Link, Record, Role

if TYPE_CHECKING:
    from uuid import UUID

    from hazardlog.core.changes import Change
    from hazardlog.core.state import State

R = TypeVar("R", bound=Record)
RulesClass = TypeVar("RulesClass", bound="type[Rules[Any]]")


class Rules(Generic[R]):
    """Subclass it, name the `model` and decorate with `@register`. `before` is None when the record is new."""

    model: type[R]
    writers: Sequence[Role] = EDITORS
    #: Fields that can be given only when the record is made.
    fixed: Sequence[str] = ()
    #: Fields that only the app's own services set. Forms and the API show them but never take them.
    sealed: Sequence[str] = ()

    def check(self, change: Change, record: R, before: State | None) -> None:
        """Refuse or complete a new, changed or restored record whose single fields are already valid."""

    def after(self, change: Change, record: R, before: State | None) -> None:
        """Make the further writes that belong to this one. It follows every write, retiring and restoring too."""

    def check_retire(self, change: Change, record: R) -> None:
        """Refuse to retire the record. It is not asked of the children that are retired with it."""


_rules: dict[type[Record], Rules[Any]] = {}
_models: dict[str, type[Record]] = {}


def register(rules: RulesClass) -> RulesClass:
    instance = rules()
    model = instance.model
    if _models.setdefault(model.kind, model) is not model:
        raise TypeError(f"Two models claim the kind {model.kind!r}.")
    _rules[model] = instance
    return rules


def register_plain(*models: type[Record]) -> None:
    """For records that editors may write with no rules beyond those of their fields."""
    for model in models:
        register(type(f"{model.__name__}Rules", (Rules,), {"model": model}))


def rules_for(model: type[R]) -> Rules[R]:
    return _rules[model]


def fixed_fields(model: type[Record]) -> set[str]:
    """The fields that no edit may change."""
    return {"ref", *rules_for(model).fixed, *(model.parents if issubclass(model, Link) else ())}


def record_models() -> dict[str, type[Record]]:
    """Every kind of record, by its `kind`."""
    return _models


def kinds_of(base: type) -> list[str]:
    return [kind for kind, model in _models.items() if issubclass(model, base)]


def records_of(entries: Iterable[IndexEntry]) -> dict[UUID, Record]:
    """The records behind index entries, with one query for each kind."""
    ids: dict[str, list[UUID]] = {}
    for entry in entries:
        ids.setdefault(entry.kind, []).append(entry.pk)
    return {pk: record for kind in ids for pk, record in _models[kind].objects.in_bulk(ids[kind]).items()}


class Stage(IntEnum):
    """The live chain, in the order in which it is brought up to date at the end of a change."""

    PARTS = 10
    STUDIES = 20
    TREES = 30
    VERDICTS = 40
    ASSURANCE = 50


Hook = Callable[["Change"], None]
Guard = Callable[["Change", Record, "State | None"], None]
followers: list[tuple[Stage, Hook]] = []
openers: list[Hook] = []
guards: list[Guard] = []


def follower(stage: Stage) -> Callable[[Hook], Hook]:
    """Run once at the end of each change, in its transaction, to update what is derived from `change.touched(...)`."""

    def add(function: Hook) -> Hook:
        followers.append((stage, function))
        followers.sort(key=lambda pair: pair[0])
        return function

    return add


def opener(function: Hook) -> Hook:
    """Run at the start of each change, for example to name the meeting that it belongs to."""
    openers.append(function)
    return function


def guard(function: Guard) -> Guard:
    """Run before every write of any kind of record. It may refuse the write."""
    guards.append(function)
    return function
