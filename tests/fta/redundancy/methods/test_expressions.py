import math
import operator

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fta.redundancy.methods.expressions import parse
from hazardlog.core.messages import InputError

VALUES = {"λ": 0.25, "lambda": 3.0, "c_1": -2.0, "고장률": 7.0}
OPERATORS = {"+": (operator.add, 1), "-": (operator.sub, 1), "*": (operator.mul, 2), "/": (operator.truediv, 2)}
seeded = settings(derandomize=True, deadline=None, max_examples=200)


def join(left, sign, right, space):
    """A (text, value, precedence) with no more brackets than the usual rules need."""
    function, level = OPERATORS[sign]
    if sign == "/" and right[1] == 0:
        return left
    first = left[0] if left[2] >= level else f"({left[0]})"
    second = right[0] if right[2] > level else f"({right[0]})"
    return first + space + sign + space + second, function(left[1], right[1]), level


leaves = st.sampled_from([(name, value, 3) for name, value in VALUES.items()]) | st.floats(1e-9, 1e3).map(
    lambda number: (repr(number), number, 3)
)
trees = st.recursive(
    leaves,
    lambda inner: st.builds(join, inner, st.sampled_from(list(OPERATORS)), inner, st.sampled_from(["", " "])),
    max_leaves=12,
)


@seeded
@given(trees)
def test_a_written_tree_reads_back_as_its_value(tree):
    assert parse(tree[0]).evaluate(VALUES) == tree[1]


@seeded
@given(
    st.text(max_size=30) | st.lists(st.sampled_from([*"()+-*/^,.e019 ", "λ", "exp", "ln", "min", "**"])).map("".join)
)
def test_any_text_gives_a_finite_number_or_an_input_error(text):
    try:
        outcome = math.isfinite(parse(text).evaluate(VALUES))
    except InputError as error:
        outcome = bool(error.message)
    assert outcome


@pytest.mark.parametrize(
    ("text", "value"),
    [("-2^2", -4), ("2^3^2", 512), ("2**-1", 0.5), ("8/4/2", 1), ("2 × (1 − λ)", 1.5), ("max(ln(exp(2)), sqrt(9))", 3)],
)
def test_precedence_and_spellings(text, value):
    assert parse(text).evaluate(VALUES) == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "ends too soon"),
        ("2 λ", "character 3"),
        ("(1", "ends too soon"),
        ("mu", "“mu” is not one"),
        ("λ.real", "not expected"),
        ("open('x')", "not expected"),
        ("1/(λ-λ)", "divides by zero"),
        ("9^9^9", "no finite real value"),
        ("(-1)^0.5", "no finite real value"),
        ("1/1e999", "no finite real value"),
        ("1e-999", "too small"),
        ("(" * 31 + "1" + ")" * 31, "nested"),
        ("-" * 400 + "1", "nested"),
        ("1+" * 300 + "1", "500 characters"),
    ],
)
def test_refusals_say_why(text, words):
    with pytest.raises(InputError) as caught:
        parse(text).evaluate(VALUES)
    assert words in str(caught.value)
