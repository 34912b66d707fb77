"""For the comparison's page."""

from __future__ import annotations

from django import template
from django.urls import reverse

from hazardlog.assurance.baselines.comparison.moments import Named
from hazardlog.assurance.baselines.comparison.records import Status
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.display import badge, link
from hazardlog.hazards import display
from hazardlog.hazards.models import Standing

register = template.Library()

_TONES = {Status.CHANGED: "info", Status.RETIRED: "neutral", Status.UNLINKED: "neutral"}


@register.filter
def status_badge(status: Status) -> str:
    return badge(status.label, _TONES.get(status, "good"))


@register.filter
def verdict_badge(verdict: str) -> str:
    return display.verdict_badge(Standing(verdict=verdict))


@register.simple_tag(takes_context=True)
def record_url(context: template.Context, record: Named, side: Baseline | None) -> str:
    return reverse("record-go", args=[side.address if side else context["request"].project.slug, record.id])


@register.simple_tag(takes_context=True)
def record_link(context: template.Context, record: Named) -> str:
    """To the record as it is on the later side, where every record of the comparison exists."""
    return link(record_url(context, record, context["comparison"].after), str(record))
