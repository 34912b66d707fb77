"""Keep Python's cycle collector from walking a large job's objects again and again.

An import, a merge or the rebuilding of a baseline holds millions of small objects and frees almost none until it ends.
At its usual pace the collector takes up to a third of the time, and a growing share of it with more rows.
"""

from __future__ import annotations

import gc
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_NEW_OBJECTS_PER_ROUND = 200_000
_lock = threading.Lock()
#: The usual thresholds, once for each block that is running.
_running: list[tuple[int, int, int]] = []


@contextmanager
def collecting_seldom() -> Iterator[None]:
    """The pace is the whole process's, so the collector is slowed, not stopped, and the last block to end resets it."""
    with _lock:
        _running.append(_running[0] if _running else gc.get_threshold())
        gc.set_threshold(_NEW_OBJECTS_PER_ROUND)
    try:
        yield
    finally:
        with _lock:
            usual = _running.pop()
            if not _running:
                gc.set_threshold(*usual)
