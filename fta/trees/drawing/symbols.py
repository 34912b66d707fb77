"""The symbols of IEC 61025, annex A. Each hangs from (0, 0), is `HEIGHT` high and has its inputs below.

The standard has no symbol for "if and only if", "implies" or a cardinality gate. The first is drawn as a negated
XOR, and the others as a rectangle that holds their rule.
"""

from __future__ import annotations

from functools import lru_cache

from hazardlog.core.svg import INK, TONES, Svg, element

HEIGHT = 34
HALF_WIDTH = 17

_OR = "M-17 34Q0 24 17 34Q17 10 0 0Q-17 10 -17 34ZM0 29V34"
_AND = "M-17 34V17A17 17 0 0 1 17 17V34Z"
_RING = "M0 0a3.5 3.5 0 1 0 .01 0Z"
_NOR = _RING + "M-17 34Q0 24 17 34Q17 15 0 7Q-17 15 -17 34ZM0 29V34"
_RULE = "M-21 0H21V34H-21Z"
_OUTLINES = {
    "or": _OR,
    "and": _AND,
    "vote": _OR,
    "inhibit": "M0 0L17 9V25L0 34L-17 25V9Z",
    "transfer": "M0 0L19 34H-19Z",
    "not": _RING + "M0 7L15 34H-15Z",
    "xor": _OR + "M-17 34L0 0M0 0L17 34",
    "nand": _RING + "M-17 34V24A17 17 0 0 1 17 24V34Z",
    "nor": _NOR,
    "iff": _NOR + "M-17 34L0 7M0 7L17 34",
    "imply": _RULE + "M-11 14H6M-11 20H6M3 10L11 17M11 17L3 24",
    "cardinality": _RULE,
    "basic": "M0 0a17 17 0 1 0 .01 0Z",
    "undeveloped": "M0 0L24 17L0 34L-24 17Z",
    "house": "M0 0L17 13V34H-17V13Z",
    "condition": "M0 0a27 14 0 1 0 .01 0Z",
}
KINDS = tuple(_OUTLINES)
_FILLS = {"basic": "green", "condition": "green", "undeveloped": "yellow", "house": "grey", "transfer": "grey"}


@lru_cache(maxsize=256)
def symbol(kind: str, rule: str = "") -> Svg:
    """`rule` is written inside it, as `≥2` is in a voting gate."""
    fill = TONES[_FILLS.get(kind, "blue")][0]
    outline = element("path", d=_OUTLINES[kind], fill=fill, stroke=INK, stroke_linejoin="round", class_=f"is-{kind}")
    size = 11 if len(rule) < 6 else 8
    return Svg(outline + (element("text", rule, y=23, font_size=size, font_weight=700) if rule else ""))


def transfer_out() -> Svg:
    """A triangle on a stalk, at the left of a gate that is also used elsewhere."""
    return element("path", d="M0 -4H-40V4M-40 4L-30 22H-50Z", fill="none", stroke=INK, class_="transfer-out")
