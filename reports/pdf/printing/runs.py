"""Running text. "Content" is text, a `Run`, a record, what the site's display helpers return, or a list of these."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from html.parser import HTMLParser
from typing import Any, NamedTuple
from xml.etree.ElementTree import Element, TreeBuilder

from django.utils.safestring import SafeData

from hazardlog.core.display import name_of
from hazardlog.core.models import IndexEntry, Record

_ID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_VOID = ("br", "input", "hr", "img", "col", "wbr")
_STYLES = {"strong": "bold", "b": "bold", "del": "struck", "muted": "muted", "help": "muted", "none": "muted"}


class Run(NamedTuple):
    """`style` is bold, muted, struck or a badge's tone. It links `to` the run or heading with that `anchor`, if any."""

    text: str
    style: str = ""
    to: str = ""
    anchor: str = ""


class _Parser(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.tree = TreeBuilder()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.tree.start(tag, {name: value or "" for name, value in attrs})
        if tag in _VOID:
            self.tree.end(tag)

    def handle_endtag(self, tag: str) -> None:
        if tag not in _VOID:
            self.tree.end(tag)

    def handle_data(self, data: str) -> None:
        self.tree.data(re.sub(r"[ \t\r\n]+", " ", data))


def parse(html: str) -> Element:
    """Only for the site's own markup, in which people's text is escaped."""
    parser = _Parser()
    parser.feed(f"<div>{html}</div>")
    return parser.tree.close()


def classes_of(element: Element) -> list[str]:
    return element.get("class", "").split()


def tone_of(element: Element) -> str:
    return next((name.removeprefix("tone-") for name in classes_of(element) if name.startswith("tone-")), "")


def _inline(element: Element, style: str, to: str) -> Iterator[Run]:
    names = [element.tag, *classes_of(element)]
    style = ("badge" in names and tone_of(element)) or next((_STYLES[n] for n in names if n in _STYLES), style)
    to = next(iter(_ID.findall(element.get("href", ""))), to)
    if element.tag in ("br", "div", "li", "p"):
        yield Run("\n")
    yield Run(element.text or "", style, to)
    for child in element:
        yield from _inline(child, style, to)
        yield Run(child.tail or "", style, to)


def runs(content: Any) -> list[Run]:
    match content:
        case None | "":
            return []
        case Run():
            return [content] if content.text else []
        case Element():
            found = runs(list(_inline(content, "", "")))
            filled = [place for place, run in enumerate(found) if run.text.strip()]
            return found[filled[0] : filled[-1] + 1] if filled else []
        case SafeData():
            return runs(parse(str(content)))
        case Record() | IndexEntry():
            return [Run(name_of(content), to=str(content.pk))]
        case list() | tuple():
            return [run for item in content for run in runs(item)]
    return [Run(str(content))]


def bold(content: Any) -> list[Run]:
    return [run._replace(style=run.style or "bold") for run in runs(content)]


def muted(content: Any) -> list[Run]:
    return [run._replace(style=run.style or "muted") for run in runs(content)]


def joined(items: Iterable[Any], between: str = ", ") -> list[Run]:
    """Empty items are left out."""
    return [run for item in map(runs, items) if item for run in (Run(between), *item)][1:]


def lines(*items: Any) -> list[Run]:
    return joined(items, "\n")


def place_of(record: Any) -> Run:
    """The record's reference, as the place that links to the record lead to."""
    return Run(record.ref, "bold", anchor=str(record.pk))
