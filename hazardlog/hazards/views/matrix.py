"""The risk matrix's page and its editor."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path, reverse
from django.utils.translation import get_language

from hazardlog.core.access import ProjectRequest
from hazardlog.core.state import snapshot
from hazardlog.core.views import Pages, posted, saved
from hazardlog.hazards.forms.matrix import MatrixForm, as_form_data
from hazardlog.hazards.matrix import presets
from hazardlog.hazards.models import RiskMatrix
from hazardlog.hazards.models.matrix import TOLERABILITY_LABELS
from hazardlog.hazards.services.matrix import matrix_record, reclassify


class MatrixPages(Pages[RiskMatrix]):
    model = RiskMatrix

    def urls(self) -> list[URLPattern]:
        return [
            *(url for url in super().urls() if url.name in ("risk-matrix-detail", "risk-matrix-history")),
            path("matrix/", self.current, name="matrix"),
            path("matrix/edit/", self.editor, name="matrix-edit"),
        ]

    def current(self, request: ProjectRequest) -> HttpResponse:
        return self.detail(request, matrix_record(request.project).pk)

    def detail_context(self, request: ProjectRequest, record: RiskMatrix) -> dict[str, Any]:
        matrix = record.table()
        classes = [(risk_class, TOLERABILITY_LABELS[risk_class.tolerability]) for risk_class in matrix.classes]
        return {"matrix": matrix, "classes": classes, "presets": presets(get_language())}

    def editor(self, request: ProjectRequest) -> HttpResponse:
        record = self.to_write(request, matrix_record(request.project).pk)
        initial = as_form_data(presets(get_language()).get(request.GET.get("preset", "")) or snapshot(record))
        form = MatrixForm(
            *posted(request), project=request.project, record=record, initial=initial | {"version": record.version}
        )
        moves = form.attempt(lambda: reclassify(request.project, form.definition(), form.recoding()))
        context: dict[str, Any] = {"form": form}
        if moves is not None:
            if request.POST.get("apply") == form.fingerprint() and form.submit(request):
                return saved(request, reverse("matrix", args=[request.project.slug]))
            moved = [move for move in moves if move.changes_class and not move.hazard.retired]
            context |= {"fingerprint": form.fingerprint(), "moved": moved}
        return render(request, "hazards/matrix_editor.html", context)
