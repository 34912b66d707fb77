"""What differs between two baselines, or between one and today, as plain data."""

from __future__ import annotations

from dataclasses import dataclass

from hazardlog.assurance.baselines.comparison.moments import moment_of
from hazardlog.assurance.baselines.comparison.rates import MovedRate, moved_rates
from hazardlog.assurance.baselines.comparison.records import RecordDifference, differing_records
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.baselines.past import today
from hazardlog.core.models import Project
from hazardlog.core.verification import one_view


@dataclass(frozen=True)
class Comparison:
    """None stands for today."""

    before: Baseline | None
    after: Baseline | None
    rates: list[MovedRate]
    records: list[RecordDifference]


def compare(project: Project, one: Baseline | None, other: Baseline | None) -> Comparison:
    """The earlier of the two is `before`, in whichever order they are given."""
    before, after = sorted((one, other), key=lambda side: side.length if side else float("inf"))
    with today(), one_view():
        old, new = moment_of(project, before), moment_of(project, after)
    records = differing_records(old, new)
    return Comparison(before, after, moved_rates(old, new), records)
