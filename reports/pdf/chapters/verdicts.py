"""The way back from an analysis to the hazards that rest on it."""

from __future__ import annotations

from collections import defaultdict

from django.utils.translation import gettext as _

from hazardlog.core.models import Record
from hazardlog.hazards.display import target_text, verdict_badge
from reports.pdf.chapters.source import Source, cited
from reports.pdf.printing import Run, joined, lines, muted


def verdicts_from(source: Source, record: Record) -> tuple[str, list[Run]]:
    alike = defaultdict(list)
    for hazard in source.rated_by.get(record.pk, []):
        alike[verdict_badge(hazard.standing), target_text(hazard)].append(hazard)
    found = (joined([badge, muted(target), cited(hazards)], "  ") for (badge, target), hazards in alike.items())
    return _("Gives its rate to"), lines(*found)
