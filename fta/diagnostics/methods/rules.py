"""The tests by which a receiver accepts a signal on a train communication network (IEC 61375).

They follow Cho, Park, Kwon, Kim and Kim, Study on Fault Diagnosis Method of Train Communication Network applied to
the prototype Korean High Speed Train. Times are whole microseconds, so that no comparison depends on rounding.
"""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import NamedTuple

from hazardlog.core.messages import Message

MICROSECONDS_PER_MS = 1000
HEARTBEAT_BITS = 16
STATUS_BITS = 64


class Check(IntEnum):
    """The two-bit check variable."""

    BAD = 0b00
    GOOD = 0b01
    FORCED = 0b10
    UNDEFINED = 0b11


class Mechanism(Enum):
    HEARTBEAT = Message("Heartbeat")
    FRESHNESS = Message("Freshness")
    CHECK_VARIABLE = Message("Check variable")
    SUPERVISOR = Message("Supervisor status")


@dataclass(frozen=True)
class Timer:
    """The freshness timer. It counts in steps and stops at its ceiling; a signal is stale at `periods` periods."""

    step: int = 16_000
    ceiling: int = 4_000_000
    periods: int = 3

    def reading(self, age: int) -> int:
        """The least that the timer can show at this age: its first step comes a whole step after the write."""
        return min(age // self.step * self.step, self.ceiling)

    def highest_reading(self, age: int) -> int:
        """The most that it can show just before this age: its first step comes straight after the write."""
        return self.reading(age + self.step - 1)

    def is_fresh(self, reading: int, period: int) -> bool:
        return reading < self.periods * period


class Expectation(NamedTuple):
    """What a receiver is set up to test for one signal. None switches a test off."""

    timer: Timer
    period: int
    has_check_variable: bool
    heartbeat_timeout: int | None = None
    status_bit: int | None = None


class Observation(NamedTuple):
    """What a receiver sees at one moment."""

    timer_reading: int
    check: Check = Check.GOOD
    heartbeat_unchanged_for: int = 0
    status_word: int = 0


def is_alive(unchanged_for: int, timeout: int | None) -> bool:
    """Host and bus board each take the other for dead once its heartbeat word has stood still for the time-out."""
    return timeout is None or unchanged_for < timeout


def judge(expected: Expectation, seen: Observation) -> Mechanism | None:
    """The first test that rejects the signal, or None if it is accepted."""
    if not is_alive(seen.heartbeat_unchanged_for, expected.heartbeat_timeout):
        return Mechanism.HEARTBEAT
    if not expected.timer.is_fresh(seen.timer_reading, expected.period):
        return Mechanism.FRESHNESS
    if expected.has_check_variable:
        return None if seen.check in (Check.GOOD, Check.FORCED) else Mechanism.CHECK_VARIABLE
    if expected.status_bit is not None and not seen.status_word >> expected.status_bit & 1:
        return Mechanism.SUPERVISOR
    return None
