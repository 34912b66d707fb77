"""Excel's own charts. Their figures stand on a hidden sheet, where no sorting can disturb them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _
from openpyxl.chart import BarChart, Reference, ScatterChart
from openpyxl.chart.axis import ChartLines
from openpyxl.chart.series_factory import SeriesFactory
from openpyxl.chart.shapes import GraphicalProperties
from openpyxl.drawing.line import LineProperties
from openpyxl.drawing.text import CharacterProperties

from hazardlog.core.plots import Series
from reports.workbook.book import Sheet
from reports.workbook.cells import Style, writable
from reports.workbook.issue import Issue

_COLOURS = ("1F5FA8", "D2701A", "3F8F57", "7B4FA3", "8793A3", "B89208", "1B9AAA", "A8516E")
_WIDTH, _HEIGHT, _ROW = 14.8, 8.5, 250  # cm, cm, points
_MOST_POINTS, _MARKED_POINTS = 600, 15
_BARE = Style(boxed=False, wrap=False)


def _stored(issue: Issue, pairs: Sequence[tuple[Any, Any]]) -> list[Reference]:
    if issue.chart_data is None:
        issue.chart_data = issue.book.sheet(_("Chart data"), [20, 20])
        issue.chart_data.page.sheet_state = "hidden"
    data = issue.chart_data
    first = data.rows + 1
    for pair in pairs:
        data.add(pair, _BARE)
    return [Reference(data.page, column, first, column, data.rows) for column in (1, 2)]


def _titled(holder: Any, text: str, size: int) -> None:
    holder.title = writable(text)[:120]
    holder.title.overlay = False
    paragraph = holder.title.tx.rich.p[0]
    paragraph.pPr.defRPr = paragraph.r[0].rPr = CharacterProperties(sz=size * 100, b=size > 10)


def _finished(chart: Any, title: str) -> Any:
    _titled(chart, title, 11)
    chart.width, chart.height, chart.roundedCorners = _WIDTH, _HEIGHT, False
    chart.x_axis.delete = chart.y_axis.delete = False
    chart.x_axis.majorGridlines = None
    chart.y_axis.majorGridlines = ChartLines(GraphicalProperties(ln=LineProperties(solidFill="DDE2E9")))
    return chart


def _scale(axis: Any, label: str, values: Sequence[float], log: bool) -> None:
    _titled(axis, label, 9)
    low, high = min(values), max(values)
    axis.number_format = "0.0E+00" if high < 1e-2 or high > 1e7 or (log and low < 1e-3) else "General"
    axis.numFmt.sourceLinked, axis.crosses = False, "min"
    if log:
        axis.scaling.logBase = 10
        axis.scaling.min, axis.scaling.max = 10.0 ** math.floor(math.log10(low)), 10.0 ** (math.log10(high) // 1 + 1)
    elif low >= 0 and high > 0 and (high - low) / high < 0.05 and not 0.5 < high <= 1:
        # Left alone, the axis would magnify a constant rate's rounding noise.
        axis.scaling.min = 0


def lines(
    issue: Issue,
    title: str,
    series: Sequence[Series],
    labels: tuple[str, str],
    logs: tuple[bool, bool] = (False, False),
    target: float | None = None,
) -> Any:
    """None if there is nothing to draw."""
    chart: Any = ScatterChart()
    drawn: list[tuple[float, float]] = []

    def add(label: str, points: Sequence[tuple[float, float]], colour: str) -> Any:
        x, y = _stored(issue, points)
        line = SeriesFactory(y, x, title=writable(label)[:80])
        line.smooth, line.marker.symbol = False, "none"
        line.graphicalProperties = GraphicalProperties(ln=LineProperties(solidFill=colour, w=19050))
        chart.series.append(line)
        drawn.extend(points)
        return line

    for number, each in enumerate(series):
        points: list[Any] = [
            point
            for point in zip(each.x, each.y, strict=True)
            if all(
                v is not None and math.isfinite(v) and (v > 1e-300 or not log)
                for v, log in zip(point, logs, strict=True)
            )
        ]
        if len(points) > _MOST_POINTS:
            points = [*points[: -1 : -(-len(points) // _MOST_POINTS)], points[-1]]
        if points:
            line = add(each.label, points, colour := _COLOURS[number % len(_COLOURS)])
            if len(points) <= _MARKED_POINTS:
                line.marker.symbol, line.marker.spPr = "circle", GraphicalProperties(solidFill=colour)
    if not drawn:
        return None
    if target:
        ends = [(edge(x for x, _y in drawn), target) for edge in (min, max)]
        add(_("Target"), ends, "C62F39").graphicalProperties.ln.prstDash = "dash"
    for axis, label, values, log in zip(
        (chart.x_axis, chart.y_axis), labels, zip(*drawn, strict=True), logs, strict=True
    ):
        _scale(axis, label, values, log)
    chart.x_axis.axPos, chart.legend.position, chart.scatterStyle = "b", "b", "lineMarker"
    return _finished(chart, title)


def shares(issue: Issue, title: str, bars: Sequence[tuple[str, float]]) -> Any:
    if not bars:
        return None
    chart: Any = BarChart(barDir="bar", gapWidth=50, varyColors=False)
    names, values = _stored(issue, bars[::-1])
    chart.add_data(values)
    chart.set_categories(names)
    chart.series[0].graphicalProperties = GraphicalProperties(solidFill=_COLOURS[0])
    chart.legend, chart.y_axis.number_format, chart.y_axis.scaling.min = None, "0%", 0
    chart.y_axis.numFmt.sourceLinked, chart.y_axis.scaling.max = False, 1
    return _finished(chart, title)


def place(sheet: Sheet, charts: Sequence[Any], second_column: str) -> None:
    """Two abreast, in one tall row, so that no page break cuts through them."""
    charts = [chart for chart in charts if chart is not None]
    for start in range(0, len(charts), 2):
        row = sheet.add(height=_ROW)
        for chart, letter in zip(charts[start:], ("A", second_column), strict=False):
            sheet.page.add_chart(chart, f"{letter}{row}")
