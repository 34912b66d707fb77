"""Questions about a tree or gate beyond its standing result: answered at once if quick, else by the worker."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from fta import engine
from fta.trees.models import FaultTree, Gate, Run
from fta.trees.questions import Inputs, loads
from fta.trees.services import jobs
from fta.trees.services.inputs import inputs_of
from fta.trees.services.network import Network
from fta.trees.services.solving import finish, new_run, same_question, solve_at_once
from hazardlog.core.changes import changing
from hazardlog.core.messages import InputError, Message
from hazardlog.core.models import User
from hazardlog.hazards.models import Hazard
from hazardlog.hazards.verdicts import limit_of


@dataclass(frozen=True)
class Target:
    measure: str
    limit: float
    hazard: Hazard | None = None


@dataclass(frozen=True)
class Reply:
    """With no `run`, the question is too large to answer at once and nobody has given it to the worker yet."""

    run: Run | None

    @cached_property
    def answer(self) -> Any:
        return loads(self.run.answer) if self.run and self.run.done else None


class Subject:
    """A live tree or gate as it is now. A gate may be looked at `within` a tree, over that tree's mission time."""

    def __init__(self, record: FaultTree | Gate, within: FaultTree | None = None) -> None:
        self.record = record
        self.within = within
        self.network = network = Network(record.project_id)
        if record.pk not in (network.trees if isinstance(record, FaultTree) else network.gates):
            raise InputError(Message("{name} is retired, so it is not calculated.", name=record.ref))
        top = network.trees[record.pk].top_id if isinstance(record, FaultTree) else record.pk
        assert top is not None
        self.gate = network.gates[top]

    @cached_property
    def inputs(self) -> Inputs:
        current = self.network.trees.get(self.record.pk, self.gate)
        return inputs_of(self.network, current, self.within.mission_time if self.within else None)

    @cached_property
    def names(self) -> dict[str, Any]:
        return self.network.names_under(self.gate.pk)

    @cached_property
    def target(self) -> Target | None:
        """The strictest target among the hazards that take their rate from here; rates before probabilities."""
        hazards = Hazard.objects.live().filter(rate_source__in=[self.record.pk, self.gate.pk])
        targets = [
            Target("mean_probability" if hazard.low_demand else "mean_rate", limit, hazard)
            for hazard in hazards.only("ref", "title", "project", "sil", "thr", "demand_mode")
            if (limit := limit_of(hazard.sil, hazard.thr, hazard.low_demand))
        ]
        if not targets and isinstance(self.record, FaultTree) and self.record.thr:
            return Target("mean_rate", self.record.thr)
        return min(targets, key=lambda target: (target.measure != "mean_rate", target.limit), default=None)

    def ask(self, question: str, settings: dict[str, Any] | None = None) -> Reply:
        """Stores nothing, and holds no lock."""
        run = new_run(self.gate, self.inputs, question, settings)
        stored = list(same_question(run).defer("inputs"))
        if done := next((found for found in stored if found.done), None):
            return Reply(done)
        if stored:
            return Reply(stored[0])
        with suppress(engine.TooLarge):
            finish(run, self.inputs, solve_at_once(run, self.inputs))
            return Reply(run)
        return Reply(None)

    def queue(self, user: User, question: str, settings: dict[str, Any] | None = None) -> Reply:
        """Any member may: it writes no record."""
        with changing(self.record.project, user):
            # Read again under the lock, so that no edit can slip in between the inputs and the job.
            now = Subject(self.record, self.within)
            run = new_run(now.gate, now.inputs, question, settings, requested_by=user.username)
            stored = same_question(run).first()
            if stored and (stored.pending or stored.done or stored.subject_id):
                return Reply(stored)
            same_question(run).filter(subject=None).delete()
            jobs.enqueue(run)
        return Reply(run)


def _coverage(subject: Subject, need: engine.Need) -> float | None:
    """Where detected failures are left out, coverage DC′ = 1 − (1 − DC) × factor leaves the rate that is needed."""
    if need.coverage is not None or need.factor is None or need.rate is None:
        return need.coverage
    events: list[Any] = [subject.network.by_ref[name] for name in need.members]
    data = [subject.network.data(event) for event in events]
    if any(event.detected == "repaired" for event in events) or any(one.detected is None for one in data):
        return None
    missed = min((one.undetected or 0.0) / ((one.undetected or 0.0) + (one.detected or 0.0) or 1) for one in data)
    return 1 - missed * need.factor


def with_coverage(subject: Subject, needs: Sequence[engine.Need]) -> list[engine.Need]:
    return [replace(need, coverage=_coverage(subject, need)) for need in needs]
