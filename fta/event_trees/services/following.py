"""Keep each event tree's result in step with its records: at once if it is small, else by the worker."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from uuid import UUID

from django.db.models import QuerySet
from django.utils.translation import gettext as _

import hazardlog
from fta import engine
from fta.event_trees.calculation import Answer, solve
from fta.event_trees.models import Barrier, Branch, Calculation, EventTree
from fta.event_trees.services.inputs import question_of
from fta.event_trees.services.jobs import calculate
from fta.trees.models import FaultTree, Gate
from fta.trees.services import Network
from hazardlog.core.batches import batches
from hazardlog.core.changes import Change
from hazardlog.core.models import EDITORS, Project
from hazardlog.core.rules import Stage, follower
from hazardlog.core.verification import verifier
from hazardlog.hazards.models import Hazard, HazardRateSource

#: How long one change may calculate while it holds the project's lock. What is left goes to the worker.
SECONDS_IN_A_CHANGE = 3.0


def _live(project: Project) -> QuerySet[EventTree]:
    return EventTree.objects.of(project).select_related("hazard__rate_source")


def _moved(change: Change) -> set[UUID]:
    """The event trees whose inputs may have changed."""
    moved, touched = change.touched(EventTree), change.touched(Hazard, HazardRateSource)
    for model in (Barrier, Branch):
        for ids in batches(change.touched(model)):
            moved.update(model.objects.filter(pk__in=ids).values_list("tree", flat=True))
    if touched:
        trees, barriers = EventTree.objects.of(change.project), Barrier.objects.of(change.project)
        # Any edit of a fault tree can change which trees use a gate, and so the gate's mission time.
        gates_too = bool(change.touched(FaultTree))
        uses = list(trees.values_list("pk", "hazard", "hazard__rate_source", "hazard__rate_source__kind"))
        uses += barriers.values_list("tree", "source", "source", "source__kind") if uses else ()
        moved.update(pk for pk, *ids, kind in uses if touched.intersection(ids) or (gates_too and kind == Gate.kind))
    return moved


@follower(Stage.VERDICTS)
def update_event_trees(change: Change) -> None:
    network, spent = Network(change.project.pk), 0.0
    for ids in batches(_moved(change)):
        kept = Calculation.objects.filter(tree__in=ids)
        kept.filter(tree__retired=True).delete()
        current = set(kept.filter(software_version=hazardlog.__version__).values_list("tree", "inputs_hash"))
        for tree in _live(change.project).filter(pk__in=ids):
            question, answer = question_of(network, tree), ""
            if (tree.pk, question.hash) in current:
                continue
            # Loading numpy is not part of the calculation, and must not send a small tree to the worker.
            import_module("fta.engine.event_trees")
            start = time.monotonic()
            with suppress(engine.TooLarge):
                answer = solve(question).to_text() if spent < SECONDS_IN_A_CHANGE else ""
            spent += time.monotonic() - start
            basis = {"inputs": question.to_text(), "inputs_hash": question.hash}
            Calculation(tree=tree, software_version=hazardlog.__version__, answer=answer, **basis).save()
            if not answer:
                calculate.enqueue(str(tree.pk))


def calculate_again(change: Change, tree: EventTree) -> None:
    """For a calculation that is not finished, or was given up."""
    change.require(EDITORS)
    Calculation.objects.filter(tree=tree, tree__project=change.project).delete()
    change.touch(EventTree, [tree.pk])


def _agree(stored: Answer, right: Answer) -> bool:
    pairs = [(stored.frequencies.get(path), value) for path, value in right.frequencies.items()]
    pairs.append((stored.frequency, right.frequency))
    return all(a == b or (a is not None and b is not None and math.isclose(a, b, rel_tol=1e-6)) for a, b in pairs)


@verifier
def results_follow_their_event_trees(project: Project) -> Iterator[str]:
    network, stored = Network(project.pk), Calculation.objects.filter(tree__project=project).in_bulk()
    for tree in _live(project):
        right, found = False, stored.get(tree.pk)
        # Only records that were altered outside the site fail to make a question.
        with suppress(KeyError, ValueError, engine.TooLarge):
            question = question_of(network, tree)
            right = found is not None and found.inputs_hash == question.hash
            if found and found.answer and right:
                right = _agree(Answer.from_text(found.answer), solve(question))
        if not right:
            yield _("The stored result of {record} does not follow from its hazard and barriers.").format(record=tree)
