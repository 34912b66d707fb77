"""Run the checks, and lay the waivers over what they find."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, field
from uuid import UUID

from hazardlog.assurance.checks import log, rates, record, worksheets
from hazardlog.assurance.checks.failures import CLAUSES, TITLES, Failure
from hazardlog.assurance.checks.scope import Scope
from hazardlog.assurance.models import Waiver
from hazardlog.core.collecting import collecting_seldom
from hazardlog.core.models import Chain, Project
from hazardlog.core.verification import one_view
from hazardlog.hazards.models import Hazard

_CHECKS: dict[int, tuple[Callable[[Scope], Iterator[Failure]], ...]] = {
    1: (record.vanished, log.identity),
    2: (log.scores,),
    3: (log.principles,),
    4: (log.measures,),
    5: (log.statuses,),
    6: (log.undesirable_risks,),
    7: (log.conditions,),
    8: (worksheets.studies,),
    9: (rates.rates,),
    10: (record.accountability,),
}


@dataclass
class Result:
    number: int
    failures: list[Failure] = field(default_factory=list)
    waived: list[Failure] = field(default_factory=list)

    @property
    def title(self) -> str:
        return str(TITLES[self.number])

    @property
    def passed(self) -> bool:
        return not self.failures


@dataclass(frozen=True)
class Report:
    """`length` and `head` are the audit trail's at the moment that was checked."""

    results: list[Result]
    length: int
    head: str

    @property
    def passed(self) -> bool:
        return all(result.passed for result in self.results)


def _failures(scope: Scope, numbers: Collection[int]) -> list[Failure]:
    failures = [failure for number in numbers for check in _CHECKS[number] for failure in check(scope)]
    waivers = defaultdict(list)
    for waiver in scope.rows(Waiver.objects.all(), "subject", (failure.subject.pk for failure in failures)):
        waivers[waiver.subject_id, waiver.clause].append(waiver)
    for failure in failures:
        if failure.waivable and (given := waivers.get((failure.subject.pk, failure.clause))):
            failure.waiver = {waiver.content_hash: waiver for waiver in given}.get(failure.content_hash)
            failure.lapsed = None if failure.waiver else given[-1]
    return failures


def run_checks(project: Project) -> Report:
    results = {number: Result(number) for number in _CHECKS}
    with one_view(), collecting_seldom():
        chain = Chain.objects.get(project=project)
        for failure in _failures(Scope(project), _CHECKS):
            result = results[failure.number]
            (result.waived if failure.waiver else result.failures).append(failure)
    return Report(list(results.values()), chain.length, chain.head)


def failures_of(project: Project, hazards: Sequence[Hazard]) -> dict[UUID, list[Failure]]:
    """Each hazard's own, and those of its measures, assumptions, SRACs and rate. Nothing else is read."""
    scope = Scope(project, hazards)
    failures = _failures(scope, _CHECKS)
    resting = scope.hazards_by_record({failure.subject.pk for failure in failures})
    found: dict[UUID, list[Failure]] = {hazard.pk: [] for hazard in hazards}
    for failure in failures:
        for pk in resting[failure.subject.pk]:
            found[pk].append(failure)
    return found


def failures_under(project: Project, waivers: Sequence[Waiver]) -> dict[UUID, Failure]:
    """By the waiver's id, today's failure of its clause and record, if there still is one."""
    with one_view():
        failures = _failures(Scope(project), {CLAUSES[w.clause] for w in waivers if w.clause in CLAUSES})
    found = {(failure.subject.pk, failure.clause): failure for failure in failures}
    return {w.pk: failure for w in waivers if (failure := found.get((w.subject_id, w.clause)))}


def failure_of(project: Project, clause: str, subject: UUID) -> Failure | None:
    if clause not in CLAUSES:
        return None
    with one_view():
        hazards = list(Hazard.objects.filter(project=project, pk=subject).select_related("standing"))
        failures = _failures(Scope(project, hazards or None), [CLAUSES[clause]])
    return next((f for f in failures if (f.clause, f.subject.pk) == (clause, subject)), None)
