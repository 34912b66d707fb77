from django import template

from hazardlog.core.units import format_exact
from hazardlog.hazards import display

register = template.Library()
register.filter("verdict", display.verdict_badge)
register.filter("status", display.status_badge)
register.filter("state", display.state_badge)
register.filter("target", display.target_text)
register.filter("figure", display.figure_text)
register.filter("exact", format_exact)
register.simple_tag(display.risk_badge, name="risk")
