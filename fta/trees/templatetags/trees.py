from decimal import ROUND_DOWN, Context
from urllib.parse import quote

from django import template
from django.utils.html import format_html

from fta.trees import display
from fta.trees.models import BasicEvent
from fta.trees.services.apportionment import subsystems_of
from hazardlog.core.units import format_percent, format_scientific

register = template.Library()
register.filter("measure", display.measure_text)
register.filter("with_unit", display.with_unit)
register.filter("node_type", display.node_type)
register.filter("rate_taken", display.rate_taken)
register.filter("named", display.named)
register.simple_tag(display.headline, name="headline")
register.simple_tag(display.event_figure, name="event_figure")
register.simple_tag(subsystems_of)


@register.filter
def before_factor(rate: float, event: BasicEvent) -> float:
    return rate / (event.factor or 1)


@register.filter
def lit(names: tuple[str, ...]) -> str:
    return ",".join(quote(name, safe="") for name in names)


@register.filter
def at_least(fraction: float) -> str:
    """Rounded up, so that what is shown is enough. Three digits of what is missed are kept."""
    missed = Context(prec=3, rounding=ROUND_DOWN).create_decimal(f"{1 - fraction:.12g}")
    return format_percent(float(1 - missed))


@register.filter
def at_most(value: float) -> float:
    """Rounded down to the four digits that are shown."""
    return float(Context(prec=4, rounding=ROUND_DOWN).create_decimal(f"{value:.12g}"))


@register.filter
def indent(depth: int) -> str:
    return format_html('<span class="tree-indent">{}</span>', "\u2003" * min(depth, 12))


@register.filter
def ratio(value: float | None) -> str:
    """Four digits, with an exponent only where it is needed."""
    if value is None:
        return "–"
    return f"{value:#.4g}" if 1e-3 <= abs(value) < 999 else format_scientific(value)


@register.filter
def share(fraction: float | None) -> str:
    if fraction is None:
        return "–"
    return "< 0.01 %" if 0 < fraction < 1e-4 else format_percent(float(f"{fraction:.3g}"))
