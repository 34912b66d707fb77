"""Where the project stands, for a reader with five minutes."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.models import Finding
from hazardlog.core.display import moment
from hazardlog.core.translation import say
from hazardlog.hazards import display
from hazardlog.hazards.breakdown import outline
from hazardlog.hazards.models import Action, Assumption, Hazard, Measure, Srac, Status, Verdict
from reports.pdf.chapters.source import Source, cite, labels
from reports.pdf.printing import Block, Heading, Paragraph, Run, Table, facts, joined, lines, muted, place_of, section


def _tally(counts: Counter[Any], choices: Any, tones: Any) -> list[Run]:
    found = ([Run(str(one.label), tones.get(one, "neutral")), f" {counts[one]}"] for one in choices if counts[one])
    return joined(found, "    ")


def _open_points(source: Source, active: list[Hazard]) -> Table:
    project = source.project
    risks = [source.matrix.classify(hazard.residual_severity, hazard.residual_frequency) for hazard in active]
    verdicts = [hazard.standing.verdict for hazard in active if hazard.standing.verdict != Verdict.NO_TARGET]
    signed = [source.sign_offs[hazard.pk] for hazard in active]

    def states(model: Any) -> list[str]:
        return list(model.objects.of(project).values_list("status", flat=True))

    points = [
        (_("Targets that are not shown to be met"), [verdict != Verdict.MET for verdict in verdicts]),
        (_("Hazards whose residual risk is intolerable"), [bool(r and r.tolerability == "intolerable") for r in risks]),
        (_("Hazards whose residual risk is not scored"), [risk is None for risk in risks]),
        (_("Measures that are not verified"), [state != Measure.State.VERIFIED for state in states(Measure)]),
        (_("Actions that are open"), [state == Action.State.OPEN for state in states(Action)]),
        (
            _("Assumptions that are unconfirmed or refuted"),
            [s != Assumption.State.CONFIRMED for s in states(Assumption)],
        ),
        (_("SRACs that no receiver has accepted"), [not s.is_accepted_by_receiver for s in Srac.objects.of(project)]),
        (_("Checks that fail"), [not result.passed for result in source.checks.results]),
        (_("Findings that are not closed"), [state != Finding.State.CLOSED for state in states(Finding)]),
        (_("Hazards that are not fully signed"), [one.next_stage is not None for one in signed]),
        (_("Hazards with a suspect signature"), [bool(one.suspect) for one in signed]),
    ]
    rows = [(label, Run(str(sum(found)), "warn" if any(found) else ""), len(found)) for label, found in points]
    return Table([_("What is open"), _("How many"), _("Out of")], rows, numeric=(1, 2))


def _targets(active: list[Hazard]) -> Table:
    judged = [hazard for hazard in active if hazard.standing.verdict != Verdict.NO_TARGET]
    rows = [
        (
            hazard,
            display.target_text(hazard),
            display.figure_text(hazard.standing),
            hazard.rate_source and cite(hazard.rate_source),
            lines(display.verdict_badge(hazard.standing), *(muted(say(m)) for m in _remarks(hazard))),
        )
        for hazard in sorted(judged, key=lambda hazard: Verdict.values.index(hazard.standing.verdict))
    ]
    return Table([_("Hazard"), _("Target"), _("Result"), _("Rate from"), _("Verdict")], rows, numeric=(2,))


def _remarks(hazard: Hazard) -> list[Any]:
    count = len(hazard.standing.warnings)
    return [hazard.standing.cause, (count and _("Warnings on its sheet: {count}").format(count=count)) or None]


def summary(source: Source) -> Iterator[Block]:
    active = [hazard for hazard in source.hazards if hazard.status != Status.CANCELLED]
    yield Paragraph(source.project.description)
    yield Heading(_("Where the project stands"), 2)
    yield facts(
        (_("Hazards"), len(source.hazards)),
        (_("Status"), _tally(Counter(hazard.status for hazard in source.hazards), Status, display.STATUS_TONES)),
        (_("Verdicts"), _tally(Counter(hazard.standing.verdict for hazard in active), Verdict, display.VERDICT_TONES)),
    )
    yield _open_points(source, active)
    yield Paragraph(muted(_("Cancelled hazards count only under their status.")))
    if (targets := _targets(active)).rows:
        yield from section(_("Numerical targets"), targets, 2)
        text = _(
            "A target is met when the result is strictly below it. A result covers random hardware failures only, so "
            "one within a SIL band does not by itself show that SIL."
        )
        yield Paragraph(muted(text))
    elements = [
        (place_of(element), "– " * min(depth, 8) + element.name, element.description)
        for depth, element in outline(source.project)
    ]
    yield from section(_("System breakdown"), Table([_("Reference"), _("Name"), _("Description")], elements), 2)
    issues = [
        (one.ref, lines(one.title, muted(one.description)), one.taken_by, moment(one.created_at), one.head[:16])
        for one in Baseline.objects.of(source.project)
    ]
    headings = [*labels(Baseline, "ref title taken_by"), _("Date"), *labels(Baseline, "head")]
    yield from section(_("Earlier issues"), Table(headings, issues, numeric=(4,)), 2)
