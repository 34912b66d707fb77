"""A large tree as sheets that can be printed, joined by transfer symbols."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace

from fta.trees.drawing.layout import Node, lay_out, repeats
from fta.trees.drawing.picture import draw_places
from hazardlog.core.messages import InputError, Message
from hazardlog.core.svg import Svg

#: The name of the transfer that stands for those inputs of a gate that are on the next sheet.
MORE = "…"


@dataclass
class Page:
    """It develops `top` from its input number `start`. `source` is the page that leads to it, or 0."""

    number: int
    top: str
    source: int
    start: int = 0
    nodes: dict[str, Node] = field(default_factory=dict)
    folded: set[str] = field(default_factory=set)


class _Splitter:
    def __init__(self, nodes: Mapping[str, Node], across: int, down: int, say: Callable[[Message], str]) -> None:
        self.nodes, self.across, self.down, self.say = nodes, across, down, say
        self.pages: list[Page] = []
        self.developed: dict[str, int] = {}

    def named(self, number: int) -> str:
        return self.say(Message("Sheet {number}", number=number))

    def add(self, top: str, source: int, start: int = 0) -> Page:
        page = Page(len(self.pages) + 1, top, source, start)
        self.pages.append(page)
        self.developed.setdefault(top, page.number)
        return page

    def head(self, page: Page) -> Node:
        top = self.nodes[page.top]
        inputs, kind = top.inputs[page.start :], top.kind
        if len(inputs) > self.across:
            # An inhibit gate keeps its condition beside it on every sheet.
            condition = inputs[-1:] if kind == "inhibit" else ()
            taken = self.across - 1 - len(condition)
            following = self.add(page.top, page.number, page.start + taken)
            count = len(inputs) - taken - len(condition)
            title = self.say(Message("Further inputs of {gate}: {count}", gate=top.name, count=count))
            page.nodes[MORE] = Node(MORE, "transfer", title, developed_in=self.named(following.number))
            page.folded.add(MORE)
            inputs = (*inputs[:taken], MORE, *condition)
        note = self.say(Message("continued")) if page.start else top.note
        return replace(top, inputs=inputs, note=note, used_in=self.named(page.source) if page.source else top.used_in)

    def fill(self, page: Page) -> None:
        """Open gates level by level, while the ends of the branches fit side by side."""
        top = page.nodes[page.top] = self.head(page)
        width, waiting = len(top.inputs), deque((name, 2) for name in top.inputs)
        while waiting:
            name, level = waiting.popleft()
            if name in page.nodes:
                continue
            node = page.nodes[name] = self.nodes[name]
            if not node.inputs:
                continue
            if name not in self.developed and level < self.down and width + len(node.inputs) - 1 <= self.across:
                self.developed[name] = page.number
                width += len(node.inputs) - 1
                waiting.extend((source, level + 1) for source in node.inputs)
                continue
            number = self.developed.get(name) or self.add(name, page.number).number
            page.nodes[name] = replace(node, developed_in=self.named(number))
            page.folded.add(name)


def split_pages(
    nodes: Mapping[str, Node], top: str, across: int = 6, down: int = 4, say: Callable[[Message], str] = str
) -> list[Page]:
    """Sheets at most `across` nodes wide and, but for shared gates, `down` high. Each gate is developed once."""
    if across < 3 or down < 2:
        raise InputError(Message("A sheet must hold at least 3 nodes across and 2 down."))
    splitter = _Splitter(nodes, across, down, say)
    splitter.add(top, 0)
    # Filling a page adds further pages to the list.
    for page in splitter.pages:
        splitter.fill(page)
    return splitter.pages


def draw_pages(
    nodes: Mapping[str, Node], top: str, title: str, across: int = 6, down: int = 4, say: Callable[[Message], str] = str
) -> list[Svg]:
    """One drawing for each sheet. The usual size suits A4 landscape. `say` translates the few words that it adds."""
    pages, counts = split_pages(nodes, top, across, down, say), repeats(nodes, top)
    drawings = []
    for page in pages:
        sheet = say(Message("Sheet {number} of {count}", number=page.number, count=len(pages)))
        places = lay_out(page.nodes, page.top, page.folded)
        drawings.append(draw_places(places, counts, f"{title} ({sheet})", caption=sheet))
    return drawings
