"""A piece's rates side by side, each with its working, as pages and the API show them."""

from __future__ import annotations

from dataclasses import dataclass

from fta.parts import mil217
from fta.parts.methods.rating import PREDICTED, RateData, Rating, method_of, why_steady
from fta.parts.models import PartResult, Rated
from fta.parts.models.records import RATE_FIELDS
from hazardlog.core.translation import say


@dataclass(frozen=True)
class Shown:
    """One of the rates of one piece."""

    kind: str
    data: RateData
    rating: Rating

    @property
    def label(self) -> str:
        return str(Rated.Used(self.kind).label)

    @property
    def used(self) -> bool:
        return self.kind == self.data.rate_used

    @property
    def unconfirmed(self) -> bool:
        return self.kind == PREDICTED and not self.data.type_confirmed

    @property
    def model(self) -> mil217.Model | None:
        return self.data.model if self.kind == PREDICTED else None

    @property
    def method(self) -> str:
        return say(self.rating.prediction and method_of(self.rating.prediction))

    @property
    def steady(self) -> str:
        return say(self.rating.prediction and why_steady(self.rating.prediction))

    @property
    def factors(self) -> list[tuple[mil217.Factor, str]]:
        """Each with how far its table was checked."""
        factors = self.rating.prediction.factors if self.rating.prediction else ()
        return [(factor, say(mil217.CHECKS.get(factor.checked))) for factor in factors]

    @property
    def inputs(self) -> list[tuple[str, str, bool]]:
        """The label and value of each input that applies, and whether it took its default."""
        if (model := self.model) is None:
            return []
        resolved = model.resolve(self.data.inputs)
        items = ((model.by_name[name], value) for name, value in resolved.values.items())
        return [(say(item.label), say(item.show(value)), item.name in resolved.defaults) for item, value in items]


def side_by_side(data: RateData, environment: str, ambient: float | None) -> list[Shown]:
    """The rate that is used comes first."""
    kinds = sorted(data.available, key=lambda kind: kind != data.rate_used)
    return [Shown(kind, data, data.rating(kind, environment, ambient)) for kind in kinds]


def rates_behind(result: PartResult) -> list[Shown]:
    """From the inputs that the stored result names."""
    data = RateData(**{name: result.inputs[name] for name in RATE_FIELDS if name in result.inputs})
    return side_by_side(data, result.inputs["conditions"]["environment"], result.inputs["conditions"]["ambient"])
