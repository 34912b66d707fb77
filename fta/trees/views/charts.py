"""The charts of the results pages."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django.utils.translation import gettext as _

from fta import engine
from fta.trees.display import is_rate
from fta.trees.forms.questions import MEASURE_NAMES
from fta.trees.services.asking import Target
from hazardlog.core.plots import Series, bar_chart, line_chart
from hazardlog.core.svg import Svg
from hazardlog.core.units import format_percent


def curves(curve: engine.Curve, target: Target | None) -> list[tuple[str, Svg]]:
    limits = {target.measure: (_("Target"), target.limit)} if target else {}
    charts, hours = [], _("Time (h)")
    if curve.rate and curve.intensity:
        title = _("Rate over the mission")
        series = [
            Series(_("Dangerous failure rate, w / (1 − Q)"), curve.times, curve.rate),
            Series(_("Failure intensity, w"), curve.times, curve.intensity),
        ]
        charts.append((title, line_chart(title, series, hours, _("Per hour"), limit=limits.get("mean_rate"))))
    if curve.probability:
        title, series = _("Probability over the mission"), [Series("Q", curve.times, curve.probability)]
        limit = limits.get("mean_probability")
        charts.append((title, line_chart(title, series, hours, _("Probability, Q"), limit=limit)))
    return charts


def importance(found: Mapping[str, engine.Importance], records: Mapping[str, Any]) -> Svg | None:
    bars = [
        (str(records.get(name, name)), share, format_percent(float(f"{share:.3g}")))
        for name, one in list(found.items())[:10]
        if (share := one.fussell_vesely) and share >= 1e-4
    ]
    return bar_chart(_("Fussell-Vesely importance of the leading events"), bars) if bars else None


def histogram(found: engine.Uncertainty) -> Svg | None:
    if len(found.histogram) < 2:
        return None
    edges = [edge for low, high, _count in found.histogram for edge in (low, high)]
    counts = [float(count) for *_edges, count in found.histogram for _edge in range(2)]
    series = [Series(_("Samples"), [edges[0], *edges, edges[-1]], [0.0, *counts, 0.0])]
    if found.target:
        series.append(Series(_("Target"), [found.target] * 2, [0.0, max(counts)]))
    label = f"{MEASURE_NAMES[found.measure]}{' (/h)' if is_rate(found.measure) else ''}"
    # A logarithmic axis is a decade wide at least, on which a narrow spread would be one spike.
    places = [x for one in series for x in one.x]
    wide = 0 < 3 * min(places) < max(places)
    return line_chart(_("Distribution of the samples"), series, label, _("Samples"), log_x=wide)
