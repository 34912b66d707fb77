"""Pages of parts and of the parts library."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.db import models
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.parts.filters import PartFilter
from fta.parts.forms import parts as part_forms
from fta.parts.forms.modes import CopyModesForm
from fta.parts.forms.parts import TrialForm
from fta.parts.models import Assembly, FailureMode, LibraryPart, Part
from fta.parts.models.fields import model_name
from fta.parts.services.library import copyable
from fta.parts.views.base import BASIS, PART_NAME, QUANTITY, RATE, REF, RESPONDS, RatePages, address, result_of
from fta.parts.workings import rates_behind, side_by_side
from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.models import EDITORS, Project
from hazardlog.core.tables import Column, table
from hazardlog.core.views import Pages, form_page, posted

CONFIRMED_AT_ONCE = 200


def _unconfirmed(request: ProjectRequest) -> models.QuerySet[Part]:
    return Part.objects.of(request.project).filter(type_confirmed=False).exclude(part_type="", family="")


class PartPages(RatePages[Part]):
    model, form, filters = Part, part_forms.PartForm, PartFilter
    columns = (REF, PART_NAME, Column("assembly"), Column("designators"), QUANTITY, BASIS, RESPONDS, RATE)
    empty = _("No parts yet. Make an assembly first, then add its parts on its page.")

    def queryset(self, request: ProjectRequest) -> models.QuerySet[Part]:
        return super().queryset(request).select_related("result", "assembly")

    def urls(self) -> list[URLPattern]:
        return [
            *super().urls(),
            path("parts/confirm/", self.confirm, name="part-confirm"),
            path("parts/<uuid:pk>/inputs/", self.inputs, name="part-inputs"),
            path("parts/<uuid:pk>/to-library/", self.to_library, name="part-to-library"),
            path("parts/<uuid:pk>/copy-modes/", self.copy_modes, name="part-copy-modes"),
        ]

    def list_context(self, request: ProjectRequest) -> dict[str, Any]:
        context = {"unconfirmed": _unconfirmed(request).exists()}
        return context if Assembly.objects.of(request.project).exists() else {"new_url": ""}

    def detail_context(self, request: ProjectRequest, record: Part) -> dict[str, Any]:
        return {
            "rates": rates_behind(record.result) if result_of(record) else [],
            "modes": FailureMode.objects.live().filter(part=record).select_related("result"),
        }

    def confirm(self, request: ProjectRequest) -> HttpResponse:
        require_role(request, EDITORS)
        parts = list(_unconfirmed(request)[:CONFIRMED_AT_ONCE])
        form = part_forms.ConfirmTypesForm(*posted(request), project=request.project, parts=parts)
        back = address(request, "part-list", state="unconfirmed")
        intro = gettext("A part type that is only suggested gives no rate. To correct one, edit the part.")
        return form_page(
            request, form, gettext("Confirm part types"), back, intro=intro, templates=["parts/ticks_form.html"]
        )

    def inputs(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.to_write(request, pk)
        if record.library_part is None:
            return redirect(record.url("edit"))
        form = part_forms.UseInputsForm(*posted(request), project=request.project, record=record)
        title = gettext("Inputs of {record}").format(record=record)
        intro = gettext("Fill in only what differs from the library part in this use.")
        return form_page(request, form, title, record.get_absolute_url(), intro=intro)

    def to_library(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.to_write(request, pk)
        form = part_forms.ToLibraryForm(*posted(request), project=request.project, record=record)
        title = gettext("Put {record} in the library").format(record=record)
        intro = gettext("Its rate data move to a new library part, which other parts can use too. Its rate stays.")
        return form_page(request, form, title, record.get_absolute_url(), intro=intro)

    def copy_modes(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        record = self.to_write(request, pk)
        form = CopyModesForm(*posted(request), project=request.project, record=record)
        title = gettext("Failure modes for {record}").format(record=record)
        intro = gettext("Modes, causes and shares are copied. Effects and diagnostics depend on the use, and are not.")
        return form_page(request, form, title, record.get_absolute_url(), intro=intro, button=gettext("Copy"))


class LibraryPages(Pages[LibraryPart]):
    model, form = LibraryPart, part_forms.LibraryPartForm
    columns = (
        REF,
        PART_NAME,
        Column("part_number"),
        Column("manufacturer"),
        Column("model", _("Part type or family"), lambda record: model_name(record.data.model)),
        Column("rate_used"),
        Column("uses", _("Uses"), lambda record: record.uses, sort=["uses"], css="num"),
    )
    empty = _("The library is empty. Describe a part once here, and every use of it follows each later change.")

    def queryset(self, request: ProjectRequest) -> models.QuerySet[LibraryPart]:
        uses = Part.objects.live().filter(library_part=models.OuterRef("pk")).order_by()
        counted = uses.annotate(count=models.Func("pk", function="COUNT", output_field=models.IntegerField()))
        return super().queryset(request).annotate(uses=models.Subquery(counted.values("count")))

    def urls(self) -> list[URLPattern]:
        return [*super().urls(), path("library-parts/copy/", self.copy, name="library-part-copy")]

    def list_context(self, request: ProjectRequest) -> dict[str, Any]:
        return {"plural": _("Parts library")}

    def detail_context(self, request: ProjectRequest, record: LibraryPart) -> dict[str, Any]:
        trial = TrialForm(TrialForm.usual | request.GET.dict())
        uses = Part.objects.live().filter(library_part=record).select_related("result", "assembly")
        return {
            "plural": _("Parts library"),
            "trial": trial,
            "rates": side_by_side(record.data, **trial.cleaned_data) if trial.is_valid() else [],
            "table": table(request, uses, (REF, PART_NAME, Column("assembly"), QUANTITY, RATE)),
        }

    def copy(self, request: ProjectRequest) -> HttpResponse:
        require_role(request, EDITORS)
        sources = Project.objects.filter(pk__in=copyable(request.project, request.user).values("project"))
        source = next((project for project in sources if project.slug == request.GET.get("from")), None)
        if source is None:
            return render(request, "parts/library_sources.html", {"sources": sources})
        form = part_forms.CopyLibraryForm(
            *posted(request), project=request.project, user=request.user, source=source.slug
        )
        title = gettext("Copy from the library of {project}").format(project=source.name)
        intro = gettext("The copies are this project's own. They do not follow later changes to the originals.")
        back, templates = self.list_url(request), ["parts/ticks_form.html"]
        return form_page(request, form, title, back, intro=intro, templates=templates, button=gettext("Copy"))
