"""Inheritance, roll-up, targets and analyses."""

import math
import random

import pytest
from django.core.exceptions import ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from pytest import approx

from fixtures.examples.ctc_ei import parts as example
from fta.parts.analyses import Analysis, temperatures
from fta.parts.models import Assembly, AssemblyResult, FailureMode, ModeResult, Part, PartResult
from hazardlog.core.messages import InputError
from hazardlog.core.verification import verify
from tests.fta.parts.boards import PROCESSOR, RESISTOR, entered, fresh, mode, offer, processor_rate, result


def near(value):
    return approx(value, rel=1e-9, abs=0)


def test_each_offer_includes_its_own_quantity_and_none_above(write, rack, board):
    with write() as change:
        change.update(rack, quantity=2)
        change.update(board, quantity=3)
        part = entered(change, board, 1e-7, quantity=4)
    assert [offer(record).rate for record in (part, board, rack)] == [near(4e-7), near(12e-7), near(24e-7)]
    assert (result(board).rate, result(rack).mtbf) == (near(4e-7), near(1 / 12e-7))
    assert "holds 6 of the assembly" in offer(part).warnings[0]
    assert "holds 2 of the assembly" in offer(board).warnings[0]
    assert offer(rack).warnings == []


def test_environment_and_temperature_are_inherited_until_they_are_set(write, make, rack, board):
    part = make(Part, assembly=board, name="CPU", **PROCESSOR)
    for record, values, expected in [
        (rack, {"ambient": "50 °C"}, 4.3888e-6),
        (board, {"temperature_rise": 15}, processor_rate(65)),
        (rack, {"environment": "GM"}, processor_rate(65, pi_e=4)),
        (board, {"temperature_rise": None, "ambient": 0, "environment": "GB"}, processor_rate(0, pi_e=0.5)),
    ]:
        with write() as change:
            change.update(record, **values)
        assert (offer(part).rate, offer(rack).rate) == approx((expected, expected), rel=1e-4, abs=0)


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({"ambient": 90}, "overstress for a part rated 85"),
        ({"ambient": None}, "has an ambient temperature"),
        ({"environment": "CL"}, "gives no rate"),
        ({"environment": ""}, "has an environment"),
    ],
)
def test_a_part_that_the_handbook_comes_to_refuse_leaves_no_total(write, rack, board, values, cause):
    with write() as change:
        change.update(rack, target_rate=1e-3)
        entered(change, rack, 1e-6)
        change.create(Part, assembly=board, name="Motor", part_type="motor_general")
        inputs = RESISTOR["inputs"] | {"rated_temperature": 85}
        change.create(Part, assembly=board, name="R1", family="resistor", inputs=inputs)
    assert result(rack).verdict == "met"
    with write() as change:
        change.update(rack, **values)
    assert (result(rack).rate, result(rack).mtbf, result(rack).verdict) == (None, None, "cannot_be_judged")
    assert cause in offer(rack).cause
    assert Analysis(fresh(rack)).pareto(5) == []


def test_an_empty_sub_assembly_leaves_no_total_under_any_conditions(write, rack, board):
    with write() as change:
        entered(change, rack, 1e-6)
    assert offer(rack).cause == f"{board.ref} has no parts yet."
    assert {point.rate for point in Analysis(fresh(rack)).over_environments()} == {None}


def test_mttr_is_weighted_by_rate_and_needs_every_part(write, rack, board):
    with write() as change:
        change.update(board, quantity=2)
        entered(change, rack, 1e-6, mttr=8)
        untimed = entered(change, board, 1.5e-6)
    assert result(rack).mttr is None
    assert untimed.ref in result(rack).figures.mttr_cause
    with write() as change:
        change.update(rack, mttr="30 min")
    assert offer(rack).mttr == near((1 * 8 + 3 * 0.5) / 4)


@pytest.mark.parametrize(
    ("target", "verdict"), [(None, "no_target"), ("MTBF 900000 h", "met"), (1e-6, "not_met"), ("500 FIT", "not_met")]
)
def test_one_unit_must_be_strictly_below_its_target(write, board, target, verdict):
    with write() as change:
        change.update(board, target_rate=target, quantity=5)
        entered(change, board, 1e-6)
    assert result(board).verdict == verdict


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"ambient": 400}, "ambient"),
        ({"ambient": "warm"}, "ambient"),
        ({"temperature_rise": 5}, "temperature_rise"),
        ({"environment": "XX"}, "environment"),
        ({"quantity": 0}, "quantity"),
        ({"target_rate": 0}, "target_rate"),
        ({"mission_time": 0}, "mission_time"),
        ({"mttr": 1e300}, "mttr"),
    ],
)
def test_bad_settings_are_refused(write, rack, values, field):
    with pytest.raises(ValidationError) as refusal, write() as change:
        change.update(rack, **values)
    assert list(refusal.value.message_dict) == [field]


def test_an_assembly_cannot_be_in_itself(write, rack, board):
    for parent in (rack, board):
        with pytest.raises(ValidationError, match="part of itself"), write() as change:
            change.update(rack, parent=parent)


def test_retiring_and_restoring_an_assembly_takes_its_parts_along(write, rack, board):
    with write() as change:
        entered(change, rack, 1e-6)
        part = entered(change, board, 2e-6)
        failure = mode(change, part, 1, "dangerous")
    with write(reason="Dropped") as change:
        change.retire(board)
    assert result(rack).rate == 1e-6
    assert all("retired" in offer(record).cause for record in (board, part, failure))
    with write() as change:
        change.restore(board)
    assert (result(rack).rate, offer(failure).undetected) == (near(3e-6), 2e-6)


