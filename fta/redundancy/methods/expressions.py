"""Rate expressions such as `2 * lambda * (1 - c)`, parsed to postfix steps and worked through on a stack."""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from hazardlog.core.messages import InputError, Message

MAX_LENGTH = 500
MAX_DEPTH = 30

NAME = re.compile(r"[^\W\d]\w*")
_TOKEN = re.compile(
    rf"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)|(?P<name>{NAME.pattern})|(?P<sign>\*\*|\S)"
)
_SPELLINGS = str.maketrans({"×": "*", "·": "*", "−": "-", "–": "-", "÷": "/"})

# Each operation with the number of values it takes.
Operation = tuple[Callable[..., float], int]
FUNCTIONS: dict[str, Operation] = {
    "exp": (math.exp, 1),
    "ln": (math.log, 1),
    "sqrt": (math.sqrt, 1),
    "min": (min, 2),
    "max": (max, 2),
}
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


@dataclass(frozen=True)
class Expression:
    text: str
    steps: tuple[float | str | Operation, ...]

    @property
    def names(self) -> set[str]:
        return {step for step in self.steps if isinstance(step, str)}

    def marked(self) -> str:
        """The text with each parameter in square brackets, as a line of working wants it."""
        names = self.names
        return _TOKEN.sub(
            lambda token: f"[{token[0]}]" if token[0] in names else token[0], self.text.translate(_SPELLINGS)
        )

    def check_names(self, known: Mapping[str, object]) -> None:
        if unknown := sorted(self.names - known.keys()):
            raise InputError(Message("“{name}” is not one of the model's parameters.", name=unknown[0]))

    def evaluate(self, parameters: Mapping[str, float]) -> float:
        self.check_names(parameters)
        stack: list[float] = []
        try:
            for step in self.steps:
                if isinstance(step, tuple):
                    function, count = step
                    stack[-count:] = [function(*stack[-count:])]
                else:
                    stack.append(parameters[step] if isinstance(step, str) else step)
                if not math.isfinite(stack[-1]):
                    raise OverflowError
        except ZeroDivisionError:
            raise InputError(Message("“{text}” divides by zero.", text=self.text)) from None
        except (OverflowError, ValueError):
            raise InputError(Message("“{text}” has no finite real value.", text=self.text)) from None
        return stack[0]


def parse(text: str) -> Expression:
    """Numbers, names, `+ - * / ^`, brackets and `FUNCTIONS`. `^` binds tightest, and to the right."""
    if len(text) > MAX_LENGTH:
        raise InputError(Message("An expression may have at most {limit} characters.", limit=MAX_LENGTH))
    parser = _Parser(text)
    parser.sum(0)
    if parser.tokens:
        raise parser.unexpected()
    return Expression(text, tuple(parser.steps))


class _Parser:
    def __init__(self, text: str) -> None:
        self.text = text
        self.tokens = list(_TOKEN.finditer(text.translate(_SPELLINGS)))[::-1]
        self.steps: list[float | str | Operation] = []

    def unexpected(self) -> InputError:
        if not self.tokens:
            return InputError(Message("“{text}” ends too soon.", text=self.text))
        token = self.tokens[-1]
        place = {"token": token[0], "position": token.start() + 1, "text": self.text}
        return InputError(Message("“{token}” is not expected at character {position} of “{text}”.", **place))

    def take(self, *signs: str) -> str:
        return self.tokens.pop()[0] if self.tokens and self.tokens[-1][0] in signs else ""

    def expect(self, sign: str) -> None:
        if not self.take(sign):
            raise self.unexpected()

    def sum(self, depth: int) -> None:
        self.product(depth)
        while sign := self.take("+", "-"):
            self.product(depth)
            self.steps.append((_OPERATORS[sign], 2))

    def product(self, depth: int) -> None:
        self.power(depth)
        while sign := self.take("*", "/"):
            self.power(depth)
            self.steps.append((_OPERATORS[sign], 2))

    def power(self, depth: int) -> None:
        if depth > MAX_DEPTH:
            raise InputError(Message("An expression may be nested at most {limit} deep.", limit=MAX_DEPTH))
        if sign := self.take("+", "-"):
            self.power(depth + 1)
            self.steps.append((operator.neg if sign == "-" else operator.pos, 1))
            return
        self.value(depth)
        if self.take("^", "**"):
            self.power(depth + 1)
            self.steps.append((math.pow, 2))

    def value(self, depth: int) -> None:
        if self.take("("):
            self.sum(depth + 1)
            self.expect(")")
        elif not self.tokens or self.tokens[-1]["sign"]:
            raise self.unexpected()
        elif (token := self.tokens.pop())["number"]:
            self.steps.append(float(token[0]))
            if not float(token[0]) and token[0].lower().partition("e")[0].strip("0."):
                raise InputError(Message("“{text}” is too large or too small to calculate with.", text=token[0]))
        elif token[0] in FUNCTIONS:
            for index in range(FUNCTIONS[token[0]][1]):
                self.expect("," if index else "(")
                self.sum(depth + 1)
            self.expect(")")
            self.steps.append(FUNCTIONS[token[0]])
        else:
            self.steps.append(token[0])
