"""Choose the risk matrix on which a file's scores are read."""

from __future__ import annotations

from collections.abc import Sequence
from uuid import UUID

from django.utils.translation import get_language

from hazardlog.core.messages import Message
from hazardlog.core.models import AuditEntry, IndexEntry, Record, Role
from hazardlog.core.rules import record_models
from hazardlog.core.state import state_fields
from hazardlog.hazards.matrix import Matrix, presets, read_matrix
from hazardlog.hazards.models import RiskMatrix
from hazardlog.hazards.services.matrix import SCALES, change_matrix, matrix_record, same_level
from reports.imports.models import Upload
from reports.imports.planning.draft import Draft
from reports.reading.account import Question
from reports.reading.lines import Line
from reports.reading.scores import better_preset, read_scores


def scored_kinds() -> list[str]:
    return [kind for kind, model in record_models().items() if "severity" in state_fields(model)]


def blank_recoding(matrix: Matrix) -> dict[str, dict[str, str]]:
    """For a change of matrix while only retired records are scored."""
    return {scale: {level.code: "" for level in getattr(matrix, scale)} for scale in ("severities", "frequencies")}


def score(draft: Draft, lines: Sequence[Line]) -> Matrix:
    """A project with nothing to score yet may take the preset that the file was evidently written for."""
    record = matrix_record(draft.project)
    matrix = record.table()
    if key := better_preset(lines, matrix):
        preset = presets(get_language())[key]
        empty = not IndexEntry.objects.filter(project=draft.project, kind__in=scored_kinds(), retired=False).exists()
        text = Message("The scores fit the {preset} matrix, not the project's.", preset=preset["name"])
        answer = None
        if empty and draft.source.role == Role.MANAGER:
            choices = [
                ("take", Message("Give the project that matrix")),
                ("keep", Message("Keep the project's matrix")),
            ]
            # Once a manager has chosen or calibrated a matrix, it is replaced only on request.
            untouched = record.version == 1 or _was_put_back(record)
            answer = draft.account.ask(Question("matrix", "score", text, choices, "take" if untouched else "keep"))
        if answer == "take":
            recoding, matrix = blank_recoding(matrix), read_matrix(preset)
            draft.plan.first.append(lambda change: change_matrix(change, record.version, preset, recoding))
            text = Message("The scores fit the {preset} matrix, so the project is given it.", preset=preset["name"])
        draft.account.warn(text)
    levels = {"severity": matrix.severities, "frequency": matrix.frequencies}
    draft.levels = {(scale, level.code): str(level) for scale in levels for level in levels[scale]}
    saved = {
        key: level.code
        for key, shown in draft.saved_levels.items()
        for level in levels[key.partition(":")[0]]
        if str(level) == shown
    }
    draft.account.answers = saved | dict(draft.account.answers)
    read_scores(lines, matrix, draft.account)
    _carry_over(draft, matrix)
    return matrix


def _earlier_matrices(draft: Draft) -> dict[UUID, Matrix]:
    """For each import that was made before the matrix last changed, the matrix that it was read on."""
    versions = list(AuditEntry.objects.filter(project=draft.project, kind=RiskMatrix.kind).order_by("seq"))
    uploads = Upload.objects.filter(project=draft.project, kind=draft.plan.kind, applied_at__lt=versions[-1].at)
    return {
        pk: read_matrix(next((v for v in reversed(versions) if at and v.at <= at), versions[0]).values)
        for pk, at in uploads.values_list("pk", "applied_at")
    }


def _carry_over(draft: Draft, matrix: Matrix) -> None:
    """Put what the last import said into today's codes, so that levels are compared and not their codes."""
    if not (earlier := _earlier_matrices(draft)):
        return
    account = draft.account
    unnamed = {(key.partition(":")[0], account.answer(question)) for key, question in account.questions.items()}
    for pk, last in draft.last_imported.items():
        if (then := earlier.get(last.upload_id)) is None:
            continue
        for scale, names in SCALES.items():
            levels = {level.code: level for level in getattr(then, scale)}
            for name in names:
                if (old := levels.get(last.values.get(name))) is None:
                    continue
                same = same_level(old, getattr(matrix, scale))
                # No code holds a slash, so a level that is gone differs from both the file's score and the site's.
                last.values[name] = same.code if same else f"/{old.code}"
                if last.values[name] != old.code:
                    draft.outdated.add(pk)
                    if (name.removeprefix("residual_"), old.code) in unnamed:
                        draft.ambiguous.add((pk, name, old.code))


def _was_put_back(matrix: Record) -> bool:
    undos = Upload.objects.filter(project=matrix.project_id, state=Upload.State.UNDONE).values("undo_change_id")
    return AuditEntry.objects.filter(record_id=matrix.pk, version=matrix.version, change_id__in=undos).exists()
