"""Long calculations on the worker: queueing, progress, cancelling, and picking up after a worker that died.

The worker calculates from the inputs that its run holds, with no transaction open. It takes the project's lock only
to store the answer, and stores nothing if the run was replaced, cancelled or given to another worker meanwhile.
"""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from datetime import timedelta
from typing import Any

from django.db import DatabaseError, connection, transaction
from django.db.models import QuerySet
from django.utils import timezone
from django_tasks import task
from django_tasks_db.models import DBTaskResult

from fta import engine
from fta.trees.models import FaultTree, Gate, Run
from fta.trees.questions import Inputs
from fta.trees.services.solving import CUT_SETS, Solution, finish, keep_diagram, new_run, same_question, solve
from hazardlog.core.changes import Change, changing
from hazardlog.core.messages import Message
from hazardlog.core.models import EDITORS

logger = logging.getLogger(__name__)

BUDGET = engine.Budget()
BEAT_SECONDS = 0.5
MOST_ATTEMPTS = 3
_QUICK_SECONDS = 1.5
#: Apps with jobs of their own add what picks those up.
other_pick_ups: list[Callable[[float], None]] = []


def enqueue(run: Run) -> None:
    """The task is a row in the same transaction, so a change that is undone leaves no job behind."""
    run.state, run.cause, run.stage, run.progress, run.heartbeat = Run.State.QUEUED, None, None, 0.0, timezone.now()
    run.task_id = str(calculate.using(priority=10 if run.subject_id else 0).enqueue(str(run.pk)).id)
    run.save()


def _announce(change: Change, run: Run) -> None:
    if run.subject:
        change.touch(FaultTree if run.subject.kind == FaultTree.kind else Gate, [run.subject.pk])


def _controlled(change: Change, run: Run) -> Run | None:
    """The run as it is now. Anybody controls the questions that they asked; the rest is for editors."""
    if not (run.requested_by and run.requested_by == change.user_name):
        change.require(EDITORS)
    return Run.objects.filter(pk=run.pk, project=change.project).first()


def cancel(change: Change, run: Run) -> None:
    if (current := _controlled(change, run)) and current.pending:
        Run.objects.filter(pk=run.pk).update(state=Run.State.CANCELLED)
        _announce(change, current)


def restart(change: Change, run: Run) -> None:
    if (current := _controlled(change, run)) and not (current.pending or current.done):
        current.attempts = 0
        enqueue(current)
        _announce(change, current)


class Watch(threading.Thread):
    """Reports progress, which also shows that the worker lives, and notices when the run is no longer wanted."""

    def __init__(self, beat: Callable[..., int]) -> None:
        """`beat` stores the progress, and returns the number of rows that still want it."""
        super().__init__(daemon=True)
        self.beat = beat
        self.values: dict[str, Any] = {}
        self.finished = threading.Event()
        self.unwanted = False

    def progress(self, stage: Message, fraction: float) -> None:
        self.values = {"stage": stage.to_json(), "progress": fraction}
        if self.unwanted:
            raise engine.Cancelled

    def run(self) -> None:
        while not (self.finished.wait(BEAT_SECONDS) or self.unwanted):
            try:
                self.unwanted = not self.beat(**self.values)
            except DatabaseError:
                logger.warning("The progress of a calculation could not be stored.", exc_info=True)
        connection.close()


def _solve_watched(run: Run, inputs: Inputs, claimed: QuerySet[Run]) -> Solution | None:
    watch = Watch(lambda **values: claimed.update(heartbeat=timezone.now(), **values))
    watch.start()
    try:
        return solve(run, inputs, BUDGET, watch.progress)
    except engine.Cancelled:
        return None
    except Exception:
        logger.exception("A calculation failed.")
        return Solution(cause=Message("The calculation failed unexpectedly. The server's log has the details."))
    finally:
        watch.finished.set()


@task(takes_context=True)
def calculate(context: Any, run_id: str) -> None:
    own = Run.objects.filter(pk=run_id, task_id=str(context.task_result.id))
    claimed = own.filter(state=Run.State.RUNNING)
    with transaction.atomic():
        run = own.filter(state=Run.State.QUEUED).select_for_update().first()
        if run is None:
            return
        run.state, run.attempts, run.heartbeat = Run.State.RUNNING, run.attempts + 1, timezone.now()
        run.save(update_fields=["state", "attempts", "heartbeat"])
    inputs, start = Inputs.from_text(run.inputs), time.monotonic()
    solution = _solve_watched(run, inputs, claimed)
    if solution is None:
        return
    run.large = time.monotonic() - start > _QUICK_SECONDS
    finish(run, inputs, solution)
    content = solution.compiled.to_bytes() if solution.compiled else None
    with changing(run.project, None) as change:
        # The diagram is worth keeping even if the rates have moved on.
        keep_diagram(run, solution.compiled, content)
        if not claimed.exists():
            return
        run.save()
        _announce(change, run)
        if run.subject_id and run.gate and run.done and inputs.solvable:
            cut_sets = new_run(run.gate, inputs, Run.Question.CUT_SETS, CUT_SETS)
            if not same_question(cut_sets).exists():
                enqueue(cut_sets)


def given_up(attempts: int) -> Message:
    return Message(
        "The worker stopped {count} times during this calculation. It may be short of memory.", count=attempts
    )


def pick_up_abandoned(silent_for: float) -> None:
    """Queue again the runs whose worker has been silent for this many seconds, and clear away spent tasks."""
    silent = Run.objects.filter(state__in=Run.PENDING, heartbeat__lt=timezone.now() - timedelta(seconds=silent_for))
    for run in silent.select_related("project").defer("inputs", "answer"):
        own_task = DBTaskResult.objects.filter(pk__in=[run.task_id] if run.task_id else [])
        if own_task.ready().exists():
            continue
        with changing(run.project, None) as change:
            if not silent.filter(pk=run.pk, task_id=run.task_id).exists():
                continue
            own_task.delete()
            if run.attempts < MOST_ATTEMPTS:
                enqueue(run)
                continue
            Run.objects.filter(pk=run.pk).update(state=Run.State.FAILED, cause=given_up(run.attempts).to_json())
            _announce(change, run)
    if (spent := DBTaskResult.objects.successful().filter(task_path=calculate.module_path)).exists():
        spent.delete()
    for pick_up in other_pick_ups:
        pick_up(silent_for)
