"""What a write of an assembly, a part or a failure mode must satisfy. What is merely missing may be stored."""

from __future__ import annotations

from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fta.parts import mil217
from fta.parts.methods.conditions import Conditions
from fta.parts.methods.rating import FIELD, PREDICTED, SUPPLIER, RateData, read_inputs
from fta.parts.models import Assembly, FailureMode, LibraryPart, Part, Rated
from fta.parts.models.records import RATE_FIELDS
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.messages import InputError
from hazardlog.core.models import Record
from hazardlog.core.positions import last_position
from hazardlog.core.restoring import require_whole
from hazardlog.core.rules import Rules, guard, register
from hazardlog.core.state import State
from hazardlog.core.translation import say
from hazardlog.hazards.matrix import find_level
from hazardlog.hazards.models import HazardOrigin
from hazardlog.hazards.services.matrix import matrix_of

#: An error in one of a prediction's inputs is keyed `inputs.<name>`.
INPUT = "inputs."
# Beyond any real equipment, and low enough that no product or sum of them overflows.
MOST_HOURS, HIGHEST_RATE, LOWEST_RATE = 1e12, 1.0, 1e-30


def _changed(record: Record, before: State | None, *names: str) -> bool:
    return before is None or any(before[name] != getattr(record, name) for name in names)


def _check_times(record: Record, *names: str) -> None:
    for name in names:
        if (getattr(record, name) or 0) > MOST_HOURS:
            raise refuse(name, _("This time is too long to calculate with."))


def _chain(assembly: Assembly | None) -> list[Assembly]:
    """From the top down to this assembly."""
    chain: dict[Any, Assembly] = {}
    while assembly is not None:
        if assembly.pk in chain:
            raise refuse("parent", _("An assembly cannot be part of itself, or of one of its own sub-assemblies."))
        chain[assembly.pk] = assembly
        assembly = assembly.parent
    return list(reversed(chain.values()))


@register
class AssemblyRules(Rules[Assembly]):
    model = Assembly

    def check(self, change: Change, record: Assembly, before: State | None) -> None:
        require_whole(change, record, before, Part)
        _chain(record)
        _check_times(record, "mttr", "mission_time")
        if record.ambient is not None:
            try:
                mil217.AMBIENT.read(record.ambient)
            except InputError as error:
                raise refuse("ambient", error.message) from None
            if record.temperature_rise:
                raise refuse("temperature_rise", _("Give an ambient temperature or a rise over the inherited one."))
        if not 0 <= (record.temperature_rise or 0) <= 200:
            raise refuse("temperature_rise", _("Enter a rise from 0 to 200 °C."))
        if record.mission_time == 0:
            raise refuse("mission_time", _("Enter a time above zero, or leave it empty."))
        if record.target_rate is not None and record.target_rate < LOWEST_RATE:
            raise refuse("target_rate", _("No rate is below zero. Enter a target above zero, or leave it empty."))


def _check_inputs(record: Rated, shared: RateData | None = None) -> None:
    if not isinstance(record.inputs, dict):
        raise refuse("inputs", _("Give the inputs as an object of names and values."))
    model = (shared or record.own_data).model
    if model is None:
        if record.inputs:
            raise refuse("inputs", _("Inputs belong to a part type or a family. Choose one first."))
        return
    record.inputs, errors = read_inputs(model, record.inputs, shared.inputs if shared else {})
    if errors:
        raise ValidationError({INPUT + error.field: [say(error.message)] for error in errors})


def _check_prediction(record: Rated) -> None:
    if record.part_type and record.family:
        raise refuse("family", _("Give a part type for parts count or a family for part stress, not both."))
    try:
        model = record.own_data.model
    except InputError as error:
        raise refuse(error.field, error.message) from None
    if model:
        setattr(record, "part_type" if record.part_type else "family", model.key)
    _check_inputs(record)


def _check_observed(record: Rated) -> None:
    data = record.own_data
    if record.supplier_rate and not LOWEST_RATE <= record.supplier_rate <= HIGHEST_RATE:
        raise refuse("supplier_rate", _("No part has such a rate. Check the unit: a bare number is per hour."))
    for kind in (SUPPLIER, FIELD):
        if kind in data.available:
            if (rating := data.rating(kind, "", None)).cause:
                raise refuse(f"{kind}_{rating.fault}", rating.cause)
            if not getattr(record, f"{kind}_source"):
                raise refuse(f"{kind}_source", _("Say where this comes from, so that an assessor can follow it."))


