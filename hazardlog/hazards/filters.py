"""Filters of the hazard log and its related lists, for pages and the API."""

from __future__ import annotations

from typing import Any

import django_filters
from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core.filters import RecordFilter
from hazardlog.hazards.breakdown import with_descendants
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import Action, Assumption, Measure, Status, SystemElement, Verdict
from hazardlog.hazards.services.matrix import matrix_of

Records = models.QuerySet[Any]
UNSCORED = "unscored"
ACTIVE = "active"


def in_cells(cells: Any, prefix: str = "") -> models.Q:
    """Hazards whose score is one of these (severity, frequency) pairs. The prefix `residual_` means afterwards."""
    tests = [models.Q(**{f"{prefix}severity": s, f"{prefix}frequency": f}) for s, f in cells]
    return models.Q(*tests, _connector=models.Q.OR) if tests else models.Q(pk=None)


def class_rank(matrix: Matrix, prefix: str = "") -> models.Case:
    """For sorting: the worst class first."""
    ranks = [(matrix.cells_of(risk_class.code), rank) for rank, risk_class in enumerate(matrix.classes)]
    return models.Case(*(models.When(in_cells(cells, prefix), then=rank) for cells, rank in ranks if cells))


def _score_filter() -> django_filters.CharFilter:
    return django_filters.CharFilter(widget=forms.HiddenInput)


class HazardFilter(RecordFilter):
    status = django_filters.ChoiceFilter(
        label=_("Status"), choices=[(ACTIVE, _("Not cancelled")), *Status.choices], method="by_status"
    )
    verdict = django_filters.ChoiceFilter(label=_("Verdict"), choices=Verdict.choices, field_name="standing__verdict")
    risk_class = django_filters.CharFilter(label=_("Class before"), method="by_class")
    residual_risk_class = django_filters.CharFilter(label=_("Class after"), method="by_class")
    owner = django_filters.CharFilter(label=_("Owner"), lookup_expr="icontains")
    element = django_filters.UUIDFilter(label=_("System element"), method="by_element")
    severity = _score_filter()
    frequency = _score_filter()
    residual_severity = _score_filter()
    residual_frequency = _score_filter()
    rate_source = django_filters.UUIDFilter(widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.matrix = matrix_of(self.project)
        classes = [("", _("All")), *((c.code, str(c)) for c in self.matrix.classes), (UNSCORED, _("Not scored"))]
        elements = [("", _("All")), *((e.pk, str(e)) for e in SystemElement.objects.of(self.project))]
        for name, choices in (("risk_class", classes), ("residual_risk_class", classes), ("element", elements)):
            self.filters[name].extra["widget"] = forms.Select(choices=choices)
        self.filters["retired"] = self.filters.pop("retired")

    def by_status(self, hazards: Records, name: str, status: str) -> Records:
        return hazards.exclude(status=Status.CANCELLED) if status == ACTIVE else hazards.filter(status=status)

    def by_class(self, hazards: Records, name: str, code: str) -> Records:
        prefix = name.removesuffix("risk_class")
        if code == UNSCORED:
            return hazards.exclude(in_cells(self.matrix.cells, prefix))
        return hazards.filter(in_cells(self.matrix.cells_of(code), prefix))

    def by_element(self, hazards: Records, name: str, pk: Any) -> Records:
        return hazards.filter(element__in=with_descendants(self.project, pk))


class OwnedFilter(RecordFilter):
    owner = django_filters.CharFilter(label=_("Owner"), lookup_expr="icontains")


class MeasureFilter(OwnedFilter):
    type = django_filters.ChoiceFilter(label=_("Type"), choices=Measure.Type.choices)
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Measure.State.choices)


class ActionFilter(OwnedFilter):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Action.State.choices)


class AssumptionFilter(OwnedFilter):
    status = django_filters.ChoiceFilter(label=_("Status"), choices=Assumption.State.choices)
