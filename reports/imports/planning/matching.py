"""Pair the entries of a file with the records that they stand for."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from uuid import UUID

from reports.reading.cells import fold


def key(name: str, *parts: str, needs: object = True) -> str:
    """A way to find a record; or "", which finds none, if what it `needs` is empty."""
    return "\x1f".join([name, *map(fold, parts)]) if needs and any(parts) else ""


def match(wanted: Sequence[Sequence[str]], known: Mapping[UUID, Iterable[str]]) -> list[UUID | None]:
    """Each entry lists its keys from the surest down. All entries try one key before any tries its next.

    A record is given out once. Among records with the same key, the order of `known` decides.
    """
    holders: dict[str, deque[UUID]] = {}
    for pk, keys in known.items():
        for each in filter(None, keys):
            holders.setdefault(each, deque()).append(pk)
    found: list[UUID | None] = [None] * len(wanted)
    taken: set[UUID] = set()
    for turn in range(max(map(len, wanted), default=0)):
        for place, keys in enumerate(wanted):
            queue = holders.get(keys[turn])
            while queue and found[place] is None:
                if (pk := queue.popleft()) not in taken:
                    found[place] = pk
                    taken.add(pk)
    return found
