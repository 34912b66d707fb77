"""Rules for measures, actions, assumptions and SRACs."""

from __future__ import annotations

from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.rules import Rules, register
from hazardlog.core.state import State
from hazardlog.hazards.models import Accident, Action, Assumption, Cause, HazardMeasure, Measure, Srac
from hazardlog.hazards.services.hazards import check_handover


@register
class MeasureRules(Rules[Measure]):
    model = Measure

    def check(self, change: Change, record: Measure, before: State | None) -> None:
        newly_verified = record.status == Measure.State.VERIFIED and (not before or before["status"] != record.status)
        if newly_verified and not record.evidence_links.filter(retired=False).exists():
            raise refuse("status", _("A measure is verified by evidence. Add a link or a file to it first."))


@register
class HazardMeasureRules(Rules[HazardMeasure]):
    model = HazardMeasure

    def check(self, change: Change, record: HazardMeasure, before: State | None) -> None:
        if record.against is None or (before and before["retired"]):
            return
        effects = {Cause.kind: HazardMeasure.Effect.PREVENTS, Accident.kind: HazardMeasure.Effect.MITIGATES}
        kind = record.against.kind
        if kind not in effects or not getattr(record.hazard, f"{kind}_links").filter(
            retired=False, **{kind: record.against_id}
        ):
            raise refuse("against", _("Choose one of this hazard's own causes or accidents."))
        record.effect = effects[kind]


@register
class ActionRules(Rules[Action]):
    model = Action

    def check(self, change: Change, record: Action, before: State | None) -> None:
        if record.status != Action.State.OPEN and not record.outcome:
            raise refuse("outcome", _("Say what was done, or why it is no longer needed."))


@register
class AssumptionRules(Rules[Assumption]):
    model = Assumption

    def check(self, change: Change, record: Assumption, before: State | None) -> None:
        if record.status != Assumption.State.UNCONFIRMED and not record.basis:
            raise refuse("basis", _("Say what confirms or refutes it."))


@register
class SracRules(Rules[Srac]):
    model = Srac

    def check(self, change: Change, record: Srac, before: State | None) -> None:
        check_handover(record, before)
