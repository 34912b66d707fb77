"""A result as a page shows it: figures with their units, plots, and tables a page at a time."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator, Mapping
from typing import Any

from django.core.paginator import Paginator
from django.http import HttpResponse
from django.utils.html import format_html
from django.utils.http import content_disposition_header
from django.utils.translation import gettext as _

from fta.studies import links
from fta.studies.listing import listed, source_names
from fta.studies.models import Study, StudyResult
from fta.studies.result import FRACTION, Result, format_value, suffix
from hazardlog.core.display import badge
from hazardlog.core.display import link as anchor
from hazardlog.core.messages import Message
from hazardlog.core.plots import Series, line_chart
from hazardlog.core.svg import Svg
from hazardlog.core.translation import say

ROWS_PER_PAGE = 100
_MOST_MARKERS = 15


def quantity(value: Any, unit: str = "") -> str:
    written = say(format_value(value, unit) if not isinstance(value, str) else value)
    return written if value is None else f"{written} {suffix(unit)}".rstrip()


def heading(item: dict[str, Any]) -> str:
    return f"{say(item['label'])} ({item['unit']})" if suffix(item["unit"]) else say(item["label"])


def _chart(plot: dict[str, Any], result: Result) -> Svg:
    x, y = plot["x"], plot["y"]
    scale, x_label = (100, f"{say(x['label'])} (%)") if x["unit"] == FRACTION else (1, heading(x))
    lines = [
        Series(say(line["label"]), [v * scale for v in line["x"]], line["y"], len(line["x"]) <= _MOST_MARKERS)
        for line in plot["series"]
    ]
    target = next((f for f in result["figures"] if f["key"] == "target" and f["unit"] == y["unit"]), None)
    return line_chart(
        say(plot["title"]),
        lines,
        x_label,
        heading(y),
        log_x=x["log"],
        log_y=y["log"],
        bands={sil: band["high"] for sil, band in enumerate(plot["bands"], 1)},
        limit=(say(target["label"]), target["value"]) if target and plot["bands"] else None,
    )


def charts(result: Result) -> list[tuple[str, Svg]]:
    return [(say(plot["title"]), _chart(plot, result)) for plot in result.get("plots", []) if plot["series"]]


def _is_numeric(column: dict[str, Any]) -> bool:
    return type(next((value for value in column["values"] if value is not None), None)) in (int, float)


def table_page(
    table: dict[str, Any], tones: Mapping[str, str], number: Any = 1, size: int = ROWS_PER_PAGE
) -> dict[str, Any]:
    """For `studies/table.html`. Columns with no value at all are left out."""
    columns = [c for c in table["columns"] if any(value is not None for value in c["values"])]
    page = Paginator(range(len(table["columns"][0]["values"])), size).get_page(number)
    styles = ["num" if _is_numeric(column) else "" for column in columns]

    def cell(column: dict[str, Any], row: int) -> str:
        value = column["values"][row]
        text = quantity(value, "" if suffix(column["unit"]) else column["unit"])
        return badge(text, tones[value]) if isinstance(value, Message) and value in tones else text

    return {
        "key": table["key"],
        "title": say(table["title"]),
        "page": page,
        "headings": list(zip(map(heading, columns), styles, strict=True)),
        "rows": [[(cell(c, row), css) for c, css in zip(columns, styles, strict=True)] for row in page],
    }


def _csv_cell(value: Any) -> Any:
    if not isinstance(value, str):
        return value
    text = say(value)
    # A spreadsheet would run such text as a formula.
    return f"'{text}" if re.match(r"\s*[=+@-]", text) and not re.fullmatch(r"[+-][\d.]+(e[+-]?\d+)?", text) else text


def attachment(content_type: str, file_name: str, content: str = "") -> HttpResponse:
    disposition = content_disposition_header(True, re.sub(r"[^\w.-]+", "-", file_name))
    return HttpResponse(content, f"{content_type}; charset=utf-8", headers={"Content-Disposition": disposition})


def csv_response(table: dict[str, Any], file_name: str) -> HttpResponse:
    """Every row, with numbers in full. The byte-order mark tells Excel that it is UTF-8."""
    response = attachment("text/csv", file_name, "\ufeff")
    writer = csv.writer(response)
    writer.writerow(map(heading, table["columns"]))
    writer.writerows(zip(*(map(_csv_cell, column["values"]) for column in table["columns"]), strict=True))
    return response


def input_sections(study: Study, stored: StudyResult) -> Iterator[dict[str, Any]]:
    """The inputs by section. One that follows another record shows its value now, and links to that record."""
    names = source_names(study.inputs)
    values = {id(link): stored.taken.get(path) for path, link in links.links_in(study.inputs).items()}

    def show_link(link: links.Link) -> str:
        source, value = names[link[links.SOURCE]], values[id(link)]
        where = anchor(source, links.describe(link, source))
        if link["take"] == links.DIAGRAM:
            return where
        figure = _("missing") if value is None else quantity(value, links.TAKES[link["take"]].unit)
        return format_html('<span class="nowrap">{}</span> <span class="muted">({})</span>', figure, where)

    for section, labels, rows in listed(study.layout, study.inputs, show_link):
        cards = [[pair for pair in zip(labels, row, strict=True) if pair[1]] for row in rows]
        yield {"section": section, "labels": labels, "rows": rows, "cards": cards}
