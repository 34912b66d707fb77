"""Markov studies. The templates' figures are those of Park and Lee (2006), recomputed from their closed forms."""

import json
import math

import pytest

from fta.redundancy.methods import calculate, templates
from fta.studies.result import rows
from hazardlog.core.messages import InputError

REPAIRED = {
    "kind": "markov",
    "parameters": {"mu": "1 / mttr", "λ": "1000 FIT", "mttr": "30 min"},
    "states": [{"name": "Up", "condition": "up"}, {"name": "Down", "condition": "dangerous"}],
    "transitions": [{"from": "Up", "to": "Down", "rate": "λ"}, {"from": "Down", "to": "Up", "rate": "mu"}],
}


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def template(name, rate=0.01, **settings):
    return calculate({"kind": "markov", "template": name, "lambda": rate, **settings})


@pytest.mark.parametrize(
    ("name", "settings", "reliability", "mttf"),
    [
        ("single", {}, math.exp(-0.5), 100),
        ("active_dual", {"coverage": 0.8}, 1.8 * math.exp(-0.5) - 0.8 * math.exp(-1), 140),
        ("tmr", {}, 3 * math.exp(-1) - 2 * math.exp(-1.5), 500 / 6),
        ("cold_spares", {"spares": 2, "working": 4}, math.exp(-2) * (1 + 2 + 2), 75),
    ],
)
def test_templates_equal_their_closed_forms(name, settings, reliability, mttf):
    result = template(name, mission_time=50, **settings)
    assert (result["reliability"], result["mttf"]) == close((reliability, mttf))
    assert result["chain"]["mean_rate"] == result["mean_rate"] == close(-math.log(reliability) / 50)
    assert result["warnings"] == []


def test_a_template_can_be_expanded_and_edited():
    model = templates.expand(templates.Design("tmr", 1e-10))
    model["transitions"].append({"from": "Two good", "to": "Three good", "rate": 1})
    result = calculate({"kind": "markov", **json.loads(json.dumps(model))})
    assert result["mttf"] == close((5e-10 + 1) / 6e-20)
    assert result["dangerous_rate"] == close(6e-20 * (1 - 1 / 8760), 1e-8)


def test_a_repaired_unit():
    result = calculate(REPAIRED)
    down = 1e-6 / (2 + 1e-6)
    assert result["unavailability"] == close(down)
    assert result["long_run_availability"] == close(1 - down)
    assert result["reliability"] == result["safety"] == close(math.exp(-8.76e-3))
    assert result["chain"]["mean_rate"] == result["chain"]["peak_rate"] == 1e-6
    assert result["chain"]["mean_probability"] == close(down * (1 - 1 / (2 + 1e-6) / 8760))
    assert result["pfh"] == close(1e-6 * (1 - result["mean_probability"]))
    assert result["model"]["transitions"][1] == {"from": "Down", "to": "Up", "expression": "mu", "rate": 2}


def test_the_voters_rate_is_not_diluted_by_units_that_have_failed_safe():
    result = template("voter", 1e-4, coverage=0.99, mission_time="20 years")
    assert result["chain"]["mean_rate"] == close(1e-6)
    assert result["mean_rate"] < 1e-7
    assert "never left" in result["warnings"][0]
    assert result["safety"] == close(1 - 0.01 * -math.expm1(-17.52))
    assert result["mttf_dangerous"] is None


def test_the_coverage_that_a_voter_needs_for_sil_4():
    result = template("voter", 1e-6, coverage=0.99, target={"sil": 4, "parameter": "coverage"})
    assert (result["target_met"], result["rate_band"], result["needed_is_least"]) == (False, 3, True)
    assert result["needed_value"] == 0.990001
    result = template("voter", 1.0, coverage=0.99, mission_time=1, target={"sil": 4, "parameter": "coverage"})
    assert 0.98e-8 < 1 - result["needed_value"] < 1e-8


def test_the_peak_rate_can_pass_a_target_that_the_mean_meets():
    result = template("tmr", 5e-7, target={"rate": 1e-8})
    survives = math.exp(-5e-7 * 8760)
    assert result["peak_rate"] == close(6 * 5e-7 * (1 - survives) / (3 - 2 * survives))
    assert result["target_met"]
    assert "peak rate is not" in result["warnings"][0]


