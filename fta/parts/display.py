"""Figures of parts and assemblies as text and as charts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from fta.parts.analyses import Analysis, Contribution, SweepPoint
from fta.parts.models import Result
from fta.parts.models.records import environments
from hazardlog.core.display import badge
from hazardlog.core.plots import Series, bar_chart, line_chart
from hazardlog.core.svg import Svg
from hazardlog.core.units import format_scientific
from hazardlog.hazards.display import VERDICT_TONES
from hazardlog.hazards.models import Verdict

CURVE_POINTS = 100


def hours_text(value: float | None) -> str:
    if value is None:
        return "–"
    # Thin spaces, because a comma between the digits is a decimal point to many readers.
    return (f"{value:,.0f}".replace(",", "\u202f") if 1000 <= value < 1e15 else f"{value:.4g}") + " h"


def near_one_text(value: float | None) -> str:
    """Four digits, or as many more as keep a value below 1 from reading as 1."""
    if value is None:
        return "–"
    if 0 < value < 1e-4:
        return format_scientific(value)
    digits = max(4, 1 - math.floor(math.log10(1 - value))) if 0 < value < 1 - 1e-13 else 4
    return f"{value:.{digits}f}"


def coverage_text(value: float | None) -> str:
    """A DC or an SFF. It is cut off rather than rounded, so that 89.999 % never reads as the 90 % of a table."""
    return "–" if value is None else f"{math.floor(value * 1e4 + 1e-7) / 100:.2f} %"


def verdict_badge(verdict: str) -> str:
    return badge(Verdict(verdict).label, VERDICT_TONES[Verdict(verdict)])


def rate_cell(result: Result | None) -> str:
    if result is None:
        return ""
    if result.rate is None:
        return verdict_badge(Verdict.CANNOT_BE_JUDGED)
    return f"{format_scientific(result.rate)} /h" if result.lines else badge(_("Not fitted"), "neutral")


def basis_labels() -> dict[str, str]:
    return {
        "parts_count": _("Parts count"),
        "part_stress": _("Part stress"),
        "supplier": _("Supplier or entered"),
        "field": _("Field"),
    }


def _share(value: float) -> str:
    return f"{value * 100:.{0 if value >= 0.1 else 1}f} %"


def pareto_chart(largest: Sequence[Contribution], lines: int) -> Svg:
    bars = [
        (str(c.part), c.rate, f"{format_scientific(c.rate)} /h, {_share(c.share)}, Σ {c.cumulative * 100:.0f} %")
        for c in largest
    ]
    if (others := lines - len(largest)) > 0:
        share = 1 - largest[-1].cumulative
        rate = share * largest[0].rate / largest[0].share
        text = f"{format_scientific(rate)} /h, {_share(share)}"
        bars.append((_("All other lines: {count}").format(count=others), rate, text))
    return bar_chart(_("Largest contributions to the failure rate"), bars)


def reliability_chart(analysis: Analysis, horizon: float) -> Svg:
    times = [horizon * n / CURVE_POINTS for n in range(CURVE_POINTS + 1)]
    points = analysis.survival(times)
    series = [Series(_("No failure of any kind"), times, [point.total for point in points])]
    if points[0].dangerous is not None:
        series.append(Series(_("No dangerous failure"), times, [point.dangerous for point in points]))
    return line_chart(_("Reliability over time"), series, _("Time (h)"), _("Reliability"))


def temperature_chart(points: Sequence[SweepPoint], target: float | None) -> Svg | None:
    if not any(point.rate for point in points):
        return None
    levels = [level for level in (target, *(point.rate for point in points)) if level]
    ambients: Any = [point.ambient for point in points]
    series = Series(_("Failure rate"), ambients, [point.rate for point in points], markers=True)
    return line_chart(
        _("Failure rate over temperature"),
        [series],
        _("Ambient temperature (°C)"),
        _("Failure rate (/h)"),
        log_y=max(levels) > 30 * min(levels),
        limit=(_("Reliability target"), target) if target else None,
    )


def environment_chart(points: Sequence[SweepPoint]) -> Svg | None:
    if not any(point.rate for point in points):
        return None
    names, unknown = dict(environments()), str(Verdict.CANNOT_BE_JUDGED.label)
    bars = [
        (names[p.environment], p.rate or 0, f"{format_scientific(p.rate)} /h" if p.rate else unknown) for p in points
    ]
    return bar_chart(_("Failure rate in each environment"), bars)
