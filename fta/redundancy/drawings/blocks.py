"""A reliability block diagram, left to right (IEC 61078)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.core.svg import INK, MUTED, PAPER, TONES, Svg, centred_lines, drawing, element, wrap
from hazardlog.core.translation import say
from hazardlog.core.units import format_scientific

Block = dict[str, Any]

UNIT_WIDTH, UNIT_HEIGHT = 118, 62
WIRE, GAP, CAPTION, VOTER = 18, 10, 20, 44
#: A wider drawing scrolls, because shrinking it to the page would make it illegible.
FITS_A_PAGE = 1700


def _size(block: Block) -> tuple[float, float]:
    if "blocks" not in block:
        return UNIT_WIDTH, UNIT_HEIGHT
    widths, heights = zip(*map(_size, block["blocks"]), strict=True)
    if block["type"] == "series":
        return sum(widths) + WIRE * (len(widths) - 1), max(heights)
    voter = VOTER if block["type"] == "k_of_n" else 0
    return max(widths) + 4 * WIRE + voter, sum(heights) + GAP * (len(heights) - 1) + 2 * CAPTION


def _wire(path: str) -> Svg:
    return element("path", d=path, stroke=INK, fill="none")


def _unit_names(block: Block) -> Iterator[str]:
    if "blocks" not in block:
        yield block["name"]
    for child in block.get("blocks", ()):
        yield from _unit_names(child)


def _unit(block: Block, x: float, y: float, shared: bool) -> Svg:
    fill, stroke = TONES["yellow" if shared else "blue"]
    middle, lines = x + UNIT_WIDTH / 2, wrap(block["name"], 17, 2)
    rate = f"{format_scientific(block['rate'])} /h"
    return element(
        "g",
        element("title", block["name"]),
        element(
            "rect", x=x, y=y - UNIT_HEIGHT / 2, width=UNIT_WIDTH, height=UNIT_HEIGHT, rx=3, fill=fill, stroke=stroke
        ),
        centred_lines(middle, y - 9, lines),
        element("text", f"{rate} *" if shared else rate, x=middle, y=y + 22, text_anchor="middle", font_size=11),
    )


def _shapes(block: Block, x: float, y: float, places: Counter[str]) -> Iterator[Svg]:
    """The block, with its input at (x, y)."""
    if "blocks" not in block:
        yield _unit(block, x, y, places[block["name"]] > 1)
    elif block["type"] == "series":
        for number, child in enumerate(block["blocks"]):
            if number:
                yield _wire(f"M{x - WIRE} {y}H{x}")
            yield from _shapes(child, x, y, places)
            x += _size(child)[0] + WIRE
    else:
        yield from _branches(block, x, y, places)


def _branches(block: Block, x: float, y: float, places: Counter[str]) -> Iterator[Svg]:
    width, height = _size(block)
    voted = block["type"] == "k_of_n"
    left, right, top = x + WIRE, x + width - WIRE - (VOTER if voted else 0), y - height / 2
    frame = {"fill": "none", "stroke": TONES["grey"][1], "stroke_dasharray": "4 3"}
    yield element("rect", x=x + 4, y=top, width=width - 8, height=height - CAPTION / 2, rx=4, **frame)
    yield element(
        "text", *wrap(say(block["name"]), int(width / 7) - 2, 1), x=x + 10, y=top + 14, fill=MUTED, font_size=11
    )
    yield _wire(f"M{x} {y}H{left}M{right} {y}H{x + width}")
    top += CAPTION
    for child in block["blocks"]:
        child_width, child_height = _size(child)
        start, level = (left + right - child_width) / 2, top + child_height / 2
        yield _wire(f"M{left} {y}V{level}H{start}M{start + child_width} {level}H{right}V{y}")
        yield from _shapes(child, start, level, places)
        top += child_height + GAP
    if voted:
        centre = right + VOTER / 2 + 6
        yield element("circle", cx=centre, cy=y, r=19, fill=PAPER, stroke=INK)
        yield centred_lines(centre, y, [f"{block['k']}/{len(block['blocks'])}"])


def draw_diagram(diagram: Block) -> Svg:
    """`diagram` is a block diagram study's `result["diagram"]`."""
    (width, height), places = _size(diagram), Counter(_unit_names(diagram))
    start, y = WIRE + 6, height / 2 + 4
    shapes = [_wire(f"M6 {y}h{WIRE}M{start + width} {y}h{WIRE}"), *_shapes(diagram, start, y, places)]
    shapes += [element("circle", cx=x, cy=y, r=3.5) for x in (6, start + width + WIRE)]
    if max(places.values()) > 1:
        height += CAPTION
        shapes.append(element("text", _("* One unit that stands in several places."), x=6, y=height + 2, fill=MUTED))
    size = "drawing large" if width > FITS_A_PAGE else "drawing"
    return drawing(max(width + 2 * start, 280), height + 8, _("Block diagram"), *shapes, class_=size)
