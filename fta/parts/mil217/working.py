"""The sheet on which a model writes down each factor as it works it out."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from fta.parts.mil217.environments import ENVIRONMENTS, find_environment, not_used_in
from fta.parts.mil217.model import Model
from fta.parts.mil217.prediction import Factor, Method, Prediction
from fta.parts.mil217.symbols import SYMBOLS
from fta.parts.mil217.tables import HANDBOOK_HOURS, Table, table
from hazardlog.core.messages import InputError


class Working:
    """`working["name"]` is an input's value. Each method that records a factor returns its value."""

    def __init__(self, model: Model, inputs: Mapping[str, object], environment: str, ambient: object = None) -> None:
        resolved = model.resolve(inputs)
        if resolved.errors:
            raise resolved.errors[0]
        self.model = model
        self.values = resolved.values
        self.defaults = resolved.defaults
        self.environment = find_environment(environment)
        self.offered_ambient = ambient
        self.used_ambient: float | None = None
        self.factors: list[Factor] = []
        self.warnings: list[str] = []

    def __getitem__(self, name: str) -> Any:
        return self.values[name]

    def refusal(self, name: str, problem: str) -> InputError:
        return self.model.by_name[name].error(problem)

    def record(self, meaning: str, value: float, how: str, source: Table | None = None) -> float:
        symbol, name, unit = SYMBOLS[meaning]
        section, checked = (source.section, source.checked) if source else (self.model.section, "")
        self.factors.append(Factor(symbol, name, float(value), unit, how, section, checked))
        return value

    def look_up(self, meaning: str, table_name: str, input_name: str) -> float:
        """The value in the row that a choice picks."""
        source = table(table_name)
        row = source.rows[self[input_name]]
        return self.record(meaning, row["value"], row["label"], source)

    def single_base(self, table_name: str) -> float:
        """λb of a model that has only one."""
        source = table(table_name)
        return self.record("base", source["base"], self.model.label, source)

    def pi_q(self, group: str) -> float:
        return self.look_up("quality", f"{group}_quality", "quality")

    def pi_e(self, group: str) -> float:
        source = table(f"{group}_environment")
        if self.environment not in source["factors"]:
            raise not_used_in(self.environment, self.model.label)
        return self.record("environment", source["factors"][self.environment], ENVIRONMENTS[self.environment], source)

    def conclude(self, method: Method, formula: str, rate: float, basis: str = "", doubt: str = "") -> Prediction:
        """`rate` is in failures per 10^6 h."""
        return Prediction(
            rate=rate / HANDBOOK_HOURS,
            method=method,
            model=self.model.key,
            section=self.model.section,
            formula=formula,
            factors=tuple(self.factors),
            inputs=self.values,
            defaults=self.defaults,
            warnings=tuple(self.warnings),
            environment=self.environment,
            ambient=self.used_ambient,
            basis=basis,
            doubt=doubt,
        )
