"""What describes a part-stress family."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal

from fta.parts.mil217.model import Model
from fta.parts.mil217.symbols import SYMBOLS
from fta.parts.mil217.working import Working
from hazardlog.core.messages import Message

Temperature = Literal["junction", "case", "ambient", "hot_spot", "insert"]


@dataclass(frozen=True)
class Family(Model):
    """`temperature` is the one that the model derives from the assembly's ambient, or None if it has no such term.

    `rate` gives failures per 10^6 h.
    """

    formula: str
    temperature: Temperature | None
    rate: Callable[[Working], float]

    @property
    def temperature_label(self) -> Message:
        if self.temperature is None:
            return Message("The handbook's model for this family does not depend on the ambient temperature.")
        return SYMBOLS[self.temperature][1]

    def to_json(self) -> dict[str, Any]:
        described = {name: getattr(self, name) for name in ("key", "label", "section", "formula", "temperature")}
        return described | {"inputs": [item.to_json() for item in self.inputs]}
