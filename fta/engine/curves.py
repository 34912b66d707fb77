"""A gate's probability and rate over the mission."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from fta.engine.results import Curve
from hazardlog.core.messages import InputError, Message

if TYPE_CHECKING:
    from fta.engine.analysis import Analysis

MAX_POINTS = 100_000


def curve(analysis: Analysis, points: int) -> Curve:
    if not 2 <= points <= MAX_POINTS:
        raise InputError(Message("A curve has 2 to {limit} points.", limit=MAX_POINTS), "points")
    evaluation = analysis.evaluation(analysis.meter())
    pieces = evaluation.pieces
    if len(pieces) > 5 * points:
        pieces = pieces[np.linspace(0, len(pieces) - 1, points).astype(int)]
    counts = np.ceil(pieces.high / analysis.mission_time * (points - 1)).astype(int) + 1
    start = np.repeat(pieces.start, counts)
    offset = np.concatenate([np.linspace(0, length, count) for length, count in zip(pieces.high, counts, strict=True)])
    values = evaluation.at(start, offset)[:, -1]
    judgement = analysis.judgements[analysis.top]
    causes = (judgement.demand_cause, judgement.rate_cause, judgement.rate_cause)
    series = [
        None if cause or np.isnan(row).any() else tuple(row.tolist()) for cause, row in zip(causes, values, strict=True)
    ]
    return Curve(tuple(np.maximum.accumulate(start + offset).tolist()), *series)
