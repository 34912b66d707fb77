"""Rules for PHA sheets."""

from __future__ import annotations

from typing import Any

from hazardlog.core.changes import Change
from hazardlog.core.positions import last_position
from hazardlog.core.rules import Rules, register, register_plain
from hazardlog.core.state import State
from hazardlog.hazards.models import Hazard, HazardOrigin, PhaEntry, PhaSheet

register_plain(PhaSheet)


@register
class PhaEntryRules(Rules[PhaEntry]):
    model = PhaEntry

    def check(self, change: Change, record: PhaEntry, before: State | None) -> None:
        if before is None and not record.position:
            record.position = last_position(PhaEntry.objects.live().filter(sheet=record.sheet)) + 1

    def after(self, change: Change, record: PhaEntry, before: State | None) -> None:
        """The sheet is an origin of the hazard for as long as the hazard is on it."""
        if before and before["retired"] == record.retired:
            return
        origins = HazardOrigin.objects.filter(hazard=record.hazard_id, source=record.sheet_id).order_by("retired")
        origin = origins.first()
        if origin is None:
            change.create(HazardOrigin, hazard=record.hazard_id, source=record.sheet_id)
        elif record.retired:
            change.retire(origin)
        else:
            change.restore(origin)


def add_hazard(change: Change, sheet: PhaSheet, position: Any = 0, **values: Any) -> PhaEntry:
    """A new hazard, numbered by the sheet, in a new row: by default the last."""
    hazard = change.create(Hazard, **{**values, "ref": values.get("ref") or change.next_ref(sheet.hazard_prefix)})
    return change.create(PhaEntry, sheet=sheet, hazard=hazard, position=position)
