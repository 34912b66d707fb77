"""The risk matrix with its hazards before and after measures, and what its levels mean."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from django.utils.translation import gettext as _

from hazardlog.hazards.forms.matrix import TOLERABILITY_LABELS
from hazardlog.hazards.models import Hazard, Status
from hazardlog.hazards.services.matrix import matrix_record
from reports.pdf.chapters.source import Source, cited, fields
from reports.pdf.printing import Block, Heading, Paragraph, Run, Table, bold, facts, lines, muted, section
from reports.pdf.printing.setting import shorten

#: A cell with more hazards gives only their number.
MOST_NAMED = 8


def _filled(source: Source, title: str, prefix: str) -> Iterator[Block]:
    matrix = source.matrix
    found: dict[tuple[str, str], list[Hazard]] = defaultdict(list)
    for hazard in source.hazards:
        if hazard.status != Status.CANCELLED:
            found[getattr(hazard, f"{prefix}severity"), getattr(hazard, f"{prefix}frequency")].append(hazard)
    rows, tones = [], {}
    for y, (frequency, cells) in enumerate(matrix.rows()):
        row = [bold(str(frequency))]
        for x, (severity, risk_class) in enumerate(cells, 1):
            here = found.pop((severity.code, frequency.code), [])
            count = here and _("Hazards: {count}").format(count=len(here))
            row.append(lines(muted(risk_class.code), bold(count), cited(here) if len(here) <= MOST_NAMED else ""))
            tones[y, x] = risk_class.colour
        rows.append(row)
    yield Heading(title, 2)
    headings = [f"{_('Severity')} →\n{_('Frequency')} ↓", *(shorten(str(level), 50) for level in matrix.severities)]
    yield Table(headings, rows, kind="matrix", tones=tones)
    if unscored := [hazard for hazards in found.values() for hazard in hazards]:
        names = [" (", cited(unscored), ")"] if len(unscored) <= 5 * MOST_NAMED else ""
        yield Paragraph([_("Not scored: {count}").format(count=len(unscored)), names])


def matrices(source: Source) -> Iterator[Block]:
    yield facts(*fields(matrix_record(source.project), "name source"))
    yield from _filled(source, _("Risk before measures"), "")
    yield from _filled(source, _("Risk after measures"), "residual_")
    matrix = source.matrix
    yield Heading(_("Definitions"), 2)
    classes = [
        (Run(one.code, one.colour), one.label, TOLERABILITY_LABELS[one.tolerability], one.description)
        for one in matrix.classes
    ]
    yield from section(_("Risk classes"), Table([_("Code"), _("Name"), _("Tolerability"), _("Meaning")], classes))
    for title, levels in ((_("Severities"), matrix.severities), (_("Frequencies"), matrix.frequencies)):
        rows = [(level.code, level.label, level.description) for level in levels]
        yield from section(title, Table([_("Code"), _("Name"), _("Meaning")], rows))
