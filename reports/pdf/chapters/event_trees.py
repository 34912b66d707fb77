"""Each event tree: its drawing, its sequences with their working, and how often each accident follows."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from fta.event_trees.calculation import HAZARD
from fta.event_trees.drawing import chance_text, draw_event_tree
from fta.event_trees.models import EventTree
from fta.event_trees.services.reading import Sequence, Sheet, sheets_of
from fta.trees.editor.downloads import provenance as caption_of
from hazardlog.core.templatetags.ui import rate, sci
from hazardlog.core.translation import say
from hazardlog.core.units import format_exact
from reports.pdf.chapters.source import Source, fields, opening, provenance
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
    place_of,
    section,
)


def _sequence(sheet: Sheet, one: Sequence) -> tuple[Any, ...]:
    outcome = {True: _("{barrier} fails"), False: _("{barrier} works")}
    steps = (
        [chance_text(step.chance), muted(f" ({outcome[step.failed].format(barrier=step.barrier.ref)})")]
        for step in one.steps
    )
    return (
        one.name,
        lines(joined([rate(sheet.answer.frequency), *steps], " × "), muted(say(one.cause))),
        Run(_("Cannot be judged"), "warn") if one.frequency is None else rate(one.frequency),
        one.branch.accident or (_("No accident") if one.branch.safe else Run(_("No outcome yet"), "warn")),
        one.branch.remark,
    )


def _event_tree(sheet: Sheet) -> Iterator[Block]:
    tree, answer = sheet.tree, sheet.answer
    yield from opening(tree, new_page=True)
    if answer.cause:
        yield Notice([_("Out of date") if sheet.out_of_date else _("Cannot be judged"), ": ", say(answer.cause)])
    yield from (Notice(say(warning)) for warning in answer.warnings)
    basis = (
        [
            (_("Mission time"), f"{format_exact(answer.mission_time)} h"),
            (_("Method"), say(answer.method)),
            provenance(sheet.calculation),
        ]
        if sheet.calculation and not sheet.out_of_date
        else []
    )
    yield facts(
        *fields(tree, "hazard description frequency data_source"),
        (_("Frequency from"), tree.hazard.rate_source if tree.frequency is None else ""),
        *basis,
    )
    yield Figure(draw_event_tree(sheet), caption_of(tree, answer.mission_time, sheet.calculation))
    headings = [_("Sequence"), _("Calculation"), _("How often"), _("Ends in"), _("Remark")]
    yield from section(_("Sequences"), Table(headings, [_sequence(sheet, s) for s in sheet.sequences], numeric=(2,)))
    yield Paragraph(muted(_("Each factor is the probability of that step, given the hazard and the steps before it.")))
    yield Heading(_("Accidents"))
    yield from fragment("event_trees/outcomes.html", sheet=sheet)
    barriers = [
        (
            place_of(b),
            lines(b.title, muted(b.description)),
            b.measure,
            b.source or b.data_source,
            sci(answer.alone.get(b.ref)),
        )
        for b in sheet.barriers
    ]
    headings = [_("Reference"), _("Barrier"), _("Measure"), _("Figure from"), _("Probability of failing, by itself")]
    yield from section(_("Barriers"), Table(headings, barriers, numeric=(4,)))
    shared = [
        (name, ", ".join(tree.hazard.ref if part == HAZARD else part for part in parts))
        for name, parts in answer.shared.items()
    ]
    yield from section(_("Shared events and common causes"), Table([_("Event"), _("Reaches")], shared))


def event_trees(source: Source) -> Iterator[Block]:
    for sheet in sheets_of(EventTree.objects.of(source.project).select_related("hazard__rate_source")):
        yield from _event_tree(sheet)
