from __future__ import annotations

from django import template

from fta.parts import display
from fta.parts.analyses import Analysis, Contribution
from fta.parts.models import Assembly
from fta.parts.models.fields import model_name
from fta.parts.models.records import environments
from fta.parts.workings import rates_behind
from hazardlog.core.units import format_exact

MOST_UNFOLDED = 10

register = template.Library()
register.filter("hours", display.hours_text)
register.filter("near_one", display.near_one_text)
register.filter("coverage", display.coverage_text)
register.filter("verdict_badge", display.verdict_badge)
register.filter("rate_cell", display.rate_cell)
register.filter("model_name", model_name)
register.filter("rates_behind", rates_behind)


@register.filter
def number(value: float | None) -> str:
    """To five digits, as a factor is shown. A whole number keeps them all."""
    if value is None:
        return "–"
    return format_exact(float(value if value == int(value) else f"{value:.5g}"))


@register.filter
def environment(code: str) -> str:
    return dict(environments()).get(code, "")


@register.filter
def largest_parts(assembly: Assembly) -> list[Contribution]:
    return Analysis(assembly).pareto(MOST_UNFOLDED)
