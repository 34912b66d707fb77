"""Block diagrams and cost. The on-board system is that of Kim, Cha, Kim and Lee (2012), with recomputed figures."""

import itertools
import math

import pytest

from fta.redundancy.methods import calculate
from fta.studies.result import rows
from hazardlog.core.messages import InputError

MTTFS = {"ATP": 261834, "Balise": 213246, "Loop": 668852, "ATC": 10593220, "ATS": 10416667}
SPEED = {"name": "Speed", "parallel": [{"name": "Tachometer", "mttf": 104251}, {"name": "Doppler", "mttf": 166389}]}
ONBOARD = {
    "series": [
        *({"name": name, "mttf": mttf} for name, mttf in MTTFS.items()),
        SPEED,
        {"name": "Processor", "mttf": 10017},
        {"name": "Display", "mttf": 25000},
    ]
}


def close(expected, rel=1e-10):
    return pytest.approx(expected, rel=rel, abs=0)


def units(*rates, **extra):
    return [{"name": f"U{number}", "rate": rate, **extra} for number, rate in enumerate(rates)]


def solve(diagram, time=1000, **settings):
    return calculate({"kind": "block_diagram", "diagram": diagram, "mission_time": time, **settings})


def test_the_on_board_system_exactly_and_by_the_shortcut():
    result = solve(ONBOARD, 360)
    assert round(result["reliability"], 6) == 0.947417
    assert (round(result["shortcut_reliability"], 6), f"{result['shortcut_rate']:.5e}") == (0.945774, "1.54866e-04")
    pair = next(step for step in result["working"] if step["part"] == "Speed" and step["symbol"] == "λ")
    assert round(1 / pair["value"]) == 206547
    rest, a, b = sum(1 / mttf for mttf in (*MTTFS.values(), 10017, 25000)), 1 / 104251, 1 / 166389
    assert result["mttf"] == close(1 / (rest + a) + 1 / (rest + b) - 1 / (rest + a + b))
    assert result["chain"]["mean_rate"] == close(-math.log(0.947417) / 360, 1e-4)
    assert all("approximate" in f["label"] for f in result["figures"] if f["key"].startswith("shortcut"))


def test_the_weak_units_are_the_ones_to_duplicate():
    result = solve(ONBOARD, 360, least_reliability=0.99)
    first, second, *_ = rows(result, "duplication")
    processor, display = (2 - math.exp(-360 / mttf) for mttf in (10017, 25000))
    assert (first["name"], second["name"], result["duplicates_needed"]) == ("Processor", "Display", 2)
    assert first["reliability"] == close(result["reliability"] * processor)
    assert second["cumulative"] == close(result["reliability"] * processor * display)


def test_a_duplicate_is_worth_it_when_it_saves_more_than_it_costs():
    diagram = {"series": [{"name": "Dear", "rate": 1e-4, "cost": 900}, {"name": "Cheap", "rate": 1e-5, "cost": 5}]}
    table = rows(solve(diagram, failure_cost=1000), "duplication")
    assert [(row["name"], row["worth"]) for row in table] == [("Cheap", True), ("Dear", False)]


@pytest.mark.parametrize("k", [1, 2, 3, 4])
def test_k_of_four_unequal_units_against_enumeration(k):
    rates = [1e-4, 3e-4, 7e-4, 2e-3]
    expected = sum(
        math.prod(math.exp(-r * 1000) if up else 1 - math.exp(-r * 1000) for r, up in zip(rates, ups, strict=True))
        for ups in itertools.product([0, 1], repeat=4)
        if sum(ups) >= k
    )
    result = solve({"k": k, "of": units(*rates)})
    assert (result["reliability"], result["unreliability"]) == close((expected, 1 - expected))
    assert result["fault_tree"]["gates"][0]["min"] == 5 - k


def test_mttf_of_many_channels_and_of_rates_ten_orders_apart():
    assert solve({"k": 40, "of": units(*[1e-3] * 100)})["mttf"] == close(sum(1e3 / i for i in range(40, 101)))
    assert solve({"parallel": units(1e-11, 0.1)})["mttf"] == close(1e11 + 10 - 1 / (0.1 + 1e-11))


