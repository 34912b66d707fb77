"""Work an archive's results out again from its records, in temporary databases."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from django.db import transaction
from django.utils.translation import gettext as _

import hazardlog
from fta import engine
from fta.event_trees import calculation
from fta.event_trees.models import Calculation
from fta.event_trees.services.following import question_of
from fta.trees.models import FaultTree, Gate, Run
from fta.trees.questions import Inputs, dumps, loads
from fta.trees.services import Network
from fta.trees.services.inputs import inputs_of
from fta.trees.services.solving import solve
from hazardlog.assurance.baselines import databases, past, replay, results
from hazardlog.assurance.baselines.archive.reading import Archive
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.baselines.services import baselines_are_as_issued
from hazardlog.core.changes import changing
from hazardlog.core.models import IndexEntry, Project
from hazardlog.core.models.records import SLUGS
from hazardlog.core.verification import verifiers
from hazardlog.hazards.models import RiskMatrix
from hazardlog.hazards.services.evidence import files_match_their_hashes

#: Relative. Another machine's arithmetic may differ in the last digits.
TOLERANCE = 1e-6
#: The reader has checked these against the archive's own files.
_DONE_BY_THE_READER = (baselines_are_as_issued, files_match_their_hashes)


@contextmanager
def _trial(archive: Archive, faults: list[str]) -> Iterator[None]:
    """A temporary database. Forged records can break a calculation in any way, and each way is a fault."""
    try:
        with databases.temporary_database():
            yield
    except Exception as error:
        cause = f"{type(error).__name__}: {error}"[:300].encode(errors="replace").decode()
        faults.append(_("Its records and results do not make a project ({cause}).").format(cause=cause))
    finally:
        # It may be loaded under another slug.
        SLUGS.pop(archive.entries[0].record_id, None)


def _numbers(value: Any, place: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], float]]:
    """The figures in a stored answer by their places, without those in its sentences."""
    if isinstance(value, dict) and value.get("type") == "mapping":
        value = {json.dumps(key): item for key, item in value["items"]}
    if isinstance(value, int | float):
        yield place, value
    elif isinstance(value, list | dict) and not (isinstance(value, dict) and "template" in value):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(item, (*place, key))


def _same_figures(stored: str, right: str, shared_only: bool = False) -> bool:
    one, other = (dict(_numbers(json.loads(text))) for text in (stored, right))
    return (shared_only or one.keys() == other.keys()) and all(
        math.isclose(one[place], other[place], rel_tol=TOLERANCE, abs_tol=1e-250) for place in one.keys() & other.keys()
    )


def _bounds_agree(stored: engine.Result, right: engine.Result) -> bool:
    """How tight bounds are depends on the machine's speed, so all that can be asked is that they overlap."""
    for name in engine.MEASURES:
        ends = [found.bounds.get(name, (getattr(found, name),) * 2) for found in (stored, right)]
        if None not in (*ends[0], *ends[1]):
            lows, highs = zip(*ends, strict=True)
            if max(lows) > min(highs) * (1 + TOLERANCE) or getattr(stored, name) != highs[0]:
                return False
    return True


def _follows(run: Run, inputs: Inputs) -> bool:
    answer = solve(run, inputs, engine.Budget(), stored=False).answer
    if not answer:
        return False
    stored, right = loads(run.summary), answer["gates"][inputs.top]
    if not (stored.exact and right.exact):
        return _bounds_agree(stored, right)
    # Whether a large tree has figures for its lower gates depends on the machine too.
    return _same_figures(run.summary, dumps(right)) and _same_figures(run.answer, dumps(answer), shared_only=True)


def _tree_faults(project: Project) -> Iterator[str]:
    """`verify` passes over trees that take long. Here each gets the time that the worker would give it."""
    network = Network(project.pk)
    subjects: dict[Any, FaultTree | Gate] = {**network.trees, **network.gates}
    for run in Run.objects.filter(state=Run.State.DONE, subject__in=IndexEntry.objects.filter(retired=False)):
        subject = subjects[run.subject_id]
        if not _follows(run, inputs_of(network, subject)):
            yield _("The stored result of {record} does not follow from its gates and events.").format(record=subject)
    for stored in Calculation.objects.exclude(answer="").select_related("tree"):
        question = question_of(network, stored.tree)
        try:
            answer = calculation.solve(question, engine.Budget())
        except engine.TooLarge as error:
            answer = calculation.withheld(question, error.message)
        if not _same_figures(stored.answer, answer.to_text()):
            message = _("The stored result of {record} does not follow from its hazard and barriers.")
            yield message.format(record=stored.tree)


def _faults_at(archive: Archive, baseline: Baseline | None) -> list[str]:
    faults: list[str] = []
    tables = archive.tables(baseline)
    with _trial(archive, faults):
        project = past.fill(archive.entries[: baseline.length if baseline else None], tables)
        for check in verifiers:
            faults += () if check in _DONE_BY_THE_READER else check(project)
        faults += _tree_faults(project)
    return [f"{baseline.ref}: {fault}" if baseline else fault for fault in dict.fromkeys(faults)]


def result_faults(archive: Archive) -> tuple[list[str], list[str]]:
    """Faults and notes. A baseline that another release issued stands as issued, so a difference there is a note."""
    faults, notes = _faults_at(archive, None), []
    if faults and archive.manifest["software_version"] != hazardlog.__version__:
        message = _("The archive was written by Hazardlog {written}, and is being checked by {checking}.")
        notes.append(
            message.format(written=ascii(archive.manifest["software_version"]), checking=hazardlog.__version__)
        )
    for baseline in archive.baselines:
        found = _faults_at(archive, baseline)
        if found and baseline.software_version != hazardlog.__version__:
            notes += [f"{fault} (Hazardlog {baseline.software_version})" for fault in found]
        else:
            faults += found
    return faults, notes


def trial_faults(archive: Archive) -> list[str]:
    """Whether the project and its baselines can be put together, found out before the real database is locked."""
    faults: list[str] = []
    archive.tables()
    with _trial(archive, faults), transaction.atomic():
        project = replay.put_project(archive.entries, archive.records)
        RiskMatrix.objects.get().table()
        with changing(project, None) as change:
            results.recompute(change)
    for baseline in archive.baselines:
        tables = archive.tables(baseline)
        with _trial(archive, faults):
            past.fill(archive.entries[: baseline.length], tables)
    return faults
