"""The FMECA worksheet of an assembly, and the pages of its failure modes."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any
from uuid import UUID

from django.db import models
from django.http import HttpResponse
from django.urls import URLPattern, path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.parts.analyses import Analysis
from fta.parts.filters import FailureModeFilter
from fta.parts.forms.modes import FailureModeForm, LinkHazardForm
from fta.parts.models import Assembly, FailureMode, Part
from fta.parts.views.base import RATE, REF, RatePages, result_of
from fta.parts.views.holding import holding_turns
from hazardlog.core import tables
from hazardlog.core.access import ProjectRequest
from hazardlog.core.changes import Change
from hazardlog.core.grid import Cell, Choice, Column, Computed, Field, Grid, Linked, Option, RecordChoice, extra_columns
from hazardlog.core.grid.views import serve
from hazardlog.core.models import AuditEntry
from hazardlog.core.translation import say
from hazardlog.core.units import format_scientific
from hazardlog.core.views import form_page, posted
from hazardlog.hazards.models import HazardOrigin, Standing
from hazardlog.hazards.services.matrix import matrix_of
from hazardlog.hazards.services.reuse import existing

#: No rate rests on these, so typing in them need not read the project's verdicts.
WORDING = ("title", "cause", "local_effect", "system_effect", "severity", "remarks")


class LinkedHazards(Linked):
    def ends(self) -> tuple[str, str]:
        return "source", "hazard"


class Severity(Choice):
    def spellings(self, option: Option) -> Sequence[str]:
        """A value is the level's code and its label, and either will do."""
        return [option.value, *option.value.split(" ", 1)]


def _rate(mode: FailureMode) -> Cell | str:
    result = result_of(mode)
    if result is None:
        return ""
    if result.rate is None:
        return Cell(gettext("No rate"), tone="warn", title=say(result.cause), url=mode.get_absolute_url())
    if not result.lines:
        return Cell(gettext("Not fitted"), tone="neutral")
    return Cell(format_scientific(result.rate), title=say(result.method), url=mode.get_absolute_url())


def _figure(name: str, label: Any, **options: Any) -> Computed:
    def value(mode: FailureMode) -> str:
        found = getattr(result_of(mode), name, None)
        return format_scientific(found) if found else ""

    return Computed(name, label, value, numeric=True, width=5.5, **options)


