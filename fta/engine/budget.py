"""Limits on a calculation, and the way to watch or cancel it."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass

from hazardlog.core.messages import InputError, Message

Progress = Callable[[Message, float], object]
"""Called a few times a second with the stage and the fraction of it that is done. Raise `Cancelled` to stop."""

# A node's share of the tables while building, of the export, and of one column of an evaluation.
_BYTES_PER_NODE = 120


class TooLarge(Exception):
    """The calculation does not fit its budget."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


class Cancelled(Exception):
    """For a progress callback to raise. It passes through the engine, which keeps nothing half-done."""


@dataclass(frozen=True)
class Budget:
    """Limits for each call. With `bounds`, a tree too large to solve gets guaranteed bounds instead of `TooLarge`."""

    nodes: int = 24_000_000
    seconds: float = 240.0
    memory_mb: int = 3000
    bounds: bool = True

    def __post_init__(self) -> None:
        if not (self.nodes > 0 and self.seconds > 0 and self.memory_mb > 0):
            raise InputError(Message("The limits on nodes, time and memory must be more than zero."), "budget")

    @property
    def node_limit(self) -> int:
        return min(self.nodes, self.memory_mb * 2**20 // _BYTES_PER_NODE, 2**29)


DEFAULT = Budget()
QUICK = Budget(nodes=300_000, seconds=2.0, memory_mb=300, bounds=False)
"""For a web request: an answer at once, or `TooLarge`, after which the tree belongs on a worker."""


class Meter:
    """The clock of one call."""

    def __init__(self, budget: Budget = DEFAULT, progress: Progress | None = None) -> None:
        self.budget = budget
        self.progress = progress
        self.deadline = time.monotonic() + budget.seconds
        self._next_report = 0.0

    def part(self, share: float) -> Meter:
        """A clock that runs out when this share of the time has passed."""
        part = Meter(self.budget, self.progress)
        part.deadline = self.deadline - (1 - share) * self.budget.seconds
        return part

    def tick(self, stage: Message, done: float) -> None:
        now = time.monotonic()
        if self.progress and now >= self._next_report:
            self._next_report = now + 0.2
            self.progress(stage, min(done, 1.0))
        if now > self.deadline:
            raise TooLarge(
                Message(
                    "{stage} did not finish within the limit of {seconds:g} s.",
                    stage=stage,
                    seconds=self.budget.seconds,
                )
            )

    def out_of_nodes(self) -> TooLarge:
        return TooLarge(Message("The decision diagram needs more than {nodes} nodes.", nodes=self.budget.node_limit))
