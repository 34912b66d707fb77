"""Integration over time scales that differ by many orders: Gauss-Legendre on panels that double in length."""

from __future__ import annotations

import math

import numpy as np

NODES = 32
_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(NODES)


def doubling_panels(end: float, fastest_rate: float) -> tuple[np.ndarray, np.ndarray]:
    """Times and weights for an integral from 0 to `end` hours, one row for each panel.

    The first two panels are equally long, and short enough that nothing happening at `fastest_rate` is missed.
    From the third on, each panel's times are twice the last one's.
    """
    doublings = max(1, math.ceil(math.log2(max(fastest_rate * end, 1.0))))
    starts = np.concatenate([[0.0], end * 2.0 ** np.arange(-doublings, 0)])[:, None]
    lengths = np.maximum(starts, starts[1])
    return starts + lengths * (_POINTS + 1) / 2, lengths * _WEIGHTS / 2


def falls(running_means: np.ndarray) -> bool:
    """Given the means from 0 to each time in order, whether a shorter mission has a higher mean than the whole."""
    return bool((running_means > running_means[-1] * 1.001).any())
