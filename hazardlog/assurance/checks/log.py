"""Checks 1 to 7: the hazard log."""

from __future__ import annotations

from collections.abc import Iterator

from django.db.models import Exists, OuterRef
from django.utils import translation
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.checks.failures import Failure
from hazardlog.assurance.checks.scope import Scope
from hazardlog.hazards.models import (
    Assumption,
    Hazard,
    HazardAccident,
    HazardCause,
    HazardMeasure,
    HazardOrigin,
    Measure,
    MeasureEvidence,
    PhaEntry,
    Srac,
    Status,
)
from hazardlog.hazards.services.lifecycle import NEEDS_NO_SCORE, missing_for, residual_risk, support_of


def identity(scope: Scope) -> Iterator[Failure]:
    found = scope.ends(HazardOrigin, "source").keys() | scope.ends(PhaEntry, "sheet").keys()
    causes, accidents = scope.ends(HazardCause, "cause"), scope.ends(HazardAccident, "accident")
    for hazard in scope.active:
        if not (hazard.origin or hazard.pk in found):
            yield Failure("origin", hazard, _("It has no origin."), "edit#id_origin")
        if not hazard.owner:
            yield Failure("owner", hazard, _("It has no owner."), "edit#id_owner")
        if hazard.pk not in causes:
            yield Failure("cause", hazard, _("It has no cause."), "#hazard-cause")
        if hazard.pk not in accidents:
            yield Failure("consequence", hazard, _("It leads to no accident."), "#hazard-accident")
    merged = [hazard for hazard in scope.hazards if hazard.duplicate_of_id]
    ended = Hazard.objects.filter(status=Status.CANCELLED, duplicate_of=None).values_list("pk", "ref")
    gone = dict(scope.rows(ended, "pk", (hazard.duplicate_of_id for hazard in merged if hazard.duplicate_of_id)))
    for hazard in merged:
        if ref := gone.get(hazard.duplicate_of_id):
            text = _("It was merged into {ref}, which has since been cancelled too.").format(ref=ref)
            yield Failure("survivor", hazard, text, "status")


def scores(scope: Scope) -> Iterator[Failure]:
    """A class is looked up and never stored, so it follows from the matrix whenever the score is in the matrix."""
    matrix, measures = scope.matrix, scope.ends(HazardMeasure, "measure")
    for hazard in scope.active:
        needed = hazard.principle not in NEEDS_NO_SCORE
        first, last = (hazard.severity, hazard.frequency), (hazard.residual_severity, hazard.residual_frequency)
        before, after = matrix.classify(*first), matrix.classify(*last)
        if before is None and (needed or any(first)):
            yield Failure(
                "score", hazard, _("Its risk before measures has no class in the matrix."), "edit#id_severity"
            )
        if after is None and (any(last) or (needed and hazard.status != Status.TRANSFERRED)):
            text = _("Its risk after measures has no class in the matrix.")
            yield Failure("residual-score", hazard, text, "edit#id_residual_severity")
        # A matrix does not say which way its scales run, so any other cell that is not worse counts as a reduction.
        reduced = before and after and first != last and matrix.classes.index(after) >= matrix.classes.index(before)
        if reduced and hazard.pk not in measures:
            text = _("Its risk goes from {before} to {after} with no measure.")
            said = text.format(before=matrix.score(*first), after=matrix.score(*last))
            yield Failure("reduction", hazard, said, "#hazard-measure")


def principles(scope: Scope) -> Iterator[Failure]:
    for hazard in scope.active:
        if not hazard.principle:
            yield Failure("principle", hazard, _("It names no acceptance principle."), "edit#id_principle")
        elif hazard.principle in NEEDS_NO_SCORE and not hazard.argument:
            text = _("Its acceptance principle needs an argument: which code, which system, or why.")
            yield Failure("principle-argument", hazard, text, "edit#id_argument")


def measures(scope: Scope) -> Iterator[Failure]:
    evidence = Exists(MeasureEvidence.objects.live().filter(measure=OuterRef("pk")))
    for measure in scope.records(Measure.objects.annotate(has_evidence=evidence)):
        if not measure.requirement:
            yield Failure("requirement", measure, _("It names no requirement."), "edit#id_requirement")
        if not measure.has_evidence:
            yield Failure("evidence", measure, _("It has no evidence."), "#measure-evidence")


def _lapsed(scope: Scope, clause: str, *statuses: str) -> Iterator[Failure]:
    hazards = [hazard for hazard in scope.hazards if hazard.status in statuses]
    for hazard, support in support_of(hazards).items():
        if missing := missing_for(hazard.status, hazard, support, scope.matrix, hazard.standing):
            with translation.override("en"):
                facts = sorted(missing_for(hazard.status, hazard, support, scope.matrix, hazard.standing))
            heading = _("Its status is “{status}”, but:").format(status=hazard.get_status_display())
            yield Failure(clause, hazard, " ".join([heading, *missing]), "", facts)


def statuses(scope: Scope) -> Iterator[Failure]:
    return _lapsed(scope, "status", Status.CLOSED, Status.CONTROLLED, Status.CANCELLED)


def undesirable_risks(scope: Scope) -> Iterator[Failure]:
    """Until the residual risk is scored, the risk that stands is the one before measures."""
    matrix = scope.matrix
    for hazard in scope.active:
        residual = matrix.classify(hazard.residual_severity, hazard.residual_frequency)
        risk = residual or matrix.classify(hazard.severity, hazard.frequency)
        if risk is None or risk.tolerability != "undesirable":
            continue
        if not hazard.argument:
            text = _("Its risk is undesirable, and no acceptance argument justifies it.")
            yield Failure("justification", hazard, text, "edit#id_argument", risk.code)
        if not hazard.accepted_by:
            text = _("Its risk is undesirable, and nobody has accepted it by name.")
            yield Failure("acceptance", hazard, text, "accept", risk.code)
        elif hazard.accepted_risk != residual_risk(hazard, matrix):
            said = _("Its residual risk has changed since {name} accepted it.").format(name=hazard.accepted_by)
            yield Failure("acceptance", hazard, said, "accept", risk.code)


def conditions(scope: Scope) -> Iterator[Failure]:
    yield from _lapsed(scope, "transfer", Status.TRANSFERRED)
    for srac in scope.records(Srac.objects.all()):
        if not srac.is_accepted_by_receiver:
            text = _("No receiver has accepted it, with a name and a date.")
            yield Failure("srac", srac, text, "edit#id_receiver")
    for assumption in scope.records(Assumption.objects.exclude(status=Assumption.State.CONFIRMED)):
        refuted = assumption.status == Assumption.State.REFUTED
        text = _("It has been refuted.") if refuted else _("It is not confirmed.")
        yield Failure("assumption", assumption, text, "edit#id_status")
