"""Answer a question on a stored diagram, compiling one only when the structure is new."""

from __future__ import annotations

import json
import time
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from django.utils import timezone

import hazardlog
from fta import engine
from fta.trees import questions
from fta.trees.models import Gate, Run, StoredDiagram
from fta.trees.questions import Inputs
from hazardlog.core.access import shown_baseline
from hazardlog.core.hashing import canonical
from hazardlog.core.messages import InputError, Message

#: The most gates and events that are tried while somebody waits.
MOST_AT_ONCE = 5000
#: For the figures of every gate on the worker. A tree that needs more is solved for its top alone.
EVERY_GATE = engine.Budget(nodes=4_000_000, seconds=30.0, bounds=False)
CUT_SETS = {"limit": 50}
_KEPT_DIAGRAMS = 3
_TINY, _TINY_SECONDS = 50, 15.0
_TOO_LARGE = Message("The tree is too large to calculate at once.")
_MOST_BYTES_AT_ONCE = 3_000_000


@dataclass
class Solution:
    """`compiled` is a diagram that is not stored yet."""

    answer: Any = None
    cause: Any = None
    analysis: engine.Analysis | None = None
    compiled: engine.Diagram | None = None


def new_run(gate: Gate, inputs: Inputs, question: str, settings: dict[str, Any] | None = None, **values: Any) -> Run:
    return Run(
        project_id=gate.project_id,
        gate=gate,
        mission_time=inputs.mission_time or None,
        question=question,
        settings=canonical(settings or {}),
        inputs=inputs.text,
        inputs_hash=inputs.hash,
        software_version=hazardlog.__version__,
        **values,
    )


def _stored_diagram(run: Run, inputs: Inputs, at_once: bool) -> engine.Diagram | None:
    for every_gate in (True, False):
        key = engine.structure_hash(inputs.model, inputs.top, every_gate=every_gate)
        if stored := StoredDiagram.objects.filter(project_id=run.project_id, key=key).first():
            if at_once and len(stored.content) > _MOST_BYTES_AT_ONCE:
                raise engine.TooLarge(_TOO_LARGE)
            with suppress(InputError):
                return engine.Diagram.from_bytes(bytes(stored.content))
    return None


def _compile(run: Run, inputs: Inputs, budget: engine.Budget, progress: engine.Progress | None) -> engine.Diagram:
    model, top = inputs.model, inputs.top
    if run.question == Run.Question.RESULT:
        if not budget.bounds:
            return engine.compile_tree(model, top, every_gate=True, budget=budget, progress=progress)
        with suppress(engine.TooLarge):
            return engine.compile_tree(model, top, every_gate=True, budget=EVERY_GATE, progress=progress)
    return engine.compile_tree(model, top, budget=budget, progress=progress)


def solve(
    run: Run, inputs: Inputs, budget: engine.Budget, progress: engine.Progress | None = None, stored: bool = True
) -> Solution:
    """Writes nothing. A budget without `bounds` is that of somebody who waits: beyond it `TooLarge` is raised."""
    solution, at_once = Solution(), not budget.bounds
    if at_once and len(inputs.model.gates) + len(inputs.model.events) > MOST_AT_ONCE:
        raise engine.TooLarge(_TOO_LARGE)
    try:
        if inputs.solvable:
            diagram = _stored_diagram(run, inputs, at_once) if stored else None
            if diagram is None:
                diagram = solution.compiled = _compile(run, inputs, budget, progress)
            solution.analysis = engine.Analysis(
                inputs.model, inputs.top, inputs.mission_time, diagram=diagram, budget=budget, progress=progress
            )
        solution.answer = questions.answer(run.question, json.loads(run.settings), inputs, solution.analysis)
    except InputError as error:
        solution.cause = error.message
    except engine.TooLarge as error:
        if at_once:
            raise
        solution.cause = error.message
    return solution


def is_tiny(inputs: Inputs) -> bool:
    return len(inputs.model.gates) + len(inputs.model.events) <= _TINY


def solve_at_once(run: Run, inputs: Inputs, stored: bool = True) -> Solution:
    """For somebody who waits. A tiny tree is timed by the processor, so that a busy machine does not queue it."""
    if not is_tiny(inputs):
        return solve(run, inputs, engine.QUICK, None, stored)
    deadline = time.thread_time() + engine.QUICK.seconds

    def watch(stage: Message, fraction: float) -> None:
        if time.thread_time() > deadline:
            raise engine.TooLarge(_TOO_LARGE)

    return solve(run, inputs, replace(engine.QUICK, seconds=_TINY_SECONDS), watch, stored)


def finish(run: Run, inputs: Inputs, solution: Solution) -> None:
    """Put the solution on the run, which the caller saves."""
    run.finished_at, run.progress, run.stage = timezone.now(), 1.0, None
    if solution.cause:
        cause = solution.cause if isinstance(solution.cause, Message) else Message("{text}", text=solution.cause)
        run.state, run.cause = Run.State.FAILED, cause.to_json()
        return
    run.state, run.answer = Run.State.DONE, questions.dumps(solution.answer)
    if run.question == Run.Question.RESULT:
        run.summary = questions.dumps(solution.answer["gates"][inputs.top])


def keep_diagram(run: Run, diagram: engine.Diagram | None, content: bytes | None = None) -> None:
    """A few are kept for each gate, so that undoing an edit rebuilds nothing."""
    if diagram and run.gate_id:
        kept = StoredDiagram.objects.filter(gate_id=run.gate_id)
        kept.filter(key=diagram.key).delete()
        kept.filter(pk__in=list(kept.order_by("-pk").values_list("pk", flat=True)[_KEPT_DIAGRAMS - 1 :])).delete()
        kept.create(
            project_id=run.project_id, gate_id=run.gate_id, key=diagram.key, content=content or diagram.to_bytes()
        )


def same_question(run: Run) -> Any:
    """The stored runs that ask what this one asks, of the same inputs."""
    same = Run.objects.filter(
        project_id=run.project_id, inputs_hash=run.inputs_hash, question=run.question, settings=run.settings
    )
    # A baseline keeps the answers of the release that issued it.
    return same if shown_baseline.get() else same.filter(software_version=run.software_version)
