"""Pages of the parking lot."""

from __future__ import annotations

from typing import Any

from django.db import models
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from hazardlog.core.access import ProjectRequest
from hazardlog.core.services.projects import member_names
from hazardlog.core.tables import Column
from hazardlog.core.views import Pages
from hazop.meetings import forms
from hazop.meetings.filters import ParkedItemFilter
from hazop.meetings.models import ParkedItem, ParkedLink
from hazop.meetings.services import parking
from hazop.meetings.views.steps import step_url


def with_links(items: models.QuerySet[ParkedItem]) -> models.QuerySet[ParkedItem]:
    """For `meetings/parked_item.html`."""
    links = ParkedLink.objects.live().select_related("record")
    return items.select_related("meeting").prefetch_related(models.Prefetch("links", links, to_attr="live_links"))


class ParkedItemPages(Pages[ParkedItem]):
    model, form, filters = ParkedItem, forms.ParkedItemForm, ParkedItemFilter
    columns = (Column("ref"), Column("title"), Column("status"))
    empty = _("Nothing is parked. Press Alt+P on any page to put a question aside without leaving that page.")

    def urls(self) -> list[URLPattern]:
        return [
            *super().urls(),
            step_url(ParkedItem, "resolve", parking.resolve, _("Resolve"), forms.ResolveForm),
            step_url(ParkedItem, "make-action", parking.make_action, _("Make an action"), forms.MakeActionForm),
            step_url(ParkedItem, "make-hazard", parking.make_hazard, _("Make a hazard")),
        ]

    def queryset(self, request: ProjectRequest) -> models.QuerySet[ParkedItem]:
        return with_links(super().queryset(request))

    def list_context(self, request: ProjectRequest) -> dict[str, Any]:
        return {"plural": _("Parking lot"), "names": member_names(request.project)}

    def detail_context(self, request: ProjectRequest, record: ParkedItem) -> dict[str, Any]:
        return self.list_context(request)


class ParkedLinkPages(Pages[ParkedLink]):
    model = ParkedLink
