"""Measures, evidence, actions, assumptions and SRACs, each with what it belongs to."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.core.models import Record
from hazardlog.hazards import models
from hazardlog.hazards.display import state_badge
from hazardlog.hazards.models import Action, Assumption, Evidence, Measure, Srac
from reports.pdf.chapters.source import Source, cited, fields, grouped, labelled, labels
from reports.pdf.printing import Block, Run, Table, lines, muted, place_of, section


def _linked(source: Source, link: type[Record], own: str, other: str) -> Callable[[Record], list[Run]]:
    """Gives the references of a record's other ends."""
    found = grouped(link.objects.of(source.project).select_related(other), f"{own}_id")
    return lambda record: cited(getattr(end, other) for end in found[record.pk])


def _measures(source: Source) -> Table:
    hazards = _linked(source, models.HazardMeasure, "measure", "hazard")
    evidence = _linked(source, models.MeasureEvidence, "measure", "evidence")
    rows = [
        (
            place_of(one),
            lines(one.title, muted(one.description), labelled(source.extras(one))),
            one.get_type_display(),
            one.requirement,
            one.owner,
            one.verification,
            state_badge(one),
            evidence(one),
            hazards(one),
        )
        for one in Measure.objects.of(source.project)
    ]
    headings = labels(Measure, "ref title type requirement owner verification status")
    return Table([*headings, _("Evidence"), _("Hazards")], rows, always=(7,))


def measures(source: Source) -> Iterator[Block]:
    yield from section(_("Measures"), _measures(source), 2)
    shows = _linked(source, models.MeasureEvidence, "evidence", "measure")
    evidence: list[Any] = [
        (place_of(one), one.title, labelled(fields(one, "address file_name file_size sha256")), shows(one))
        for one in Evidence.objects.of(source.project)
    ]
    headings = [*labels(Evidence, "ref title"), _("Link or file"), _("Measures")]
    yield from section(_("Evidence"), Table(headings, evidence), 2)
    actions = [
        (place_of(one), one.title, one.subject, one.owner, one.due, state_badge(one), one.outcome)
        for one in Action.objects.of(source.project).select_related("subject")
    ]
    headings = labels(Action, "ref title subject owner due status outcome")
    yield from section(_("Actions"), Table(headings, actions, always=(3, 4)), 2)


def assumptions(source: Source) -> Iterator[Block]:
    hazards = _linked(source, models.HazardAssumption, "assumption", "hazard")
    rows = (
        (place_of(one), one.title, one.owner, state_badge(one), one.basis, hazards(one))
        for one in Assumption.objects.of(source.project)
    )
    yield Table([*labels(Assumption, "ref title owner status basis"), _("Hazards")], rows, always=(2,))


def sracs(source: Source) -> Iterator[Block]:
    hazards = _linked(source, models.HazardSrac, "srac", "hazard")
    rows = (
        (
            place_of(one),
            lines(one.title, muted(one.description)),
            one.owner,
            one.receiver,
            lines(
                Run(_("Accepted"), "good") if one.is_accepted_by_receiver else Run(_("Not accepted"), "warn"),
                one.receiver_accepted_by,
                one.receiver_accepted_on,
                one.receiver_reference,
            ),
            hazards(one),
        )
        for one in Srac.objects.of(source.project)
    )
    yield Table([*labels(Srac, "ref title owner receiver"), _("Acceptance"), _("Hazards")], rows, always=(3,))
