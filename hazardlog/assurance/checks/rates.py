"""Check 9: rates, and the trees and data behind them."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from uuid import UUID

from django.utils.functional import lazy
from django.utils.translation import gettext as _

from fta.parts.models import Assembly
from fta.studies.models import Study
from fta.trees.models import BasicEvent, FaultTree, Gate, GateInput, Run
from fta.trees.questions import loads
from hazardlog.assurance.checks.failures import Failure, listed
from hazardlog.assurance.checks.scope import Scope
from hazardlog.core.batches import batches
from hazardlog.core.translation import say
from hazardlog.hazards.display import figure_text, target_text
from hazardlog.hazards.models import Standing, Verdict


def _rounded(value: float | None) -> str:
    return "" if value is None else f"{value:.5e}"


def _verdict_and_cause(standing: Standing) -> str:
    return f"{standing}: {say(standing.cause)}"


_unjudged = lazy(_verdict_and_cause, str)


def _targets(scope: Scope) -> Iterator[Failure]:
    for hazard in scope.active:
        standing = hazard.standing
        facts = [standing.verdict, _rounded(standing.value)]
        if standing.verdict == Verdict.NOT_MET:
            text = _("{figure} does not meet its target, {target}.")
            text = text.format(figure=figure_text(standing), target=target_text(hazard))
            yield Failure("target", hazard, text, "#verdict", facts)
        elif standing.verdict in (Verdict.CANNOT_BE_JUDGED, Verdict.OUT_OF_DATE):
            clause = "current" if standing.verdict == Verdict.OUT_OF_DATE else "target"
            place = "#verdict" if hazard.rate_source_id else "edit#id_rate_source"
            yield Failure(clause, hazard, _unjudged(standing), place, facts)
    missed = Assembly.objects.exclude(result__verdict__in=[Verdict.MET, Verdict.NO_TARGET])
    for assembly in scope.records(missed.filter(result__isnull=False).select_related("result")):
        result = assembly.result
        text = _("Its reliability target is not shown to be met: {verdict}.").format(
            verdict=result.get_verdict_display()
        )
        yield Failure("reliability-target", assembly, text, "", [result.verdict, _rounded(result.rate)])


def _data_sources(scope: Scope) -> Iterator[Failure]:
    """Parts need no check: a prediction names the handbook, and any other rate is refused without its source."""
    entered = BasicEvent.objects.filter(source=None, data_source="").exclude(type=BasicEvent.Type.HOUSE)
    for event in scope.records(entered):
        yield Failure("data-source", event, _("It names no source for its figure."), "edit#id_data_source")
    for study in scope.records(Study.objects.filter(notes="")):
        yield Failure("data-source", study, _("It has no notes that say where its inputs come from."), "edit#id_notes")


def _single_points(scope: Scope) -> Iterator[Failure]:
    """Of each tree, and of each gate that gives a hazard its rate. A waiver records that they are known."""
    sources = {hazard.rate_source_id for hazard in scope.active}
    subjects: dict[UUID, FaultTree | Gate] = {tree.pk: tree for tree in scope.records(FaultTree.objects.all())}
    for some in batches(sources - subjects.keys() - {None}):
        subjects |= Gate.objects.in_bulk(some)
    for ids in batches(subjects, 100):
        runs = {run.subject_id: run for run in Run.objects.filter(subject__in=ids).only("subject", "state", "answer")}
        for pk in ids:
            run = runs.get(pk)
            points = loads(run.answer)["single_points"] if run and run.done else None
            if run and (run.pending or run.state == Run.State.CANCELLED):
                yield Failure("current", subjects[pk], _("Its result is out of date."), "")
            elif points is None:
                text = _("Its single points of failure could not be worked out.")
                yield Failure("single-points", subjects[pk], text, "")
            elif points:
                text = _("Single points of failure, to remove or to accept in a waiver: {events}.")
                text = text.format(events=listed(list(points)))
                yield Failure("single-points", subjects[pk], text, "results#single-points", sorted(points))


def _groups_below(scope: Scope, inputs: dict[UUID, list[UUID]]) -> dict[UUID, set[UUID]]:
    users = defaultdict(list)
    for gate, nodes in inputs.items():
        for node in nodes:
            users[node].append(gate)
    groups: dict[UUID, set[UUID]] = defaultdict(set)
    waiting = list(scope.records(BasicEvent.objects.exclude(group=None).values_list("pk", "group")))
    while waiting:
        node, group = waiting.pop()
        if group not in groups[node]:
            groups[node].add(group)
            waiting += [(gate, group) for gate in users[node]]
    return groups


def _independence(scope: Scope) -> Iterator[Failure]:
    """A common-cause group counts if it has members under two of the gate's inputs."""
    unargued = Gate.objects.filter(type__in=Gate.COINCIDENT, independence="").exclude(type=Gate.Type.VOTE, k=1)
    gates = list(scope.records(unargued))
    if not gates:
        return
    inputs = defaultdict(list)
    for gate, node in scope.rows(GateInput.objects.values_list("gate", "node"), "gate", scope.ids(Gate.kind)):
        inputs[gate].append(node)
    groups = _groups_below(scope, inputs)
    for gate in gates:
        below = [group for node in inputs[gate.pk] for group in groups[node]]
        if len(below) == len(set(below)):
            text = _("It has neither an independence argument nor a common-cause group across its inputs.")
            yield Failure("independence", gate, text, "edit#id_independence", sorted(map(str, inputs[gate.pk])))


def rates(scope: Scope) -> Iterator[Failure]:
    for clause in (_targets, _data_sources, _single_points, _independence):
        yield from clause(scope)
