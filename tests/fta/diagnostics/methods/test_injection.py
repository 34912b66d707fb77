import itertools

import pytest

from fta.diagnostics.methods import calculate
from fta.studies.result import rows
from hazardlog.core.messages import InputError
from tests.fta.diagnostics.methods.links import RATES, link

FAR, UNCHECKED = {"bus": "Car 2"}, {"check_variable": False}
BLIND = {"marks_bad": False}
NO_HEARTBEAT = {"heartbeat_period_ms": None, "on_hung_host": None}


def outcome(study, fault, element="Brake"):
    row = next(r for r in rows(calculate(study), "injections") if (r["fault"], r["element"]) == (fault, element))
    return row["path"], row["time"]


@pytest.mark.parametrize(
    ("study", "fault", "element", "expected"),
    [
        (link(), "Dead bus board", "Brake", ("Freshness", 3 * 64)),
        (link(signal={"period_ms": 100}), "Silent source", "Brake", ("Freshness", 19 * 16)),
        (link(), "Hung host", "Brake", ("Heartbeat → Freshness", 4 * 50 + 3 * 64)),
        (link({"on_hung_host": "mark_bad"}), "Hung host", "Brake", ("Heartbeat → Check variable", 4 * 50 + 64)),
        (link(NO_HEARTBEAT), "Hung host", "Brake", (None, None)),
        (link({"on_hung_host": "none"}), "Hung host", "Brake", (None, None)),
        (link(), "Dead bus board", "Cab", ("Heartbeat", 4 * 50)),
        (link(), "Hung host", "Cab", ("Heartbeat", 4 * 50)),
        (link(FAR), "Silent source", "Brake", ("Freshness → Check variable", 3 * 64 + 100 + 25)),
        (link(FAR, gateway=BLIND), "Silent source", "Brake", (None, None)),
        (
            link(FAR, UNCHECKED),
            "Silent source",
            "Brake",
            ("Freshness → Check variable → Supervisor status", 384 + 125 + 256),
        ),
        (link(FAR, UNCHECKED, gateway=BLIND), "Silent source", "Brake", (None, None)),
        (
            link(FAR, UNCHECKED, gateway=BLIND, supervisor={"period_ms": 256, "bus": "Car 2"}),
            "Silent source",
            "Brake",
            ("Freshness → Supervisor status", 3 * 128 + 256 + 256),
        ),
        (link(FAR, UNCHECKED), "Silent signal", "Pressure", (None, None)),
        (link(signal={"period_ms": 2048}), "Silent source", "Brake", (None, None)),
        (
            link(signal={"period_ms": 2048, **UNCHECKED}),
            "Silent source",
            "Brake",
            ("Freshness → Supervisor status", 640),
        ),
        (link(), "Data flagged bad", "Pressure", ("Check variable", 64)),
        (link(FAR, jitter_ms=2), "Data flagged bad", "Pressure", ("Check variable", 66 + 127)),
        (link(signal=UNCHECKED), "Data flagged bad", "Pressure", (None, None)),
        (link(), "Forced data", "Pressure", (None, None)),
        (link(), "Wrong data", "Pressure", (None, None)),
    ],
)
def test_mechanism_and_worst_time(study, fault, element, expected):
    assert outcome(study, fault, element) == expected


def silence_behind_a_gateway(period, gateway_period, cycle, phases):
    """Millisecond by millisecond, with free-running clocks: when does the receiver see the data marked bad?"""
    source_phase, timer_phase, gateway_phase, receiver_phase = phases
    timer, marked = 0, False
    for now in itertools.count(-200):
        if marked and now % cycle == receiver_phase:
            return now
        if now > 0 and now % gateway_period == gateway_phase and timer >= 3 * period:
            marked = True
        if now % 16 == timer_phase:
            timer += 16
        if now <= 0 and now % period == source_phase:
            timer = 0
    return None


def test_the_worst_time_is_the_worst_of_all_phases():
    every = itertools.product([0, 1, 19], range(16), range(7), range(5))
    worst = max(silence_behind_a_gateway(20, 7, 5, phases) for phases in every)
    study = link(FAR, {"period_ms": 20}, gateway={"marks_bad": True, "period_ms": 7})
    study["devices"][1]["cycle_ms"] = 5
    assert outcome(study, "Silent source")[1] == worst


