"""Tags and filters available in every template."""

from __future__ import annotations

from typing import Any

from django import template
from django.urls import reverse
from django.utils.safestring import mark_safe

from hazardlog.core import display, furniture, units
from hazardlog.core.extras import extra_fields
from hazardlog.core.models import Extensible, Record
from hazardlog.core.state import state_fields
from hazardlog.core.translation import say

register = template.Library()
register.filter("say", say)
register.filter("link", display.link)
register.filter("moment", display.moment)
register.filter("value", display.value_of)
register.simple_tag(display.badge, name="badge")


@register.filter
def sci(value: float | None, digits: int = 4) -> str:
    return "–" if value is None else units.format_scientific(value, digits)


@register.filter
def rate(value: float | None) -> str:
    return "–" if value is None else f"{units.format_scientific(value)} /h"


@register.filter
def percent(value: float | None, digits: int = 3) -> str:
    return "–" if value is None else units.format_percent(float(f"{value:.{digits}g}"))


@register.filter
def url(record: Record, action: str) -> str:
    return record.url(action)


@register.simple_tag(takes_context=True)
def project_url(context: template.Context, name: str, *args: Any) -> str:
    return reverse(name, args=[context["request"].project.slug, *args])


@register.simple_tag(takes_context=True)
def navigation(context: template.Context) -> dict[str, Any]:
    sections, items = furniture.navigation(context["request"])
    return {"sections": sections, "items": items}


@register.simple_tag(takes_context=True)
def panels(context: template.Context, record: Record, place: str) -> str:
    return mark_safe("".join(furniture.rendered_panels(context["request"], record, place)))


@register.inclusion_tag("core/facts.html")
def facts(record: Record, names: str = "") -> dict[str, Any]:
    """The named fields that have a value; by default, all of them. `extra` stands for the project's own fields."""
    model = type(record)
    usual = [
        name for name in state_fields(model) if name not in ("ref", "title", "name", "retired", "position", "extra")
    ]
    rows: list[tuple[str, Any]] = []
    for name in names.split() or [*usual, "extra"]:
        if name != "extra":
            rows.append((display.field_label(model, name), display.value_of(record, name)))
        elif isinstance(record, Extensible) and record.extra:
            fields = extra_fields(record.project_id, record.kind)
            rows += [(field.name, record.extra.get(field.key, "")) for field in fields]
    return {"rows": [(label, units.format_exact(v) if isinstance(v, float) else v) for label, v in rows if v != ""]}
