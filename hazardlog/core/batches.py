from collections.abc import Iterable, Iterator
from itertools import islice
from typing import TypeVar

T = TypeVar("T")


def batches(items: Iterable[T], size: int = 5000) -> Iterator[list[T]]:
    """For `__in` queries: SQLite takes at most 32,766 parameters."""
    remaining = iter(items)
    while batch := list(islice(remaining, size)):
        yield batch
