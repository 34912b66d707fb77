"""How parts, failure modes and studies offer their rate to a basic event or a study. Imports no Django."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from uuid import UUID

from hazardlog.core.messages import Message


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
    cause: Message | None = None
    #: Where the figure comes from, in one line.
    origin: Message | None = None
    warnings: Sequence[Message] = ()
    #: Hours. A figure that is a mean over a mission of its own holds only so long; the taker refuses a longer one.
    valid_for: float | None = None


class RateSource:
    """Mix it into a record that offers a rate. Whenever that rate may have changed, its app calls
    `change.touch(Model, ids)` in its follower, and the later stages of the chain follow."""

    #: A template, given `record`, that shows how the rate comes about. Pages further down the chain unfold to it.
    working_template: str = ""

    @classmethod
    def offered_rates(cls, ids: Collection[UUID]) -> dict[UUID, OfferedRate]:
        """An offer for each of these records, from what is stored."""
        raise NotImplementedError
