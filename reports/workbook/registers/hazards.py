"""The hazard log, and the lists that it refers to."""

from __future__ import annotations

import re
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.core.state import State
from hazardlog.core.translation import say
from hazardlog.hazards import models as m
from hazardlog.hazards.display import STATE_TONES, STATUS_TONES, VERDICT_TONES
from hazardlog.hazards.verdicts import beside_limit
from reports.workbook.cells import Cell, Lines
from reports.workbook.columns import Column, Derived, Field, Linked, Pointer, Register, Score, by_record, extras, fields
from reports.workbook.listing import ENTERED_RATE, RATE
from reports.workbook.records import Model, Records

_HANDOVER = ("receiver", "receiver_accepted_by", "receiver_accepted_on", "receiver_reference")


def risk(records: Records, model: Model, label: str, stem: str = "", optional: bool = False) -> list[Column]:
    def risk_class(state: State) -> Cell | None:
        found = records.matrix.classify(state[f"{stem}severity"], state[f"{stem}frequency"])
        return Cell(str(found), found.colour) if found else None

    scores = [Score(model, stem + name, optional=optional) for name in ("severity", "frequency")]
    return [*scores, Derived(f"{stem}class", label, risk_class, optional=optional)]


def controls(records: Records) -> list[Column]:
    """From the risk before the measures to the risk after them."""
    return [
        *risk(records, m.Hazard, _("Class before")),
        Linked("measures", _("Measures"), m.HazardMeasure, "hazard", m.Measure),
        *risk(records, m.Hazard, _("Class after"), "residual_"),
    ]


def scenario() -> list[Column]:
    return [
        Linked("causes", _("Causes"), m.HazardCause, "hazard", m.Cause),
        Linked("accidents", _("Accidents"), m.HazardAccident, "hazard", m.Accident),
    ]


def actions_column(optional: bool = False) -> Column:
    return Linked("actions", _("Actions"), m.Action, "subject", m.Action, optional=optional)


def hazards_column(link: Model, near: str) -> Column:
    return Linked("hazards", _("Hazards"), link, near, m.Hazard, brief=True)


def remarks(result: Any, *causes: Any) -> str:
    return "\n".join(dict.fromkeys(say(text) for text in (*causes, *result.warnings) if text))


def verdict_cells() -> dict[str, Cell]:
    return {verdict.value: Cell(str(verdict.label), VERDICT_TONES[verdict]) for verdict in m.Verdict}


def _verdict(records: Records) -> list[Column]:
    standing, verdicts = by_record(records, m.Standing, "method", "inputs_hash"), verdict_cells()

    def figure(state: State, low_demand: bool) -> Cell | None:
        found = standing(state)
        if found.value is None or found.low_demand != low_demand:
            return None
        # With as many digits as tell it from its limit.
        digits = re.search(r"\.(\d+)", beside_limit(found.value, found.limit))
        return Cell(found.value, format=f"0.{'0' * max(3, len(digits[1]) if digits else 0)}E+00")

    def source(state: State) -> Cell | None:
        return state["rate_source"] and Cell(records.named(state["rate_source"])[1], link=state["rate_source"])

    return [
        Derived("rate_source", _("Rate from"), source, optional=True),
        Derived("rate", _("Dangerous failure rate (/h)"), lambda state: figure(state, False), RATE),
        Derived("pfd", "PFDavg", lambda state: figure(state, True), RATE, True),
        Derived("lower", _("Lower bound, if not exact"), lambda state: standing(state).lower, RATE, True),
        Derived("limit", _("Must be below"), lambda state: standing(state).limit, ENTERED_RATE, True),
        Derived("verdict", _("Verdict"), lambda state: verdicts.get(standing(state).verdict)),
        Derived("notes", _("Notes on the verdict"), lambda s: remarks(standing(s), standing(s).cause), optional=True),
    ]