def _summed(assembly):
    own = sum(part.supplier_rate * part.quantity for part in Part.objects.live().filter(assembly=assembly))
    return own + sum(_summed(one) * one.quantity for one in Assembly.objects.live().filter(parent=assembly))


def test_results_kept_edit_by_edit_equal_a_fresh_sum(write, project):
    chance = random.Random(5)
    with write() as change:
        assemblies = [change.create(Assembly, name="Top")]
        for n in range(5):
            assemblies.append(change.create(Assembly, name=str(n), parent=chance.choice(assemblies)))
        for assembly in assemblies:
            entered(change, assembly, 1e-9)
        parts = [entered(change, chance.choice(assemblies), chance.uniform(1e-8, 1e-6)) for _ in range(8)]
        modes = [mode(change, part, 1, "safe") for part in parts]
    for _ in range(25):
        with write(reason="Trial") as change:
            place, part = chance.randrange(1, 6), fresh(chance.choice(parts))
            change.update(assemblies[place], parent=chance.choice(assemblies[:place]), quantity=chance.randint(1, 3))
        with write(reason="Trial") as change:
            if part.retired:
                change.restore(part)
            elif chance.random() < 0.2:
                change.retire(part)
            elif chance.random() < 0.5:
                change.update(part, assembly=chance.choice(assemblies), quantity=chance.randint(1, 9))
            elif not (moved := fresh(chance.choice(modes))).retired:
                change.update(moved, part=part)
        assert [result(one).rate for one in assemblies] == [near(_summed(one)) for one in assemblies]
        assert verify(project).faults == []


def test_verify_finds_a_tampered_rate_and_touching_rebuilds_it(write, project, board):
    with write() as change:
        part = entered(change, board, 1e-6)
        mode(change, part, 1, "dangerous")
    PartResult.objects.update(rate=1e-9)
    assert any(part.ref in fault for fault in verify(project).faults)
    for model in (ModeResult, PartResult, AssemblyResult):
        model.objects.all().delete()
    with write() as change:
        for model in (Assembly, Part, FailureMode):
            change.touch(model, model.objects.values_list("pk", flat=True))
    assert verify(project).faults == []
    assert result(board).undetected == 1e-6


def test_pareto_counts_the_quantities_of_sub_assemblies(write, rack, board):
    with write() as change:
        change.update(board, quantity=3)
        single, repeated = entered(change, rack, 4e-6), entered(change, board, 1e-6, quantity=2)
    lines = [(c.part, c.pieces, c.share, c.cumulative) for c in Analysis(fresh(rack)).pareto(5)]
    assert lines == [(repeated, 6, near(0.6), near(0.6)), (single, 1, near(0.4), near(1))]


def test_sweeps_reach_what_inherits_and_name_what_does_not(write, rack, board):
    with write() as change:
        change.update(board, temperature_rise=10, quantity=2)
        cooled = change.create(Assembly, name="Cooled", parent=rack, ambient=25)
        for assembly in (board, board, cooled):
            change.create(Part, assembly=assembly, name="CPU", **PROCESSOR)
        entered(change, rack, 1e-6)
    analysis = Analysis(fresh(rack))
    cool, hot = analysis.over_temperature([30, 160])
    assert cool.rate == approx(4 * processor_rate(40) + processor_rate(25) + 1e-6, rel=1e-4)
    assert hot.rate is None
    assert "175" in hot.cause
    mobile = next(point for point in analysis.over_environments() if point.environment == "GM")
    assert mobile.rate == approx(4 * processor_rate(65, 4) + processor_rate(25, 4) + 1e-6, rel=1e-4)
    assert analysis.keeping_their_own("ambient") == [cooled]
    assert analysis.steady() == [("A supplier, entered or field rate is taken as it is", 1)]


def test_a_range_of_temperatures_has_both_ends_and_a_limit():
    assert temperatures(20, 45, 10) == [20, 30, 40, 45]
    for bad in ((50, 20, 10), (20, 50, 0), (20, 100, 0.1), (-300, 20, 10)):
        with pytest.raises(InputError):
            temperatures(*bad)


def test_recomputing_takes_no_query_for_each_part(write, rack, board):
    counts = []
    for lines, ambient in ((2, 30), (20, 31)):
        with write() as change:
            for _ in range(lines):
                mode(change, change.create(Part, assembly=board, name="R", **RESISTOR), 1, "safe")
        with CaptureQueriesContext(connection) as queries, write() as change:
            change.update(rack, ambient=ambient)
        counts.append(len(queries))
    assert counts[0] == counts[1]


def test_the_example_gives_the_totals_and_reliabilities_of_its_study(write):
    with write() as change:
        example.load(change)
    rates = {assembly.ref: assembly.result.rate for assembly in Assembly.objects.all()}
    assert rates == {"INTERFACE": near(1.28730e-6), "LDTS": near(1.14365e-6), "EI": near(0.14365e-6)}
    survival = Analysis(Assembly.objects.get(ref="INTERFACE")).survival([1e4, 1e5, 1e6])
    assert [point.total for point in survival] == approx([math.exp(-0.012873), 0.8792, 0.2760], abs=5e-5)
