"""Pieces of the site's pages as blocks, so that paper and screen show a result in the same words."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any
from xml.etree.ElementTree import Element

from django.template.loader import render_to_string

from reports.pdf.printing.blocks import Block, Heading, Notice, Paragraph, Table, facts
from reports.pdf.printing.runs import bold, classes_of, joined, parse, runs, tone_of

_CONTAINERS = ("div", "section", "header", "ul", "ol", "details")


def _cells(row: Element) -> list[Element | None]:
    return [filler for cell in row for filler in (cell, *[None] * (int(cell.get("colspan", 1)) - 1))]


def _table(table: Element) -> Table:
    headings = [cell for row in table.findall("thead/tr") for cell in _cells(row)]
    rows = [_cells(row) for row in table.findall("tbody/tr")]
    numeric = {n for row in rows[:1] for n, cell in enumerate(row) if cell is not None and "num" in classes_of(cell)}
    return Table(headings, rows, numeric)


def _blocks(element: Element) -> Iterator[Block]:
    names = classes_of(element)
    if "notice" in names:
        yield Notice(element, tone_of(element))
    elif element.tag == "table":
        yield _table(element)
    elif element.tag == "dl":
        yield facts(*zip(element.iter("dt"), element.iter("dd"), strict=True))
    elif element.tag == "header" or element.tag in ("h2", "h3"):
        yield Heading(joined(element, "  ") if element.tag == "header" else element)
    elif element.tag in _CONTAINERS and not "".join([element.text or "", *(c.tail or "" for c in element)]).strip():
        for child in element:
            yield from _blocks(child)
    elif runs(element):
        yield Paragraph(bold(element) if "figure" in names else element)


def fragment(template: str, **context: Any) -> Iterator[Block]:
    """For a template that needs no request, and holds no form or drawing."""
    return _blocks(parse(render_to_string(template, context)))
