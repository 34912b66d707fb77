"""Blocks as the JSON that `data/layout.typ` reads. People's text reaches Typst in no other way."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby, zip_longest
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.core.messages import InputError, Message
from hazardlog.core.svg import wrap
from reports.pdf.printing import fitting
from reports.pdf.printing.blocks import Block, Figure, Heading, Notice, Paragraph, Table
from reports.pdf.printing.drawings import Drawing
from reports.pdf.printing.font import code_of, printable
from reports.pdf.printing.runs import Run, runs

#: Of all volumes together. Text and drawings count as so many cells.
MOST_CELLS = 1_500_000
_LETTERS_PER_CELL, _SVG_PER_CELL = 100, 400
MOST_PARTS = 24
#: In points: the room on a page, less that for a heading and a caption. The margins are in `layout.typ`.
PORTRAIT, LANDSCAPE = (493.0, 640.0), (757.0, 425.0)
_TEXT_SIZE, _TABLE_SIZES, _LABEL_WIDTH = 9.0, (8.0, 7.0), 135.0
#: A row or table of more lines than this may break over pages.
_WHOLE_LINES = 12
#: A volume can end after each stretch of so many rows.
_STRETCH = 50

Json = dict[str, Any]


def _text(cell: Sequence[Run]) -> str:
    return "".join(run.text for run in cell)


def _size(cell: Sequence[Run]) -> float:
    return 1 + max(len(cell) - 1, 0) / 2 + len(_text(cell)) / _LETTERS_PER_CELL


class Setter:
    """It keeps count of the document's size, anchors and unprintable characters."""

    def __init__(self) -> None:
        self.cells = 0.0
        self._taken: set[str] = set()
        self._fresh: list[str] = []
        #: Each character, and the place where it first stands.
        self.unprintable: dict[str, str] = {}
        self.chapter = self.place = ""
        self.room = PORTRAIT

    def _count(self, cells: float) -> None:
        self.cells += cells
        if self.cells > MOST_CELLS:
            message = Message(
                "This is too large to print: it passes {most} table cells, or as much text, in “{section}”.",
                most=MOST_CELLS,
                section=self.chapter,
            )
            raise InputError(message, "sections")

    def _noted(self, letter: str) -> str:
        self.unprintable.setdefault(letter, self.place)
        return f"[{code_of(letter)}]"

    def plain(self, text: Any) -> str:
        return printable(str(text), self._noted)

    def _read(self, content: Any) -> list[Run]:
        found = runs(content)
        self._count(_size(found))
        return [run._replace(text=self.plain(run.text)) for run in found]

    def _anchor(self, name: str) -> str:
        """Only the first place that claims a name has it."""
        if not name or name in self._taken:
            return ""
        self._taken.add(name)
        self._fresh.append(name)
        return name

    def _written(self, cell: Sequence[Run], room: float) -> list[Any]:
        fitted = (Run(fitting.breakable(r.text, room), r.style, r.to, self._anchor(r.anchor)) for r in cell)
        return [run if any(run[1:]) else run.text for run in fitted]

    def content(self, content: Any, size: float = _TEXT_SIZE) -> list[Any]:
        return self._written(self._read(content), (self.room[0] - 60) / size)

    def blocks(self, block: Block) -> Iterator[Json]:
        """Each item says how many `cells` it counts as, and which `anchors` it holds."""
        before = self.cells
        for item in self._items(block):
            anchors, self._fresh = self._fresh, []
            yield {"cells": self.cells - before, "anchors": anchors} | item
            before = self.cells

    def _items(self, block: Block) -> Iterator[Json]:
        match block:
            case Heading():
                yield self._heading(block)
            case Paragraph() if runs(block.content):
                yield {"is": "paragraph", "content": self.content(block.content), "leads": block.leads}
            case Notice() if runs(block.content):
                yield {"is": "notice", "content": self.content(block.content), "tone": block.tone}
            case Table():
                yield from self._tables(block)
            case Figure():
                yield from self._figures(block)

    def _heading(self, block: Heading) -> Json:
        # A heading cannot break over pages. Whoever gives a long title prints it in full below.
        shortened = [run._replace(text=shorten(run.text), to="") for run in runs(block.text)]
        if block.level == 2:
            self.place = f"{self.chapter}: {_text(shortened)}"
        return {
            "is": "heading",
            "content": self.content(shortened, 14),
            "level": block.level,
            "anchor": self._anchor(str(block.anchor)),
            "new_page": block.new_page,
        }

    def _tables(self, table: Table) -> Iterator[Json]:
        rows = [[self._read(cell) for cell in row] for row in table.rows]
        if not rows:
            return
        headings = [self._read(cell) for cell in table.headings]
        shown = [
            n
            for n in range(len(rows[0]))
            if table.kind != "data" or not n or n in table.always or any(_text(row[n]).strip() for row in rows)
        ]
        for size, columns, widths in self._layouts(table, headings, rows, shown):
            rooms = {n: (width - fitting.PADDING) / size for n, width in zip(columns, widths, strict=True)}
            groups = [list(same) for _name, same in groupby(columns, table.groups.__getitem__)] if table.groups else []
            heights = [max(fitting.line_count(_text(row[n]), rooms[n]) for n in columns) for row in rows]
            frame = {
                "is": "table",
                "kind": table.kind,
                "size": size,
                "widths": widths,
                "numeric": [n in table.numeric for n in columns],
                "groups": [(self.plain(table.groups[same[0]]), len(same)) for same in groups],
                "headings": [self._written(headings[n], rooms[n]) for n in columns if headings],
                "whole": sum(heights) <= _WHOLE_LINES,
                "tones": {f"{y} {x}": tone for (y, x), tone in table.tones.items()},
            }
            for start in range(0, len(rows), _STRETCH):
                stretch = rows[start : start + _STRETCH]
                yield frame | {
                    "continues": start > 0,
                    "rows": [[self._written(row[n], rooms[n]) for n in columns] for row in stretch],
                    "long": [height > _WHOLE_LINES for height in heights[start : start + _STRETCH]],
                    "cells": sum(_size(row[n]) for row in stretch for n in columns),
                }

    def _layouts(
        self, table: Table, headings: list[list[Run]], rows: list[list[list[Run]]], shown: list[int]
    ) -> Iterator[tuple[float, list[int], list[float]]]:
        """The size of letters, the columns and their widths, for each part of the table."""
        room = self.room[0]
        if table.kind == "facts":
            yield 8.5, shown, [_LABEL_WIDTH, room - _LABEL_WIDTH]
        elif table.kind == "matrix":
            yield _TABLE_SIZES[len(shown) > 8], shown, [100.0, *[(room - 100) / (len(shown) - 1)] * (len(shown) - 1)]
        else:
            titles = [_text(heading) for heading in headings] or [""] * len(rows[0])
            titles = [f"{group}\n{title}" for group, title in zip_longest(table.groups, titles, fillvalue="")]
            needs = [fitting.Need.of(titles[n], [_text(r[n]) for r in rows], n in table.numeric) for n in shown]
            roomy = sum(need.least * _TABLE_SIZES[0] + fitting.PADDING for need in needs) < 0.85 * room
            size = _TABLE_SIZES[not roomy]
            for part in fitting.column_sets(needs, room, size):
                yield size, [shown[n] for n in part], fitting.widths_of([needs[n] for n in part], room, size)

    def _figures(self, figure: Figure) -> Iterator[Json]:
        # A box in a drawing has no room for a character's code.
        drawing = Drawing(figure.svg, lambda text: printable(text, lambda letter: self._noted(letter) and "[?]"))
        scale, windows = drawing.windows(self.room)
        if len(windows) > MOST_PARTS:
            text = _("This drawing would take {count} pages, and is left out. The tables hold all that it shows.")
            yield from self._items(Notice(text.format(count=len(windows))))
            return
        for number, window in enumerate(windows, 1):
            self._count(len(figure.svg) / _SVG_PER_CELL)
            part = _("Part {number} of {count}; the parts overlap.").format(number=number, count=len(windows))
            caption = [shorten(figure.caption, 260), f" · {part}" if len(windows) > 1 else ""]
            yield {
                "is": "figure",
                "svg": drawing.seen_through(window),
                "width": window[2] * scale,
                "caption": self.content(caption),
            }


def shorten(text: str, width: int = 130) -> str:
    """On one line, and ending in an ellipsis if it is wider than so many Latin letters."""
    return "".join(wrap(text, width, 1)) if text.strip() else text[:2]
