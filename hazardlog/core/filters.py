"""Search and filters, shared by list pages and the API."""

from __future__ import annotations

from typing import Any

import django_filters
from django import forms
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from hazardlog.core import index
from hazardlog.core.models import AuditEntry, IndexEntry, Project, Record
from hazardlog.core.rules import record_models
from hazardlog.core.state import state_fields


class ProjectFilter(django_filters.FilterSet):
    """`request` is a page's or the API's; both carry the project."""

    @property
    def project(self) -> Project:
        return self.request.project


class RecordFilter(ProjectFilter):
    """Subclass it to add filters. Retired records are listed only when asked for."""

    q = django_filters.CharFilter(label=_("Search"), method="search")
    retired = django_filters.ChoiceFilter(
        label=_("Show"),
        choices=[("true", _("Retired")), ("all", _("Live and retired"))],
        empty_label=_("Live"),
        method="by_retirement",
    )

    def filter_queryset(self, queryset: models.QuerySet[Any]) -> models.QuerySet[Any]:
        if not self.form.cleaned_data.get("retired"):
            queryset = queryset.filter(retired=False)
        return super().filter_queryset(queryset)

    def search(self, queryset: models.QuerySet[Any], name: str, query: str) -> models.QuerySet[Any]:
        return queryset.filter(pk__in=index.matching(self.project, query).filter(kind=queryset.model.kind).values("pk"))

    def by_retirement(self, queryset: models.QuerySet[Any], name: str, value: str) -> models.QuerySet[Any]:
        return queryset if value == "all" else queryset.filter(retired=True)


def with_pointer_filters(model: type[Record], base: type[RecordFilter]) -> type[RecordFilter]:
    """The API can narrow any list by the id in any of its foreign keys, and by reference."""
    filters: dict[str, Any] = {
        name: django_filters.UUIDFilter(field_name=f"{name}_id")
        for name, field in state_fields(model).items()
        if isinstance(field, models.ForeignKey) and issubclass(field.related_model, Record | IndexEntry)
    }
    if "ref" in state_fields(model):
        filters["ref"] = django_filters.CharFilter()
    return type(f"{model.__name__}Filter", (base,), {k: v for k, v in filters.items() if k not in base.base_filters})


def kind_choices() -> list[tuple[str, str]]:
    names = ((kind, capfirst(str(model._meta.verbose_name))) for kind, model in record_models().items())
    return sorted(names, key=lambda choice: choice[1])


class DayFilter(django_filters.DateFilter):
    def __init__(self, **kwargs: Any) -> None:
        super().__init__(widget=forms.DateInput({"type": "date"}), **kwargs)


class AuditFilter(ProjectFilter):
    user = django_filters.CharFilter(label=_("Person"), lookup_expr="iexact")
    since = DayFilter(label=_("From date"), field_name="at", lookup_expr="date__gte")
    until = DayFilter(label=_("To date"), field_name="at", lookup_expr="date__lte")
    kind = django_filters.ChoiceFilter(label=_("Kind of record"), choices=kind_choices)
    record = django_filters.CharFilter(label=_("Record (reference)"), method="by_record")
    meeting = django_filters.CharFilter(label=_("Meeting (reference)"), method="by_meeting")

    def _id(self, text: str) -> Any:
        found = index.find(self.project, text)
        return found.pk if found else None

    def by_record(self, entries: models.QuerySet[AuditEntry], name: str, text: str) -> models.QuerySet[AuditEntry]:
        pk = self._id(text)
        about = models.Q(record_id=pk) | models.Q(parent_id=pk) | models.Q(second_parent_id=pk)
        return entries.filter(about) if pk else entries.none()

    def by_meeting(self, entries: models.QuerySet[AuditEntry], name: str, text: str) -> models.QuerySet[AuditEntry]:
        pk = self._id(text)
        return entries.filter(meeting_id=pk) if pk else entries.none()
