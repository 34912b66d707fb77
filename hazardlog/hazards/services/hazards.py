"""Rules for hazards and the system breakdown, and merging duplicates."""

from __future__ import annotations

from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import Link
from hazardlog.core.relations import pointers_to
from hazardlog.core.rules import Rules, kinds_of, register, register_plain
from hazardlog.core.state import State, snapshot
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import (
    Accident,
    Action,
    Cause,
    Hazard,
    HazardAccident,
    HazardAssumption,
    HazardCause,
    HazardOrigin,
    HazardRateSource,
    HazardSrac,
    Status,
    SystemElement,
)
from hazardlog.hazards.models.hazard import Handover
from hazardlog.hazards.services.lifecycle import missing_for, residual_risk, support_of
from hazardlog.hazards.services.matrix import check_scores, matrix_in
from hazardlog.hazards.services.standings import work_out

register_plain(Cause, Accident, HazardCause, HazardAccident, HazardOrigin, HazardAssumption, HazardSrac)

_UNTOUCHED = {"accepted_by": "", "accepted_on": None, "status": Status.OPEN, "duplicate_of": None}


def check_handover(record: Handover, before: State | None) -> None:
    accepted = record.receiver_accepted_by or record.receiver_accepted_on
    if accepted and not record.receiver:
        raise refuse("receiver", _("Name the receiver who accepted it."))
    if before and before["receiver"] not in ("", record.receiver) and accepted:
        was = (before["receiver_accepted_by"], before["receiver_accepted_on"] or "")
        if was == (record.receiver_accepted_by, str(record.receiver_accepted_on or "")):
            raise refuse(
                "receiver", _("The recorded acceptance is the earlier receiver's. Clear it or record the new one.")
            )


@register
class HazardRules(Rules[Hazard]):
    model = Hazard
    sealed = ("accepted_risk",)

    def check(self, change: Change, record: Hazard, before: State | None) -> None:
        matrix = matrix_in(change)
        check_scores(record, matrix)
        self._check_target(record)
        check_handover(record, before)
        was = before or _UNTOUCHED
        if (was["accepted_by"], was["accepted_on"] or "") != (record.accepted_by, str(record.accepted_on or "")):
            record.accepted_risk = residual_risk(record, matrix) if record.accepted_by else ""
        if record.status != was["status"]:
            self._check_transition(change, record, matrix)
        if record.status != Status.CANCELLED and was["status"] == Status.CANCELLED:
            record.duplicate_of, record.cancellation = None, ""
        if record.duplicate_of and str(record.duplicate_of_id) != was["duplicate_of"]:
            self._check_survivor(record, record.duplicate_of)

    def _check_target(self, record: Hazard) -> None:
        if record.thr == 0:
            raise refuse("thr", _("No rate is below zero. Enter a THR above zero, or leave it empty."))
        if record.thr and record.low_demand:
            raise refuse("thr", _("A THR is a rate, but low demand is judged on a probability. Use a SIL target."))
        if record.rate_source and record.rate_source.kind not in kinds_of(HazardRateSource):
            raise refuse("rate_source", _("Only a fault tree, a gate or a study can give a hazard its rate."))

    def _check_transition(self, change: Change, record: Hazard, matrix: Matrix) -> None:
        if record.status == Status.CLOSED:
            # Earlier writes of this change may have moved its rate.
            change.follow()
        if missing := missing_for(record.status, record, support_of([record])[record], matrix, work_out([record])[0]):
            heading = _("It cannot become “{status}” yet:").format(status=record.get_status_display())
            raise refuse("status", heading, *missing)

    def _check_survivor(self, record: Hazard, survivor: Hazard) -> None:
        if survivor.pk == record.pk or survivor.status == Status.CANCELLED:
            raise refuse("duplicate_of", _("The surviving hazard must be another one, and not cancelled."))
        if record.status != Status.CANCELLED:
            raise refuse("duplicate_of", _("Only a cancelled hazard can be a duplicate. Merge it instead."))


@register
class SystemElementRules(Rules[SystemElement]):
    model = SystemElement

    def check(self, change: Change, record: SystemElement, before: State | None) -> None:
        above = record.parent
        while above is not None:
            if above.pk == record.pk:
                raise refuse("parent", _("An element cannot be part of itself, or of one of its own parts."))
            above = above.parent


def accept_residual_risk(change: Change, hazard: Hazard, version: int, **values: object) -> Hazard:
    """Record who accepts the residual risk as it stood at that version."""
    change.require_unchanged(hazard, version)
    risk = residual_risk(hazard, matrix_in(change)) if values.get("accepted_by", hazard.accepted_by) else ""
    return change.update(hazard, version, accepted_risk=risk, **values)


def merge(change: Change, duplicate: Hazard, version: int, survivor: Hazard) -> Hazard:
    """Cancel the duplicate. The survivor gains its links and open actions, and keeps its own scores and target."""
    change.require_unchanged(duplicate, version)
    cancellation = _("Duplicate of {ref}.").format(ref=survivor.ref)
    change.update(duplicate, version, status=Status.CANCELLED, cancellation=cancellation, duplicate_of=survivor)
    links = [(model, name) for model, name in pointers_to(Hazard) if issubclass(model, Link) and name == "hazard"]
    # Measures last: one may be aimed at a cause or accident, which the survivor must have by then.
    for model, name in sorted(links, key=lambda pair: "measure" in pair[0].parents):
        for link in model.objects.live().filter(**{name: duplicate}):
            values = {field: value for field, value in snapshot(link).items() if field != "retired"}
            change.link(model, **values | {name: survivor})
    for action in Action.objects.live().filter(subject=duplicate.pk, status=Action.State.OPEN):
        change.update(action, subject=survivor)
    return survivor
