"""Large event trees on the worker, and picking up after a worker that died."""

from __future__ import annotations

from datetime import timedelta
from typing import Any
from uuid import UUID

from django.utils import timezone
from django_tasks import task
from django_tasks_db.models import DBTaskResult

from fta import engine
from fta.event_trees.calculation import Question, solve, withheld
from fta.event_trees.models import Calculation
from fta.trees.services.jobs import BUDGET, MOST_ATTEMPTS, Watch, given_up, other_pick_ups
from hazardlog.core.changes import changing


def _tasks(tree_id: object) -> Any:
    return DBTaskResult.objects.filter(task_path=calculate.module_path, args_kwargs__args__0=str(tree_id))


@task()
def calculate(tree_id: str, attempt: int = 1) -> None:
    """It works from the stored inputs, and stores nothing if they have been replaced meanwhile.

    A task has no heartbeat, so a living worker keeps moving its start on. `attempt` is for `pick_up_abandoned`.
    """
    waiting = Calculation.objects.filter(pk=UUID(tree_id), answer="")
    if calculation := waiting.select_related("tree__project").first():
        question = Question.from_text(calculation.inputs)
        watch = Watch(lambda: _tasks(tree_id).running().update(started_at=timezone.now()))
        watch.start()
        try:
            answer = solve(question, BUDGET)
        except engine.TooLarge as error:
            answer = withheld(question, error.message)
        finally:
            watch.finished.set()
        with changing(calculation.tree.project, None):
            waiting.filter(inputs_hash=calculation.inputs_hash).update(answer=answer.to_text())


def _in_hand(tree_id: UUID, silent_for: float) -> bool:
    alive = _tasks(tree_id).running().filter(started_at__gte=timezone.now() - timedelta(seconds=silent_for))
    # In this order, so that a task that is claimed between the two queries is seen.
    return _tasks(tree_id).ready().exists() or alive.exists()


def pick_up_abandoned(silent_for: float) -> None:
    """Queue again the event trees whose worker has been silent for this many seconds, and clear away spent tasks."""
    waiting = Calculation.objects.filter(answer="")
    for found in waiting.select_related("tree__project").defer("inputs"):
        if _in_hand(found.pk, silent_for):
            continue
        with changing(found.tree.project, None):
            calculation = waiting.filter(pk=found.pk).first()
            if calculation is None or _in_hand(found.pk, silent_for):
                continue
            last = _tasks(found.pk).order_by("enqueued_at").last()
            attempts = last.args_kwargs["kwargs"].get("attempt", 1) if last else 0
            _tasks(found.pk).delete()
            if attempts < MOST_ATTEMPTS:
                calculate.enqueue(str(found.pk), attempt=attempts + 1)
            else:
                answer = withheld(Question.from_text(calculation.inputs), given_up(attempts))
                waiting.filter(pk=found.pk).update(answer=answer.to_text())
    if (spent := DBTaskResult.objects.successful().filter(task_path=calculate.module_path)).exists():
        spent.delete()


other_pick_ups.append(pick_up_abandoned)
