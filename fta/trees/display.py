"""Results, events and cut sets as they are shown on any page."""

from __future__ import annotations

from collections.abc import Container, Mapping
from typing import Any

from django.utils.html import format_html, format_html_join
from django.utils.translation import gettext as _

from fta import engine
from fta.trees.event_data import EventData
from fta.trees.models import BasicEvent, Gate, Run
from hazardlog.core.display import badge, link
from hazardlog.core.translation import say
from hazardlog.core.units import format_exact, format_scientific


def is_rate(measure: str) -> bool:
    return measure in engine.MEASURES[2:]


def with_unit(value: float | None, measure: str) -> str:
    return "–" if value is None else format_scientific(value) + (" /h" if is_rate(measure) else "")


def measure_text(result: engine.Result | None, measure: str) -> str:
    """The figure with its unit, or its two bounds."""
    text = with_unit(getattr(result, measure, None), measure)
    if result and measure in result.bounds:
        return f"{format_scientific(result.bounds[measure][0])} … {text}"
    return text


def headline(run: Run | None, result: engine.Result | None) -> str:
    """The dangerous failure rate, or failing that the mean probability, or why there is neither."""
    if run and not run.done:
        return badge(_("Cannot be judged") if run.state == Run.State.FAILED else _("Out of date"), "warn")
    if result is None:
        return "–"
    if result.mean_rate is not None:
        return measure_text(result, "mean_rate")
    if result.mean_probability is not None:
        return f"PFD {measure_text(result, 'mean_probability')}"
    return format_html('<span title="{}">{}</span>', say(result.rate_cause), badge(_("Cannot be judged"), "warn"))


def event_figure(event: BasicEvent, data: EventData) -> str:
    if isinstance(data.item, engine.House):
        return _("True") if data.item.state else _("False")
    if data.cause:
        return format_html('<span title="{}">{}</span>', say(data.cause), badge(_("No data"), "warn"))
    if isinstance(data.item.failure, engine.Fixed):
        return format_scientific(data.item.failure.probability)
    return event.get_law_display() if data.undetected is None else with_unit(data.undetected, "mean_rate")


def rate_taken(event: BasicEvent) -> str:
    """Which rate of its source it takes, and how many times. Empty where that is the usual one, once."""
    if not (event.takes or event.factor):
        return ""
    return event.get_takes_display() + (f" × {format_exact(event.factor)}" if event.factor else "")


def figure_from(event: BasicEvent) -> str:
    if event.source is None:
        return event.data_source
    return format_html('{} <span class="muted">{}</span>', link(event.source), rate_taken(event))


def node_type(node: Gate | BasicEvent) -> str:
    if isinstance(node, BasicEvent):
        return node.get_law_display() if node.type == BasicEvent.Type.BASIC else node.get_type_display()
    least = {"vote": f" ≥ {node.k}", "cardinality": f" {node.k}–{node.at_most}"}
    return node.get_type_display() + least.get(node.type, "")


def refs_in(name: str, known: Container[str]) -> list[str]:
    """The event of this name, or the members of the common cause `[A B]`. A reference may itself hold spaces."""
    if name in known:
        return [name]
    refs, words = [], []
    for word in name[1:-1].split(" "):
        words.append(word)
        if " ".join(words) in known:
            refs.append(" ".join(words))
            words = []
    return refs


def named(name: str, records: Mapping[str, Any]) -> str:
    """A link to the event that a result names."""
    if name in records:
        return link(records[name])
    members = format_html_join(", ", "{}", ([link(records[ref], ref)] for ref in refs_in(name, records)))
    return format_html("{} {}", badge(_("Common cause"), "info"), members) if members else name
