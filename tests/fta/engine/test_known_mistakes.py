"""Mistakes that other fault-tree tools have shipped."""

import math

import pytest

from fta.engine import (
    IMPORTANCE_DEFINITIONS,
    MEASURES,
    Analysis,
    CommonCause,
    Unrepaired,
    read_open_psa,
    write_open_psa,
)
from hazardlog.core.messages import InputError
from hazardlog.core.units import parse_rate
from tests.fta.engine.support import close, tree


def events_of(analysis):
    return [cut_set.events for cut_set in analysis.cut_sets().listed]


def test_a_repeated_event_counts_once():
    model = tree({"top": "and left right", "left": "or a b", "right": "or a c"}, a=0.1, b=0.1, c=0.1)
    assert Analysis(model).result().probability == close(0.1 + 0.9 * 0.01)


def test_absorption():
    gates = {"top": "or ab abc again", "ab": "and a b", "abc": "and ab c", "again": "and b either", "either": "or a ab"}
    assert events_of(Analysis(tree(gates, a=0.1, b=0.2, c=0.3))) == [("a", "b")]


@pytest.mark.parametrize("k", range(1, 6))
@pytest.mark.parametrize("q", [1e-9, 0.2, 0.999])
def test_a_vote_counts_failures(k, q):
    analysis = Analysis(tree({"top": f"vote:{k} a b c d e"}, **dict.fromkeys("abcde", q)))
    binomial = sum(math.comb(5, j) * q**j * (1 - q) ** (5 - j) for j in range(k, 6))
    assert analysis.result().probability == close(binomial)
    assert analysis.cut_sets().by_order == {k: math.comb(5, k)}


def test_missing_data_is_not_zero_and_the_structure_still_works():
    model = tree({"top": "or known b", "known": "transfer a"}, a=Unrepaired(1e-6), b=None)
    analysis = Analysis(model, every_gate=True)
    result = analysis.result()
    assert [getattr(result, measure) for measure in MEASURES] == [None] * 5
    assert result.rate_cause == result.demand_cause == "There is no failure data for b."
    assert analysis.result("known").mean_rate == close(1e-6)
    assert {(found.events, found.probability) for found in analysis.cut_sets().listed} == {
        (("a",), None),
        (("b",), None),
    }
    assert (analysis.importance(), analysis.curve().probability) == ({}, None)


def test_priority_and_is_refused():
    with pytest.raises(InputError, match=r"top.*priority-and"):
        tree({"top": "priority-and a b"}, a=0.1, b=0.1)
    marked = '<attributes><attribute name="flavor" value="pand"/></attributes><and>{}</and>'
    for formula in ("<pand>{}</pand>", marked):
        text = write_open_psa(tree({"top": "and a b"}, a=0.1, b=0.1)).decode()
        start, end = formula.split("{}")
        with pytest.raises(InputError, match="pand"):
            read_open_psa([("tree.xml", text.replace("<and>", start).replace("</and>", end).encode())])


@pytest.mark.parametrize(("state", "expected"), [(True, [("b",), ("a",)]), (False, [("a",)])])
def test_house_events_leave_the_cut_sets(state, expected):
    assert events_of(Analysis(tree({"top": "or a g", "g": "and b house"}, a=0.1, b=0.2, house=state))) == expected


@pytest.mark.parametrize(("kind", "probability", "words"), [("or", 1, "always true"), ("and", 0, "never occur")])
def test_a_constant_top_is_recognised(kind, probability, words):
    gates = {"top": f"{kind} vote negated", "vote": "vote:2 a b c", "negated": "nor ab ac bc"}
    analysis = Analysis(
        tree(gates | {pair: "and " + " ".join(pair) for pair in ("ab", "ac", "bc")}, a=0.1, b=0.2, c=0.3)
    )
    assert analysis.result().probability == probability
    assert words in analysis.result().warnings[0]
    assert events_of(analysis) == [()] * probability


def test_risk_reduction_worth_is_infinite_for_an_event_in_every_cut_set():
    importance = Analysis(tree({"top": "and a g", "g": "or b c"}, a=0.3, b=0.1, c=0.7)).importance()
    assert importance["a"].rrw == math.inf
    assert importance["b"].rrw == close(0.73 / 0.7)


def test_alpha_factors_are_weighted_by_the_number_of_failures():
    # NUREG/CR-5485, non-staggered testing: Qk = k / C(n-1, k-1) * alpha_k / alpha_t * Qt, here with alpha_t = 1.06.
    group = CommonCause("pumps", "alpha", "abc", [0.95, 0.04, 0.01])
    listed = Analysis(tree({"top": "or a b c"}, [group], a=0.01, b=0.01, c=0.01)).cut_sets().listed
    q = {found.events[0]: found.probability for found in listed}
    assert [q["a"], q["[a b]"], q["[a b c]"]] == close([0.0095 / 1.06, 0.0004 / 1.06, 0.0003 / 1.06])
    assert q["a"] + q["[a b]"] + q["[a c]"] + q["[a b c]"] == close(0.01)


def test_every_importance_measure_has_its_definition():
    measures = Analysis(tree({"top": "or a b"}, a=0.1, b=0.2)).importance()["a"]
    assert vars(measures).keys() == IMPORTANCE_DEFINITIONS.keys()


def test_a_rate_per_million_hours_is_scaled_once():
    model = tree({"top": "transfer a"}, a=Unrepaired(parse_rate("2 per 10^6 h")))
    for _ in range(2):
        assert Analysis(model).result().mean_rate == close(2e-6)
        model = read_open_psa([("tree.xml", write_open_psa(model))]).model
