"""A hazard's bow-tie: causes on the left, accidents on the right, and the measures that stand between."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.core.svg import MUTED, TONES, Svg, centred_lines, drawing, element, wrap
from hazardlog.hazards.models import Hazard, HazardAccident, HazardCause, HazardMeasure

WIDTH, HEIGHT, GAP, FAN = 150, 62, 16, 36
ROW, TOP = HEIGHT + GAP, 26
COLUMN = WIDTH + FAN


def _box(column: int, y: float, record: Any, tone: str, note: str = "") -> Svg:
    fill, stroke = TONES[tone]
    x = column * COLUMN + 1
    return element(
        "a",
        element("title", str(record)),
        element("rect", x=x, y=y - HEIGHT / 2, width=WIDTH, height=HEIGHT, rx=5, fill=fill, stroke=stroke),
        centred_lines(x + WIDTH / 2, y - 20, wrap(f"{record.ref} {note}", 22, 1), font_weight=700, font_size=11),
        centred_lines(x + WIDTH / 2, y + 7, wrap(record.title, 22, 3), 13, font_size=11),
        href=record.get_absolute_url(),
    )


def _join(column: int, y: float, other_column: int, other_y: float) -> Svg:
    (left, left_y), (right, right_y) = sorted([(column, y), (other_column, other_y)])
    start, end = left * COLUMN + WIDTH + 1, right * COLUMN + 1
    middle = (start + end) / 2
    path = f"M{start} {left_y}C{middle} {left_y} {middle} {right_y} {end} {right_y}"
    return element("path", d=path, fill="none", stroke=MUTED)


def _lanes(ends: Sequence[Any], measures: Sequence[HazardMeasure]) -> list[tuple[Any, list[HazardMeasure]]]:
    """Each cause or accident with the measures against it. One with no end of its own stands against them all."""
    known = {end.pk for end in ends}
    general = [link for link in measures if link.against_id not in known]
    lanes = [(end, [link for link in measures if link.against_id == end.pk] + general) for end in ends]
    return lanes or ([(None, general)] if general else [])


def _height(lanes: list[tuple[Any, list[HazardMeasure]]]) -> int:
    return sum(max(len(measures), 1) for _end, measures in lanes) * ROW


def _wing(lanes: list[tuple[Any, list[HazardMeasure]]], outer: int, inner: int, centre: float, tone: str) -> list[Svg]:
    lines, boxes = [], []
    top = centre - _height(lanes) / 2
    for end, measures in lanes:
        middle = top + max(len(measures), 1) * ROW / 2
        for place, link in enumerate(measures):
            y = top + (place + 0.5) * ROW
            lines += [_join(inner, y, 2, centre), *([_join(outer, middle, inner, y)] if end else [])]
            boxes.append(_box(inner, y, link.measure, "green", f"({link.measure.type})" if link.measure.type else ""))
        if not measures:
            x = inner * COLUMN + 1
            lines += [_join(outer, middle, inner, middle), _join(inner, middle, 2, centre)]
            lines.append(element("path", d=f"M{x} {middle}h{WIDTH}", stroke=MUTED, stroke_dasharray="4 3"))
            boxes.append(centred_lines(x + WIDTH / 2, middle - 10, [_("no measure")], fill=MUTED, font_size=11))
        if end:
            boxes.append(_box(outer, middle, end, tone))
        top += max(len(measures), 1) * ROW
    return lines + boxes


def draw_bow_tie(
    hazard: Hazard,
    causes: Sequence[HazardCause],
    measures: Sequence[HazardMeasure],
    accidents: Sequence[HazardAccident],
) -> Svg:
    """From the hazard's live links."""
    left = _lanes([link.cause for link in causes], [m for m in measures if m.effect == m.Effect.PREVENTS])
    right = _lanes([link.accident for link in accidents], [m for m in measures if m.effect == m.Effect.MITIGATES])
    height = max(_height(left), _height(right), ROW)
    centre = TOP + height / 2
    headings = [_("Causes"), _("Measures that prevent"), _("Hazard"), _("Measures that mitigate"), _("Accidents")]
    return drawing(
        5 * COLUMN - FAN + 2,
        TOP + height,
        _("Bow-tie of {ref}").format(ref=hazard.ref),
        *(centred_lines(n * COLUMN + WIDTH / 2, 12, [heading], fill=MUTED) for n, heading in enumerate(headings)),
        *_wing(left, 0, 1, centre, "blue"),
        *_wing(right, 4, 3, centre, "red"),
        _box(2, centre, hazard, "yellow"),
    )
