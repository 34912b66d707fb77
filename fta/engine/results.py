"""What the engine returns. Rates are per hour and times in hours; None means "not defined", never zero."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from hazardlog.core.messages import Message

MEASURES = ("probability", "mean_probability", "pfh", "mean_rate", "peak_rate")


def strict(target: float) -> float:
    """What a result must be below. One that equals its target misses it, even if rounding left it a hair short."""
    return target * (1 - 1e-9)


@dataclass(frozen=True)
class Result:
    """The five measures of one gate.

    If not `exact`, each measure is its upper bound (so a target that it meets is truly met) and `bounds` holds both
    ends. `rate_cause` says why the gate cannot be judged against a rate, `demand_cause` why not against a PFDavg.
    `peak_rate` can be infinite.
    """

    gate: str
    mission_time: float
    exact: bool
    method: Message
    probability: float | None = None
    mean_probability: float | None = None
    pfh: float | None = None
    mean_rate: float | None = None
    peak_rate: float | None = None
    rate_cause: Message | None = None
    demand_cause: Message | None = None
    bounds: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    warnings: tuple[Message, ...] = ()

    def cause(self, measure: str) -> Message | None:
        """Why this measure cannot be judged, or None if it can."""
        return self.demand_cause if measure in MEASURES[:2] else self.rate_cause


@dataclass(frozen=True)
class Curve:
    """Q(t), w(t) and w/(1 − Q). A proof test's time appears twice: just before the test and just after it."""

    times: tuple[float, ...]
    probability: tuple[float, ...] | None
    intensity: tuple[float, ...] | None
    rate: tuple[float, ...] | None


@dataclass(frozen=True)
class CutSet:
    """`probability` is at the end of the mission. `rate` is the mean intensity of this cut set alone.

    `share` is its part of the sum of all cut sets' rates, and `probability_share` the same for probabilities.
    """

    events: tuple[str, ...]
    probability: float | None
    rate: float | None = None
    share: float | None = None
    probability_share: float | None = None


@dataclass(frozen=True)
class CutSets:
    count: int
    by_order: Mapping[int, int]
    listed: tuple[CutSet, ...]
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Importance:
    """One event's importance, as `IMPORTANCE_DEFINITIONS` defines it. `rrw` is infinite if the gate needs the event."""

    birnbaum: float | None
    fussell_vesely: float | None
    criticality: float | None
    diagnosis: float | None
    raw: float | None
    rrw: float | None


IMPORTANCE_DEFINITIONS = {
    "birnbaum": Message("Birnbaum: Q1 − Q0, the gate's probability with the event failed less that with it working."),
    "fussell_vesely": Message("Fussell-Vesely: (Q − Q0) / Q, the part of the probability that goes with the event."),
    "criticality": Message("Criticality: Birnbaum × q / Q, the chance that the event is failed and decisive."),
    "diagnosis": Message("Diagnosis: q × Q1 / Q, the chance that the event has occurred, given that the gate has."),
    "raw": Message("Risk achievement worth: Q1 / Q."),
    "rrw": Message("Risk reduction worth: Q / Q0; infinite if the gate cannot occur without the event."),
}


@dataclass(frozen=True)
class Uncertainty:
    """A Monte Carlo run. `percentiles` has 5, 50 and 95; `chance` is the part of the samples strictly below target."""

    measure: str
    samples: int
    seed: int
    mean: float
    deviation: float
    percentiles: Mapping[int, float]
    histogram: tuple[tuple[float, float, int], ...]
    """Each bin's lower edge, upper edge and number of samples."""
    target: float | None = None
    chance: float | None = None
    chance_interval: tuple[float, float] | None = None
    warnings: tuple[Message, ...] = ()


@dataclass(frozen=True)
class Need:
    """What one event alone (or one common-cause group, if `members` has several) must reach to meet the target.

    `factor` multiplies its rate or probability, giving `rate` or `probability`; of an event with a detected part, the
    undetected rate. `coverage` is the diagnostic coverage needed at today's total rate, for an event with a detected
    part. `interval` is the longest test interval that will do. Each is None where no value is enough, or it does not
    apply; `note` is set when nothing is enough. `best` is the measure if the event never failed.
    """

    event: str
    members: tuple[str, ...]
    best: float
    factor: float | None = None
    rate: float | None = None
    probability: float | None = None
    coverage: float | None = None
    interval: float | None = None
    note: Message | None = None
