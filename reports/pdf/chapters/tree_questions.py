"""A tree's importance measures and apportionment, as its results pages give them.

An answer that is stored for these inputs is printed. Otherwise it is worked out, if that is quick.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice
from typing import Any

from django.utils.translation import gettext as _

from fta import engine
from fta.trees import display
from fta.trees.models import FaultTree
from fta.trees.services import apportionment
from fta.trees.services.asking import Reply, Subject
from fta.trees.templatetags.trees import ratio
from hazardlog.core.templatetags.ui import rate
from hazardlog.core.translation import say
from hazardlog.core.units import format_exact
from hazardlog.hazards.models import Hazard
from reports.pdf.chapters.source import cite, cited
from reports.pdf.printing import Block, Heading, Notice, Paragraph, Run, Table, facts, joined, muted

MOST_EVENTS, MOST_ALLOCATIONS = 10, 100
_MEASURES = ("fussell_vesely", "birnbaum", "raw", "rrw")


def _unanswered(reply: Reply) -> Block:
    if reply.run and reply.run.cause:
        return Notice(say(reply.run.cause))
    return Paragraph(
        muted(_("It is too large to work out while printing. Ask for it on the tree's results page first."))
    )


def importance(subject: Subject) -> Iterator[Block]:
    reply = subject.ask("importance")
    found = reply.answer
    if found == {}:
        return
    yield Heading(_("Importance at the end of the mission"))
    if found is None:
        yield _unanswered(reply)
        return
    rows = [
        (display.named(name, subject.names), *(ratio(getattr(one, measure)) for measure in _MEASURES))
        for name, one in islice(found.items(), MOST_EVENTS)
    ]
    yield Table([_("Event"), _("Fussell-Vesely"), _("Birnbaum"), "RAW", "RRW"], rows, numeric=(1, 2, 3, 4))
    if len(found) > MOST_EVENTS:
        yield Paragraph(
            _("These are the {listed} leading events of {count}.").format(listed=len(rows), count=len(found))
        )
    terms = _("q is the event's probability and Q the gate's. Q1 is Q with the event failed, and Q0 with it working.")
    yield Paragraph(muted(joined([terms, *(say(engine.IMPORTANCE_DEFINITIONS[name]) for name in _MEASURES)], " ")))


def _sil(sil: int | None) -> str:
    return "" if sil is None else f"SIL {sil}" if sil else _("No SIL")


def _allocation(row: apportionment.Row) -> tuple[Any, ...]:
    given, weight = row.allocation, format_exact(row.share.weight) if row.share else "1"
    return (
        ["– " * min(row.depth, 8), row.node],
        _("Kept") if given and given.kept else weight if row.depth else "",
        rate(given.rate if given else None),
        _sil(given.sil if given and not given.kept else None),
        rate(row.predicted),
        {True: Run(_("Within"), "good"), False: Run(_("Above"), "bad"), None: ""}[row.within],
    )


def _subsystems(subject: Subject, answer: dict[str, Any]) -> Table:
    rows = [
        (one.element, cited(one.nodes), say(one.cause) or rate(one.rate), _sil(one.sil), _sil(one.highest_sil))
        for one in apportionment.subsystems_of(subject, answer)
    ]
    headings = [_("Function or subsystem"), _("Sum of"), _("Total tolerable rate"), _("The total calls for")]
    return Table([*headings, _("Its strictest gate or event calls for")], rows, numeric=(2,))


def _origin(hazard: Hazard) -> list[Run]:
    return joined([cite(hazard), "" if hazard.thr else _("just within the SIL %(sil)s band") % {"sil": hazard.sil}])


def apportioned(subject: Subject) -> Iterator[Block]:
    """Only of a tree that has a tolerable hazard rate."""
    target = apportionment.target_of(subject) if isinstance(subject.record, FaultTree) else None
    if target is None:
        return
    reply = subject.ask("apportionment", apportionment.settings_for(subject, target.limit))
    yield Heading(_("Apportionment"))
    if (answer := reply.answer) is None:
        yield _unanswered(reply)
        return
    check = (
        Run(_("That does not exceed the target."), "good")
        if answer["met"]
        else Run(_("That exceeds the target."), "bad")
    )
    yield facts(
        (_("Tolerable hazard rate"), joined([rate(target.limit), target.hazard and _origin(target.hazard)], "  ")),
        (
            _("With every event at its tolerable rate"),
            [display.measure_text(answer["check"], "mean_rate"), "  ", check],
        ),
    )
    yield from (Notice(say(warning)) for warning in answer["warnings"])
    rows = [row for row in apportionment.rows_of(subject, answer) if not row.repeated]
    upper = sorted(range(len(rows)), key=lambda number: rows[number].depth)[:MOST_ALLOCATIONS]
    headings = [_("Gate or event"), _("Weight"), _("Tolerable rate"), _("It calls for"), _("Predicted rate"), ""]
    yield Table(headings, [_allocation(rows[number]) for number in sorted(upper)], numeric=(1, 2, 4))
    if len(rows) > len(upper):
        text = _("These are the {listed} nearest the top, of {count} gates and events.")
        yield Paragraph(text.format(listed=len(upper), count=len(rows)))
    if (totals := _subsystems(subject, answer)).rows:
        yield totals
        yield Paragraph(_("Meeting a total is not enough: each gate or event in it must stay within its own rate."))
    text = _(
        "An OR shares its rate by weight. Under an AND, the inputs get as much as their test and repair times allow, "
        "which holds only if they are independent. A rate above its share need not fail the target, if others leave "
        "room."
    )
    yield Paragraph(muted(text))
