"""A document too large to be typeset at once is cut into volumes. Only the one that is wanted is kept in memory."""

from __future__ import annotations

from dataclasses import dataclass, field

from reports.pdf.printing.setting import Json

#: Typst takes about 26 kB of memory for each cell.
VOLUME_CELLS = 50_000
#: A volume this full ends before the next numbered heading, rather than somewhere in the middle of a section.
_NEARLY_FULL = 0.85


@dataclass
class Part:
    """A chapter, or as much of it as is in one volume."""

    title: str
    landscape: bool
    continued: bool
    blocks: list[Json] = field(default_factory=list)


class Volumes:
    def __init__(self, wanted: int) -> None:
        self.wanted = wanted
        self.parts: list[Part] = []
        #: Where each volume starts.
        self.starts: list[str] = []
        self._cells = 0.0

    def add(self, item: Json, chapter: str, landscape: bool, place: str, first: bool) -> None:
        """`first` says whether the item is the first of its chapter."""
        opens = first or item.get("level") == 2
        room = VOLUME_CELLS * (_NEARLY_FULL if opens else 1)
        if not self.starts or self._cells + item["cells"] > room:
            self.starts.append(place)
            self._cells = 0.0
        self._cells += item["cells"]
        if len(self.starts) != self.wanted:
            return
        if first or not self.parts:
            self.parts.append(Part(chapter, landscape, continued=not first))
        blocks = self.parts[-1].blocks
        if item.get("continues") and blocks:
            for key in ("rows", "long", "anchors"):
                blocks[-1][key] += item[key]
        else:
            blocks.append(item)
