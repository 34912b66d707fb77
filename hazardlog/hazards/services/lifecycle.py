"""What each status of a hazard needs (after EN 50126, EN 50129 and the CSM-RA).

These are checks that something is recorded. Whether it is adequate is for people to judge.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from uuid import UUID

from django.db.models import Exists, OuterRef
from django.utils.translation import gettext as _

from hazardlog.core.batches import batches
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import (
    Action,
    Hazard,
    HazardMeasure,
    HazardOrigin,
    Measure,
    MeasureEvidence,
    Standing,
    Status,
    Verdict,
)

NEEDS_NO_SCORE = (
    Hazard.Principle.CODE_OF_PRACTICE,
    Hazard.Principle.REFERENCE_SYSTEM,
    Hazard.Principle.BROADLY_ACCEPTABLE,
)


@dataclass
class Support:
    """What stands behind one hazard. Its actions are its own, its measures' and those of the rows it was found in."""

    measures: list[Measure] = field(default_factory=list)
    unverified: list[Measure] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)

    @property
    def open_actions(self) -> list[Action]:
        return [action for action in self.actions if action.status == Action.State.OPEN]


def support_of(hazards: Sequence[Hazard]) -> dict[Hazard, Support]:
    """Three queries for up to a thousand hazards."""
    found = {hazard.pk: Support() for hazard in hazards}
    for ids in batches(found, 1000):
        concerns: dict[UUID | None, list[UUID]] = {pk: [pk] for pk in ids}
        evidence = MeasureEvidence.objects.live().filter(measure=OuterRef("measure"))
        links = HazardMeasure.objects.live().filter(hazard__in=ids).select_related("measure")
        for link in links.annotate(has_evidence=Exists(evidence)):
            concerns.setdefault(link.measure_id, []).append(link.hazard_id)
            found[link.hazard_id].measures.append(link.measure)
            if link.measure.status != Measure.State.VERIFIED or not link.has_evidence:
                found[link.hazard_id].unverified.append(link.measure)
        for source, hazard in HazardOrigin.objects.live().filter(hazard__in=ids).values_list("source", "hazard"):
            concerns.setdefault(source, []).append(hazard)
        for action in Action.objects.live().filter(subject__in=concerns).select_related("subject"):
            for hazard in dict.fromkeys(concerns[action.subject_id]):
                found[hazard].actions.append(action)
    return {hazard: found[hazard.pk] for hazard in hazards}


def residual_risk(hazard: Hazard, matrix: Matrix) -> str:
    """The residual risk in words. An acceptance holds for as long as this stays the same."""
    risk_class = matrix.classify(hazard.residual_severity, hazard.residual_frequency)
    return (
        f"{matrix.score(hazard.residual_severity, hazard.residual_frequency)} {risk_class.code}" if risk_class else ""
    )


def missing_for(status: str, hazard: Hazard, support: Support, matrix: Matrix, standing: Standing) -> list[str]:
    """One sentence for each thing that the status needs and the hazard lacks."""
    missing: list[str] = []
    if status in (Status.CONTROLLED, Status.CLOSED):
        if not hazard.owner:
            missing.append(_("It has no owner."))
        if not (support.measures or hazard.argument):
            missing.append(_("It has neither a measure nor an acceptance argument."))
    if status == Status.CLOSED:
        missing += [_("Measure {ref} is not verified by evidence.").format(ref=m.ref) for m in support.unverified]
        missing += [_("Action {ref} is still open.").format(ref=action.ref) for action in support.open_actions]
        missing += _acceptance_gaps(hazard, matrix)
        if standing.verdict not in (Verdict.MET, Verdict.NO_TARGET):
            missing.append(_("Its numerical target is not shown to be met: {verdict}.").format(verdict=standing))
    if status == Status.TRANSFERRED:
        if not hazard.receiver:
            missing.append(_("No receiver is named."))
        if not (hazard.receiver_accepted_by and hazard.receiver_accepted_on):
            missing.append(_("The receiver's acceptance needs a name and a date."))
    if status == Status.CANCELLED and not hazard.cancellation:
        missing.append(_("No reason for cancelling it is given."))
    return missing


def _acceptance_gaps(hazard: Hazard, matrix: Matrix) -> Iterator[str]:
    risk_class = matrix.classify(hazard.residual_severity, hazard.residual_frequency)
    if hazard.principle in NEEDS_NO_SCORE and not hazard.argument:
        yield _("Its acceptance principle needs an argument: which code, which system, or why.")
    if risk_class is None and hazard.principle not in NEEDS_NO_SCORE:
        yield _("Its residual risk is not scored.")
    elif risk_class and risk_class.tolerability == "intolerable":
        yield _("Its residual risk is intolerable.")
    elif risk_class and risk_class.tolerability == "undesirable" and not hazard.argument:
        yield _("Its residual risk is undesirable, and no acceptance argument justifies it.")
    if not hazard.accepted_by:
        yield _("Nobody has accepted its residual risk by name.")
    elif hazard.accepted_risk != residual_risk(hazard, matrix):
        yield _("Its residual risk has changed since {name} accepted it.").format(name=hazard.accepted_by)
