"""The PHA sheet as a grid. Its cells are the hazards' own fields."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from hazardlog.core import index
from hazardlog.core.changes import Change
from hazardlog.core.grid import Cell, Column, Computed, Field, Grid, Linked, extra_columns
from hazardlog.hazards.models import Hazard, HazardAccident, HazardCause, HazardMeasure, PhaEntry, RiskMatrix, Status
from hazardlog.hazards.services import pha
from hazardlog.hazards.services.matrix import matrix_of
from hazardlog.hazards.services.reuse import existing
from hazardlog.hazards.sheet_columns import Actions, Measures, risk_columns

_SETTLED = (Status.CLOSED, Status.TRANSFERRED, Status.CANCELLED)


def _number(hazard: Hazard) -> Cell:
    shown = "" if hazard.status == Status.OPEN else f"{hazard.ref}\n{hazard.get_status_display()}"
    return Cell(hazard.ref, shown, url=hazard.get_absolute_url())


class PhaGrid(Grid[PhaEntry]):
    model = PhaEntry
    parent = "sheet"
    related = ("hazard",)
    redraw_on = (RiskMatrix.kind,)
    empty = gettext_lazy("Type the first hazard in the empty row, or paste rows from Excel. Each row enters the log.")

    def columns(self) -> Sequence[Column]:
        matrix = matrix_of(self.project)
        hint = _("In a new row, the reference of a hazard that is already in the log puts that one on the sheet.")
        return [
            Computed("ref", _("Hazard no."), _number, on="hazard", width=4.8),
            Field(Hazard, "title", on="hazard", required=True, width=14, hint=hint),
            Field(Hazard, "harm_target", on="hazard", width=6.5),
            *risk_columns(matrix, _("Before measures"), on="hazard"),
            Measures("measures", _("Measures"), HazardMeasure, on="hazard", width=16, expected=True),
            *risk_columns(matrix, _("After measures"), "residual_", on="hazard"),
            Linked("accidents", _("Accidents"), HazardAccident, existing, on="hazard", width=9),
            Linked("causes", _("Causes"), HazardCause, existing, on="hazard", width=12),
            Actions(on="hazard", width=12),
            Field(PhaEntry, "remark"),
            *extra_columns(self.project, Hazard, on="hazard"),
        ]

    def marks(self, row: PhaEntry) -> dict[str, Any]:
        return {"settled": True} if row.hazard.status in _SETTLED else {}

    def create(self, change: Change, values: dict[str, Any], marks: Mapping[str, Any]) -> PhaEntry:
        place = {"id": values.pop("id"), "position": values.pop("position")}
        cited = index.find_ref(self.project, values.get("title", ""))
        if cited and cited.kind == Hazard.kind:
            return change.create(PhaEntry, sheet=self.record, hazard=cited.pk, **place)
        return pha.add_hazard(change, self.record, place["position"], entry_id=place["id"], **values)

    def remove(self, change: Change, row: PhaEntry) -> None:
        pha.remove_entry(change, row)

    def restore(self, change: Change, row: PhaEntry) -> None:
        pha.restore_entry(change, row)
