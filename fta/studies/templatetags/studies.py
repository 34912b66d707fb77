from typing import Any

from django import template

from fta.studies import display
from fta.studies.models import Study
from hazardlog.core.sil import band_of
from hazardlog.core.translation import say

register = template.Library()


@register.filter
def with_unit(item: dict[str, Any]) -> str:
    """A figure, or the result of a step of the working."""
    return display.quantity(item["value"], item["unit"])


@register.filter
def rate_band(rate: float) -> int:
    return band_of(rate)


@register.filter
def pfd_band(probability: float) -> int:
    return band_of(probability, low_demand=True)


@register.filter
def in_hours(time: float) -> str:
    return display.quantity(time, "h")


@register.filter
def options(choices: dict[str, Any]) -> list[tuple[str, str]]:
    return [(value, say(label)) for value, label in choices.items()]


@register.inclusion_tag("studies/inputs.html")
def study_inputs(study: Study) -> dict[str, Any]:
    return {"sections": display.input_sections(study, study.stored)}