class ModeGrid(Grid[FailureMode]):
    """The modes of the assembly's own parts. Its totals take in the sub-assemblies, which have their own sheets."""

    model = FailureMode
    parent = "part__assembly"
    related = ("part", "result")
    redraw_on = ("part", "library-part", "assembly", "risk-matrix")
    summary_template = "parts/fmeca_summary.html"
    empty = _("Choose a part and name one way in which it fails. The shares of each part's modes add up to 100 %.")

    @classmethod
    def path(cls) -> URLPattern:
        options = {"grid_class": cls, "owner": Assembly}
        return path("assemblies/<uuid:pk>/grid/failure-modes/", serve, options, name="failure-mode-grid")

    def columns(self) -> Sequence[Column]:
        named = ("ref", "name", "part_number", "description", "designators")
        parts = Part.objects.live().filter(assembly=self.record).only(*named)
        severities = [Option(str(level), help=level.description) for level in matrix_of(self.project).severities]
        effect, diagnostics, rates = gettext("Failure effect"), gettext("Diagnostics"), gettext("Per hour")
        return [
            RecordChoice(FailureMode, "part", parts, required=True, carry=True),
            Field(FailureMode, "title", required=True),
            Field(FailureMode, "share", width=4.5, expected=True),
            Computed("ref", gettext("Reference"), lambda mode: Cell(mode.ref, url=mode.get_absolute_url()), width=6),
            Computed("rate", gettext("Rate /h"), _rate, numeric=True, width=6.2),
            Field(FailureMode, "cause", width=8),
            Field(FailureMode, "local_effect", group=effect, width=9),
            Field(FailureMode, "system_effect", group=effect, width=9),
            Field(FailureMode, "classification", group=effect, width=6.5, expected=True),
            Severity("severity", gettext("Severity"), severities, group=effect, width=7),
            Field(FailureMode, "detection", group=diagnostics, width=9),
            Field(FailureMode, "coverage", group=diagnostics, width=5.5),
            _figure("safe", gettext("Safe, λS"), group=rates),
            _figure("detected", gettext("Detected, λDD"), group=rates),
            _figure("undetected", gettext("Undetected, λDU"), group=rates),
            Field(FailureMode, "effect_probability", gettext("Effect probability"), width=6),
            _figure("criticality", gettext("Criticality")),
            LinkedHazards("hazards", gettext("Hazards"), HazardOrigin, find=existing),
            Field(FailureMode, "remarks"),
            *extra_columns(self.project, FailureMode),
        ]

    def create(self, change: Change, values: dict[str, Any], marks: Mapping[str, Any]) -> FailureMode:
        return change.create(FailureMode, **values)

    def reviewing(self, change: Change, edit: Mapping[str, Any]) -> AbstractContextManager[None]:
        if edit["op"] == "move" or edit["column"] in WORDING:
            return super().reviewing(change, edit)
        return holding_turns(change, edit["confirm"])

    def find(self, ids: Collection[UUID]) -> list[Any]:
        return list(FailureMode.objects.filter(pk__in=ids, part__assembly=self.record).select_related(*self.related))

    def touched(self, written: Collection[UUID], parents: Collection[UUID]) -> set[UUID]:
        """A share decides whether the other modes of its part have rates, and those of a part that it has left."""
        parts = AuditEntry.objects.filter(record_id__in=written, kind=FailureMode.kind).values("parent_id")
        return super().touched(written, parents) | set(
            self.live_rows().filter(part__in=parts).values_list("pk", flat=True)
        )

    def summary(self) -> dict[str, Any]:
        analysis = Analysis(Assembly.objects.select_related("result").get(pk=self.record.pk))
        own = Part.objects.live().filter(assembly=self.record)
        judged = Standing.objects.filter(hazard__project=self.project, hazard__retired=False).exclude(limit=None)
        return {
            "analysis": analysis,
            "criticalities": analysis.criticality(),
            "verdicts": judged.values_list("verdict").annotate(models.Count("pk")).order_by("verdict"),
            "has_parts": own.exists(),
            "open": own.filter(result__split_cause__isnull=False).count(),
            "below": analysis.structure.children.get(self.record.pk, []),
        }


class FailureModePages(RatePages[FailureMode]):
    model, form, filters = FailureMode, FailureModeForm, FailureModeFilter
    columns = (
        REF,
        tables.Column("title", link=True),
        tables.Column("part"),
        tables.Column("share", css="num"),
        tables.Column("classification"),
        tables.Column("severity"),
        RATE,
        tables.Column(
            "criticality",
            _("Criticality"),
            lambda mode: format_scientific(value) if (value := getattr(result_of(mode), "criticality", None)) else "",
            sort=["result__criticality"],
            css="num",
        ),
    )
    empty = _("No failure modes yet. Open an assembly and fill in its FMECA worksheet.")

    def queryset(self, request: ProjectRequest) -> models.QuerySet[FailureMode]:
        return super().queryset(request).select_related("result", "part")

    def urls(self) -> list[URLPattern]:
        return [*super().urls(), path("failure-modes/<uuid:pk>/hazards/", self.link, name="failure-mode-hazards")]

    def list_context(self, request: ProjectRequest) -> dict[str, Any]:
        return {} if Part.objects.of(request.project).exists() else {"new_url": ""}

    def detail_context(self, request: ProjectRequest, record: FailureMode) -> dict[str, Any]:
        return {"links": HazardOrigin.objects.live().filter(source=record.pk).select_related("hazard")}

    def link(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.to_write(request, pk)
        form = LinkHazardForm(*posted(request), project=request.project, record=record)
        title = gettext("Link a hazard to {record}").format(record=record)
        return form_page(request, form, title, record.get_absolute_url())
