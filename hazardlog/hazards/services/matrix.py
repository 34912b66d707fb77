"""The project's risk matrix, and moving its hazards onto a changed one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import AuditEntry, Project, Record, Role
from hazardlog.core.rules import Rules, Stage, follower, register
from hazardlog.core.state import State, snapshot, state_fields
from hazardlog.hazards.matrix import (
    DEFAULT_PRESET,
    Level,
    Matrix,
    RiskClass,
    english_label,
    find_level,
    presets,
    read_matrix,
)
from hazardlog.hazards.models import Hazard, RiskMatrix
from hazardlog.hazards.models.matrix import DEFINITION

#: Each scale of the matrix, and the hazard's fields that hold its codes.
SCALES = {"severities": ("severity", "residual_severity"), "frequencies": ("frequency", "residual_frequency")}
#: The records that hold codes of the matrix. Later apps add theirs, and all are rescored together.
SCORED: list[type[Record]] = [Hazard]
#: scale -> old code -> new code, or "" to leave those hazards unscored
Recoding = Mapping[str, Mapping[str, str]]


def matrix_record(project: Project) -> RiskMatrix:
    return RiskMatrix.objects.get(project=project)


def matrix_of(project: Project) -> Matrix:
    return matrix_record(project).table()


def matrix_in(change: Change) -> Matrix:
    """The same, read once for the whole change."""
    if "matrix" not in change.memo:
        change.memo["matrix"] = matrix_of(change.project)
    matrix: Matrix = change.memo["matrix"]
    return matrix


def check_scores(record: Record, matrix: Matrix) -> None:
    """Turn each score that the record has, given by code or by label, into its code."""
    for scale, names in SCALES.items():
        levels = getattr(matrix, scale)
        for name in names:
            if text := getattr(record, name, ""):
                if (level := find_level(levels, text)) is None:
                    message = _("“{text}” is not on the risk matrix. Choose from: {levels}.")
                    raise refuse(name, message.format(text=text, levels=", ".join(map(str, levels))))
                setattr(record, name, level.code)


@register
class RiskMatrixRules(Rules[RiskMatrix]):
    model = RiskMatrix
    writers = (Role.MANAGER,)
    sealed = ("severities", "frequencies", "classes", "cells")

    def check(self, change: Change, record: RiskMatrix, before: State | None) -> None:
        if before is None and RiskMatrix.objects.filter(project=change.project).exists():
            raise refuse("", _("A project has one risk matrix. Change that one."))
        record.table()

    def after(self, change: Change, record: RiskMatrix, before: State | None) -> None:
        change.memo.pop("matrix", None)

    def check_retire(self, change: Change, record: RiskMatrix) -> None:
        raise refuse("", _("A project has one risk matrix. Change that one."))


@follower(Stage.PARTS)
def give_a_new_project_a_matrix(change: Change) -> None:
    if change.touched(Project) and not RiskMatrix.objects.filter(project=change.project).exists():
        change.create(RiskMatrix, **presets(get_language())[DEFAULT_PRESET])


def _score_fields(model: type[Record]) -> dict[str, str]:
    return {name: scale for scale, names in SCALES.items() for name in names if name in state_fields(model)}


def _recoded(record: Record, codes: Recoding) -> dict[str, str]:
    return {name: codes[scale].get(getattr(record, name), "") for name, scale in _score_fields(type(record)).items()}


def levels_in_use(project: Project, matrix: Matrix) -> dict[str, list[Level]]:
    """Retired records count, since they may be restored."""
    used: dict[str, set[str]] = {scale: set() for scale in SCALES}
    for model in SCORED:
        for name, scale in _score_fields(model).items():
            used[scale].update(model.objects.filter(project=project).order_by().values_list(name, flat=True).distinct())
    return {scale: [level for level in getattr(matrix, scale) if level.code in used[scale]] for scale in SCALES}


def same_level(old: Level, new: Sequence[Level]) -> Level | None:
    """The label decides, not the code: `1` is Frequent in one preset and Catastrophic in another."""
    found = [level for level in new if (level.label or level.code).casefold() == (old.label or old.code).casefold()]
    if old.label and not found:
        found = [level for level in new if english_label(level.label).casefold() == english_label(old.label).casefold()]
    return found[0] if len(found) == 1 else next((level for level in found if level.code == old.code), None)


@dataclass(frozen=True)
class Reclassification:
    """`scores` holds (old cell, old class, new cell, new class), before the measures and after them."""

    hazard: Hazard
    scores: list[tuple[str, RiskClass | None, str, RiskClass | None]]

    @property
    def changes_class(self) -> bool:
        return any(_meaning(old) != _meaning(new) for _cell, old, _new_cell, new in self.scores)


def _meaning(risk_class: RiskClass | None) -> tuple[str, str] | None:
    return (risk_class.code, risk_class.tolerability) if risk_class else None


def _complete(project: Project, old: Matrix, new: Matrix, recoding: Recoding) -> dict[str, dict[str, str]]:
    complete: dict[str, dict[str, str]] = {}
    for scale, levels in levels_in_use(project, old).items():
        complete[scale] = {}
        for level in levels:
            same = same_level(level, getattr(new, scale))
            code = recoding.get(scale, {}).get(level.code, same.code if same else None)
            if code not in ["", *(other.code for other in getattr(new, scale))]:
                raise refuse(
                    scale, _("Hazards are scored “{level}”. Say which new level that becomes.").format(level=level)
                )
            complete[scale][level.code] = code or ""
    return complete


def reclassify(project: Project, definition: Mapping[str, Any], recoding: Recoding) -> list[Reclassification]:
    """What a changed matrix would do to each scored hazard. Nothing is written."""
    old, new = matrix_of(project), read_matrix(definition)
    codes = _complete(project, old, new, recoding)
    found = []
    for hazard in Hazard.objects.filter(project=project):
        was = {name: getattr(hazard, name) for fields in SCALES.values() for name in fields}
        now = _recoded(hazard, codes)
        scores = [
            (
                old.score(was[s], was[f]),
                old.classify(was[s], was[f]),
                new.score(now[s], now[f]),
                new.classify(now[s], now[f]),
            )
            for s, f in zip(*SCALES.values(), strict=True)
        ]
        if any(was.values()):
            found.append(Reclassification(hazard, scores))
    return found


def change_matrix(change: Change, version: int, definition: Mapping[str, Any], recoding: Recoding) -> RiskMatrix:
    """Replace the matrix and rescore its hazards, together. A matrix is one whole: two edits of it never merge."""
    record = matrix_record(change.project)
    change.require(RiskMatrixRules.writers)
    change.require_unchanged(record, version)
    codes = _complete(change.project, record.table(), read_matrix(definition), recoding)
    change.update(record, **{name: definition[name] for name in DEFINITION if name in definition})
    for model in SCORED:
        for scored in model.objects.filter(project=change.project):
            before = snapshot(scored)
            for name, code in _recoded(scored, codes).items():
                setattr(scored, name, code)
            if snapshot(scored) != before:
                # Not `update`, which would refuse the retired ones.
                change.write(scored, AuditEntry.Action.UPDATE, before)
    return record
