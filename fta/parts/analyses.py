"""Views of one unit of an assembly that are worked out when asked for. Pages and the API share them."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any
from uuid import UUID

from django.db.models import Count

from fta.parts import mil217
from fta.parts.methods.rating import RateData
from fta.parts.methods.rollup import reliability
from fta.parts.models import Assembly, ModeResult, Part, PartResult
from fta.parts.services.figures import target_verdict, without_rate
from fta.parts.structure import Structure
from hazardlog.core.hashing import canonical
from hazardlog.core.messages import InputError, Message
from hazardlog.hazards.models import Verdict

MOST_TEMPERATURES = 41


@dataclass(frozen=True)
class Contribution:
    """`pieces` and `rate` (per hour) are in one unit of the assembly, with the quantities of its sub-assemblies."""

    part: Part
    pieces: float
    rate: float
    share: float
    cumulative: float


@dataclass(frozen=True)
class Survival:
    hours: float
    total: float
    dangerous: float | None


@dataclass(frozen=True)
class SweepPoint:
    environment: str
    ambient: float | None
    rate: float | None
    cause: Message | None
    verdict: Verdict

    @property
    def mtbf(self) -> float | None:
        return 1 / self.rate if self.rate else None


@dataclass(frozen=True)
class Criticality:
    """Cr = Σ Cm over the modes of one severity (MIL-STD-1629A, task 102)."""

    severity: str
    modes: int
    criticality: float


@dataclass
class _Alike:
    """The parts of one assembly that have the same rate data, and so need to be predicted only once."""

    ref: str
    assembly: UUID
    data: RateData
    pieces: float | None


def temperatures(low: float, high: float, step: float) -> list[float]:
    """In °C, with both ends."""
    for name, value in (("low", low), ("high", high)):
        try:
            mil217.AMBIENT.read(value)
        except InputError as error:
            raise InputError(error.message, name) from None
    if high <= low:
        raise InputError(Message("The last temperature must be above the first."), "high")
    if step <= 0 or (high - low) / step > MOST_TEMPERATURES - 1:
        problem = Message("Choose a step above zero that gives at most {most} temperatures.", most=MOST_TEMPERATURES)
        raise InputError(problem, "step")
    return [*(round(low + n * step, 9) for n in range(math.ceil((high - low) / step - 1e-9))), high]


class Analysis:
    """Of a live assembly."""

    def __init__(self, assembly: Assembly) -> None:
        self.assembly = assembly
        self.result = assembly.result
        self.structure = Structure(assembly.project_id)
        self.conditions = self.structure.conditions[assembly.pk]
        self.units = self.structure.units_in(assembly.pk)
        self._fitted = PartResult.objects.filter(above__in=list(self.units), lines=1)

    def pareto(self, most: int) -> list[Contribution]:
        """The largest part lines. There are none while the total is unknown, since no share would be right."""
        if not (total := self.result.rate):
            return []
        rows = self._fitted.order_by("part__created_at").values_list("pk", "above", "rate")
        rates = ((pk, (rate or 0) * self.units[above]) for pk, above, rate in rows if above)
        largest = heapq.nlargest(most, rates, key=lambda pair: pair[1])
        parts = Part.objects.select_related("result").in_bulk([pk for pk, _rate in largest])
        found, so_far = [], 0.0
        for pk, rate in largest:
            so_far += rate
            pieces = (parts[pk].quantity or 0) * self.units[parts[pk].assembly_id]
            found.append(Contribution(parts[pk], pieces, rate, rate / total, min(so_far / total, 1)))
        return found

    def steady(self) -> list[tuple[Message, int]]:
        """Each reason why parts do not respond to temperature, with the number of lines."""
        counted = self._fitted.filter(steady__isnull=False).values_list("steady").annotate(Count("pk")).order_by()
        return sorted((Message.from_json(why), count) for why, count in counted)

    @property
    def horizon(self) -> float:
        """Hours enough to see the reliability fall."""
        return max(self.conditions.mission_time, 10.0 ** math.ceil(math.log10(self.result.mtbf or 1)))

    def survival(self, times: Sequence[float]) -> list[Survival]:
        figures = self.result.figures
        if not figures.rate:
            return []
        rate, split = figures.rate, figures.split
        return [Survival(t, reliability(rate, t), reliability(split.dangerous, t) if split else None) for t in times]

    def criticality(self) -> list[Criticality]:
        """By severity, over this assembly's mission time. There is none until the FMECA is complete."""
        if self.result.figures.split is None:
            return []
        modes = ModeResult.objects.filter(mode__part__assembly__in=list(self.units), lines=1)
        found: dict[str, list[float]] = {}
        for severity, assembly, value in modes.values_list("mode__severity", "mode__part__assembly", "criticality"):
            hours = self.conditions.mission_time / self.structure.conditions[assembly].mission_time
            found.setdefault(severity, []).append((value or 0) * self.units[assembly] * hours)
        return [Criticality(name, len(values), math.fsum(values)) for name, values in sorted(found.items())]

    def keeping_their_own(self, setting: str) -> list[Assembly]:
        """The sub-assemblies that a sweep of `environment` or `ambient` does not reach."""
        below = self.structure.outline(self.assembly.pk)
        return [assembly for _depth, assembly in below if getattr(assembly, setting) not in (None, "")]

    def over_temperature(self, ambients: Sequence[float]) -> list[SweepPoint]:
        return [self._point(ambient=ambient) for ambient in ambients]

    def over_environments(self) -> list[SweepPoint]:
        return [self._point(environment=code) for code in mil217.ENVIRONMENTS]

    @cached_property
    def _alike(self) -> list[_Alike]:
        groups: dict[Any, _Alike] = {}
        for part in Part.objects.live().filter(assembly__in=list(self.units)).prefetch_related("library_part"):
            if part.counts:
                data = part.data
                key = part.assembly_id, canonical(vars(data)), part.quantity is None
                group = groups.setdefault(key, _Alike(part.ref, part.assembly_id, data, None))
                if part.quantity:
                    group.pieces = (group.pieces or 0) + part.quantity * self.units[part.assembly_id]
        return list(groups.values())

    @cached_property
    def _empty(self) -> Message | None:
        """An assembly without parts leaves the total unknown under any conditions."""
        results = (self.structure.assemblies[pk].result for pk in self.units if pk not in self.structure.children)
        return next((result.figures.cause for result in results if result.gaps and not result.lines), None)

    def _point(self, **setting: Any) -> SweepPoint:
        conditions = self.structure.conditions_if(self.assembly.pk, **setting)
        rates, cause = [], self._empty
        for group in [] if cause else self._alike:
            around = conditions[group.assembly]
            rating = group.data.used(around.environment, around.ambient)
            if rating.prediction is None or group.pieces is None:
                cause = without_rate(group.ref, rating.cause or Message("Its quantity is missing."))
                break
            rates.append(rating.prediction.rate * group.pieces)
        rate, here = None if cause else math.fsum(rates), conditions[self.assembly.pk]
        return SweepPoint(here.environment, here.ambient, rate, cause, target_verdict(rate, self.assembly.target_rate))
