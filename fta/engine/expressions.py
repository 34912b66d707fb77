"""Evaluate Open-PSA expressions: at their mean, over time, or for random samples."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce
from statistics import NormalDist
from typing import Any

import numpy as np

from fta.engine.failures import Expression, Repairable, Tested, Unrepaired, Weibull
from fta.engine.unavailability import state_at

TIME = "system-mission-time"
MANY = 1_000_000


def _folded(function: Callable[[Any, Any], Any]) -> tuple[int, int, Callable[..., Any]]:
    return 1, MANY, lambda *values: reduce(function, values)


def _switch(*values: Any) -> Any:
    return (
        np.select([np.not_equal(case, 0) for case in values[:-1:2]], values[1::2], values[-1])
        if values[1:]
        else values[0]
    )


_UNARY = {"neg": "negative", "acos": "arccos", "asin": "arcsin", "atan": "arctan", "not": "logical_not"} | {
    name: name
    for name in ("abs", "cos", "cosh", "exp", "log", "log10", "sin", "sinh", "tan", "tanh", "sqrt", "ceil", "floor")
}
_BINARY = {"mod": "fmod", "pow": "power", "eq": "equal", "df": "not_equal", "lt": "less", "gt": "greater"} | {
    "leq": "less_equal",
    "geq": "greater_equal",
}
_OPERATIONS: dict[str, tuple[int, int, Callable[..., Any]]] = {
    **{name: (1, 1, getattr(np, function)) for name, function in _UNARY.items()},
    **{name: (2, 2, getattr(np, function)) for name, function in _BINARY.items()},
    "add": _folded(np.add),
    "sub": _folded(np.subtract),
    "mul": _folded(np.multiply),
    "div": _folded(np.divide),
    "min": _folded(np.minimum),
    "max": _folded(np.maximum),
    "and": _folded(np.logical_and),
    "or": _folded(np.logical_or),
    "mean": (1, MANY, lambda *values: sum(values) / len(values)),
    "pi": (0, 0, lambda: np.pi),
    "ite": (3, 3, np.where),
    "switch": (1, MANY, _switch),
}
BUILT_INS = {"exponential": (2, 2), "GLM": (4, 4), "Weibull": (4, 4), "periodic-test": (4, 5)}
DEVIATES = {f"{kind}-deviate": (2, 2) for kind in ("uniform", "normal", "gamma", "beta")} | {
    "lognormal-deviate": (2, 3),
    "histogram": (3, MANY),
}
ARGUMENT_COUNTS = {name: entry[:2] for name, entry in _OPERATIONS.items()} | BUILT_INS | DEVIATES | {TIME: (0, 0)}


def built_in(operator: str, values: Sequence[Any]) -> Unrepaired | Repairable | Tested | Weibull:
    """The failure that a built-in describes, from its arguments other than the time."""
    if operator == "exponential":
        return Unrepaired(values[0])
    if operator == "Weibull":
        return Weibull(*values)
    if operator == "GLM":
        return Repairable(values[1], 1 / (values[2] + 1e-300), values[0])
    return Tested(values[0], values[-2], 1 / (values[1] + 1e-300) if len(values) == 4 else 0.0, values[-1])


def _log_parameters(values: Sequence[Any]) -> tuple[Any, Any]:
    """μ and σ of a lognormal given as (μ, σ) or as (mean, error factor, level)."""
    if len(values) == 2:
        return values[0], values[1]
    sigma = np.log(values[1]) / NormalDist().inv_cdf(float(np.mean(values[2])))
    return np.log(values[0]) - sigma**2 / 2, sigma


def _bins(values: Sequence[Any]) -> tuple[Any, Any]:
    weights = np.array([np.mean(weight) for weight in values[2::2]])
    return np.array([np.mean(edge) for edge in (values[0], *values[1::2])]), weights / weights.sum()


def is_proper(operator: str, values: Sequence[float]) -> bool:
    """Whether these arguments describe a distribution."""
    match operator:
        case "uniform-deviate":
            return values[0] < values[1]
        case "lognormal-deviate" if len(values) == 3:
            return values[0] > 0 and values[1] > 1 and 0.5 < values[2] < 1
        case "normal-deviate" | "lognormal-deviate":
            return values[1] > 0
        case "histogram":
            edges = [values[0], *values[1::2]]
            return edges == sorted(set(edges)) and min(values[2::2]) >= 0 and sum(values[2::2]) > 0
    return min(values) > 0


def _mean(operator: str, values: Sequence[Any]) -> Any:
    match operator:
        case "uniform-deviate":
            return (values[0] + values[1]) / 2
        case "lognormal-deviate" if len(values) == 2:
            return np.exp(values[0] + np.square(values[1]) / 2)
        case "gamma-deviate":
            return values[0] * values[1]
        case "beta-deviate":
            return values[0] / (values[0] + values[1])
        case "histogram":
            edges, weights = _bins(values)
            return weights @ (edges[1:] + edges[:-1]) / 2
    return values[0]


class Sampler:
    """Draws `count` samples of each deviate. A named parameter is drawn once, however often it is used."""

    def __init__(self, count: int, random: np.random.Generator) -> None:
        self.count = count
        self.random = random
        self.named: dict[str, Any] = {}

    def draw(self, operator: str, values: Sequence[Any]) -> Any:
        if operator == "histogram":
            edges, weights = _bins(values)
            chosen = self.random.choice(len(weights), self.count, p=weights)
            return self.random.uniform(edges[chosen], edges[chosen + 1])
        arguments = _log_parameters(values) if operator == "lognormal-deviate" else values
        return getattr(self.random, operator.removesuffix("-deviate"))(*arguments, self.count)

    def fix(self, expression: Any) -> Any:
        """The expression with each deviate replaced by its samples: an array, unless it depends on time."""
        if not isinstance(expression, Expression):
            return expression
        if expression.name in self.named:
            return self.named[expression.name]
        arguments = tuple(self.fix(argument) for argument in expression.arguments)
        fixed: Any = Expression(expression.operator, arguments)
        if expression.operator != TIME and not any(isinstance(argument, Expression) for argument in arguments):
            fixed = self.draw(expression.operator, arguments) if expression.operator in DEVIATES else value(fixed)
        if expression.name:
            self.named[expression.name] = fixed
        return fixed


def value(expression: Any, time: Any = 0.0) -> Any:
    """The value at this time (hours), with every deviate at its mean. An undefined value is NaN or infinite."""
    if not isinstance(expression, Expression):
        return expression
    operator = expression.operator
    if operator == TIME:
        return time
    values = [value(argument, time) for argument in expression.arguments]
    with np.errstate(all="ignore"):
        if operator in DEVIATES:
            return _mean(operator, values)
        if operator in BUILT_INS:
            return state_at(built_in(operator, values[:-1]), values[-1])[0]
        return _OPERATIONS[operator][2](*values) * 1.0
