"""A failure rate together with the working that led to it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from fta.parts.mil217.inputs import Value
from hazardlog.core.messages import Message

Method = Literal["parts_count", "part_stress", "field", "supplier"]


def _dump(text: str, plain: bool) -> Any:
    return text.to_json() if isinstance(text, Message) and not plain else str(text)


def _load(data: Any) -> str:
    return Message.from_json(data) if isinstance(data, dict) else data


@dataclass(frozen=True, slots=True)
class Factor:
    """One line of the working. `checked` is a key of `CHECKS`, or empty for a figure that the user gave."""

    symbol: str
    name: str
    value: float
    unit: str
    how: str
    section: str = ""
    checked: str = ""

    @property
    def key(self) -> str:
        """The symbol in ASCII, for scripts: `pi_Q` for πQ."""
        return self.symbol.replace("π", "pi_").replace("λ", "lambda_").replace("Δ", "delta_").replace("χ²", "chi2")

    def to_json(self, *, plain: bool = False) -> dict[str, Any]:
        return {
            "symbol": self.symbol,
            "name": _dump(self.name, plain),
            "value": self.value,
            "unit": self.unit,
            "how": _dump(self.how, plain),
            "section": self.section,
            "checked": self.checked,
        }

    @staticmethod
    def from_json(data: Mapping[str, Any]) -> Factor:
        return Factor(**{**data, "name": _load(data["name"]), "how": _load(data["how"])})


@dataclass(frozen=True, slots=True)
class Prediction:
    """The rate of one part, per hour.

    `inputs` holds every value used, and `defaults` names those that the user did not give. `ambient` is set only
    where the rate depends on it. `basis` and `doubt` come with a parts-count row.
    """

    rate: float
    method: Method
    model: str
    section: str
    formula: str
    factors: tuple[Factor, ...]
    inputs: Mapping[str, Value] = field(default_factory=dict)
    defaults: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()
    environment: str = ""
    ambient: float | None = None
    basis: str = ""
    doubt: str = ""

    @property
    def factor_values(self) -> dict[str, float]:
        return {factor.key: factor.value for factor in self.factors}

    def to_json(self, *, plain: bool = False) -> dict[str, Any]:
        """For storing. With `plain`, messages become English strings, which cannot be translated later."""
        simple = "rate method model section formula environment ambient basis doubt"
        return {name: getattr(self, name) for name in simple.split()} | {
            "factors": [factor.to_json(plain=plain) for factor in self.factors],
            "inputs": dict(self.inputs),
            "defaults": list(self.defaults),
            "warnings": [_dump(warning, plain) for warning in self.warnings],
        }

    @staticmethod
    def from_json(data: Mapping[str, Any]) -> Prediction:
        fields: dict[str, Any] = {
            **data,
            "factors": tuple(Factor.from_json(factor) for factor in data["factors"]),
            "defaults": tuple(data["defaults"]),
            "warnings": tuple(_load(warning) for warning in data["warnings"]),
        }
        return Prediction(**fields)