def test_no_rate_is_handed_on_where_there_is_none():
    worn_out = template("single", 1.0)
    never_dangerous = template("voter", coverage=1)
    for result in (worn_out, never_dangerous):
        assert result["chain"]["mean_rate"] is result["dangerous_rate"] is None
        assert result["chain"]["mean_rate_cause"] in result["warnings"]
        json.dumps(result, allow_nan=False)


def test_unreachable_states_and_unused_parameters_are_named():
    states = [*REPAIRED["states"], {"name": "Spare", "condition": "up"}]
    result = calculate({**REPAIRED, "states": states, "parameters": {**REPAIRED["parameters"], "c": "99 %"}})
    assert result["warnings"] == [
        "The state “Spare” cannot be reached from the initial state.",
        "The parameter “c” is not used.",
    ]
    assert result["mttf"] == close(1e6)


def arrow(rate, goal="Down"):
    return {"transitions": [{"from": "Up", "to": goal, "rate": rate}]}


@pytest.mark.parametrize(
    ("changes", "field", "words"),
    [
        (arrow("λ * (1 - 1.2)"), "transitions[0].rate", "negative"),
        (arrow("lamda"), "transitions[0].rate", "not one of the model's parameters"),
        (arrow(1, "Gone"), "transitions[0].to", "not one of"),
        (arrow(1, "Up"), "transitions[0].to", "another state"),
        ({"parameters": {"λ": "mu", "mu": "2 * λ"}}, "parameters.λ", "depend on each other"),
        ({"parameters": {"λ": "1 / 0", "mu": 1}}, "parameters.λ", "divides by zero"),
        ({"parameters": {"a b": 1}}, "parameters.a b", "name"),
        ({"initial": "Down"}, "initial", "working state"),
        ({"states": REPAIRED["states"] * 2}, "states[2].name", "twice"),
        ({"states": REPAIRED["states"][:1]}, "states", "No state is failed"),
        ({"reliabilities": [1]}, "reliabilities[0]", "less than 1"),
    ],
)
def test_impossible_models(changes, field, words):
    with pytest.raises(InputError) as caught:
        calculate({**REPAIRED, **changes})
    assert caught.value.field == field
    assert words in caught.value.message


def compare(*designs, **settings):
    return calculate({"kind": "markov_comparison", "lambda": 0.01, "designs": list(designs), **settings})


def test_mission_times_and_their_ratios():
    duals = [{"template": "active_dual", "coverage": c, "name": f"Dual {c}"} for c in (0.5, 0.8)]
    result = compare(
        {"template": "single"},
        *duals,
        {"template": "tmr", "name": "TMR"},
        reliabilities=[0.86, 0.95, 0.99],
        mission_time=10,
    )
    times = {
        row["design"]: round(row["mission_time"], 4)
        for row in rows(result, "mission_times")
        if row["reliability"] == 0.86
    }
    assert (times["Single"], times["TMR"]) == (15.0823, 26.8220)
    ratios = {
        (row["over"], row["reliability"]): round(row["ratio"], 3)
        for row in rows(result, "mission_time_ratios")
        if row["design"] == "TMR"
    }
    assert [ratios["Single", level] for level in (0.86, 0.95, 0.99)] == [1.778, 2.835, 6.041]
    assert (ratios["Dual 0.5", 0.99], ratios["Dual 0.8", 0.99]) == (3.065, 1.391)
    assert len(result["plots"][0]["series"]) == 4


def test_improvement_and_cost_reliability_ratios():
    result = compare({"template": "cold_spares", "spares": 2}, {"template": "single"}, mission_time=10)
    spared, single = rows(result, "designs")
    assert (spared["improvement"], spared["mttf_improvement"], spared["cost_reliability"]) == close(
        (1.105, 3, 3 / 0.105)
    )
    assert single["cost_reliability"] is None
    assert result["plots"][1]["series"][0]["y"][:3] == close([1, 1.1, 1.105])
    assert result["chain"]["mean_rate"] is None


def test_tmr_is_worse_than_one_module_on_a_long_mission():
    result = compare({"template": "tmr"}, mission_time=70)
    assert rows(result, "designs")[0]["cost_reliability"] is None
    assert "no more reliable" in result["warnings"][0]
