"""What one workbook is made from: the order for it, the records at one moment, and which of them it covers."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import Any

from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.models import Chain
from hazardlog.core.state import State
from hazardlog.hazards import models as m
from reports.workbook.book import Book, Sheet
from reports.workbook.records import Records

#: The key of each part that is wanted -> its columns, or None for all of them.
Layout = Mapping[str, Sequence[str] | None]
_LINKS = (m.HazardCause, m.HazardAccident, m.HazardMeasure, m.HazardSrac, m.HazardAssumption, m.HazardOrigin)


@dataclass(frozen=True)
class Order:
    """`query` holds the hazard log's filters and `sort`."""

    language: str = ""
    baseline: Baseline | None = None
    layout: Layout | None = None
    query: Mapping[str, str] = field(default_factory=dict)
    user: str = ""


@dataclass
class Issue:
    """`hazards` are in the order of the log. `filters` say in words how they were chosen, if they are not all."""

    order: Order
    book: Book
    records: Records
    chain: Chain
    made_at: datetime
    hazards: list[State]
    filters: list[str]
    #: For the cover: each sheet, what it holds, and how many rows.
    contents: list[tuple[Sheet, str, int | None]] = field(default_factory=list)
    #: The parts that were asked for and have nothing to show.
    empty: list[str] = field(default_factory=list)
    #: The hidden sheet that the charts are drawn from.
    chart_data: Sheet | None = None

    def lists(self, sheet: Sheet, about: str, rows: int | None = None) -> None:
        self.contents.append((sheet, about, rows))

    @cached_property
    def related(self) -> set[str]:
        """The listed hazards and what they refer to."""
        ids = {hazard["id"] for hazard in self.hazards}
        ends = {e[link.parents[1]] for link in _LINKS for e in self.records.live(link) if e["hazard"] in ids}
        ids |= ends | {hazard[name] for hazard in self.hazards for name in ("rate_source", "element") if hazard[name]}
        return ids | {action["id"] for action in self.records.live(m.Action) if action["subject"] in ids}

    def covers(self, record_id: Any) -> bool:
        return not self.filters or str(record_id) in self.related
