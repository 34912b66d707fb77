"""How parts, failure modes and studies offer their rate to a basic event or a study. Imports no Django."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from uuid import UUID

from hazardlog.core.messages import Message
from hazardlog.core.units import format_exact


@dataclass(frozen=True)
class OfferedRate:
    """Rates are per hour, quantity included. Missing data is None with a `cause`, never zero.

    A source gives either its total `rate`, to which the taker applies a dangerous fraction and a diagnostic coverage,
    or, where it knows them itself (a failure mode, a study), the dangerous parts `undetected` and `detected`, to which
    the taker must apply neither again. An assembly with an FMECA gives both, and the taker chooses.
    """

    rate: float | None = None
    undetected: float | None = None
    detected: float | None = None
    #: Mean probability of failure on demand, for a source that has one.
    probability: float | None = None
    mttr: float | None = None
    #: Hours, where `undetected` and `detected` failures take another time to repair than `mttr`, the mean over all.
    undetected_mttr: float | None = None
    detected_mttr: float | None = None
    cause: Message | None = None
    #: Where the figure comes from, in one line.
    origin: Message | None = None
    warnings: Sequence[Message] = ()
    #: Hours. A figure that is a mean over a mission of its own holds only so long; the taker refuses a longer one.
    valid_for: float | None = None
    #: The figure is higher early in that mission, so its mean is too low for a shorter one too.
    falling: bool = False
    #: λS, of a source with a complete FMECA. Studies take it for the safe failure fraction.
    safe: float | None = None

    @property
    def dangerous(self) -> float | None:
        """λD = λDU + λDD."""
        return None if self.undetected is None or self.detected is None else self.undetected + self.detected

    def mission_fault(self, source: str, mission_time: float | None) -> Message | None:
        """Why the figure must not be used over this mission."""
        if self.valid_for is None or not mission_time or math.isclose(mission_time, self.valid_for, rel_tol=1e-12):
            return None
        values = {"source": source, "limit": format_exact(self.valid_for), "mission": format_exact(mission_time)}
        if mission_time > self.valid_for:
            return Message(
                "The figure of {source} holds for a mission of up to {limit} h, not for {mission} h.", **values
            )
        if self.falling:
            return Message(
                "The figure of {source} falls with time, so its mean over {limit} h is too low for a mission of "
                "{mission} h. Give both the same mission time.",
                **values,
            )
        return None


class RateSource:
    """Mix it into a record that offers a rate. Whenever that rate may have changed, its app calls
    `change.touch(Model, ids)` in its follower, and the later stages of the chain follow."""

    #: A template, given `record`, that shows how the rate comes about. Pages further down the chain unfold to it.
    working_template: str = ""

    @classmethod
    def offered_rates(cls, ids: Collection[UUID]) -> dict[UUID, OfferedRate]:
        """An offer for each of these records, from what is stored."""
        raise NotImplementedError
