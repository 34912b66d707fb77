"""Rules for PHA sheets."""

from __future__ import annotations

from typing import Any

from hazardlog.core.changes import Change
from hazardlog.core.grid.links import made_together
from hazardlog.core.positions import last_position
from hazardlog.core.rules import Rules, register, register_plain
from hazardlog.core.state import State
from hazardlog.hazards.models import Hazard, HazardOrigin, PhaEntry, PhaSheet, Status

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
        # The sheet is tested here, or SQLite would walk all its hazards by that index.
        origins = HazardOrigin.objects.filter(hazard=record.hazard_id).order_by("retired")
        origin = next((each for each in origins if each.source_id == record.sheet_id), None)
        if origin is None:
            change.create(HazardOrigin, hazard=record.hazard_id, source=record.sheet_id)
        elif origin.retired != record.retired:
            (change.retire if record.retired else change.restore)(origin)


def add_hazard(change: Change, sheet: PhaSheet, position: Any = 0, entry_id: Any = None, **values: Any) -> PhaEntry:
    """A new hazard, numbered by the sheet, in a new row: by default the last."""
    hazard = change.create(Hazard, **{**values, "ref": values.get("ref") or change.next_ref(sheet.hazard_prefix)})
    return change.create(PhaEntry, id=entry_id, sheet=sheet, hazard=hazard, position=position)


def remove_entry(change: Change, entry: PhaEntry) -> None:
    """Take a row off its sheet. An open hazard that began in this row, and was found nowhere else, goes with it."""
    hazard = entry.hazard
    elsewhere = hazard.origin_links.filter(retired=False).exclude(source=entry.sheet_id).exists()
    goes_too = hazard.status == Status.OPEN and not elsewhere and made_together(entry, hazard)
    change.retire(hazard if goes_too else entry)


def restore_entry(change: Change, entry: PhaEntry) -> None:
    change.restore(entry.hazard)
    change.restore(entry)
