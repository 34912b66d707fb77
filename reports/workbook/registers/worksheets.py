"""A sheet for each PHA and each HAZOP study."""

from __future__ import annotations

from django.utils.translation import gettext as _

from hazardlog.core.display import field_label, shown
from hazardlog.core.state import State, state_fields
from hazardlog.hazards.models import Accident, Cause, Hazard, HazardOrigin, Measure, PhaEntry, PhaSheet
from hazop.models import Deviation, DeviationCause, DeviationConsequence, DeviationSafeguard, Element, GuideWord, Study
from reports.workbook.columns import Derived, Field, Linked, Pointer, Register, extras, fields
from reports.workbook.records import Model, Records
from reports.workbook.registers.hazards import actions_column, controls, hazards_column, risk, scenario


def _particulars(model: Model, state: State, *names: str) -> str:
    texts = {name: " ".join(shown(state_fields(model)[name], state[name]).split()) for name in names}
    return "   ·   ".join(f"{field_label(model, name)}: {text}" for name, text in texts.items() if text)


class Remark(Field):
    """It belongs to the hazard's entry on this sheet."""

    def __init__(self, sheet_id: str) -> None:
        super().__init__(PhaEntry, "remark")
        self.sheet_id = sheet_id

    def holder(self, records: Records, state: State) -> State | None:
        return next((e for e in records.under(PhaEntry, "hazard", state["id"]) if e["sheet"] == self.sheet_id), None)


def pha(records: Records, sheet: State) -> Register:
    columns = [
        *fields(Hazard, "title", "harm_target"),
        *scenario(),
        *controls(records),
        actions_column(optional=True),
        Remark(sheet["id"]),
        *extras(records, Hazard),
    ]
    title = _("Preliminary hazard analysis: {name}").format(name=sheet["name"])
    note = _particulars(PhaSheet, sheet, "ref", "system_number", "date", "time_spent", "stage", "team")
    return Register("pha", f"PHA {sheet['ref']}", Hazard, columns, sheet, title, [note])


class Shared(Field):
    """All lines of a deviation follow its first."""

    def holder(self, records: Records, state: State) -> State | None:
        return records.all(Deviation)[state["continues"]] if state["continues"] else state


class OfStudy(Shared, Pointer):
    """An element or a guide word, by its name."""

    def __init__(self, name: str, target: Model, study_id: str) -> None:
        super().__init__(Deviation, name)
        self.target, self.study_id = target, study_id

    def shown(self, records: Records, stored: str) -> str:
        return str(records.all(self.target)[stored]["name"])

    def options(self, records: Records) -> list[str]:
        return [each["name"] for each in records.under(self.target, "study", self.study_id)]


def hazop(records: Records, study: State) -> Register:
    def intent(state: State) -> str:
        return str(records.all(Element)[state["element"]]["design_intent"])

    columns = [
        OfStudy("element", Element, study["id"]),
        Derived("design_intent", _("Design intent"), intent, optional=True),
        OfStudy("guide_word", GuideWord, study["id"]),
        Shared(Deviation, "title"),
        Shared(Deviation, "nothing_credible", _("Nothing credible")),
        Linked("causes", _("Causes"), DeviationCause, "deviation", Cause),
        Linked("consequences", _("Consequences"), DeviationConsequence, "deviation", Accident),
        Linked("safeguards", _("Safeguards"), DeviationSafeguard, "deviation", Measure),
        *risk(records, Deviation, _("Risk class"), optional=not study["ranks_risk"]),
        actions_column(),
        hazards_column(HazardOrigin, "source"),
        Field(Deviation, "comment"),
        *extras(records, Deviation),
    ]
    note = _particulars(Study, study, "ref", "drawing", "drawing_revision", "date", "time_spent", "team", "notes")
    return Register("hazop", f"HAZOP {study['ref']}", Deviation, columns, study, f"HAZOP: {study['name']}", [note])


def rows_of(records: Records, register: Register) -> list[State]:
    if register.parent is None:
        return records.live(register.model)
    if register.model is Deviation:
        return records.under(Deviation, "study", register.parent["id"])
    return [records.all(Hazard)[entry["hazard"]] for entry in records.under(PhaEntry, "sheet", register.parent["id"])]
