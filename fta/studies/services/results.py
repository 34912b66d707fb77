"""Each study's stored result follows its inputs and its sources."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _

import hazardlog
from fta.sources import RateSource
from fta.studies.command import calculate
from fta.studies.models import Study, StudyResult, StudySource
from fta.studies.result import to_stored
from fta.studies.services.sources import Resolved, Sources
from hazardlog.core.batches import batches
from hazardlog.core.changes import Change
from hazardlog.core.messages import InputError, Message
from hazardlog.core.models import Project
from hazardlog.core.rules import Stage, follower
from hazardlog.core.verification import verifier

_SUMMARY = ("kind", "name", "inputs_hash", "version", "method", "exact", "figures", "warnings", "chain")
_FIELDS = [field.name for field in StudyResult._meta.concrete_fields if not field.primary_key]


def _stored(study: Study, resolved: Resolved) -> StudyResult:
    stored = StudyResult(study_id=study.pk, taken=resolved.taken, software_version=hazardlog.__version__)
    if resolved.cause:
        stored.cause = resolved.cause.to_json()
        return stored
    try:
        result = calculate(resolved.study)
    except InputError as error:
        # The inputs were good when they were saved, so a source has moved out of range since.
        cause = Message("The input {place} cannot be used: {cause}", place=error.field, cause=error.message)
        stored.cause = cause.to_json()
        return stored
    result["warnings"] = list(dict.fromkeys([*result["warnings"], *resolved.warnings]))
    stored.summary = to_stored({key: result.pop(key) for key in _SUMMARY})
    stored.calculated = json.dumps(resolved.study, ensure_ascii=False)
    stored.details = json.dumps(to_stored(result), separators=(",", ":"))
    return stored


def work_out(studies: Sequence[Study]) -> list[StudyResult]:
    """Each study's result from its inputs and its sources' stored figures. Nothing is written."""
    sources = Sources(studies)
    return [_stored(study, sources.resolve(study)) for study in studies]


@follower(Stage.STUDIES)
def update_results(change: Change) -> None:
    # Cost studies come second, as they may rest on a block diagram.
    costs = Study.objects.filter(type=Study.Type.COST)
    for studies in (Study.objects.exclude(type=Study.Type.COST), costs):
        due = change.touched(Study)
        for ids in batches(change.touched(RateSource)):
            due.update(StudySource.objects.live().filter(source__in=ids).values_list("study", flat=True))
        for ids in batches(due, 50):
            results = work_out(list(studies.filter(pk__in=ids)))
            StudyResult.objects.bulk_create(
                results, update_conflicts=True, update_fields=_FIELDS, unique_fields=["study"]
            )
            change.touch(Study, [result.pk for result in results])


def _agree(stored: Any, right: Any) -> bool:
    """Another machine's arithmetic may differ in the last digits."""
    if isinstance(right, dict):
        return (
            isinstance(stored, dict)
            and stored.keys() == right.keys()
            and all(_agree(stored[k], right[k]) for k in right)
        )
    if isinstance(right, list):
        return isinstance(stored, list) and len(stored) == len(right) and all(map(_agree, stored, right))
    if isinstance(right, float) and isinstance(stored, int | float):
        return math.isclose(stored, right, rel_tol=1e-6, abs_tol=1e-250)
    return bool(stored == right)


def _checked_parts(stored: StudyResult) -> list[Any]:
    """The numbers, without the words, which a later version may put differently."""
    chain = stored.summary.get("chain", {})
    return [
        stored.cause is None,
        stored.summary.get("inputs_hash"),
        [chain.get(key) for key in ("mean_rate", "mean_probability", "peak_rate", "mission_time")],
        [figure["value"] for figure in stored.summary.get("figures", [])],
        [
            [cell for cell in column["values"] if isinstance(cell, int | float)]
            for table in stored.result.get("tables", [])
            for column in table["columns"]
        ],
    ]


@verifier
def results_follow_their_inputs(project: Project) -> Iterator[str]:
    for studies in batches(Study.objects.of(project).select_related("stored").iterator(), 20):
        for study, right in zip(studies, work_out(studies), strict=True):
            stored = getattr(study, "stored", None)
            if stored is None or not _agree(_checked_parts(stored), _checked_parts(right)):
                yield _("The stored result of {study} does not follow from its inputs.").format(study=study)
