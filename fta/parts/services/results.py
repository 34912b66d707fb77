"""The start of the live chain: keep the results of parts, failure modes and assemblies up to date."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any
from uuid import UUID

from django.utils.translation import gettext as _

from fta.parts.methods.rollup import Figures
from fta.parts.models import Assembly, AssemblyResult, FailureMode, LibraryPart, ModeResult, Part, PartResult, Result
from fta.parts.models.results import CAUSE_FIELDS, NUMBER_FIELDS, figures_of
from fta.parts.services.figures import assembly_result, part_results
from fta.parts.structure import Structure
from hazardlog.core.batches import batches
from hazardlog.core.changes import Change
from hazardlog.core.models import IndexEntry, Project
from hazardlog.core.rules import Stage, follower
from hazardlog.core.verification import verifier

BATCH = 1000


def _column(records: Any, key: str, ids: Iterable[UUID], name: str = "pk") -> set[UUID]:
    """One column of the rows whose `key` is among the ids."""
    rows = (records.filter(**{f"{key}__in": batch}).order_by().values_list(name, flat=True) for batch in batches(ids))
    return {value for batch in rows for value in batch if value}


def _work_out_parts(structure: Structure, ids: Sequence[UUID]) -> tuple[list[PartResult], list[ModeResult]]:
    modes: dict[UUID, list[FailureMode]] = {}
    for mode in FailureMode.objects.live().filter(part__in=ids).order_by("created_at", "ref"):
        modes.setdefault(mode.part_id, []).append(mode)
    of_parts, of_modes = [], []
    for part in Part.objects.live().filter(pk__in=ids).order_by().prefetch_related("library_part"):
        result, divided = part_results(part, modes.get(part.pk, []), structure.conditions[part.assembly_id])
        of_parts.append(result)
        of_modes += divided
    return of_parts, of_modes


def _part_rows(assemblies: Sequence[UUID]) -> list[dict[str, Any]]:
    """The stored figures of these assemblies' parts. A total names only the first part that lacks a figure, so only
    the first of each kind of row is read with its causes, which take longer to read than all the rest."""
    stored = PartResult.objects.filter(above__in=assemblies).order_by("part__created_at", "part__ref")
    rows: list[Any] = list(stored.values("pk", "above", "inputs_hash", "flagged", *NUMBER_FIELDS))
    firsts = {(r["above"], r["lines"], *(r[n] is None for n in ("rate", "mttr", "safe"))): r for r in reversed(rows)}
    for batch in batches(firsts.values()):
        by_id = {row["pk"]: row for row in batch}
        for causes in PartResult.objects.filter(pk__in=by_id).values("pk", *CAUSE_FIELDS):
            by_id[causes["pk"]].update(causes)
    return rows


def _work_out_assemblies(structure: Structure, ids: set[UUID]) -> list[AssemblyResult]:
    """From the stored results of their parts, and of the sub-assemblies that are not among them."""
    members: dict[UUID, list[tuple[Figures, str]]] = {pk: [] for pk in ids}
    flagged = set()
    for batch in batches(ids):
        for row in _part_rows(batch):
            members[row["above"]].append((figures_of(row), row["inputs_hash"]))
            if row["flagged"]:
                flagged.add(row["above"])
    results: dict[UUID, AssemblyResult] = {}
    for pk, assembly in reversed(structure.assemblies.items()):
        if pk in ids:
            for child in structure.children.get(pk, []):
                below = results.get(child.pk) or child.result
                members[pk].append((below.figures.times(child.quantity), below.inputs_hash))
                if below.flagged:
                    flagged.add(pk)
            results[pk] = assembly_result(assembly, structure.conditions[pk], members[pk], pk in flagged)
    return list(results.values())


def _fields(model: type[Result]) -> list[str]:
    return [field.name for field in model._meta.concrete_fields if not field.primary_key]


def _differing(model: Any, results: Sequence[Any], ignoring: str = "") -> list[Any]:
    """Those that are not stored just so."""
    names = [name for name in _fields(model) if name != ignoring]
    rows = (model.objects.filter(pk__in=[r.pk for r in batch]).values_list("pk", *names) for batch in batches(results))
    stored = {row[0]: row[1:] for batch in rows for row in batch}
    return [result for result in results if stored.get(result.pk) != tuple(getattr(result, name) for name in names)]


def _store(change: Change, model: Any, results: Sequence[Result]) -> None:
    key = model._meta.pk
    changed = _differing(model, results)
    model.objects.bulk_create(changed, update_conflicts=True, update_fields=_fields(model), unique_fields=[key.name])
    change.touch(key.related_model, [result.pk for result in changed])


def _drop_retired(model: Any, ids: Iterable[UUID]) -> None:
    for batch in batches(ids):
        model.objects.filter(pk__in=batch, **{f"{model._meta.pk.name}__retired": True}).delete()


@follower(Stage.PARTS)
def update_results(change: Change) -> None:
    assemblies, parts, modes = change.touched(Assembly), change.touched(Part), change.touched(FailureMode)
    parts |= _column(Part.objects.live(), "library_part", change.touched(LibraryPart))
    if not (assemblies or parts or modes):
        return
    structure = Structure(change.project.pk)
    inheriting = structure.down_from(assemblies)
    parts |= _column(Part.objects.live(), "assembly", inheriting)
    # Both where each record is now, and where it was.
    parts |= _column(FailureMode.objects, "pk", modes, "part") | _column(ModeResult.objects, "pk", modes, "above")
    totals = inheriting | _column(PartResult.objects, "pk", parts, "above")
    totals |= _column(AssemblyResult.objects, "pk", assemblies, "above")
    for model, ids in ((ModeResult, modes), (PartResult, parts), (AssemblyResult, assemblies)):
        _drop_retired(model, ids)
    for batch in batches(parts, BATCH):
        of_parts, of_modes = _work_out_parts(structure, batch)
        _store(change, PartResult, of_parts)
        _store(change, ModeResult, of_modes)
        totals.update(result.above for result in of_parts if result.above)
    upwards = {assembly.pk for pk in totals for assembly in structure.up_from(pk)}
    _store(change, AssemblyResult, _work_out_assemblies(structure, upwards))


@verifier
def results_follow_their_records(project: Project) -> Iterator[str]:
    structure = Structure(project.pk)
    wrong = _differing(AssemblyResult, _work_out_assemblies(structure, set(structure.assemblies)), "software_version")
    for batch in batches(list(Part.objects.of(project).values_list("pk", flat=True)), BATCH):
        of_parts, of_modes = _work_out_parts(structure, batch)
        wrong += _differing(PartResult, of_parts, "software_version")
        wrong += _differing(ModeResult, of_modes, "software_version")
    for some in batches(wrong):
        for entry in IndexEntry.objects.filter(pk__in=[result.pk for result in some]):
            yield _("The stored failure rate of {record} does not follow from its inputs.").format(record=entry)
