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
from fta.trees.models import Run
from fta.trees.questions import dumps
from fta.trees.services import Network
from fta.trees.services.inputs import inputs_of
from fta.trees.services.solving import solve
from hazardlog.assurance.baselines import databases, past, replay, results
from hazardlog.assurance.baselines.archive.reading import Archive
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.baselines.services import baselines_are_as_issued
from hazardlog.core.changes import changing
from hazardlog.core.models import Project
from hazardlog.core.models.records import SLUGS
from hazardlog.core.verification import verifiers
from hazardlog.hazards.models import RiskMatrix
from hazardlog.hazards.services.evidence import files_match_their_hashes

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
        # The archive may claim the id of a project that is here.
        SLUGS.pop(archive.entries[0].record_id, None)


def _numbers(value: Any, place: tuple[Any, ...] = ()) -> Iterator[tuple[tuple[Any, ...], float]]:
    """The figures in an answer, without its sentences and its count of seconds or nodes."""
    if isinstance(value, dict) and value.get("type") == "mapping":
        value = {json.dumps(key): item for key, item in value["items"]}
    if isinstance(value, float):
        yield place, value
    elif isinstance(value, list | dict) and not (isinstance(value, dict) and "template" in value):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _numbers(item, (*place, key))


def _same_figures(stored: str, right: str, shared_only: bool = False) -> bool:
    one, other = (dict(_numbers(json.loads(text))) for text in (stored, right))
    return (shared_only or one.keys() == other.keys()) and all(
        math.isclose(one[place], other[place], rel_tol=1e-6, abs_tol=1e-250) for place in one.keys() & other.keys()
    )


def _tree_faults(project: Project) -> Iterator[str]:
    """`verify` passes over trees that take long. Here each gets the time that the worker would give it."""
    network = Network(project.pk)
    for run in Run.objects.filter(state=Run.State.DONE, subject__isnull=False):
        subject = network.trees.get(run.subject_id) or network.gates[run.subject_id]  # type: ignore[arg-type, index]
        inputs = inputs_of(network, subject)
        right = solve(run, inputs, engine.Budget(), stored=False).answer
        # Whether a large tree gets figures for its lower gates depends on the machine's speed.
        if not (
            right
            and _same_figures(run.summary, dumps(right["gates"][inputs.top]))
            and _same_figures(run.answer, dumps(right), shared_only=True)
        ):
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
    """Whether the project and its baselines can be put together at all, found out before the real database is locked."""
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
