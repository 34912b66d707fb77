"""Open-PSA expressions, and the kinds of failure that they describe."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from statistics import NormalDist
from typing import Any

from fta.engine.expressions import ARGUMENT_COUNTS, BUILT_INS, DEVIATES, TIME, built_in, is_proper, value
from fta.engine.failures import (
    Computed,
    Distribution,
    Expression,
    Fixed,
    Frequency,
    Unrepaired,
    check_failure,
    main_field,
)
from fta.engine.model import Event
from fta.engine.openpsa.scopes import Definition, Scope
from fta.engine.openpsa.xml_input import Element
from hazardlog.core.messages import InputError, Message
from hazardlog.core.units import HOURS_PER_YEAR, parse_number

Value = Expression | float
MAX_DEPTH = 100
MAX_TERMS = 5000
_TO_HOURS = {"fit": 1e-9, "years-1": 1 / HOURS_PER_YEAR, "years": HOURS_PER_YEAR}
_PLAIN_UNITS = ("", "bool", "int", "float", "hours", "hours-1", "demands")
_FIELDS = {
    ("exponential", 1): ("rate",),
    ("GLM", 3): ("initial", "rate", "repair_time"),
    ("Weibull", 3): ("scale", "shape", "location"),
    ("periodic-test", 3): ("rate", "interval", "first_test"),
    ("periodic-test", 4): ("rate", "repair_time", "interval", "first_test"),
}


def truth(element: Element) -> bool:
    text = element.get("value").lower()
    if text not in ("true", "false", "1", "0"):
        raise element.error(Message("“{text}” is neither true nor false.", text=text))
    return text in ("true", "1")


def number(element: Element, attribute: str = "value") -> float:
    text = element.get(attribute)
    try:
        return parse_number(text)
    except InputError as error:
        raise element.error(error.message) from None


def depends_on_time(expression: Value) -> bool:
    return isinstance(expression, Expression) and any(part.operator == TIME for part in expression.parts())


def _is_time(expression: Value) -> bool:
    return isinstance(expression, Expression) and expression.operator == TIME


class ExpressionReader:
    """Folds whatever is constant, so that only randomness and time stay as expressions."""

    def __init__(self, parameters: Scope, warnings: list[Message]) -> None:
        self.parameters = parameters
        self.warnings = warnings
        self._values: dict[Definition, Value] = {}
        self._units: dict[Definition, str] = {}
        self._open: list[Definition] = []

    def parameter(self, definition: Definition, depth: int = 0) -> Value:
        if definition in self._open:
            names = [item.name for item in (*self._open[self._open.index(definition) :], definition)]
            problem = Message("Parameter {name} depends on itself: {path}.", name=names[0], path=" → ".join(names))
            raise definition.element.error(problem)
        if definition not in self._values:
            self._open.append(definition)
            content = definition.element.only_child()
            found, unit = self._with_unit(content, definition.path, depth + 1)
            self._open.pop()
            if isinstance(found, Expression) and not found.name:
                found = replace(found, name=definition.name)
            self._values[definition] = found
            self._units[definition] = self._unit(definition.element, unit)
        return self._values[definition]

    def _unit(self, element: Element, inherited: str) -> str:
        unit = element.attributes.get("unit", "")
        if unit not in _TO_HOURS and unit not in _PLAIN_UNITS:
            raise element.error(Message("The unit “{unit}” is not supported.", unit=unit))
        if unit and inherited and unit != inherited:
            raise element.error(
                Message("The unit is given as both {first} and {second}.", first=inherited, second=unit)
            )
        return unit or inherited

    def _with_unit(self, element: Element, path: str, depth: int) -> tuple[Value, str]:
        if depth > MAX_DEPTH:
            raise element.error(Message("Expressions and parameters nest more than {limit} deep.", limit=MAX_DEPTH))
        if element.tag == "parameter":
            definition = self.parameters.resolve(element, path)
            return self.parameter(definition, depth), self._unit(element, self._units[definition])
        if element.tag in ("float", "int"):
            return number(element), ""
        if element.tag == "bool":
            return float(truth(element)), ""
        return self._operation(element, path, depth), ""

    def read(self, element: Element, path: str) -> Value:
        return self._in_hours(element, *self._with_unit(element, path, 0), convert=False)

    def _in_hours(self, element: Element, found: Value, unit: str, convert: bool) -> Value:
        """Beside the mission time a unit can only mean one thing. Elsewhere the file may convert it by itself."""
        if unit not in _TO_HOURS:
            return found
        name = element.get("name")
        if not convert:
            self.warnings.append(element.placed(Message("{name} ({unit}) is used as written.", name=name, unit=unit)))
            return found
        note = Message("{name} is converted from {unit}. Tools that ignore units will differ.", name=name, unit=unit)
        self.warnings.append(element.placed(note))
        return Expression("mul", (_TO_HOURS[unit], found)) if isinstance(found, Expression) else found * _TO_HOURS[unit]

    def _operation(self, element: Element, path: str, depth: int) -> Value:
        tag = element.tag
        if tag not in ARGUMENT_COUNTS:
            raise element.unsupported()
        if tag == TIME and element.attributes.get("unit", "hours") != "hours":
            raise element.error(Message("The unit “{unit}” is not supported.", unit=element.get("unit")))
        children = element.children
        if pair := {"switch": "case", "histogram": "bin"}.get(tag):
            pairs = children[:-1] if tag == "switch" else children[1:]
            if any(child.tag != pair or len(child.children) != 2 for child in pairs):
                raise element.error(Message("Each <{pair}> of <{tag}> must hold two expressions.", pair=pair, tag=tag))
            children = [inner for child in children for inner in (child.children if child in pairs else [child])]
        if not ARGUMENT_COUNTS[tag][0] <= len(children) <= ARGUMENT_COUNTS[tag][1]:
            raise element.error(
                Message("<{tag}> with {count} arguments is not supported.", tag=tag, count=len(children))
            )
        read = [self._with_unit(child, path, depth + 1) for child in children]
        convert = tag in BUILT_INS and _is_time(read[-1][0])
        arguments = tuple(self._in_hours(child, *found, convert) for child, found in zip(children, read, strict=True))
        expression = Expression(tag, arguments)
        if len(expression.parts()) > MAX_TERMS:
            raise element.error(Message("The expression has more than {limit} terms.", limit=MAX_TERMS))
        if tag in DEVIATES or tag in BUILT_INS:
            self._check(element, arguments if tag in DEVIATES else arguments[:-1])
        if depends_on_time(expression):
            return expression
        mean = float(value(expression))
        if not math.isfinite(mean):
            raise element.error(Message("<{tag}> has no finite value for these arguments.", tag=tag))
        return expression if tag in DEVIATES or any(isinstance(part, Expression) for part in arguments) else mean

    def _check(self, element: Element, arguments: Sequence[Value]) -> None:
        if any(map(depends_on_time, arguments)):
            raise element.error(
                Message("<{tag}> with a parameter that depends on time is not supported.", tag=element.tag)
            )
        means = [float(value(argument)) for argument in arguments]
        if element.tag in DEVIATES and not is_proper(element.tag, means):
            raise element.error(Message("The arguments of <{tag}> do not describe a distribution.", tag=element.tag))
        if element.tag in BUILT_INS:
            try:
                check_failure(f"<{element.tag}>", built_in(element.tag, means))
            except InputError as error:
                raise element.error(error.message) from None


def with_data(event: Event, expression: Value, frequency: bool = False) -> Event:
    """The event with the kind of failure that this expression describes."""
    failure: Any
    if not depends_on_time(expression):
        failure = (Frequency if frequency else Fixed)(float(value(expression)))
        fields = {main_field(failure): expression}
    elif isinstance(expression, Expression) and expression.operator in BUILT_INS and _is_time(expression.arguments[-1]):
        arguments = expression.arguments[:-1]
        failure = built_in(expression.operator, [float(value(argument)) for argument in arguments])
        fields = dict(zip(_FIELDS[expression.operator, len(arguments)], arguments, strict=True))
        if isinstance(fields.get("repair_time"), Expression):
            fields["repair_time"] = Expression("div", (1.0, fields["repair_time"]))
        if expression.operator == "GLM" and arguments[0] == arguments[2] == 0:
            failure = Unrepaired(failure.rate)
        if expression.operator == "periodic-test" and arguments[-1] == arguments[-2]:
            failure = replace(failure, first_test=None)
            del fields["first_test"]
    else:
        return replace(event, failure=Computed(Expression("mul", (expression,))))
    return replace(event, failure=failure, expressions={k: v for k, v in fields.items() if isinstance(v, Expression)})


def _distribution(expression: Expression) -> Distribution | None:
    """The expression as a plain distribution around its mean, if it is a constant times one suitable deviate."""
    shared = expression.name
    if expression.operator == "mul":
        random = [part for part in expression.arguments if isinstance(part, Expression)]
        if len(random) != 1 or not value(expression) > 0 or not value(random[0]) > 0:
            return None
        inner = _distribution(random[0])
        return inner and replace(inner, shared=inner.shared or shared)
    numbers = [part for part in expression.arguments if not isinstance(part, Expression)]
    match expression.operator.removesuffix("-deviate"), numbers if len(numbers) == len(expression.arguments) else None:
        case "lognormal", [_, factor, level]:
            spread = factor if level == 0.95 else factor ** (NormalDist().inv_cdf(0.95) / NormalDist().inv_cdf(level))
            return Distribution("lognormal", spread, shared) if spread <= 1e6 else None
        case "normal", [mean, deviation] if 0 < deviation <= mean:
            return Distribution("normal", deviation / mean, shared)
        case "uniform", [low, high] if low >= 0:
            return Distribution("uniform", (high - low) / (high + low), shared)
        case "gamma", [shape, _] if shape <= 1e12:
            return Distribution("gamma", shape, shared)
    return None


def with_plain_distributions(events: Sequence[Event]) -> list[Event]:
    """Turn expressions into `Distribution`s, which an editor can show, wherever that loses no correlation."""
    plain: dict[str, Distribution] = {}
    entangled: set[str] = set()

    def names(event: Event) -> set[str]:
        expressions = [event.failure.expression] if isinstance(event.failure, Computed) else event.expressions.values()
        return {part.name for expression in expressions for part in expression.parts() if part.name}

    for event in events:
        simple = event.failure and list(event.expressions) == [main_field(event.failure)]
        if found := simple and _distribution(*event.expressions.values()):
            plain[event.name] = found
        else:
            entangled |= names(event)
    return [
        replace(event, uncertainty=plain[event.name], expressions={})
        if event.name in plain and entangled.isdisjoint(names(event))
        else event
        for event in events
    ]
