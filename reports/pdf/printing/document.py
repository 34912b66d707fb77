"""A document, from its blocks to the bytes of a PDF."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.utils import translation
from django.utils.translation import gettext as _

from hazardlog import __version__
from hazardlog.core.messages import InputError, Message
from hazardlog.core.svg import INK, LINE, MUTED, TONES
from reports.pdf.printing.blocks import Block, Notice, Paragraph, Table
from reports.pdf.printing.font import FAMILY, code_of
from reports.pdf.printing.setting import LANDSCAPE, PORTRAIT, Json, Setter, shorten
from reports.pdf.printing.typesetting import typeset
from reports.pdf.printing.volumes import Part, Volumes

_TONES = {"good": "green", "bad": "red", "warn": "yellow", "info": "blue", "neutral": "grey"}
#: A chapter with more sections than this has them in the bookmarks, but not in the contents.
_MOST_LISTED = 40
_MOST_NAMED = 10


def _chapter(part: Part) -> Json:
    return {
        "title": _("{title} (continued)").format(title=part.title) if part.continued else part.title,
        "landscape": part.landscape,
        "listed": sum(item.get("level") == 2 for item in part.blocks) <= _MOST_LISTED,
        "blocks": part.blocks,
    }


def _set(setter: Setter, blocks: Iterable[Block]) -> list[Json]:
    return [item for block in blocks for item in setter.blocks(block)]


class Document:
    """`kind` and `title` head the first page. `header` and `footer` stand on every page but a cover.

    Without a `cover` there are no contents either, and the chapters follow the title on the same page.
    """

    def __init__(
        self, kind: str, title: str, header: str, footer: str, stem: str, cover: bool, volume: int | None = None
    ) -> None:
        self.volume, self._stem = volume, stem
        self._volumes = Volumes(volume or 1)
        self._setter = setter = Setter()
        setter.chapter = setter.place = kind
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

    def begin(self, blocks: Iterable[Block]) -> None:
        """What stands under the title of every volume."""
        self._setter.place, self._setter.room = self._data["kind"], PORTRAIT
        self._data["front"] = _set(self._setter, blocks)

    def add_chapter(self, title: Any, blocks: Iterable[Block], landscape: bool = False) -> bool:
        """Returns whether it holds anything. If not, it is left out."""
        setter, empty = self._setter, True
        setter.chapter = setter.place = str(title)
        setter.room = LANDSCAPE if landscape else PORTRAIT
        for block in blocks:
            for item in setter.blocks(block):
                self._volumes.add(item, setter.chapter, landscape, setter.place, first=empty)
                empty = False
        return not empty

    @property
    def cells(self) -> int:
        return round(self._setter.cells)

    @property
    def volumes(self) -> list[str]:
        """Where each starts."""
        return self._volumes.starts or [self._data["kind"]]

    @property
    def file_name(self) -> str:
        return f"{self._stem}-{self.volume}.pdf" if len(self.volumes) > 1 else f"{self._stem}.pdf"

    @property
    def unprintable(self) -> list[tuple[str, str, str]]:
        """Each character that the font lacks, its code, and where it first stands, in any volume."""
        return [(letter, code_of(letter), place) for letter, place in self._setter.unprintable.items()]

    @property
    def warning(self) -> str:
        codes = [code for _letter, code, _place in self.unprintable]
        return _(
            "The font lacks some characters of this text: {codes}. Each is printed as its Unicode number in square "
            "brackets, and in drawings as [?]."
        ).format(codes=", ".join(codes[:_MOST_NAMED]) + (", …" if len(codes) > _MOST_NAMED else ""))

    def _require_volume(self) -> None:
        count = len(self.volumes)
        if self.volume is None and count > 1:
            message = Message("This is too large for one PDF. Ask for a volume from 1 to {count}.", count=count)
            raise InputError(message, "volume")
        if self.volume is not None and not 1 <= self.volume <= count:
            message = Message("There is no volume {number}. The last is {count}.", number=self.volume, count=count)
            raise InputError(message, "volume")

    def pdf(self) -> bytes:
        """It reads no records, so it is called after the database has been let go."""
        self._require_volume()
        data, parts, setter = dict(self._data), list(self._volumes.parts), Setter()
        if len(self.volumes) > 1:
            volume = _("Volume {number} of {count}").format(number=self.volume, count=len(self.volumes))
            data |= {"kind": f"{data['kind']} · {volume}", "footer": f"{volume} · {data['footer']}"}
            listing = Table([_("Volume"), _("Starts in")], list(enumerate(self.volumes, 1)))
            parts.append(Part(_("Volumes"), False, False, _set(setter, [listing])))
        if self.unprintable:
            data["front"] = _set(setter, [Notice(self.warning)]) + data["front"]
            listing = Table([_("Character"), _("First stands in")], [row[1:] for row in self.unprintable])
            blocks = _set(setter, [Paragraph(self.warning), listing])
            parts.append(Part(_("Characters that could not be printed"), False, False, blocks))
        anchors = {name: True for part in parts for item in part.blocks for name in item["anchors"]}
        return typeset(data | {"chapters": list(map(_chapter, parts)), "anchors": anchors})
