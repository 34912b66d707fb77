"""Read what is stored for a tree, or for a gate that gives a hazard its rate."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from uuid import UUID

from fta import engine
from fta.trees.models import FaultTree, Gate, Run
from fta.trees.questions import loads
from fta.trees.services.solving import CUT_SETS
from hazardlog.core.batches import batches
from hazardlog.core.hashing import canonical
from hazardlog.core.messages import Message
from hazardlog.core.units import format_exact
from hazardlog.hazards.verdicts import Figure, RateResult


@dataclass
class Figures:
    """By reference. All is empty unless `run.done`; `run` is None for a retired tree."""

    run: Run | None
    top: engine.Result | None = None
    gates: Mapping[str, engine.Result] = field(default_factory=dict)
    events: Mapping[str, float | None] = field(default_factory=dict)
    single_points: tuple[str, ...] | None = None

    @cached_property
    def cut_sets(self) -> engine.CutSets | None:
        if self.run is None:
            return None
        same = Run.objects.filter(project_id=self.run.project_id, inputs_hash=self.run.inputs_hash)
        found = same.filter(question=Run.Question.CUT_SETS, settings=canonical(CUT_SETS), state=Run.State.DONE)
        answer = found.values_list("answer", flat=True).first()
        return loads(answer) if answer else None


def figures_of(subject: FaultTree | Gate) -> Figures:
    run = Run.objects.filter(subject_id=subject.pk).defer("inputs").first()
    if run is None or not run.done:
        return Figures(run)
    return Figures(run, loads(run.summary), **loads(run.answer))


def summaries(ids: Collection[UUID]) -> dict[UUID, tuple[Run, engine.Result | None]]:
    return {
        run.subject_id: (run, loads(run.summary) if run.done else None)
        for batch in batches(ids)
        for run in Run.objects.filter(subject__in=batch).defer("inputs", "answer")
        if run.subject_id
    }


def _figure(result: engine.Result, measure: str) -> Figure:
    if cause := result.cause(measure):
        return Figure(cause=cause)
    return Figure(getattr(result, measure), result.bounds[measure][0] if measure in result.bounds else None)


def _rate_result(run: Run, result: engine.Result | None) -> RateResult:
    if run.state == Run.State.CANCELLED:
        cause = Message("Its inputs have changed, and the new calculation was cancelled.")
        return RateResult.missing(cause, out_of_date=True)
    if run.pending:
        return RateResult.missing(Message("Its inputs have changed, and it is being calculated again."), True)
    if result is None:
        return RateResult.missing(Message.from_json(run.cause))
    method = Message(
        "{method}, over a mission of {hours} h", method=result.method, hours=format_exact(result.mission_time)
    )
    return RateResult(
        _figure(result, "mean_rate"),
        _figure(result, "mean_probability"),
        result.peak_rate,
        method if result.mission_time else None,
        run.inputs_hash,
        result.warnings,
    )


def hazard_rates(ids: Collection[UUID]) -> dict[UUID, RateResult]:
    found = summaries(ids)
    absent = RateResult.missing(Message("No result is kept for this tree or gate."))
    return {pk: _rate_result(*found[pk]) if pk in found else absent for pk in ids}
