"""The columns that PHA, HAZOP and other worksheets share: risk, measures and actions."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.grid import Cell, Choice, Column, Computed, Linked, Listed, Option
from hazardlog.core.models import Link, Record
from hazardlog.hazards.matrix import Level, Matrix
from hazardlog.hazards.models import Action
from hazardlog.hazards.services.reuse import existing

_TYPED = re.compile(r"([DESWP])\s?:\s*(\S.*)", re.IGNORECASE)
_OWNED = re.compile(r"(?P<title>.+) @(?P<owner>\S.*?)??\s*(?P<due>(?<![^ @])\d{1,4}(?:[-./] ?\d{1,4}){2}\.?)?")
_YEAR_FIRST = re.compile(r"(\d{4})\D+(\d\d?)\D+(\d\d?)\.?")


def risk_columns(matrix: Matrix, group: str, stem: str = "", on: str = "") -> list[Column]:
    """Severity and frequency, from the fields whose names start with `stem`, and the class that they look up."""

    def scale(name: str, label: str, levels: Sequence[Level]) -> Column:
        options = [Option(level.code, str(level), level.description) for level in levels]
        return Choice(stem + name, label, options, on=on, group=group, width=7.1, expected=True)

    def risk_class(record: Any) -> Cell:
        found = matrix.classify(getattr(record, f"{stem}severity"), getattr(record, f"{stem}frequency"))
        if found is None:
            return Cell("")
        return Cell(found.code, tone=found.colour, title=found.label, rank=matrix.classes.index(found) + 1)

    width = max(3.4, 2 + 0.56 * max(len(level.code) for level in matrix.classes))
    hint = _("Looked up in the project’s risk matrix.")
    return [
        scale("severity", _("Severity"), matrix.severities),
        scale("frequency", _("Frequency"), matrix.frequencies),
        Computed(f"{stem}class", _("Class"), risk_class, on=on, group=group, width=width, hint=hint),
    ]


class Measures(Linked):
    """`D: Encode the data` is a measure of type D."""

    def __init__(self, key: str, label: Any, link: type[Link], **options: Any) -> None:
        hint = _(
            "One on each line (Alt+Enter). Start with its type: D: design, E: engineered, S: safety device, "
            "W: warning, P: procedure."
        )
        super().__init__(key, label, link, existing, **{"hint": hint, **options})

    def spell(self, record: Any) -> str:
        return f"{record.type}: {super().spell(record)}" if record.type else super().spell(record)

    def parse(self, text: str) -> dict[str, Any]:
        typed = _TYPED.fullmatch(text.strip())
        return {"type": typed[1].upper(), "title": typed[2]} if typed else {"type": "", "title": text}


class Actions(Listed):
    """The actions that concern the row: `Check the time-out @Signalling team 2026-03-31`."""

    model = Action
    shared = False

    def __init__(self, **options: Any) -> None:
        hint = _("One on each line (Alt+Enter): what to do @owner 2026-03-31. Its own page closes it.")
        super().__init__("actions", _("Actions"), copied=False, hint=hint, **options)

    def read(self, holder_ids: Sequence[Any]) -> list[tuple[Any, Any]]:
        return [(action.subject_id, action) for action in Action.objects.live().filter(subject__in=holder_ids)]

    def spell(self, record: Any) -> str:
        tail = " ".join(f"{record.owner} {record.due or ''}".split())
        return f"{super().spell(record)} @{tail}" if tail else super().spell(record)

    def parse(self, text: str) -> dict[str, Any]:
        owned = _OWNED.fullmatch(text.strip())
        if owned is None:
            return {"title": text, "owner": "", "due": ""}
        values = owned.groupdict("")
        # A date in any other order goes on as it is, to be refused: it must not pass for part of the owner's name.
        if day := _YEAR_FIRST.fullmatch(values["due"]):
            values["due"] = "{}-{:0>2}-{:0>2}".format(*day.groups())
        return values

    def tone(self, record: Any) -> str:
        return "" if record.status == Action.State.OPEN else "closed"

    def add(self, change: Change, holder: Any, line: str) -> Record:
        action: Action | None = self.cited(change, line)
        if action is None:
            return change.create(Action, subject=holder.pk, **self.parse(line))
        if action.retired:
            # It was cut from a cell, or its removal is being undone.
            return change.update(change.restore(action), subject=holder.pk)
        if action.subject_id == holder.pk:
            return action
        return change.create(Action, subject=holder.pk, **self.parse(self.spell(action)))

    def drop(self, change: Change, holder: Any, record: Any) -> None:
        change.reason = change.reason or _("Removed from the worksheet.")
        change.retire(record)
