"""The site's SVG drawings, made ready for paper."""

from __future__ import annotations

import math
from collections.abc import Callable
from xml.etree.ElementTree import tostring

from defusedxml.ElementTree import fromstring

from reports.pdf.printing.font import FAMILY

#: Points for each pixel of a drawing. At the least, its 11 px letters are 5 pt.
USUAL_SCALE, SPLIT_SCALE, LEAST_SCALE = 0.68, 0.56, 0.45
#: In pixels. It is more than a box is wide or high, so that each box is whole on one of two neighbouring parts.
_OVERLAP = (180, 90)
_SVG = "{http://www.w3.org/2000/svg}"

Window = tuple[float, float, float, float]


class Drawing:
    def __init__(self, svg: str, lettered: Callable[[str], str]) -> None:
        self.root = fromstring(svg)
        for element in list(self.root.iter()):
            for tooltip in element.findall(f"{_SVG}title"):
                element.text = (element.text or "") + (tooltip.tail or "")
                element.remove(tooltip)
            if element.tag == f"{_SVG}a":
                element.tag = f"{_SVG}g"
                element.attrib.pop("href", None)
            element.attrib.pop("font-family", None)
            element.text, element.tail = lettered(element.text or ""), lettered(element.tail or "")
        self.root.attrib |= {"font-family": FAMILY, "kerning": "0"}
        self.left, self.top, self.width, self.height = map(float, self.root.attrib["viewBox"].split())

    def windows(self, room: tuple[float, float]) -> tuple[float, list[Window]]:
        """The scale, and the parts of the drawing that fit the room at that scale, row by row."""
        across, down = room[0] / self.width, room[1] / self.height
        scale = min(USUAL_SCALE, across, down)
        if scale < LEAST_SCALE:
            scale = max(LEAST_SCALE, min(SPLIT_SCALE, max(across, down)))
        columns = _stretches(self.width, room[0] / scale, _OVERLAP[0])
        rows = _stretches(self.height, room[1] / scale, _OVERLAP[1])
        return scale, [(self.left + x, self.top + y, width, height) for y, height in rows for x, width in columns]

    def seen_through(self, window: Window) -> str:
        self.root.attrib |= {"viewBox": " ".join(map(str, window)), "width": str(window[2]), "height": str(window[3])}
        return tostring(self.root, encoding="unicode")


def _stretches(length: float, room: float, overlap: float) -> list[tuple[float, float]]:
    count = max(1, math.ceil((length - overlap) / (room - overlap) - 1e-6))
    step = (length - overlap) / count
    return [(number * step, step + overlap) for number in range(count)]
