from __future__ import annotations

from typing import Any

import django_filters
from django.db import models
from django.utils.translation import gettext_lazy as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema_field

from fta.parts.models import Assembly, FailureMode
from fta.parts.structure import Structure
from hazardlog.core.filters import RecordFilter

_STATES = {
    "no_rate": (_("Without a rate"), models.Q(result__gaps=1)),
    "unconfirmed": (_("Part type not confirmed"), models.Q(type_confirmed=False)),
    "warnings": (_("With warnings"), models.Q(result__flagged=True)),
    "steady": (_("Not responding to temperature"), models.Q(result__steady__isnull=False, result__lines=1)),
    "fmeca_open": (_("FMECA incomplete"), models.Q(result__split_cause__isnull=False)),
    "not_fitted": (_("Not fitted"), models.Q(result__lines=0)),
}


@extend_schema_field(OpenApiTypes.UUID)
class AssemblyChoice(django_filters.ModelChoiceFilter):
    def get_queryset(self, request: Any) -> models.QuerySet[Assembly]:
        return Assembly.objects.of(request.project) if hasattr(request, "project") else Assembly.objects.none()


class WithinFilter(RecordFilter):
    """`within` is an assembly, with all its sub-assemblies."""

    assembly_field = "assembly"
    within = AssemblyChoice(label=_("In the assembly"), method="by_assembly")

    def by_assembly(self, queryset: models.QuerySet[Any], name: str, assembly: Assembly) -> models.QuerySet[Any]:
        return queryset.filter(**{f"{self.assembly_field}__in": Structure(self.project.pk).down_from([assembly.pk])})


class PartFilter(WithinFilter):
    state = django_filters.ChoiceFilter(
        label=_("State"), choices=[(key, label) for key, (label, _test) in _STATES.items()], method="by_state"
    )

    def by_state(self, queryset: models.QuerySet[Any], name: str, state: str) -> models.QuerySet[Any]:
        return queryset.filter(_STATES[state][1])


class FailureModeFilter(WithinFilter):
    assembly_field = "part__assembly"
    classification = django_filters.ChoiceFilter(
        label=_("Safe or dangerous"), choices=FailureMode.Classification.choices
    )
