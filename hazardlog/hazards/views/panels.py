"""The panels that list a record's hazards and actions on its page."""

from __future__ import annotations

from typing import Any

from django.db import models

from hazardlog.core.access import ProjectRequest
from hazardlog.core.furniture import panel
from hazardlog.hazards import models as records

MOST_LISTED = 200


@panel(
    (records.Cause, records.Accident, records.Measure, records.Assumption, records.Srac),
    "hazards/hazards_panel.html",
    20,
)
def linked_hazards(request: ProjectRequest, record: Any) -> dict[str, Any]:
    ends = record.hazard_links.filter(retired=False).values("hazard")
    return hazards_context(records.Hazard.objects.filter(pk__in=ends))


@panel(records.SystemElement, "hazards/hazards_panel.html", 20)
def hazards_of_element(request: ProjectRequest, record: Any) -> dict[str, Any]:
    return hazards_context(records.Hazard.objects.filter(element=record))


@panel(records.HazardRateSource, "hazards/hazards_panel.html", 60)
def hazards_of_source(request: ProjectRequest, record: Any) -> dict[str, Any]:
    return hazards_context(records.Hazard.objects.filter(rate_source=record.pk)) | {"as_source": True}


def hazards_context(hazards: Any) -> dict[str, Any]:
    """For `hazards/hazards_panel.html`."""
    return {"hazards": hazards.live().select_related("standing")[:MOST_LISTED], "count": hazards.live().count()}


def by_due_date(actions: Any) -> Any:
    return actions.select_related("subject").order_by(models.F("due").asc(nulls_last=True), "created_at")


@panel(records.Measure, "hazards/actions_panel.html", 30)
def actions_of_measure(request: ProjectRequest, record: Any) -> dict[str, Any]:
    return {"actions": by_due_date(records.Action.objects.live().filter(subject=record.pk))}
