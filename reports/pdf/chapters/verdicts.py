"""The way back from an analysis to the hazards that rest on it."""

from __future__ import annotations

from django.utils.translation import gettext as _

from hazardlog.core.models import Record
from hazardlog.hazards.display import target_text, verdict_badge
from reports.pdf.chapters.source import Source, cite
from reports.pdf.printing import Run, joined, lines, muted


def verdicts_from(source: Source, record: Record) -> tuple[str, list[Run]]:
    hazards = source.rated_by.get(record.pk, [])
    found = (joined([cite(h), verdict_badge(h.standing), muted(target_text(h))], "  ") for h in hazards)
    return _("Gives its rate to"), lines(*found)
