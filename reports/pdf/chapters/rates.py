"""Where each rate comes from: basic events, common-cause groups, assemblies and parts, with their working."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from fta.parts import display
from fta.parts.analyses import Analysis
from fta.parts.models import Assembly, Part
from fta.parts.structure import Structure
from fta.parts.templatetags.parts import environment, number
from fta.parts.workings import rates_behind
from hazardlog.core.templatetags.ui import rate
from hazardlog.core.translation import say
from hazardlog.core.units import format_exact
from reports.pdf.chapters.source import Source, cite, cited, fields, opening, provenance
from reports.pdf.printing import (
    Block,
    Figure,
    Heading,
    Notice,
    Paragraph,
    Run,
    Table,
    facts,
    fragment,
    joined,
    lines,
    muted,
    section,
)

_LARGEST = 10


def events(source: Source) -> Iterator[Block]:
    network = source.network
    if network.events:
        yield Heading(_("Basic events"), 2)
    for event in sorted(network.events.values(), key=lambda event: (event.created_at, event.ref)):
        yield from opening(event, 3)
        yield Paragraph(event.description)
        yield from fragment("trees/working.html", event=event, data=network.data(event))
        yield facts(
            (_("Type"), event.get_type_display() if event.type == event.Type.UNDEVELOPED else ""),
            *fields(event, "first_test initial location distribution spread shared_uncertainty"),
        )
    if network.groups:
        yield Heading(_("Common-cause groups"), 2)
    for group in sorted(network.groups.values(), key=lambda group: (group.created_at, group.ref)):
        yield from opening(group, 3)
        yield facts(
            *fields(group, "type"),
            (_("Factors"), ", ".join(map(format_exact, group.factors))),
            (_("Factors for detected failures"), ", ".join(map(format_exact, group.detected_factors))),
            *fields(group, "splits_probability description"),
            (_("Members"), cited(network.members[group.pk])),
        )


def _unit(assembly: Assembly, structure: Structure) -> Iterator[Block]:
    result, conditions = assembly.result, structure.conditions[assembly.pk]
    yield Notice(say(result.cause))
    yield from (Notice(say(warning)) for warning in result.warnings)
    target = assembly.target_rate and [display.verdict_badge(result.verdict), f"  < {rate(assembly.target_rate)}"]
    yield facts(
        *fields(assembly, "description"),
        (_("Part of"), structure.assemblies.get(assembly.parent_id) if assembly.parent_id else ""),
        *fields(assembly, "quantity"),
        (_("Environment"), environment(conditions.environment)),
        (_("Ambient temperature"), "" if conditions.ambient is None else f"{number(conditions.ambient)} °C"),
        (_("Failure rate of one unit"), display.rate_cell(result)),
        ("MTBF", result.mtbf and display.hours_text(result.mtbf)),
        ("MTTR", "" if result.mttr is None else display.hours_text(result.mttr)),
        (_("Reliability target"), target),
        provenance(result),
    )


def _contents(parts: list[Part], below: list[Assembly]) -> Table:
    basis = display.basis_labels()
    rows: list[tuple[Any, ...]] = [
        (
            cite(part),
            lines(part.label, muted(part.designators if part.designators != part.label else "")),
            basis.get(part.result.basis, ""),
            "?" if part.quantity is None else part.quantity,
            rate(part.result.unit_rate),
            display.rate_cell(part.result),
        )
        for part in parts
    ]
    rows += [
        (
            cite(one),
            one.name,
            _("Sub-assembly"),
            one.quantity,
            rate(one.result.rate),
            rate(one.result.figures.times(one.quantity).rate),
        )
        for one in below
    ]
    headings = [_("Reference"), _("Name"), _("Basis"), _("Quantity"), _("Rate of one"), _("Rate of the line")]
    return Table(headings, rows, numeric=(3, 4, 5))


def _working(source: Source, part: Part) -> Iterator[Block]:
    yield from opening(part, 3)
    yield facts(*fields(part, "part_number manufacturer description library_part"), *source.extras(part))
    found = rates_behind(part.result)
    for shown in found:
        if shown.used:
            yield from fragment("parts/factors.html", shown=shown)
        else:
            figure = rate(shown.rating.prediction.rate) if shown.rating.prediction else say(shown.rating.cause)
            yield Paragraph(
                joined([Run(_("For comparison"), "neutral"), f"{shown.label}: {figure}", muted(shown.method)], "  ")
            )
    told = [
        say(w) for shown in found if shown.used and shown.rating.prediction for w in shown.rating.prediction.warnings
    ]
    yield from (Notice(text) for text in map(say, part.result.warnings) if text not in told)
    if part.result.cause and not any(shown.used and shown.rating.cause for shown in found):
        yield Notice(say(part.result.cause))


def assemblies(source: Source) -> Iterator[Block]:
    structure = Structure(source.project.pk)
    for assembly in structure.assemblies.values():
        parts = list(Part.objects.live().filter(assembly=assembly).select_related("result", "library_part"))
        yield from opening(assembly)
        yield from _unit(assembly, structure)
        yield from section(_("What it holds"), _contents(parts, structure.children.get(assembly.pk, [])))
        if not assembly.parent_id and len(largest := Analysis(assembly).pareto(_LARGEST)) > 1:
            chart = display.pareto_chart(largest, assembly.result.lines)
            yield Figure(chart, _("Largest contributions to the failure rate"))
        for part in parts:
            if part.counts:
                yield from _working(source, part)
