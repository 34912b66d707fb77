"""How a basic event fails. Rates are per hour, times in hours; `unavailability` holds the formulas."""

from __future__ import annotations

import math
from dataclasses import dataclass, fields, replace
from typing import Any

from hazardlog.core.messages import InputError, Message


@dataclass(frozen=True)
class Expression:
    """An Open-PSA expression that is random or depends on time. Those with the same `name` are one parameter."""

    operator: str
    arguments: tuple[Expression | float, ...] = ()
    name: str = ""

    def parts(self) -> list[Expression]:
        """This expression and every expression inside it."""
        found = [self]
        for part in found:
            found.extend(argument for argument in part.arguments if isinstance(argument, Expression))
        return found


@dataclass(frozen=True)
class Fixed:
    """A probability that does not change with time, such as failure on demand."""

    probability: float


@dataclass(frozen=True)
class Unrepaired:
    """Fails at a constant rate and stays failed for the rest of the mission."""

    rate: float


@dataclass(frozen=True)
class Repairable:
    """Noticed at once and restored in `repair_time` on average. `initial` is the chance of starting failed."""

    rate: float
    repair_time: float
    initial: float = 0.0


@dataclass(frozen=True)
class Tested:
    """Hidden until the next proof test. The first test is at `first_test`, by default after one interval."""

    rate: float
    interval: float
    repair_time: float = 0.0
    first_test: float | None = None

    __test__ = False  # Or pytest would collect this class wherever it is imported.


@dataclass(frozen=True)
class Weibull:
    """Unrepaired, with characteristic life `scale`, and no failure before `location`."""

    scale: float
    shape: float
    location: float = 0.0


@dataclass(frozen=True)
class Frequency:
    """An initiating event: it happens at this rate and has no duration."""

    rate: float


@dataclass(frozen=True)
class Computed:
    """A probability given by an imported expression of time. It has no known failure intensity."""

    expression: Expression


Failure = Fixed | Unrepaired | Repairable | Tested | Weibull | Frequency | Computed


@dataclass(frozen=True)
class Distribution:
    """Uncertainty about an event's rate or probability (a Weibull event's scale), whose given value is the mean.

    `spread` is the error factor (95th percentile over median) for "lognormal", the standard deviation over the mean
    for "normal", the half-width over the mean for "uniform", and the shape for "gamma". Events with the same
    non-empty `shared` name, such as parts of one type, move together.
    """

    kind: str
    spread: float
    shared: str = ""

    def around(self, mean: float) -> Expression:
        arguments = {
            "lognormal": (1.0, self.spread, 0.95),
            "normal": (1.0, self.spread),
            "uniform": (1 - self.spread, 1 + self.spread),
            "gamma": (self.spread, 1 / self.spread),
        }[self.kind]
        return Expression("mul", (mean, Expression(f"{self.kind}-deviate", arguments, self.shared)))

    def check(self, name: str) -> None:
        limits = {"lognormal": (1, 1e6), "normal": (0, 1e6), "uniform": (0, 1), "gamma": (0, 1e12)}
        if self.kind not in limits:
            raise InputError(Message("{name}: “{kind}” is not a known distribution.", name=name, kind=self.kind), name)
        low, high = limits[self.kind]
        if not low < self.spread <= high:
            raise InputError(
                Message(
                    "{name}: the spread of a {kind} distribution must be above {low:g} and at most {high:g}.",
                    name=name,
                    kind=self.kind,
                    low=low,
                    high=high,
                ),
                name,
            )


def main_field(failure: Failure) -> str:
    """The field that says how likely the failure is."""
    return fields(failure)[0].name


def scaled(failure: Failure, factor: Any) -> Failure:
    """The same failure with its rate (or its fixed probability) multiplied by `factor`, a number or an array."""
    if isinstance(failure, Fixed):
        return Fixed(failure.probability * factor)
    if isinstance(failure, Computed):
        return Computed(Expression("mul", (factor, failure.expression)))
    if isinstance(failure, Weibull):
        return replace(failure, scale=failure.scale / (factor ** (1 / failure.shape) + 1e-200))
    if isinstance(failure, Repairable):
        return replace(failure, rate=failure.rate * factor, initial=failure.initial * factor)
    return replace(failure, rate=failure.rate * factor)


_FIELDS = {
    "probability": Message("probability"),
    "initial": Message("initial probability"),
    "rate": Message("rate"),
    "repair_time": Message("repair time"),
    "interval": Message("test interval"),
    "first_test": Message("time of the first test"),
    "scale": Message("Weibull scale"),
    "shape": Message("Weibull shape"),
    "location": Message("Weibull location"),
}


def check_failure(name: str, failure: Failure) -> None:
    if isinstance(failure, Computed):
        return
    for field, value in vars(failure).items():
        if value is None and field == "first_test":
            continue
        if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
            valid, allowed = False, Message("a finite number")
        elif field in ("probability", "initial"):
            valid, allowed = 0 <= value <= 1, Message("between 0 and 1")
        elif field in ("interval", "scale", "shape") or (field == "repair_time" and isinstance(failure, Repairable)):
            valid, allowed = value > 0, Message("more than zero")
        else:
            valid, allowed = value >= 0, Message("zero or more")
        if not valid:
            raise InputError(
                Message(
                    "{name}: the {field} is {value}, but must be {allowed}.",
                    name=name,
                    field=_FIELDS[field],
                    value=str(value),
                    allowed=allowed,
                ),
                name,
            )
