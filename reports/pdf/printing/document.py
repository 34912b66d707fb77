"""A document, from its blocks to the bytes of a PDF."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from hazardlog import __version__
from hazardlog.core.svg import INK, LINE, MUTED, TONES
from reports.pdf.printing.blocks import Block, Heading, Notice, Paragraph, Table
from reports.pdf.printing.font import FAMILY, code_of
from reports.pdf.printing.setting import LANDSCAPE, PORTRAIT, Json, Setter, shorten
from reports.pdf.printing.typesetting import typeset

_TONES = {"good": "green", "bad": "red", "warn": "yellow", "info": "blue", "neutral": "grey"}
#: A chapter with more sections than this has them in the bookmarks, but not in the contents.
_MOST_LISTED = 40
_MOST_NAMED = 10


class Document:
    """`kind` and `title` head the first page. `header` and `footer` stand on every page but a cover."""

    def __init__(self, kind: str, title: str, header: str, footer: str, file_name: str, cover: bool) -> None:
        self.file_name = file_name
        self._setter = setter = Setter()
        setter.chapter = setter.place = kind
        self._chapters: list[Json] = []
        self._data: Json = {
            "kind": kind,
            "title": setter.content(shorten(title, 400), 26),
            "name": setter.plain(f"{kind}: {shorten(title)}"),
            "header": shorten(setter.plain(header), 70),
            "footer": setter.plain(footer),
            "cover": cover,
            "front": [],
            "contents": _("Contents"),
            "author": f"Hazardlog {__version__}",
            "language": (translation.get_language() or "en")[:2],
            "font": FAMILY,
            "colours": {"ink": INK, "muted": MUTED, "line": LINE},
            "tones": TONES | {name: TONES[colour] for name, colour in _TONES.items()},
        }

    def _set(self, blocks: Iterable[Block]) -> list[Json]:
        return [item for block in blocks for item in self._setter.blocks(block)]

    def begin(self, blocks: Iterable[Block]) -> None:
        """What stands under the title."""
        self._data["front"] = self._set(blocks)

    def add_chapter(self, title: Any, blocks: Iterable[Block], landscape: bool = False) -> bool:
        """Returns whether it holds anything. If not, it is left out."""
        setter = self._setter
        setter.chapter = setter.place = str(title)
        setter.room = LANDSCAPE if landscape else PORTRAIT
        if found := self._set(blocks):
            listed = sum(item.get("level") == 2 for item in found) <= _MOST_LISTED
            self._chapters.append({"title": str(title), "landscape": landscape, "listed": listed, "blocks": found})
        setter.room = PORTRAIT
        return bool(found)

    @property
    def cells(self) -> int:
        return round(self._setter.cells)

    @property
    def unprintable(self) -> list[tuple[str, str, str]]:
        """Each character that the font lacks, its code, and where it first stands."""
        return [(letter, code_of(letter), place) for letter, place in self._setter.unprintable.items()]

    @property
    def warning(self) -> str:
        codes = [code for _letter, code, _place in self.unprintable]
        return _(
            "The font lacks some characters of this text: {codes}. Each is printed as its Unicode number in square "
            "brackets, and in drawings as [?]."
        ).format(codes=", ".join(codes[:_MOST_NAMED]) + (", …" if len(codes) > _MOST_NAMED else ""))

    def _unprintable_blocks(self) -> list[Block]:
        rows = [(code, place) for _letter, code, place in self.unprintable]
        return [Paragraph(self.warning), Table([_("Character"), _("First stands in")], rows)]

    def data(self) -> Json:
        data = self._data | {"chapters": self._chapters, "anchors": dict.fromkeys(self._setter.anchors, True)}
        if self.unprintable:
            # A setter of its own, so that this list cannot be what makes the document too large.
            setter, title = Setter(), _("Characters that could not be printed")
            blocks = self._unprintable_blocks() if data["cover"] else [Heading(title, 2), *self._unprintable_blocks()]
            listing = [item for block in blocks for item in setter.blocks(block)]
            data["front"] = [*setter.blocks(Notice(self.warning)), *data["front"], *([] if data["cover"] else listing)]
            if data["cover"]:
                last = {"title": title, "landscape": False, "listed": True, "blocks": listing}
                data["chapters"] = [*self._chapters, last]
        return data

    def pdf(self) -> bytes:
        """It reads no records, so it is called after the database has been let go."""
        return typeset(self.data(), self._setter.drawings)
