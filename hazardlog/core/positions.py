"""The order of rows in a sheet."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

from django.db import models

if TYPE_CHECKING:
    from hazardlog.core.changes import Change

# Far above the spacing of floats at any position that a sheet reaches.
_SMALLEST_GAP = 1e-7
_RESPACED_GAP = 1e-3


def last_position(rows: models.QuerySet[Any]) -> float:
    return float(rows.order_by("-position").values_list("position", flat=True).first() or 0)


def position_after(change: Change, rows: models.QuerySet[Any], above: Any | None) -> float:
    """A position among `rows` just below the row `above`, or at the top. It is never 0, which asks for the end.

    Where halving has used up a gap, the fewest following rows are moved on to make room.
    """
    low = above.position if above else 0.0
    below = rows.filter(position__gt=low) if above else rows
    below = below.order_by("position", "pk")
    high = below.values_list("position", flat=True).first()
    if high is None:
        return low + 1
    if above is None and high <= _SMALLEST_GAP:
        return high - 1
    if high - low > _SMALLEST_GAP:
        return (low + high) / 2 or high / 2
    free = low + _RESPACED_GAP
    for row in below:
        if row.position > free + _RESPACED_GAP:
            break
        free += _RESPACED_GAP
        change.update(row, position=free)
    return low + _RESPACED_GAP
