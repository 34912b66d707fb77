"""Pages of assemblies: the outline, one assembly's figures, its sweeps and its FMECA."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.db import models
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path
from django.utils.translation import gettext_lazy as _

from fta.parts import display
from fta.parts.analyses import Analysis
from fta.parts.forms.assemblies import AssemblyForm, HorizonForm, SweepForm
from fta.parts.models import Assembly, Part
from fta.parts.structure import Structure
from fta.parts.views.base import BASIS, PART_NAME, QUANTITY, RATE, REF, RatePages, address
from fta.parts.views.fmeca import ModeGrid
from hazardlog.core.access import ProjectRequest
from hazardlog.core.tables import Column, table

PARETO_BARS = 15
#: The rate comes early: beside the totals, a narrow window cuts the last columns off.
PART_COLUMNS = (REF, PART_NAME, QUANTITY, RATE, BASIS, Column("designators"))


def _outline(structure: Structure, top: UUID | None) -> list[tuple[str, Assembly, Any]]:
    return [("\u2003" * depth, one, structure.conditions[one.pk]) for depth, one in structure.outline(top)]


def _reliability(request: ProjectRequest, analysis: Analysis) -> dict[str, Any]:
    form = HorizonForm({"hours": request.GET.get("hours", "")})
    horizon = (form.is_valid() and form.cleaned_data["hours"]) or analysis.horizon
    times = sorted({analysis.conditions.mission_time, horizon / 100, horizon / 10, horizon})
    return {
        "horizon_form": form,
        "survival": analysis.survival(times),
        "reliability_chart": display.reliability_chart(analysis, horizon),
    }


def _setter(analysis: Analysis, name: str) -> Assembly | None:
    """The assembly above this one from which it inherits the setting."""
    above = analysis.structure.up_from(analysis.assembly.pk)
    found = next((assembly for assembly in above if getattr(assembly, name) not in (None, "")), None)
    return None if found == analysis.assembly else found


class AssemblyPages(RatePages[Assembly]):
    model, form = Assembly, AssemblyForm
    columns = (REF, Column("name", link=True), Column("parent"), QUANTITY, RATE)
    empty = _("No assemblies yet. Make one for each board, rack or system, then add its parts to get a failure rate.")

    def queryset(self, request: ProjectRequest) -> models.QuerySet[Assembly]:
        return super().queryset(request).select_related("result", "parent")

    def urls(self) -> list[URLPattern]:
        return [
            *super().urls(),
            path("assemblies/<uuid:pk>/sweeps/", self.sweeps, name="assembly-sweeps"),
            path("assemblies/<uuid:pk>/fmeca/", self.fmeca, name="assembly-fmeca"),
            ModeGrid.path(),
        ]

    def list_context(self, request: ProjectRequest) -> dict[str, Any]:
        return {"outline": None if request.GET else _outline(Structure(request.project.pk), None)}

    def detail_context(self, request: ProjectRequest, record: Assembly) -> dict[str, Any]:
        if record.retired:
            return {}
        analysis = Analysis(record)
        parts = Part.objects.live().filter(assembly=record).select_related("result")
        context = {
            "analysis": analysis,
            "above": list(analysis.structure.up_from(record.parent_id))[::-1],
            "outline": _outline(analysis.structure, record.pk),
            "table": table(request, parts, PART_COLUMNS),
            "steady": analysis.steady(),
            "from": {name: _setter(analysis, name) for name in ("environment", "ambient")},
            "parts_url": address(request, "part-list", within=record.pk),
        }
        if largest := analysis.pareto(PARETO_BARS):
            context |= {"pareto_chart": display.pareto_chart(largest, record.result.lines)}
            context |= _reliability(request, analysis)
        return context

    def sweeps(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.get(request, pk)
        if record.retired:
            return redirect(record)
        analysis, form = Analysis(record), SweepForm(SweepForm.usual | request.GET.dict())
        warmer, elsewhere = analysis.over_temperature(form.ambients()), analysis.over_environments()
        context = {
            "record": record,
            "form": form,
            "analysis": analysis,
            "steady": analysis.steady(),
            "parts_url": address(request, "part-list", within=record.pk),
            "temperatures": warmer,
            "temperature_chart": display.temperature_chart(warmer, record.target_rate),
            "own_ambient": analysis.keeping_their_own("ambient"),
            "environments": elsewhere,
            "environment_chart": display.environment_chart(elsewhere),
            "own_environment": analysis.keeping_their_own("environment"),
        }
        return render(request, "parts/assembly_sweeps.html", context)

    def fmeca(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.get(request, pk)
        if record.retired:
            return redirect(record)
        return render(request, "parts/assembly_fmeca.html", {"record": record, **ModeGrid(record).context(request)})