def log(records: Records) -> Register:
    def found_in(state: State) -> Cell | None:
        sources = [link["source"] for link in records.under(m.HazardOrigin, "hazard", state["id"])]
        return Cell(", ".join(records.named(pk)[1] for pk in sources), link=sources[0]) if sources else None

    def survivor(state: State) -> Cell | None:
        return state["duplicate_of"] and Cell(records.named(state["duplicate_of"])[1], link=state["duplicate_of"])

    def sign_off(state: State) -> Cell | None:
        found = records.sign_offs.get(state["id"])
        return Cell(found.label, found.tone) if found else None

    columns = [
        Field(m.Hazard, "title"),
        Derived("retired", _("Retired"), lambda state: _("Yes") if state["retired"] else None, optional=True),
        Field(m.Hazard, "description", optional=True),
        Field(m.Hazard, "status", tones=STATUS_TONES),
        Field(m.Hazard, "owner"),
        Derived("found_in", _("Found in"), found_in, optional=True),
        Field(m.Hazard, "origin", optional=True),
        Pointer(m.Hazard, "element", optional=True),
        Field(m.Hazard, "harm_target", optional=True),
        *scenario(),
        *controls(records),
        Field(m.Hazard, "sil"),
        Field(m.Hazard, "thr", _("THR (/h)"), optional=True),
        Field(m.Hazard, "demand_mode"),
        *_verdict(records),
        Derived("sign_off", _("Sign-off"), sign_off, optional=True),
        actions_column(optional=True),
        Linked("sracs", _("SRACs"), m.HazardSrac, "hazard", m.Srac, optional=True),
        Linked("assumptions", _("Assumptions"), m.HazardAssumption, "hazard", m.Assumption, optional=True),
        *fields(m.Hazard, "principle", "argument", "accepted_by", "accepted_on", optional=True),
        Derived("accepted_risk", _("Risk that was accepted"), lambda state: state["accepted_risk"], optional=True),
        *fields(m.Hazard, *_HANDOVER, "cancellation", optional=True),
        Derived("duplicate_of", _("Duplicate of"), survivor, optional=True),
        *extras(records, m.Hazard),
    ]
    return Register("hazards", _("Hazard log"), m.Hazard, columns)


def measures(records: Records) -> Register:
    def evidence(state: State) -> Lines:
        links = records.under(m.MeasureEvidence, "measure", state["id"])
        items = [records.all(m.Evidence)[link["evidence"]] for link in links]
        return Lines([(e["ref"], f"{e['title']} ({e['address'] or e['file_name']})") for e in items])

    columns = [
        *fields(m.Measure, "title", "type"),
        Field(m.Measure, "status", tones=STATE_TONES),
        Field(m.Measure, "owner"),
        hazards_column(m.HazardMeasure, "measure"),
        Field(m.Measure, "description", optional=True),
        *fields(m.Measure, "requirement", "verification"),
        Derived("evidence", _("Evidence"), evidence),
        *extras(records, m.Measure),
    ]
    return Register("measures", _("Measures"), m.Measure, columns)


def actions(records: Records) -> Register:
    columns = [
        Field(m.Action, "title"),
        Pointer(m.Action, "subject"),
        *fields(m.Action, "owner", "due"),
        Field(m.Action, "status", tones={"open": "warn", **STATE_TONES}),
        Field(m.Action, "outcome"),
    ]
    return Register("actions", _("Actions"), m.Action, columns)


def sracs(records: Records) -> Register:
    columns = [
        *fields(m.Srac, "title", "description"),
        hazards_column(m.HazardSrac, "srac"),
        *fields(m.Srac, "owner", *_HANDOVER),
    ]
    return Register("sracs", _("SRACs"), m.Srac, columns, title=_("Safety-related application conditions"))


def assumptions(records: Records) -> Register:
    columns = [
        Field(m.Assumption, "title"),
        hazards_column(m.HazardAssumption, "assumption"),
        Field(m.Assumption, "status", tones=STATE_TONES),
        *fields(m.Assumption, "owner", "basis"),
    ]
    return Register("assumptions", _("Assumptions"), m.Assumption, columns)


def causes(records: Records) -> Register:
    columns = [*fields(m.Cause, "title", "description"), hazards_column(m.HazardCause, "cause")]
    return Register("causes", _("Causes"), m.Cause, columns)


def accidents(records: Records) -> Register:
    columns = [*fields(m.Accident, "title", "description"), hazards_column(m.HazardAccident, "accident")]
    return Register("accidents", _("Accidents"), m.Accident, columns)


def elements(records: Records) -> Register:
    model = m.SystemElement
    columns = [Field(model, "name"), Pointer(model, "parent"), Field(model, "description")]
    return Register("elements", _("System elements"), model, [*columns])
