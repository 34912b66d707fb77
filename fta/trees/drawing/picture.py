"""The drawing itself: a box and a symbol for each place, and the lines between them."""

from __future__ import annotations

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import lru_cache
from typing import Any

from fta.trees.drawing import symbols
from fta.trees.drawing.layout import Node, Place, Shown, lay_out, repeats
from hazardlog.core.svg import INK, MUTED, PAPER, TONES, Svg, centred_lines, columns, drawing, element, wrap

WIDTH, HEIGHT = 164, 78
STEP_ACROSS, STEP_DOWN, MARGIN = 176, 146, 12
_STRIP, _STALK = 18, 8
_FOOT = HEIGHT + _STALK + symbols.HEIGHT
_LEFT = -WIDTH // 2
_KEPT_BOXES = 6000

_BOXES = {
    repeated: element("rect", x=_LEFT, width=WIDTH, height=HEIGHT, rx=3, fill=fill, stroke=stroke, class_="box")
    for repeated, (fill, stroke) in {False: (PAPER, MUTED), True: ("#fff4e8", TONES["orange"][1])}.items()
}
_STRIPS = {
    lacking: element("rect", x=_LEFT + 1, y=HEIGHT - _STRIP, width=WIDTH - 2, height=_STRIP - 1, rx=2, fill=fill)
    for lacking, fill in {False: "#eef2f6", True: TONES["yellow"][0]}.items()
}


def position(place: Place) -> tuple[float, float]:
    """The middle of the top edge of its box."""
    return MARGIN + WIDTH / 2 + place.column * STEP_ACROSS, MARGIN + place.depth * STEP_DOWN


def _line(text: str, width: int) -> str:
    return text if columns(text) <= width else "".join(wrap(text, width, 1))


def _title_lines(title: str) -> list[str]:
    # Capitals are wider than the average letter.
    capitals = sum(letter.isupper() for letter in title) > len(title) / 3
    return wrap(title, 20 if capitals else 26, 3)


def _symbol(node: Node, shown: Shown, is_condition: bool, count: int) -> list[Svg]:
    if shown != Shown.WHOLE:
        where = node.name if shown == Shown.AGAIN else node.developed_in or f"+{len(node.inputs)}"
        label = element("text", _line(where, 18), x=18, y=22, text_anchor="start", font_weight=600)
        return [symbols.symbol("transfer"), label]
    if node.kind == "basic" and is_condition:
        return [symbols.symbol("condition")]
    rule = {"vote": f"≥{node.k}", "cardinality": f"{node.k}–{node.at_most}"}.get(node.kind, "")
    parts = [symbols.symbol(node.kind, rule)]
    if node.is_gate and (count > 1 or node.used_in):
        parts += [symbols.transfer_out(), element("text", _line(node.used_in, 12), x=-52, y=34, font_size=10)]
    return parts


@lru_cache(maxsize=_KEPT_BOXES)
def _box(node: Node, shown: Shown, is_condition: bool, count: int) -> Svg:
    """With its symbol. An edit changes few of a tree's boxes, so the others are not drawn again."""
    remark = " ".join(filter(None, [_line(node.note, 10), f"×{count}" if count > 1 else ""]))
    name = _line(node.name, 22 - columns(remark))
    parts = [
        element("title", f"{node.name} {node.title}".strip()),
        _BOXES[count > 1],
        element("text", name, x=_LEFT + 5, y=13, text_anchor="start", font_weight=700),
        centred_lines(0, 37, _title_lines(node.title), 13),
    ]
    if remark:
        parts.append(element("text", remark, x=-_LEFT - 5, y=13, text_anchor="end", font_weight=700, fill="#713500"))
    if node.figures:
        parts += [_STRIPS[node.lacking], element("text", _line(node.figures, 30), y=HEIGHT - 5, font_size=10)]
    symbol = _symbol(node, shown, is_condition, count)
    return Svg("".join([*parts, element("g", *symbol, transform=f"translate(0 {HEIGHT + _STALK})", class_="symbol")]))


def _place(place: Place, count: int, attributes: Mapping[str, Any]) -> Svg:
    x, y = position(place)
    box = _box(place.node, place.shown, bool(place.parent and place.parent.condition is place), count)
    return element("g", box, transform=f"translate({x:.1f} {y:.0f})", **attributes)


def _lines(place: Place) -> str:
    x, y = position(place)
    path = f"M{x:.1f} {y + HEIGHT:.0f}v{_STALK}"
    if inputs := [position(child)[0] for child in place.children if child is not place.condition]:
        bus, drop = y + (_FOOT + STEP_DOWN) / 2, (STEP_DOWN - _FOOT) / 2
        path += f"M{x:.1f} {y + _FOOT:.0f}V{bus:.0f}M{inputs[0]:.1f} {bus:.0f}H{inputs[-1]:.1f}"
        path += "".join(f"M{across:.1f} {bus:.0f}v{drop:.0f}" for across in inputs)
    if place.condition:
        across, down = position(place.condition)
        path += f"M{x + symbols.HALF_WIDTH:.1f} {y + _FOOT - symbols.HEIGHT / 2:.0f}H{across:.1f}V{down:.0f}"
    return path


def draw_places(
    places: Sequence[Place],
    counts: Mapping[str, int],
    title: str,
    attributes: Callable[[Place], Mapping[str, Any]] = lambda place: {},
    caption: str = "",
    **of_drawing: Any,
) -> Svg:
    """`counts` marks what is repeated, `attributes` go on each place's group, and `caption` stands at the foot."""
    width = 2 * MARGIN + WIDTH + max(place.column for place in places) * STEP_ACROSS
    height = 2 * MARGIN + _FOOT + max(place.depth for place in places) * STEP_DOWN
    lines = wrap(caption, int(width / 6.2), 12)
    foot = [element("text", line, x=MARGIN, y=height + 14 * row + 8, fill=MUTED) for row, line in enumerate(lines)]
    height += 14 * len(lines) + (MARGIN if lines else 0)
    drawn = (_place(place, counts.get(place.node.name, 0), attributes(place)) for place in places)
    return drawing(
        width,
        height,
        title,
        element("rect", width="100%", height="100%", fill=PAPER),
        *(element("path", d=_lines(place), fill="none", stroke=INK) for place in places),
        element("g", *drawn, text_anchor="middle"),
        *foot,
        font_size=11,
        **of_drawing,
    )


def draw_tree(nodes: Mapping[str, Node], top: str, title: str, folded: Collection[str] = (), caption: str = "") -> Svg:
    return draw_places(lay_out(nodes, top, folded), repeats(nodes, top), title, caption=caption)
