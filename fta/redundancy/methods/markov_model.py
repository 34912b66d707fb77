"""A Markov model as the user writes it: named states and parameters, and transitions with rate expressions."""

from __future__ import annotations

import graphlib
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from fta.redundancy.methods.expressions import FUNCTIONS, NAME, Expression, parse
from fta.studies import reader
from fta.studies.reader import Fields, at
from hazardlog.core import units
from hazardlog.core.messages import InputError, Message

MAX_STATES = 100
MAX_TRANSITIONS = 2000
MAX_PARAMETERS = 200

MODEL_KEYS = ("parameters", "states", "transitions", "initial")
CONDITIONS = {"up": Message("Operating"), "safe": Message("Failed safe"), "dangerous": Message("Failed dangerous")}


class Transition(NamedTuple):
    source: int
    goal: int
    rate: Expression
    place: str


@dataclass(frozen=True)
class Model:
    states: list[str]
    conditions: list[str]
    start: int
    transitions: list[Transition]
    # Each parameter comes after those it uses.
    parameters: dict[str, Expression]

    def marked(self, condition: str) -> np.ndarray:
        return np.array(self.conditions) == condition

    def values(self, changes: Mapping[str, float] | None = None) -> dict[str, float]:
        values = dict(changes or {})
        for name, expression in self.parameters.items():
            if name not in values:
                with at(f"parameters.{name}"):
                    values[name] = expression.evaluate(values)
        return values

    def rates(self, changes: Mapping[str, float] | None = None) -> np.ndarray:
        """The chain, per hour. Transitions between the same two states add up."""
        values = self.values(changes)
        rates = np.zeros((len(self.states), len(self.states)))
        for transition in self.transitions:
            with at(transition.place):
                rate = transition.rate.evaluate(values)
                if rate < 0:
                    message = Message(
                        "The rate “{text}” comes to {rate}, which is negative. Is a coverage above 1?",
                        text=transition.rate.text,
                        rate=units.format_scientific(rate),
                    )
                    raise InputError(message)
                rates[transition.source, transition.goal] += reader.rate(rate)
        return rates


def _constant(value: float) -> Expression:
    return Expression(units.format_exact(value), (value,))


def _expression(value: Any, known: Mapping[str, object], *spellings: Callable[[str], float]) -> Expression:
    """An expression over the known names, or else a number with a unit that one of `spellings` reads."""
    if not isinstance(value, str):
        return _constant(reader.number(value))
    try:
        expression = parse(value)
        expression.check_names(known)
    except InputError:
        for read in spellings:
            with suppress(InputError):
                return _constant(read(value))
        raise
    return expression


def check_parameter_name(name: str) -> None:
    if not NAME.fullmatch(name) or name in FUNCTIONS:
        message = Message(
            "A parameter's name starts with a letter, has only letters, digits and _, and is none of: {functions}.",
            functions=reader.listed(FUNCTIONS),
        )
        raise InputError(message)


def _parameters(study: Fields) -> dict[str, Expression]:
    if "parameters" not in study:
        return {}
    fields = study.child("parameters")
    if len(fields.data) > MAX_PARAMETERS:
        raise fields.error("", Message("A model may have at most {limit} parameters.", limit=MAX_PARAMETERS))
    spellings = units.parse_fraction, units.parse_rate, units.parse_hours
    found = {}
    for name in fields.data:
        with at(fields.place(reader.shown(name))):
            check_parameter_name(name)
        found[name] = fields.need(name, lambda value: _expression(value, fields.data, *spellings))
    try:
        order = list(graphlib.TopologicalSorter({name: sorted(e.names) for name, e in found.items()}).static_order())
    except graphlib.CycleError as error:
        circle = error.args[1]
        message = Message("These parameters depend on each other: {circle}.", circle=" → ".join(circle))
        raise fields.error(circle[0], message) from None
    return {name: found[name] for name in order}


def read_model(study: Fields) -> Model:
    parameters = _parameters(study)
    conditions: dict[str, str] = {}
    for fields in study.children("states", MAX_STATES):
        name = fields.allow("name", "condition").new_name(conditions)
        conditions[name] = fields.need("condition", reader.choice(CONDITIONS))
    states, state = list(conditions), reader.choice(conditions)
    initial = study.get("initial", state, states[0])
    if conditions[initial] != "up":
        raise study.error(
            "initial", Message("The model must start in a working state, and “{name}” is not.", name=initial)
        )
    if set(conditions.values()) == {"up"}:
        raise study.error("states", Message("No state is failed. Mark at least one as safe or dangerous."))
    transitions = []
    for fields in study.children("transitions", MAX_TRANSITIONS):
        source, goal = fields.allow("from", "to", "rate").need("from", state), fields.need("to", state)
        if source == goal:
            raise fields.error("to", Message("A transition must lead to another state."))
        rate = fields.need("rate", lambda value: _expression(value, parameters, units.parse_rate))
        transitions.append(Transition(states.index(source), states.index(goal), rate, fields.place("rate")))
    return Model(states, list(conditions.values()), states.index(initial), transitions, parameters)
