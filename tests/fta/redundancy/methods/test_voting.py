"""IEC 61508-6.

iec61508_tables.csv holds 833 values of the standard's 2010 tables, as transcribed by the public project
Myrkh/PRISM_SIL_ENGINE. The 2oo3 cases are those of Lee, A Study on the Functional Safety Analysis of PES-based
Electronic Interlocking Unit according to IEC 61508, recomputed with an MTTR of 8 h.
"""

import csv
import itertools
import json
from pathlib import Path

import pytest

from fta.redundancy.methods import calculate
from fta.redundancy.methods.expressions import parse
from fta.studies.result import rows
from hazardlog.core.messages import InputError

CHANNEL = {
    "architecture": "2oo3",
    "lambda_d": 2.5e-6,
    "dc": 0.9,
    "beta": 0.02,
    "beta_d": 0.01,
    "proof_test_interval": 8760,
    "mttr": 8,
}


def study(**changes):
    return calculate({"kind": "iec61508", **CHANNEL, **changes})


def warned(result, words):
    return any(words in warning for warning in result["warnings"])


def test_every_table_value_is_reproduced_to_its_printed_digits():
    with Path(__file__).with_name("iec61508_tables.csv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file))
    wrong = []
    for case in cases:
        value = study(**{key: case[key] for key in CHANNEL})[case["measure"]]
        half_a_digit = 0.05 * 10 ** int(case["printed"].split("E")[1])
        if abs(value - float(case["printed"])) > half_a_digit * (1 + 1e-9):
            wrong.append((case, value))
    assert len(cases) == 833
    assert wrong == []


@pytest.mark.parametrize(("dc", "printed"), [(0, "6.0e-03"), (0.6, "2.0e-03"), (0.9, "4.4e-04"), (0.99, "4.4e-05")])
def test_imperfect_proof_test_table_b9(dc, printed):
    test = {"proof_test_coverage": "90 %", "renewal_interval": "10 years"}
    result = study(architecture="1oo2", lambda_d=5e-6, dc=dc, beta=0.1, beta_d=0.05, **test)
    assert f"{result['pfd']:.1e}" == printed


@pytest.mark.parametrize(
    ("changes", "measure", "expected"),
    [
        ({"architecture": "1oo2D"}, "pfd", "1.04e-05"),
        ({"architecture": "1oo2D"}, "pfh", "1.99e-07"),
        ({"architecture": "1oo2D", "edition": 1}, "pfd", "4.78e-06"),  # 4.784e-6 common cause + 7e-10, by hand
        ({"architecture": "1oo2D", "edition": 1, "proof_test_interval": 4380}, "pfd", "2.59e-06"),
    ],
)
def test_1oo2d_is_labelled_unchecked(changes, measure, expected):
    result = study(lambda_d=5e-6, dc=0.99, **changes)
    assert f"{result[measure]:.2e}" == expected
    assert warned(result, "not been checked against the standard")


def test_edition_1_counts_detected_failures():
    first, second = (study(architecture="1oo2", lambda_d=5e-7, dc=0.99, edition=edition) for edition in (1, 2))
    assert (f"{first['pfh']:.1e}", f"{second['pfh']:.1e}") == ("5.1e-09", "1.0e-10")
    assert warned(first, "edition 1")
    assert second["warnings"] == []


@pytest.mark.parametrize(
    ("beta", "dc", "interval", "expected"),
    [
        (0.02, 0.99, 730, ["2.70e-08", "5.30e-10"]),
        (0.02, 0.2, 4380, ["1.17e-07", "9.80e-08"]),
        (0.1, 0.6, 2190, ["2.00e-07", "1.11e-07"]),
        (0.2, 0.9, 4380, ["2.96e-07", "5.32e-08"]),
    ],
)
def test_interlocking_cases(beta, dc, interval, expected):
    case = {"lambda_d": 5.25e-6 / 2, "beta": beta, "beta_d": beta / 2, "dc": dc, "proof_test_interval": interval}
    assert [f"{study(edition=edition, **case)['pfh']:.2e}" for edition in (1, 2)] == expected


def test_53_of_the_interlockings_54_cases_lie_in_the_printed_band():
    sweep = {
        "dc": [0.2, 0.4, 0.6, 0.8, 0.9, 0.99],
        "beta": [0.02, 0.1, 0.2],
        "proof_test_interval": ["1 month", "3 months", "6 months"],
    }
    result = study(edition=1, lambda_d=5.25e-6 / 2, sweep=sweep)
    cases = rows(result, "sweep")
    outside = [case for case in cases if case["pfh_band"] != (3 if case["beta"] == 0.02 else 2)]
    assert len(cases) == 54
    assert [(case["beta"], case["dc"], case["proof_test_interval"]) for case in outside] == [(0.02, 0.2, 4380)]
    plot = next(plot for plot in result["plots"] if plot["key"] == "pfh")
    line = next(line for line in plot["series"] if line["label"] == "β 10 %, T1 2190 h")
    assert (len(plot["series"]), line["x"][2], f"{line['y'][2]:.2e}") == (9, 0.6, "2.00e-07")
    assert plot["bands"][3] == {"label": "SIL 4", "low": 1e-9, "high": 1e-8}


@pytest.mark.parametrize("architecture", ["1oo1", "1oo2", "2oo2", "1oo2D", "2oo3", "1oo3"])
def test_each_point_of_a_sweep_equals_its_own_study(architecture):
    common = {"architecture": architecture, "lambda_s": 1e-6, "element_type": "B"}
    sweep = {
        "dc": {"from": 0, "to": 0.99, "points": 3},
        "lambda_d": {"from": 1e-7, "to": 1e-5, "points": 3, "log": True},
        "beta": [0.02, 0.1],
        "beta_d": [0.02, 0.03],
    }
    points = rows(study(sweep=sweep, **common), "sweep")
    assert len(points) == 18
    for point in points:
        alone = study(**common, **{key: point[key] for key in sweep})
        for key in ("pfd", "pfh", "pfd_band", "pfh_band", "sil_limit"):
            assert point[key] == pytest.approx(alone[key], rel=1e-10, abs=0)


def test_a_large_sweep_is_json_and_says_what_it_leaves_out():
    sweep = {
        "dc": {"from": 0, "to": 0.99, "points": 100},
        "proof_test_interval": {"from": 730, "to": 87600, "points": 100},
    }
    result = study(sweep=sweep)
    assert len(rows(json.loads(json.dumps(result, allow_nan=False)), "sweep")) == 10_000
    assert warned(result, "24 of 100 lines")
    assert warned(result, "above 0.1")


def test_subsystems_in_series_add_and_take_the_weakest_limit():
    sensor = {**CHANNEL, "name": "Sensor", "lambda_s": 2.5e-6, "element_type": "B"}
    valve = {**CHANNEL, "name": "Valve", "architecture": "1oo1", "dc": 0.6, "lambda_s": 0, "element_type": "A"}
    sweep = {"subsystem": "Valve", "dc": [0.9]}
    result = calculate({"kind": "iec61508", "subsystems": [sensor, valve], "sweep": sweep})
    sensor_alone = study()["pfh"]
    assert result["pfh"] == pytest.approx(sensor_alone + 1e-6, rel=1e-10, abs=0)
    assert [row["sil_limit"] for row in rows(result, "subsystems")] == [3, 2]
    assert result["sil_limit"] == 2
    assert rows(result, "sweep")[0]["pfh"] == pytest.approx(sensor_alone + 2.5e-7, rel=1e-10, abs=0)


def test_route_1h_cell_by_cell_on_the_boundaries():
    expected = {0.59: "123012", 0.6: "234123", 0.9: "344234", 0.99: "344344"}
    for dc, cells in expected.items():
        designs = itertools.product("AB", ["2oo2", "2oo3", "1oo3"])
        found = [study(architecture=a, element_type=kind, lambda_s=0, dc=dc)["sil_limit"] for kind, a in designs]
        assert "".join(map(str, found)) == cells
    assert study()["sil_limit"] is None
    assert study(lambda_s=2.5e-6, dc=0.8)["sff"] == pytest.approx(0.9)


def test_a_rate_on_the_limit_is_not_in_the_better_band():
    result = study(architecture="1oo1", lambda_d=1e-6, target={"sil": 3})
    assert (result["pfh_band"], result["target_met"], result["chain"]["mean_rate"]) == (2, False, 1e-7)


def test_inverse_questions_against_algebra():
    result = study(architecture="1oo1", target={"sil": 3, "measure": "pfd"})
    assert result["longest_interval"] == pytest.approx(2 * (1e-3 / 2.5e-6 - 8) / 0.1, rel=1e-5)
    assert result["least_coverage"] == pytest.approx(1 - (1e-3 / 2.5e-6 - 8) / 4380, rel=1e-5)


@pytest.mark.parametrize(
    ("answer", "key", "worse"),
    [
        ("longest_interval", "proof_test_interval", 1.0001),
        ("least_coverage", "dc", 0.9999),
        ("largest_beta", "beta", 1.0001),
    ],
)
def test_an_answer_meets_the_target_and_a_slightly_worse_value_does_not(answer, key, worse):
    common = {"beta_d": None, "target": {"pfh": 1e-8}}
    value = study(**common)[answer]
    assert study(**common, **{key: value})["target_met"]
    assert not study(**common, **{key: value * worse})["target_met"]


def test_targets_that_one_input_cannot_reach_or_loses_again():
    result = study(architecture="1oo1", target={"sil": 4})
    assert result["longest_interval"] is None
    assert warned(result, "No value of this input alone")
    # With 1oo2D, detected failures that the switch misses grow with the coverage.
    result = study(architecture="1oo2D", lambda_d=5e-7, target={"pfh": 1.5e-8})
    assert result["least_coverage"] == 0
    assert warned(result, "missed at some that look better")


def test_rates_from_an_fmeca():
    assert study(lambda_d=None, dc=None, lambda_du="250 FIT", lambda_dd="2250 FIT")["pfd"] == pytest.approx(
        study()["pfd"]
    )


@pytest.mark.parametrize("architecture", ["1oo1", "1oo2", "2oo2", "1oo2D", "2oo3", "1oo3"])
@pytest.mark.parametrize("changes", [{}, {"proof_test_coverage": 0.8, "renewal_interval": 87600}, {"edition": 1}])
def test_the_working_adds_up(architecture, changes):
    if architecture == "1oo3":
        changes = {**changes, "edition": 2}
    for step in study(architecture=architecture, lambda_s=1e-6, **changes)["working"]:
        text = step["substituted"].replace("²", "^2").replace("³", "^3")
        assert parse(text).evaluate({}) == pytest.approx(step["value"], rel=1e-4, abs=0)


def test_outside_the_range():
    assert warned(study(dc=0, lambda_d=2e-5), "above 0.1")
    assert warned(study(proof_test_coverage=0.5, renewal_interval=1e6), "above 0.1")
    chain = study(dc=0, lambda_d=1e-3)["chain"]
    assert chain["mean_rate"] is chain["mean_probability"] is None
    assert "do not apply" in chain["mean_rate_cause"]


@pytest.mark.parametrize(
    ("changes", "field"),
    [
        ({"dc": 1.01}, "dc"),
        ({"dc": 90}, "dc"),
        ({"dc": True}, "dc"),
        ({"lambda_d": 0}, "lambda_d"),
        ({"lambda_d": float("nan")}, "lambda_d"),
        ({"lambda_d": 10**400}, "lambda_d"),
        ({"lambda_du": 1e-7}, "lambda_d"),
        ({"beta": None}, "beta"),
        ({"mttr": -1}, "mttr"),
        ({"architecture": "3oo2"}, "architecture"),
        ({"architecture": "1oo3", "edition": 1}, "architecture"),
        ({"edition": 1, "mrt": 24}, "mrt"),
        ({"edition": 3}, "edition"),
        ({"betad": 0.01}, "betad"),
        ({"element_type": "B"}, "lambda_s"),
        ({"proof_test_coverage": 0.9}, "renewal_interval"),
        ({"sweep": {}}, "sweep"),
        ({"sweep": {"dc": [0.5, 1.5]}}, "sweep.dc[1]"),
        ({"sweep": {"beta": [0.1], "beta_d": [0.1, 0.2]}}, "sweep.beta_d"),
        ({"sweep": {key: {"from": 0, "to": 1, "points": 1000} for key in ("dc", "beta")}}, "sweep"),
        ({"target": {"sil": 5}}, "target.sil"),
        ({"target": {"pfh": 1e-8, "measure": "pfd"}}, "target.measure"),
    ],
)
def test_impossible_input_names_its_place(changes, field):
    with pytest.raises(InputError) as caught:
        study(**changes)
    assert caught.value.field == field
