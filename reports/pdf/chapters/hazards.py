"""The hazard log as one table, and a sheet for each hazard."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.core.batches import batches
from hazardlog.core.display import moment
from hazardlog.core.models import AuditEntry
from hazardlog.hazards import display, models
from hazardlog.hazards.bowtie import draw_bow_tie
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import Hazard, Verdict
from hazardlog.hazards.services.lifecycle import Support, missing_for, residual_risk, support_of
from reports.pdf.chapters.assurance import signature_table
from reports.pdf.chapters.source import Source, cite, cited, fields, grouped, labels, opening
from reports.pdf.printing import Block, Figure, Notice, Run, Table, facts, fragment, joined, lines, section

_ACCEPTANCE = (
    "principle argument accepted_by accepted_on accepted_risk "
    "receiver receiver_accepted_by receiver_accepted_on receiver_reference"
)


def log(source: Source) -> Iterator[Block]:
    headings = [*labels(Hazard, "ref title status owner"), _("Risk before"), _("Risk after"), _("Target"), _("Result")]
    rows = (
        (
            cite(hazard),
            hazard.title,
            display.status_badge(hazard),
            hazard.owner,
            display.risk_badge(source.matrix, hazard.severity, hazard.frequency),
            display.risk_badge(source.matrix, hazard.residual_severity, hazard.residual_frequency),
            display.target_text(hazard),
            display.figure_text(hazard.standing),
            display.verdict_badge(hazard.standing),
            _signed(source, hazard),
        )
        for hazard in source.hazards
    )
    yield Table([*headings, _("Verdict"), _("Sign-off")], rows, numeric=(7,), always=range(7))
    yield from section(_("Retired hazards"), _retired(source))


def _retired(source: Source) -> Table:
    """They account for the gaps in the numbering."""
    retired = Hazard.objects.filter(project=source.project, retired=True)
    entries = AuditEntry.objects.filter(record_id__in=retired.values("pk"), action=AuditEntry.Action.RETIRE)
    why = {e.record_id: [e.reason, f"{e.user}, {moment(e.at)}"] for e in entries.defer("state").order_by("seq")}
    rows = [(hazard.ref, hazard.title, *why[hazard.pk]) for hazard in retired]
    return Table([*labels(Hazard, "ref title"), _("Reason"), _("Retired by")], rows)


def _signed(source: Source, hazard: Hazard) -> Run:
    found = source.sign_offs[hazard.pk]
    return Run(found.label, found.tone)


class _Links:
    """Those of some hazards, each by the hazard's id."""

    def __init__(self, hazards: Sequence[Hazard]) -> None:
        def of(model: Any, *related: str) -> dict[Any, list[Any]]:
            return grouped(model.objects.live().filter(hazard__in=hazards).select_related(*related), "hazard_id")

        self.origins = of(models.HazardOrigin, "source")
        self.causes = of(models.HazardCause, "cause")
        self.accidents = of(models.HazardAccident, "accident")
        self.measures = of(models.HazardMeasure, "measure", "against")
        self.assumptions = of(models.HazardAssumption, "assumption")
        self.sracs = of(models.HazardSrac, "srac")
        self.duplicates = grouped(Hazard.objects.live().filter(duplicate_of__in=hazards), "duplicate_of_id")
        measures = models.HazardMeasure.objects.live().filter(hazard__in=hazards).values("measure")
        evidence = models.MeasureEvidence.objects.live().filter(measure__in=measures).select_related("evidence")
        #: By the measure's id.
        self.evidence = grouped(evidence, "measure_id")


def _risk(matrix: Matrix, severity: str, frequency: str) -> list[Run] | str:
    risk_class = matrix.classify(severity, frequency)
    if not (severity or frequency):
        return _("Not scored")
    levels = [
        f"{name}: {next((level for level in scale if level.code == code), code) or '?'}"
        for name, scale, code in (
            (_("Frequency"), matrix.frequencies, frequency),
            (_("Severity"), matrix.severities, severity),
        )
    ]
    return joined([risk_class and Run(str(risk_class), risk_class.colour), "; ".join(levels)], "  ")


def _described(record: Any) -> list[Run]:
    return joined([record, Run(record.description, "muted")], " – ")


def _sheet(source: Source, hazard: Hazard, links: _Links, support: Support) -> Iterator[Block]:
    matrix, standing, pk = source.matrix, hazard.standing, hazard.pk
    causes, measures, accidents = links.causes[pk], links.measures[pk], links.accidents[pk]
    yield from opening(hazard, new_page=True)
    if gaps := missing_for(hazard.status, hazard, support, matrix, standing):
        text = _("This hazard is marked “{status}”, but no longer has what that needs:")
        yield Notice(lines(text.format(status=hazard.get_status_display()), *gaps), "bad")
    yield facts(
        (_("Status"), [display.status_badge(hazard), "   ", _signed(source, hazard)]),
        *fields(hazard, "cancellation duplicate_of description"),
        (_("Owner"), hazard.owner or Run(_("Not recorded."), "muted")),
        *fields(hazard, "element harm_target"),
        *source.extras(hazard),
        (_("Origin"), lines(hazard.origin, *(end.source for end in links.origins[pk])) or _("Not recorded.")),
        (_("Merged into this one"), lines(*links.duplicates[pk])),
        (_("Causes"), lines(*(_described(end.cause) for end in causes))),
        (_("Accidents"), lines(*(_described(end.accident) for end in accidents))),
        (_("Risk before measures"), _risk(matrix, hazard.severity, hazard.frequency)),
        (_("Risk after measures"), _risk(matrix, hazard.residual_severity, hazard.residual_frequency)),
        (
            _("Assumptions"),
            lines(*([e.assumption, "  ", display.state_badge(e.assumption)] for e in links.assumptions[pk])),
        ),
        (_("SRACs"), lines(*(end.srac for end in links.sracs[pk]))),
    )
    if standing.verdict != Verdict.NO_TARGET or hazard.rate_source:
        yield from fragment("hazards/verdict.html", record=hazard, standing=standing)
    if causes or measures or accidents:
        yield Figure(draw_bow_tie(hazard, causes, measures, accidents), _("Bow-tie of {ref}").format(ref=hazard.ref))
    rows = [
        (
            end.measure,
            end.measure.get_type_display(),
            [end.get_effect_display(), end.against and f" ({end.against.ref})"],
            display.state_badge(end.measure),
            cited(link.evidence for link in links.evidence[end.measure_id]) or Run(_("None."), "muted"),
        )
        for end in measures
    ]
    yield from section(_("Measures"), Table([_("Measure"), _("Type"), _("Effect"), _("Status"), _("Evidence")], rows))
    actions = [(action, action.owner, action.due, display.state_badge(action)) for action in support.actions]
    yield from section(_("Actions"), Table(labels(models.Action, "title owner due status"), actions))
    yield from section(_("Acceptance"), facts(*fields(hazard, _ACCEPTANCE)))
    if hazard.accepted_by and hazard.accepted_risk != residual_risk(hazard, matrix):
        yield Notice(_("The residual risk has changed since it was accepted."))
    if source.sign_offs[pk].current:
        yield from section(_("Signatures"), signature_table(source.sign_offs[pk]))


def sheets(source: Source) -> Iterator[Block]:
    for hazards in batches(source.hazards, 500):
        links, support = _Links(hazards), support_of(hazards)
        for hazard in hazards:
            yield from _sheet(source, hazard, links, support[hazard])