def test_tiny_probabilities_keep_their_digits():
    result = solve({"parallel": units(*[1e-12] * 4)}, 1e4)
    assert result["unreliability"] == close(1e-32, 1e-7)
    chain = result["chain"]
    assert (chain["mean_rate"], chain["peak_rate"], chain["mean_probability"]) == close((1e-36, 4e-36, 2e-33), 1e-6)


def test_a_bridge_counts_each_shared_unit_once():
    a, b, c, d, e = units(*[1e-4] * 5)
    same = [{"same_as": f"U{number}"} for number in range(5)]
    paths = [[same[0], e, same[3]], [a, b], [c, d], [same[2], same[4], same[1]]]
    result = solve({"parallel": [{"series": path} for path in paths]})
    p = math.exp(-0.1)
    assert result["reliability"] == close(2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5)
    assert result["mttf"] == close(49 / 60 * 1e4)
    assert len(result["fault_tree"]["events"]) == 5


def test_repair_time_is_weighted_by_rate_and_never_guessed():
    diagram = {"series": [{"name": "A", "rate": 3e-6, "mttr": 1}, {"name": "B", "rate": 1e-6, "mttr": 5}]}
    assert solve(diagram)["mttr"] == close(2)
    del diagram["series"][1]["mttr"]
    assert "mttr" not in solve(diagram)
    assert "have none: B" in solve(diagram)["warnings"][0]


def nested(depth):
    return {"series": [nested(depth - 1)]} if depth else units(1e-6)[0]


@pytest.mark.parametrize(
    ("diagram", "field"),
    [
        ({"k": 3, "of": units(1e-6, 1e-6)}, "diagram.k"),
        ({"k": 1, "series": units(1e-6)}, "diagram.k"),
        ({"series": []}, "diagram.series"),
        ({"series": units(0)}, "diagram.series[0].rate"),
        ({"series": [{"name": "No data"}]}, "diagram.series[0]"),
        ({"parallel": units(1e-6) * 2}, "diagram.parallel[1].name"),
        ({"parallel": [*units(1e-6), {"same_as": "U0"}]}, "diagram.parallel"),
        ({"parallel": [*units(1e-6), {"same_as": "U9"}]}, "diagram.parallel[1].same_as"),
        (nested(21), "diagram"),
    ],
)
def test_impossible_diagrams(diagram, field):
    with pytest.raises(InputError) as caught:
        solve(diagram)
    assert caught.value.field == field


def cost(**settings):
    return calculate({"kind": "k_of_n_cost", "channel_cost": 1e6, "channel_reliability": 0.945774, **settings})


@pytest.mark.parametrize(
    ("k", "ratio", "millions", "cheapest", "reliable"),
    [
        (2, 5, [2.528, 3.043, 4.003], 2, 3),
        (2, 10, [3.055, 3.085, 4.006], 2, 3),
        (2, 20, [4.110, 3.170, 4.012], 3, 3),
        (3, 5, [3.770, 4.082, 5.007], 3, 4),
        (3, 10, [4.540, 4.164, 5.015], 4, 4),
        (3, 20, [6.080, 4.328, 5.029], 4, 4),
    ],
)
def test_cost_against_n(k, ratio, millions, cheapest, reliable):
    result = cost(k=k, failure_cost=ratio * 1e6, least_reliability=0.95)
    assert [round(row["cost"] / 1e6, 3) for row in rows(result, "costs")[:3]] == millions
    assert (result["cheapest_n"], result["cheapest_reliable_n"]) == (cheapest, reliable)


@pytest.mark.parametrize(("shortcut", "reliability"), [(False, 0.947417), (True, 0.945774)])
def test_several_cases_with_a_diagram_as_the_channel(shortcut, reliability):
    channel = {"channel_reliability": None, "channel": ONBOARD, "mission_time": 360, "shortcut": shortcut}
    result = cost(k=[2, 3], failure_cost=[5e6, 20e6], **channel)
    assert (round(result["channel_reliability"], 6), result["exact"]) == (reliability, not shortcut)
    assert [row["cheapest_n"] for row in rows(result, "cheapest")] == [2, 3, 3, 4]


def test_a_limit_on_n():
    result = cost(k=2, max_n=2, failure_cost=20e6, least_reliability=0.99)
    assert result["cheapest_reliable_n"] is None
    assert len(result["warnings"]) == 2
    with pytest.raises(InputError, match="k is 3"):
        cost(k=3, max_n=2, failure_cost=1)
