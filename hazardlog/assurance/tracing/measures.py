"""Deviation or PHA entry, hazard, measure, requirement, evidence."""

from __future__ import annotations

from collections.abc import Sequence
from uuid import UUID

from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.checks.worksheets import unlogged_deviations
from hazardlog.assurance.tracing.lines import Line, Trace, grouped, ids_of, turned
from hazardlog.core.models import Project
from hazardlog.hazards.models import Evidence, Hazard, HazardMeasure, HazardOrigin, Measure, MeasureEvidence, Status

COLUMNS = {
    "origin": _("Deviation, PHA sheet or other origin"),
    "hazard": _("Hazard"),
    "measure": _("Measure"),
    "requirement": _("Requirement"),
    "evidence": _("Evidence"),
}


def trace_measures(project: Project, backward: bool) -> Trace:
    """A hazard that is transferred, or accepted on an argument alone, lacks no measure."""
    origins = grouped(HazardOrigin.objects.of(project).values_list("hazard", "source"))
    measures = grouped(HazardMeasure.objects.of(project).values_list("hazard", "measure"))
    evidence = grouped(MeasureEvidence.objects.of(project).values_list("measure", "evidence"))
    requirements = dict(Measure.objects.of(project).values_list("pk", "requirement"))
    hazards = Hazard.objects.of(project).exclude(status=Status.CANCELLED)
    carried = {"requirement": "no-requirement", "evidence": "no-evidence"}
    lines, used = [], set()
    for pk, origin, argument, status, receiver in hazards.values_list("pk", "origin", "argument", "status", "receiver"):
        start, texts = {"origin": origins.get(pk, []), "hazard": [pk]}, {"origin": origin}
        for measure in measures.get(pk, ()):
            used.add(measure)
            records: dict[str, Sequence[UUID]] = {**start, "measure": [measure], "evidence": evidence.get(measure, [])}
            lines.append(
                Line(records, texts | {"requirement": requirements[measure]}).noting(origin="no-origin", **carried)
            )
        if pk not in measures:
            instead = _("Accepted on an argument: {argument}").format(argument=argument) if argument else ""
            if status == Status.TRANSFERRED:
                instead = _("Transferred to {receiver}").format(receiver=receiver)
            lines.append(Line({**start}, texts | {"measure": instead}).noting(origin="no-origin", measure="no-measure"))
    lines += [Line({"origin": [row.pk]}).noting(hazard="no-hazard") for row in unlogged_deviations(project)]
    lines += [
        Line({"measure": [pk], "evidence": evidence.get(pk, [])}, {"requirement": text}).noting(
            hazard="no-hazard", **carried
        )
        for pk, text in requirements.items()
        if pk not in used
    ]
    if backward:
        return turned(COLUMNS, lines, ids_of(project, Evidence.objects), {"measure": "no-measure"})
    return Trace(COLUMNS, lines)