def test_coverage_is_weighted_by_rate():
    result = calculate(link())
    total = sum(RATES.values()) + RATES["dead_board"] + RATES["hung_host"]
    assert result["coverage"] == pytest.approx(1 - 7.6e-8 / total)
    assert result["chain"]["mean_rate"] == 7.6e-8
    assert [entry["key"] for entry in result["undetected"]] == ["forced:Pressure", "wrong:Pressure"]
    assert result["warnings"] == []


@pytest.mark.parametrize(("limit", "late"), [(392, []), (391, ["hung_host:Brake"])])
def test_a_late_detection_is_no_detection(limit, late):
    result = calculate(link(signal={"limit_ms": limit}))
    assert [entry["key"] for entry in result["undetected"] if entry["guide_word"] == "Late"] == late
    assert result["undetected_rate"] == pytest.approx(7.6e-8 + 2e-6 * len(late), abs=0, rel=1e-12)


def test_a_devices_fault_counts_once_and_must_be_seen_for_all_its_signals():
    study = link()
    study["signals"] += [{**study["signals"][0], "name": name, "period_ms": 2048} for name in ("Wear", "Heat")]
    result = calculate(study)
    [entry] = [entry for entry in result["undetected"] if entry["key"] == "dead_board:Brake"]
    assert (entry["consequence"], entry["rate"]) == ("Receivers go on accepting: Wear, Heat.", 1e-6)
    assert rows(result, "coverage")[0]["coverage"] == 0.5


def test_a_missing_rate_is_not_zero():
    result = calculate(link(default_rates={**RATES, "wrong": None}))
    assert result["coverage"] is result["chain"]["mean_rate"] is None
    assert "Wrong data (Pressure)" in result["chain"]["mean_rate_cause"]
    assert calculate(link(signal={"rates": {"wrong": 0}}))["chain"]["mean_rate"] == 6e-9


@pytest.mark.parametrize(
    ("study", "words"),
    [
        (link(signal={"period_ms": 1333}), None),
        (link(signal={"period_ms": 1334}), "Pressure: It can never go stale"),
        (link(signal={"period_ms": 32}), None),
        (link(signal={"period_ms": 16}), "Pressure: It can go stale falsely"),
        (link(signal={"period_ms": 4}), "Pressure: It goes stale falsely"),
        (link(FAR, {"period_ms": 32}), "Pressure: It goes stale falsely"),
        (link(FAR, gateway=BLIND), "Pressure: Behind the gateway"),
        (link({"status_period_ms": 2048}), "Status signal of Brake: It can never go stale"),
        (link({"status_period_ms": None, "status_bit": None}, UNCHECKED), "Pressure: It has no check variable"),
        (link(NO_HEARTBEAT), "Brake: This device has no heartbeat"),
    ],
)
def test_design_warnings(study, words):
    warnings = calculate(study)["warnings"]
    assert [warning[: len(words or "")] for warning in warnings] == ([words] if words else [])


@pytest.mark.parametrize(
    ("study", "field"),
    [
        (link(signal={"period_ms": 0}), "signals[0].period_ms"),
        (link(signal={"source": "Door"}), "signals[0].source"),
        (link(signal={"receivers": ["Brake"]}), "signals[0].receivers"),
        (link(signal={"check_variable": "yes"}), "signals[0].check_variable"),
        (link(signal={"rates": {"dead_board": 1e-6}}), "signals[0].rates.dead_board"),
        (link({"status_bit": 64}), "devices[0].status_bit"),
        (link({"name": "Cab"}), "devices[1].name"),
        (link({"on_hung_host": None}), "devices[0].on_hung_host"),
        (link(FAR, gateway=None), "gateway"),
        (link(supervisor=None), "supervisor"),
        (link(timer={"ceiling_ms": 8}), "timer.ceiling_ms"),
    ],
)
def test_impossible_links(study, field):
    with pytest.raises(InputError) as caught:
        calculate(study)
    assert caught.value.field == field


def test_a_receiver_whose_board_does_nothing_about_a_hung_host_is_flagged():
    study = link()
    study["devices"][1]["on_hung_host"] = "none"
    [warning] = calculate(study)["warnings"]
    assert warning.startswith("Cab: As a receiver, its hung host counts as detected")
