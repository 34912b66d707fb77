"""The traceability page, and the way to it from a record."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy as _

from fta.parts.models import Assembly, FailureMode, LibraryPart, Part
from fta.trees.models import BasicEvent, FaultTree
from hazardlog.assurance.tracing import GAPS, Line, TraceForm, named
from hazardlog.core.access import ProjectRequest
from hazardlog.core.furniture import panel
from hazardlog.core.models import Cited, IndexEntry
from hazardlog.core.tables import page_of
from hazardlog.hazards.models import Evidence, Hazard, Measure, PhaSheet
from hazop.models import Deviation

MOST_IN_A_CELL = 40
_TABS = [
    (_("Origin to evidence"), "measures", False),
    (_("Evidence to origin"), "measures", True),
    (_("Hazard to part"), "rates", False),
    (_("Part to hazard"), "rates", True),
]
_FORWARD = (Deviation, PhaSheet, Hazard, Measure, FaultTree)
_MEASURES = (Deviation, PhaSheet, Hazard, Measure, Evidence)
_RATES = (FaultTree, BasicEvent, Assembly, Part, FailureMode, LibraryPart)


@dataclass(frozen=True)
class Cell:
    records: list[IndexEntry]
    more: int
    text: str
    gap: Any
    #: Whether this cell and all before it repeat the line above.
    same: bool


def _first(ids: Sequence[UUID], asked: IndexEntry | None) -> Sequence[UUID]:
    """A record that was asked for must be seen, however long the list that it stands in."""
    return [asked.pk] if asked and asked.pk in ids[MOST_IN_A_CELL:] else ids[:MOST_IN_A_CELL]


def _rows(columns: list[str], lines: list[Line], asked: IndexEntry | None) -> list[list[Cell]]:
    names = named(_first(ids, asked) for line in lines for ids in line.records.values())
    rows: list[list[Cell]] = []
    above: list[Any] = []
    for line in lines:
        held = [(line.records.get(name, ()), line.texts.get(name, ""), line.gaps.get(name, "")) for name in columns]
        rows.append([])
        for count, (ids, text, gap) in enumerate(held, 1):
            shown = [names[pk] for pk in _first(ids, asked)]
            same = held[:count] == above[:count] and bool(ids) and not gap
            rows[-1].append(Cell(shown, len(ids) - len(shown), text, GAPS.get(gap), same))
        above = held
    return rows


def traceability(request: ProjectRequest) -> HttpResponse:
    form = TraceForm(request.GET, request.project)
    valid, trace = form.is_valid(), form.trace()
    lines = trace.lines if valid else []
    page = page_of(request, form.with_gap(lines))
    counts = Counter(gap for line in lines for gap in set(line.gaps.values()))
    chosen = form.cleaned_data.get("chain") or "measures", form.cleaned_data["backward"]
    filtered = request.GET.get("record") or request.GET.get("gap")
    context = {
        "filters": form,
        "tabs": [(label, chain, backward or None, (chain, backward) == chosen) for label, chain, backward in _TABS],
        "headings": trace.columns.values(),
        "rows": _rows(list(trace.columns), list(page), form.cleaned_data.get("record")),
        "page": page,
        "gaps": [(gap, label, counts[gap]) for gap, label in GAPS.items() if counts[gap]],
        "filtered": filtered,
        "nothing_to_clear": not filtered,
        "clear_url": "?" + urlencode({"chain": chosen[0], "backward": chosen[1]}),
    }
    return render(request, "assurance/traceability.html", context)


@panel((*_MEASURES, *_RATES), "assurance/trace_link.html", 90, "heading")
def trace_link(request: ProjectRequest, record: Cited) -> dict[str, Any] | None:
    chain = "measures" if isinstance(record, _MEASURES) else "rates"
    return None if record.retired else {"chain": chain, "backward": not isinstance(record, _FORWARD)}
