"""A Markov model's state diagram. States stand in columns, from the initial one on the left."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

from django.utils.translation import gettext as _

from fta.redundancy.drawings.blocks import FITS_A_PAGE
from fta.redundancy.methods.markov_model import CONDITIONS
from hazardlog.core.svg import INK, PAPER, TONES, Svg, centred_lines, columns, drawing, element, wrap
from hazardlog.core.translation import say
from hazardlog.core.units import format_scientific

WIDTH, HEIGHT, COLUMN, ROW, MARGIN = 136, 58, 310, 150, 12
STEPS = 32
#: With more arrows than this no drawing is tidy, and looking for clear paths only takes time.
MOST_ROUTED = 150
_TONES = {"up": "green", "safe": "yellow", "dangerous": "red"}


class Box(NamedTuple):
    """Points are complex numbers: x + yj."""

    centre: complex
    width: float
    height: float

    def meets(self, centre: complex, width: float = 0, height: float = 0) -> bool:
        apart = centre - self.centre
        return abs(apart.real) < (self.width + width) / 2 and abs(apart.imag) < (self.height + height) / 2


def _places(model: dict[str, Any]) -> dict[str, Box]:
    """No two joined states share a column, so an arrow never runs through a column's other states."""
    condition = {state["name"]: list(CONDITIONS).index(state["condition"]) for state in model["states"]}
    onward, joined = defaultdict(list), defaultdict(set)
    for arrow in model["transitions"]:
        onward[arrow["from"]].append(arrow["to"])
        joined[arrow["from"]].add(arrow["to"])
        joined[arrow["to"]].add(arrow["from"])
    order = [model["initial"]]
    for name in order:
        order += [goal for goal in dict.fromkeys(onward[name]) if goal not in order]
    order += [name for name in condition if name not in order]
    column: dict[str, int] = {}
    by_column = defaultdict(list)
    for name in sorted(order, key=condition.__getitem__):
        column[name] = max((column[other] + 1 for other in joined[name] if other in column), default=0)
        by_column[column[name]].append(name)
    return {
        name: Box(complex(number * COLUMN, (row - (len(names) - 1) / 2) * ROW), WIDTH, HEIGHT)
        for number, names in by_column.items()
        for row, name in enumerate(names)
    }


def _curve(start: Box, end: Box, bend: float) -> list[complex]:
    """A parabola between two states, bulging to its left, without the parts that lie inside them."""
    span = end.centre - start.centre
    side = -1j * span / abs(span)
    shares = [step / (4 * STEPS) for step in range(4 * STEPS + 1)]
    points = [start.centre + span * t + side * bend * 4 * t * (1 - t) for t in shares]
    return [point for point in points if not (start.meets(point, 2, 2) or end.meets(point, 2, 2))]


def _route(
    start: Box, end: Box, both_ways: bool, size: tuple[float, float], taken: list[Box]
) -> tuple[list[complex], Box]:
    """The flattest curve that passes no state or label, and a clear place on it for its own label."""
    bends = (34, 70, 110, 160, 220) if both_ways else (0, 70, -70, 120, -120, 180, -180, 240, -240)
    others = [box for box in taken if box not in (start, end)]
    for bend in bends:
        points = _curve(start, end, bend)
        if not any(box.meets(point, 14, 14) for point in points[::4] for box in others):
            for share in (0.5, 0.35, 0.65):
                middle = points[int(len(points) * share)]
                if not any(box.meets(middle, *size) for box in taken):
                    return points, Box(middle, *size)
    points = _curve(start, end, bends[0])
    return points, Box(points[len(points) // 2], *size)


def _path(points: list[complex]) -> str:
    return "M" + "L".join(f"{point.real:.1f} {point.imag:.1f}" for point in points)


def _arrow(points: list[complex]) -> Iterator[Svg]:
    tip, direction = points[-1], (points[-1] - points[-2]) / abs(points[-1] - points[-2])
    yield element("path", d=_path([*points[:-1:3], tip]), fill="none", stroke=INK)
    yield element("path", d=_path([tip, tip - direction * (10 + 4j), tip - direction * (10 - 4j)]) + "Z")


def _rectangle(box: Box, **style: Any) -> Svg:
    corner = box.centre - complex(box.width, box.height) / 2
    return element("rect", x=corner.real, y=corner.imag, width=box.width, height=box.height, **style)


def _state(state: dict[str, Any], box: Box, initial: bool) -> Svg:
    (fill, stroke), name, centre = TONES[_TONES[state["condition"]]], say(state["name"]), box.centre
    condition = say(CONDITIONS[state["condition"]])
    return element(
        "g",
        element("title", name),
        _rectangle(box, rx=16, fill=fill, stroke=stroke, stroke_width=3 if initial else 1),
        centred_lines(centre.real, centre.imag - 8, wrap(name, 18, 2), font_weight=600),
        centred_lines(
            centre.real,
            centre.imag + 17,
            [_("{condition}, initial").format(condition=condition) if initial else condition],
            font_size=10,
        ),
    )


def draw_model(model: dict[str, Any]) -> Svg:
    """`model` is a Markov study's `result["model"]`. Transitions between the same two states share one arrow."""
    places = _places(model)
    by_pair = defaultdict(list)
    for transition in model["transitions"]:
        by_pair[transition["from"], transition["to"]].append(transition)
    taken, arrows, labels = list(places.values()), list[Svg](), list[Svg]()
    extent: list[complex] = []
    # Short arrows first: they have the fewest ways to go.
    for source, goal in sorted(by_pair, key=lambda pair: abs(places[pair[0]].centre - places[pair[1]].centre)):
        same = by_pair[source, goal]
        expression, rate = " + ".join(t["expression"] for t in same), math.fsum(t["rate"] for t in same)
        lines = [*(wrap(expression, 23, 2) if any(map(str.isalpha, expression.replace("e-", ""))) else [])]
        lines.append(f"{format_scientific(rate)} /h")
        size = 6.2 * max(map(columns, lines)) + 6, 13.0 * len(lines) + 4
        avoided = taken if len(by_pair) <= MOST_ROUTED else []
        points, label = _route(places[source], places[goal], (goal, source) in by_pair, size, avoided)
        taken.append(label)
        extent += points
        arrows += _arrow(points)
        words = centred_lines(label.centre.real, label.centre.imag, lines, 13, font_size=11)
        labels.append(
            element("g", element("title", expression), _rectangle(label, fill=PAPER, fill_opacity=0.9), words)
        )
    states = [_state(s, places[s["name"]], s["name"] == model["initial"]) for s in model["states"]]
    extent += [box.centre + sign * complex(box.width, box.height) / 2 for box in taken for sign in (1, -1)]
    xs, ys = [point.real for point in extent], [point.imag for point in extent]
    width, height = max(xs) - min(xs) + 2 * MARGIN, max(ys) - min(ys) + 2 * MARGIN
    shift = f"translate({MARGIN - min(xs):.0f} {MARGIN - min(ys):.0f})"
    css = "drawing large" if width > FITS_A_PAGE else "drawing"
    return drawing(
        width, height, _("State diagram"), element("g", *arrows, *labels, *states, transform=shift), class_=css
    )