def _check_own_rates(record: Rated) -> None:
    _check_prediction(record)
    _check_observed(record)
    available = record.own_data.available
    if not available:
        record.rate_used = ""
    elif not record.rate_used and len(available) == 1:
        record.rate_used = available[0]
    elif not record.rate_used:
        raise refuse("rate_used", _("There is more than one rate. Choose the one that is used."))
    elif record.rate_used not in available:
        raise refuse("rate_used", _("This rate is not given. Give it, or choose another."))


def _refuse_overstress(data: RateData, conditions: Conditions) -> None:
    """Only for a fault in an input that was given. Any other leaves the part without a rate, and says why."""
    rating = data.rating(PREDICTED, conditions.environment, conditions.ambient)
    if rating.fault in data.inputs:
        raise refuse(INPUT + rating.fault, rating.cause)


@register
class LibraryPartRules(Rules[LibraryPart]):
    model = LibraryPart
    sealed = ("copied_from",)

    def check(self, change: Change, record: LibraryPart, before: State | None) -> None:
        if not record.label:
            raise refuse("name", _("Give a name or a part number."))
        _check_own_rates(record)


@register
class PartRules(Rules[Part]):
    model = Part

    def check(self, change: Change, record: Part, before: State | None) -> None:
        _check_times(record, "mttr")
        shared = record.library_part
        relinked = before is None or before["library_part"] != (shared and str(shared.pk))
        if shared is None:
            _check_own_rates(record)
        else:
            self._check_use(record, shared)
            if relinked or _changed(record, before, "inputs"):
                _check_inputs(record, shared.own_data)
        if not record.label and not record.ref:
            raise refuse("name", _("Give a name, a part number or designators."))
        if record.data.family and (relinked or _changed(record, before, "inputs", "family")):
            conditions = Conditions()
            for assembly in _chain(record.assembly):
                conditions = assembly.conditions_in(conditions)
            _refuse_overstress(record.data, conditions)

    def _check_use(self, record: Part, shared: LibraryPart) -> None:
        empty = RateData()
        for name in RATE_FIELDS:
            if name != "inputs" and getattr(record, name) != getattr(empty, name):
                raise refuse(name, _("This comes from the library part. Leave it empty, or take no library part."))
        if not record.name:
            record.name = shared.label[:1000]


@register
class FailureModeRules(Rules[FailureMode]):
    model = FailureMode

    def check(self, change: Change, record: FailureMode, before: State | None) -> None:
        if before is None and not record.position:
            record.position = last_position(FailureMode.objects.filter(project=change.project)) + 1
        if record.severity and _changed(record, before, "severity"):
            levels = matrix_of(change.project).severities
            if (level := find_level(levels, record.severity)) is None:
                message = _("“{text}” is not on the risk matrix. Choose from: {levels}.")
                raise refuse("severity", message.format(text=record.severity, levels=", ".join(map(str, levels))))
            # With its label, since the code alone would change its meaning with the matrix.
            record.severity = str(level)
        if before and _changed(record, before, "classification") and _is_harmless(record):
            links = HazardOrigin.objects.live().filter(source=record.pk)
            if refs := ", ".join(links.values_list("hazard__ref", flat=True)):
                message = _("This mode leads to {hazards}, so it is dangerous. Unlink it first.")
                raise refuse("classification", message.format(hazards=refs))


def _is_harmless(mode: FailureMode) -> bool:
    return mode.classification not in ("", FailureMode.Classification.DANGEROUS)


@guard
def only_dangerous_modes_lead_to_hazards(change: Change, record: Record, before: State | None) -> None:
    if isinstance(record, HazardOrigin) and not record.retired and record.source.kind == FailureMode.kind:
        mode = FailureMode.objects.get(pk=record.source_id)
        if _is_harmless(mode):
            raise refuse("source", _("{mode} is not classed as dangerous, so it leads to no hazard.").format(mode=mode))
