"""Line and bar charts as SVG. Imports no Django: labels come already translated."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from hazardlog.core.svg import INK, LINE, MUTED, TONES, Svg, columns, drawing, element, wrap
from hazardlog.core.units import format_exact, format_scientific

WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 680, 340, 78, 56, 12, 44
MOST_POINTS = 1500
# Okabe and Ito's colours, which the colour-blind can tell apart. Each has its own dashes too.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
DASHES = (None, "7 3", "2 3", "9 3 2 3", "12 4")


@dataclass(frozen=True)
class Series:
    """A point with no value, or one that a logarithmic axis cannot show, leaves a gap."""

    label: str
    x: Sequence[float]
    y: Sequence[float | None]
    markers: bool = False


class Axis:
    def __init__(self, values: Sequence[float], log: bool, start: float, end: float) -> None:
        self.log, self.start, self.end = log, start, end
        scaled = [math.log10(v) if log else v for v in values] or [0.0]
        low, high = min(scaled), max(scaled)
        if high - low <= 1e-9 * max(abs(low), abs(high)) or (not log and 0 < low < high / 2):
            low, high = (low - 0.5, high + 0.5) if log else (min(low, 0), max(high, 0) or 1)
        rough = max((high - low) / 6, 1 if log else 1e-300)
        power = 10.0 ** math.floor(math.log10(rough))
        self.step = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
        self.first, self.last = math.floor(low / self.step + 1e-9), math.ceil(high / self.step - 1e-9)
        self.last = max(self.last, self.first + 1)

    def place(self, value: float) -> float:
        steps = (math.log10(value) if self.log else value) / self.step
        return self.start + (steps - self.first) / (self.last - self.first) * (self.end - self.start)

    def ticks(self) -> list[tuple[float, str]]:
        values = [10.0 ** (n * self.step) if self.log else n * self.step for n in range(self.first, self.last + 1)]
        values = [float(f"{value:.12g}") for value in values if value or not self.log]
        return [(self.place(v), format_scientific(v, 1) if self.log else format_exact(v)) for v in values]


def _points(series: Series, log_x: bool, log_y: bool) -> list[tuple[float, float] | None]:
    def usable(value: float, log: bool) -> bool:
        return math.isfinite(value) and (value > 0 or not log)

    pairs = zip(series.x, series.y, strict=True)
    return [(float(x), float(y)) if y is not None and usable(x, log_x) and usable(y, log_y) else None for x, y in pairs]


def _thinned(points: list[tuple[float, float] | None]) -> list[tuple[float, float] | None]:
    """Of each run of points keep the lowest and the highest, so that no peak is lost."""
    size = math.ceil(2 * len(points) / MOST_POINTS)
    if len(points) <= MOST_POINTS:
        return points
    kept: list[tuple[float, float] | None] = []
    for start in range(0, len(points), size):
        run = [point for point in points[start : start + size] if point]
        kept += sorted({min(run, key=lambda p: p[1]), max(run, key=lambda p: p[1])}) if run else [None]
    return kept


def _style(number: int) -> dict[str, str | float | None]:
    colour, dashes = COLOURS[number % len(COLOURS)], DASHES[number % len(DASHES)]
    return {"fill": "none", "stroke": colour, "stroke_width": 2, "stroke_dasharray": dashes}


def _curve(number: int, series: Series, points: list[tuple[float, float] | None], x: Axis, y: Axis) -> list[Svg]:
    path, pen, marks = [], "M", []
    for point in _thinned(points):
        if point:
            path.append(f"{pen}{x.place(point[0]):.1f} {y.place(point[1]):.1f}")
            if series.markers or len(points) == 1:
                colour = COLOURS[number % len(COLOURS)]
                marks.append(element("circle", cx=x.place(point[0]), cy=y.place(point[1]), r=3, fill=colour))
        pen = "L" if point else "M"
    return [element("path", element("title", series.label), d="".join(path), **_style(number)), *marks]


def _bands(limits: Mapping[int, float], y: Axis) -> list[Svg]:
    shapes = []
    for sil, tone in zip((1, 2, 3, 4), ("orange", "yellow", "green", "blue"), strict=True):
        top = max(y.place(limits[sil]), y.end)
        bottom = min(y.place(limits[sil + 1]), y.start) if sil < 4 else y.start
        if bottom - top > 1:
            box = {"x": LEFT, "y": top, "width": WIDTH - LEFT - RIGHT, "height": bottom - top}
            shapes.append(element("rect", fill=TONES[tone][0], fill_opacity=0.6, **box))
            shapes.append(element("text", f"SIL {sil}", x=WIDTH - RIGHT + 6, y=(top + bottom) / 2 + 4, fill=MUTED))
    return shapes


def _legend(labels: Sequence[str]) -> tuple[list[Svg], int]:
    shapes, x, y = list[Svg](), LEFT, HEIGHT + 8
    for number, label in enumerate(labels):
        text = "".join(wrap(label, 70, 1))
        width = 46 + 7 * columns(text)
        if x > LEFT and x + width > WIDTH:
            x, y = LEFT, y + 18
        shapes += [element("path", d=f"M{x} {y}h26", **_style(number)), element("text", text, x=x + 31, y=y + 4)]
        x += width
    return shapes, y + 12


def line_chart(
    title: str,
    series: Sequence[Series],
    x_label: str,
    y_label: str,
    *,
    log_x: bool = False,
    log_y: bool = False,
    bands: Mapping[int, float] | None = None,
    limit: tuple[str, float] | None = None,
) -> Svg:
    """`bands` is `sil.RATE_LIMITS` or `sil.PFD_LIMITS`. `limit` is a labelled horizontal line, such as a target."""
    points = [_points(one, log_x, log_y) for one in series]
    shown = [point for run in points for point in run if point]
    x = Axis([point[0] for point in shown], log_x, LEFT, WIDTH - RIGHT)
    y = Axis([point[1] for point in shown] + ([limit[1]] if limit else []), log_y, HEIGHT - BOTTOM, TOP)
    shapes = _bands(bands, y) if bands else []
    for place, text in x.ticks():
        shapes.append(element("path", d=f"M{place:.1f} {y.end}V{y.start}", stroke=LINE))
        shapes.append(element("text", text, x=place, y=y.start + 16, text_anchor="middle", fill=MUTED))
    for place, text in y.ticks():
        shapes.append(element("path", d=f"M{x.start} {place:.1f}H{x.end}", stroke=LINE))
        shapes.append(element("text", text, x=LEFT - 6, y=place + 4, text_anchor="end", fill=MUTED))
    shapes.append(element("text", x_label, x=(x.start + x.end) / 2, y=HEIGHT - 8, text_anchor="middle"))
    turned = f"translate(12 {(y.start + y.end) / 2}) rotate(-90)"
    shapes.append(element("text", y_label, transform=turned, text_anchor="middle"))
    if limit:
        level, red = y.place(limit[1]), TONES["red"][1]
        shapes.append(element("path", d=f"M{x.start} {level:.1f}H{x.end}", stroke=red, stroke_width=1.5))
        shapes.append(element("text", limit[0], x=x.start + 5, y=level + (14 if level < TOP + 16 else -5), fill=red))
    for number, (one, run) in enumerate(zip(series, points, strict=True)):
        shapes += _curve(number, one, run, x, y)
    legend, height = _legend([one.label for one in series]) if len(series) > 1 else ([], HEIGHT)
    return drawing(WIDTH, height, title, *shapes, *legend, role="img")


def bar_chart(title: str, bars: Sequence[tuple[str, float, str]]) -> Svg:
    """Horizontal bars in the given order, each (label, value of zero or more, the text beside the bar)."""
    left, longest, row = 230, 260, 22
    most = max((value for _label, value, _text in bars), default=0) or 1
    shapes = []
    for number, (label, value, text) in enumerate(bars):
        y, length = number * row + 3, value / most * longest
        name = "".join(wrap(label, 32, 1))
        shapes.append(element("text", element("title", label), name, x=left - 6, y=y + 12, text_anchor="end"))
        shapes.append(element("rect", x=left, y=y, width=length, height=16, fill=COLOURS[0]))
        shapes.append(element("text", text, x=left + length + 6, y=y + 12, fill=INK))
    return drawing(WIDTH, len(bars) * row + 4, title, *shapes, role="img")
