"""OpenDocument spreadsheets (.ods). calamine would lose their merges, error cells and per cent signs."""

from __future__ import annotations

import re
import zipfile
from datetime import datetime
from xml.etree.ElementTree import Element

from defusedxml.ElementTree import iterparse

from hazardlog.core.messages import InputError, Message
from reports.reading import limits
from reports.reading.cells import Book, Broken, Merge, Row, Sheet, cell_text

OFFICE, TABLE, TEXT, STYLE = (
    f"{{urn:oasis:names:tc:opendocument:xmlns:{name}:1.0}}" for name in ("office", "table", "text", "style")
)
CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"


def read_ods(archive: zipfile.ZipFile) -> Book:
    if b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise InputError(Message("The workbook has a password. Save a copy without one."), "file")
    sheets: list[Sheet] = []
    hidden_styles: set[str | None] = set()
    tally, number = limits.Tally(), 1
    for event, element in iterparse(archive.open("content.xml"), ("start", "end"), forbid_dtd=True):
        if event == "start":
            if element.tag == f"{TABLE}table":
                hidden = element.get(f"{TABLE}style-name") in hidden_styles
                sheets.append(Sheet(element.get(f"{TABLE}name", ""), [], hidden=hidden))
                number = 1
        elif element.tag == f"{STYLE}style" and any(part.get(f"{TABLE}display") == "false" for part in element):
            hidden_styles.add(element.get(f"{STYLE}name"))
        elif element.tag == f"{TABLE}table-row":
            times = int(element.get(f"{TABLE}number-rows-repeated", 1))
            cells, formulas = _cells(element, number, sheets[-1].merges)
            if cells or formulas:
                tally.add(cells, times)
                hidden = element.get(f"{TABLE}visibility", "visible") != "visible"
                calculated = cells.keys() <= formulas
                sheets[-1].rows += [Row(number + more, dict(cells), hidden, calculated) for more in range(times)]
            number += times
            element.clear()
    return Book(sheets)


def _cells(row: Element, number: int, merges: list[Merge]) -> tuple[dict[int, str], set[int]]:
    cells: dict[int, str] = {}
    formulas: set[int] = set()
    index = 0
    for cell in row:
        times = int(cell.get(f"{TABLE}number-columns-repeated", 1))
        if cell.tag == f"{TABLE}table-cell":
            down, across = (int(cell.get(f"{TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
            if down * across > 1:
                merges.append(Merge(number, index, number + down - 1, index + across - 1))
            if text := _value(cell):
                limits.check_columns(index + times)
                cells |= dict.fromkeys(range(index, index + times), text)
            if cell.get(f"{TABLE}formula"):
                formulas.add(index)
        index += times
    return cells, formulas


def _value(cell: Element) -> str:
    shown = "\n".join(_words(paragraph) for paragraph in cell.findall(f"{TEXT}p"))
    kind = cell.get(f"{OFFICE}value-type")
    if cell.get(f"{CALC}value-type") == "error":
        return Broken(shown)
    if kind in ("float", "percentage", "currency") and not re.fullmatch(r"0\d+|[A-Za-z]+-?\d+", shown):
        return cell_text(float(cell.attrib[f"{OFFICE}value"]), percent=kind == "percentage")
    if kind == "date":
        return cell_text(datetime.fromisoformat(cell.attrib[f"{OFFICE}date-value"]))
    if kind == "boolean":
        return cell_text(cell.get(f"{OFFICE}boolean-value") == "true")
    return cell_text(shown)


def _words(element: Element) -> str:
    if element.tag == f"{TEXT}s":
        return " " * min(int(element.get(f"{TEXT}c", 1)), 100)
    marks = {f"{TEXT}line-break": "\n", f"{TEXT}tab": "\t"}
    inner = "".join(_words(child) + (child.tail or "") for child in element)
    return marks.get(element.tag) or (element.text or "") + inner
