"""Keep each tree's result in step with its records: at once if it is small, else by the worker."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import suppress
from importlib import import_module
from uuid import UUID

from django.utils.translation import gettext as _

import hazardlog
from fta import engine
from fta.sources import RateSource
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, GateInput, Run
from fta.trees.questions import Inputs, loads
from fta.trees.services import jobs
from fta.trees.services.inputs import engine_inputs, inputs_of
from fta.trees.services.network import Network
from fta.trees.services.solving import CUT_SETS, finish, is_tiny, keep_diagram, new_run, same_question, solve_at_once
from hazardlog.core.batches import batches
from hazardlog.core.changes import Change
from hazardlog.core.models import Project
from hazardlog.core.rules import Stage, follower
from hazardlog.core.verification import verifier
from hazardlog.hazards.models import Hazard

#: How long one change may calculate while it holds the project's lock. What is left goes to the worker.
SECONDS_IN_A_CHANGE = 4.0


def _hazard_gates(project: Project) -> set[UUID]:
    hazards = Hazard.objects.of(project).filter(rate_source__kind=Gate.kind).order_by()
    return set(hazards.values_list("rate_source", flat=True))


def _moved(change: Change, network: Network) -> set[UUID]:
    """The gates and events that were written, or whose inputs, source or common causes were."""
    moved = change.touched(Gate, BasicEvent)
    for ids in batches(change.touched(GateInput)):
        moved.update(GateInput.objects.filter(pk__in=ids).values_list("gate_id", flat=True))
    for ids in batches(change.touched(RateSource)):
        moved.update(BasicEvent.objects.live().filter(source__in=ids).values_list("pk", flat=True))
    for group in change.touched(CommonCauseGroup):
        moved.update(event.pk for event in network.members[group])
    return network.above(*network.with_partners(moved)) if moved else moved


class _Calculator:
    def __init__(self) -> None:
        self.spent = 0.0

    def __call__(self, run: Run, inputs: Inputs) -> None:
        if self.spent < SECONDS_IN_A_CHANGE and not run.large:
            # Loading numpy is not part of the calculation, and must not send a small tree to the worker.
            import_module("fta.engine.analysis")
            clock = time.thread_time if is_tiny(inputs) else time.monotonic
            start = clock()
            try:
                solution = solve_at_once(run, inputs)
                finish(run, inputs, solution)
                keep_diagram(run, solution.compiled)
            except engine.TooLarge:
                run.large = True
            self.spent += clock() - start
        if run.pending:
            jobs.enqueue(run)
        else:
            run.save()


def _drop_stale_answers(network: Network, moved: set[UUID], current: dict[tuple[UUID, float], set[str]]) -> None:
    """`current` holds the hashes that are known already, by gate and mission time."""
    asked = Run.objects.filter(project_id=network.project_id, subject=None)
    for gate, mission_time in set(asked.values_list("gate", "mission_time")):
        if gate and gate in moved:
            hashes = current.get((gate, mission_time or 0.0), set())
            if not hashes and gate in network.gates and mission_time:
                hashes = {engine_inputs(network, [gate], mission_time).hash}
            asked.filter(gate=gate, mission_time=mission_time).exclude(inputs_hash__in=hashes).delete()


@follower(Stage.TREES)
def update_trees(change: Change) -> None:
    network = Network(change.project.pk)
    moved, touched_trees = _moved(change, network), change.touched(FaultTree)
    if not (moved or touched_trees or change.touched(Hazard)):
        return
    standing = Run.objects.filter(project=change.project).exclude(subject=None)
    runs = {run.subject_id: run for run in standing.defer("inputs", "answer", "summary")}
    gates = _hazard_gates(change.project)
    if gone := runs.keys() - gates - network.trees.keys():
        standing.filter(subject__in=gone).delete()
    # Any edit of a tree can change which trees use a gate, and so the gate's mission time.
    subjects: list[FaultTree | Gate] = [
        *(tree for tree in network.trees.values() if tree.pk in touched_trees or tree.top_id in moved),
        *(network.gates[pk] for pk in gates if moved or touched_trees or pk not in runs),
    ]
    change.touch(Gate, moved & network.gates.keys() if moved else ())
    calculate, solved = _Calculator(), []
    current: dict[tuple[UUID, float], set[str]] = {}
    for subject in subjects:
        inputs, old = inputs_of(network, subject), runs.get(subject.pk)
        gate = network.gates[subject.top_id] if isinstance(subject, FaultTree) and subject.top_id else subject
        assert isinstance(gate, Gate)
        current.setdefault((gate.pk, inputs.mission_time), set()).add(inputs.hash)
        change.touch(type(subject), [subject.pk])
        if old and (old.inputs_hash, old.software_version) == (inputs.hash, hazardlog.__version__):
            continue
        standing.filter(subject=subject.pk).delete()
        run = new_run(gate, inputs, Run.Question.RESULT, subject_id=subject.pk, large=bool(old and old.large))
        calculate(run, inputs)
        if run.done and inputs.solvable:
            solved.append((gate, inputs))
    _drop_stale_answers(network, moved, current)
    # Verdicts come first: cut sets get the time that is left.
    for gate, inputs in solved:
        run = new_run(gate, inputs, Run.Question.CUT_SETS, CUT_SETS)
        if not same_question(run).exists():
            calculate(run, inputs)


def _agree(stored: engine.Result, right: engine.Result) -> bool:
    pairs = [(getattr(stored, name), getattr(right, name)) for name in engine.MEASURES]
    return all(a == b or (None not in (a, b) and math.isclose(a, b, rel_tol=1e-6)) for a, b in pairs)


@verifier
def results_follow_their_trees(project: Project) -> Iterator[str]:
    """Every result must be for today's inputs. Those that are quick to calculate are calculated again."""
    network = Network(project.pk)
    subjects: list[FaultTree | Gate] = [
        *network.trees.values(),
        *(network.gates[pk] for pk in _hazard_gates(project) if pk in network.gates),
    ]
    runs = {
        run.subject_id: run
        for run in Run.objects.filter(project=project).exclude(subject=None).defer("inputs", "answer")
    }
    for subject in subjects:
        run = runs.get(subject.pk)
        try:
            inputs = inputs_of(network, subject)
        except (KeyError, ValueError):
            # Only records that were altered outside the site can be this broken, and `verify` names them.
            yield _("The records of {record} do not make a fault tree.").format(record=subject)
            continue
        right = run is not None and run.inputs_hash == inputs.hash
        if run and right and run.done and not run.large:
            with suppress(engine.TooLarge):
                answer = solve_at_once(run, inputs, stored=False).answer
                right = bool(answer) and _agree(loads(run.summary), answer["gates"][inputs.top])
        if not right:
            yield _("The stored result of {record} does not follow from its gates and events.").format(record=subject)
