"""Assemblies, parts and the FMECA."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from django.utils.translation import gettext as _

from fta.parts.models import Assembly, AssemblyResult, FailureMode, LibraryPart, ModeResult, Part, PartResult
from hazardlog.core.state import State
from hazardlog.core.translation import say
from hazardlog.hazards.models import HazardOrigin
from reports.workbook.columns import Column, Derived, Field, Inputs, Pointer, Register, Score, by_record, extras, fields
from reports.workbook.listing import RATE, ROUNDED
from reports.workbook.records import Model, Records
from reports.workbook.registers.hazards import hazards_column, remarks, verdict_cells

Result = Callable[[State], Any]


def _split(result: Result) -> list[Column]:
    return [
        Derived("safe", _("Safe, λS (/h)"), lambda state: result(state).safe, RATE, True),
        Derived("detected", _("Dangerous detected, λDD (/h)"), lambda state: result(state).detected, RATE, True),
        Derived("undetected", _("Dangerous undetected, λDU (/h)"), lambda state: result(state).undetected, RATE, True),
    ]


def _notes(result: Result) -> Column:
    def notes(state: State) -> str:
        found = result(state)
        return remarks(found, found.cause, found.modes and found.split_cause)

    return Derived("notes", _("Gaps and warnings"), notes, optional=True)


def _rate_data(model: Model) -> list[Column]:
    return [
        Field(model, "rate_used"),
        *fields(model, "part_type", "family", optional=True),
        Inputs(model, "inputs", optional=True),
        Field(model, "type_confirmed"),
        *fields(model, "supplier_rate", "supplier_source", optional=True),
        *fields(model, "field_failures", "field_hours", "field_confidence", "field_source", optional=True),
    ]


def assemblies(records: Records) -> Register:
    result, verdicts = by_record(records, AssemblyResult, "inputs"), verdict_cells()
    columns = [
        Field(Assembly, "name"),
        Pointer(Assembly, "parent"),
        Field(Assembly, "quantity"),
        *fields(Assembly, "description", "environment", optional=True),
        Field(Assembly, "ambient", _("Ambient temperature (°C)"), optional=True),
        Field(Assembly, "temperature_rise", _("Temperature rise (°C)"), optional=True),
        *fields(Assembly, "mttr", "mission_time", optional=True),
        Derived("rate", _("Failure rate of one unit (/h)"), lambda state: result(state).rate, RATE),
        Derived("mtbf", "MTBF (h)", lambda state: result(state).mtbf, ROUNDED),
        *_split(result),
        Field(Assembly, "target_rate", optional=True),
        Derived("verdict", _("Verdict"), lambda state: verdicts.get(result(state).verdict)),
        _notes(result),
    ]
    return Register("assemblies", _("Assemblies"), Assembly, columns)


def parts(records: Records) -> Register:
    result = by_record(records, PartResult, "inputs")
    columns = [
        Field(Part, "name"),
        Pointer(Part, "assembly"),
        *fields(Part, "designators", "part_number", "manufacturer", "description", optional=True),
        *fields(Part, "quantity", "fitted"),
        Derived("unit_rate", _("Failure rate of one piece (/h)"), lambda state: result(state).unit_rate, RATE),
        Derived("rate", _("Failure rate of the line (/h)"), lambda state: result(state).rate, RATE),
        Derived("method", _("Method"), lambda state: say(result(state).method)),
        _notes(result),
        Pointer(Part, "library_part", optional=True),
        *_rate_data(Part),
        Field(Part, "mttr", optional=True),
        *extras(records, Part),
    ]
    return Register("parts", _("Parts"), Part, columns)


def library(records: Records) -> Register:
    columns = [*fields(LibraryPart, "name", "part_number", "manufacturer", "description"), *_rate_data(LibraryPart)]
    return Register("library", _("Part library"), LibraryPart, columns)


def fmeca(records: Records) -> Register:
    result = by_record(records, ModeResult, "inputs")
    columns = [
        Pointer(FailureMode, "part"),
        *fields(FailureMode, "title", "cause", "share", "local_effect", "system_effect"),
        Score(FailureMode, "severity"),
        Field(FailureMode, "effect_probability", optional=True),
        Field(FailureMode, "classification", tones={"dangerous": "bad", "safe": "good"}),
        *fields(FailureMode, "detection", "coverage"),
        Derived("rate", _("Failure rate of the mode (/h)"), lambda state: result(state).rate, RATE),
        *_split(result),
        Derived("criticality", _("Criticality"), lambda state: result(state).criticality, RATE),
        hazards_column(HazardOrigin, "source"),
        Field(FailureMode, "remarks", optional=True),
        _notes(result),
        *extras(records, FailureMode),
    ]
    return Register("fmeca", "FMECA", FailureMode, columns)
