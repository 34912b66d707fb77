"""Risks, targets and verdicts as they are shown on any page."""

from __future__ import annotations

from django.utils.html import format_html
from django.utils.translation import gettext as _

from hazardlog.core.display import badge
from hazardlog.core.units import format_exact, format_scientific
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import Action, Hazard, Standing, Status, Verdict
from hazardlog.hazards.verdicts import beside_limit

VERDICT_TONES = {
    Verdict.MET: "good",
    Verdict.NOT_MET: "bad",
    Verdict.OUT_OF_DATE: "warn",
    Verdict.CANNOT_BE_JUDGED: "warn",
    Verdict.NO_TARGET: "neutral",
}
STATUS_TONES = {Status.OPEN: "warn", Status.CONTROLLED: "info", Status.CLOSED: "good"}
STATE_TONES = {"verified": "good", "confirmed": "good", "done": "good", "refuted": "bad", "implemented": "info"}


def risk_badge(matrix: Matrix, severity: str, frequency: str) -> str:
    score, risk_class = matrix.score(severity, frequency), matrix.classify(severity, frequency)
    if risk_class is None:
        return score
    shown = badge(risk_class.code, risk_class.colour)
    return format_html('<span class="nowrap" title="{}">{} {}</span>', risk_class.label, score, shown)


def verdict_badge(standing: Standing) -> str:
    return badge(standing.get_verdict_display(), VERDICT_TONES[Verdict(standing.verdict)])


def status_badge(hazard: Hazard) -> str:
    return badge(hazard.get_status_display(), STATUS_TONES.get(Status(hazard.status), "neutral"))


def state_badge(record: object) -> str:
    """The status of a measure, action or assumption."""
    if isinstance(record, Action) and record.overdue:
        return badge(_("Overdue"), "bad")
    return badge(record.get_status_display(), STATE_TONES.get(record.status, "neutral"))  # type: ignore[attr-defined]


def target_text(hazard: Hazard) -> str:
    parts = [hazard.get_sil_display() if hazard.sil else "", f"THR {format_exact(hazard.thr)} /h" if hazard.thr else ""]
    return ", ".join(filter(None, parts))


def figure_text(standing: Standing) -> str:
    """`1.008e-6 /h`, `PFD 4.400e-3`, or the two bounds."""
    if standing.value is None:
        return ""
    text = beside_limit(standing.value, standing.limit)
    if standing.lower is not None:
        text = f"{format_scientific(standing.lower)} … {text}"
    return f"PFD {text}" if standing.low_demand else f"{text} /h"
