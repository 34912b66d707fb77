"""A part's rate: how it is chosen, what is refused, and what the library does."""

import math

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from pytest import approx

from fta.parts.models import Assembly, LibraryPart, Part
from fta.parts.services.library import copy_from_projects, move_to_library
from hazardlog.core.changes import changing
from hazardlog.core.models import Member
from tests.fta.parts.boards import RESISTOR, RESISTOR_RATE, entered, offer, result

SUPPLIER = {"supplier_rate": "120 FIT", "supplier_source": "Data sheet"}
FIELD = {"field_failures": 0, "field_hours": 1e6, "field_confidence": "90 %", "field_source": "Depot"}


def near(value):
    return approx(value, rel=1e-4, abs=0)


def test_parts_count_takes_the_environment_and_the_quantity(make, board):
    part = make(Part, assembly=board, name="U1", quantity=3, part_type="mos_up_32", inputs={"quality": "COTS"})
    assert offer(part).rate == near(3 * 0.34e-6 * 10)
    assert part.inputs == {"quality": "commercial"}


def test_three_rates_stand_side_by_side_and_only_the_chosen_one_counts(write, make, board):
    part = make(Part, assembly=board, name="R1", rate_used="predicted", **RESISTOR, **SUPPLIER, **FIELD)
    # With no failures, the upper bound is −ln(1 − C) / T.
    for used, rate in (("predicted", RESISTOR_RATE), ("supplier", 1.2e-7), ("field", -math.log(0.1) / 1e6)):
        with write() as change:
            change.update(part, rate_used=used)
        assert result(board).rate == near(rate)


def test_another_rate_never_stands_in_for_the_chosen_one(make, board):
    part = make(Part, assembly=board, name="R1", rate_used="predicted", family="resistor", **SUPPLIER)
    assert offer(part).rate is None
    assert "Style: This is missing" in offer(part).cause


@pytest.mark.parametrize(
    ("values", "field", "words"),
    [
        ({"part_type": "flux capacitor"}, "part_type", "not a part type"),
        ({"family": "valve"}, "family", "not a part-stress family"),
        ({"part_type": "fuse", "family": "fuse"}, "family", "not both"),
        ({"part_type": "r_RM", "inputs": {"quality": "superb"}}, "inputs.quality", "not known here"),
        ({"family": "resistor", "inputs": {"colour": "red"}}, "inputs.colour", "not an input"),
        ({"family": "microcircuit", "inputs": {"gates": "many"}}, "inputs.gates", "not a number"),
        ({"family": "resistor", "inputs": RESISTOR["inputs"] | {"power": 1}}, "inputs.power", "overstress"),
        ({"family": "resistor", "inputs": [1]}, "inputs", "names and values"),
        ({"inputs": {"quality": "M"}}, "inputs", "Choose one first"),
        (SUPPLIER | {"supplier_rate": 0}, "supplier_rate", "zero"),
        (SUPPLIER | {"supplier_rate": -1e-6}, "supplier_rate", "negative"),
        (SUPPLIER | {"supplier_rate": 120}, "supplier_rate", "Check the unit"),
        ({"supplier_rate": 1e-6}, "supplier_source", "where this comes from"),
        (FIELD | {"field_hours": None}, "field_hours", "missing"),
        (FIELD | {"field_confidence": 1}, "field_confidence", "below 100 %"),
        (SUPPLIER | FIELD, "rate_used", "more than one"),
        (SUPPLIER | {"rate_used": "field"}, "rate_used", "not given"),
    ],
)
def test_bad_rate_data_are_refused_by_field(make, board, values, field, words):
    with pytest.raises(ValidationError) as refusal:
        make(Part, assembly=board, name="X", **values)
    assert words in refusal.value.message_dict[field][0]


@pytest.mark.parametrize(
    ("values", "cause"),
    [
        ({}, "no part type or rate yet"),
        ({"part_type": "fuse", "type_confirmed": False}, "not confirmed"),
        ({"part_type": "r_RM"}, "Quality: This is missing"),
        ({"part_type": "fuse", "quantity": None}, "quantity is missing"),
    ],
)
def test_an_incomplete_line_is_stored_and_leaves_no_total(write, rack, board, values, cause):
    with write() as change:
        entered(change, board, 1e-6)
        part = change.create(Part, assembly=board, designators="R1, R2", **values)
    for record in (part, board, rack):
        assert offer(record).rate is None
        assert cause in offer(record).cause
        assert part.ref in offer(record).cause


@pytest.mark.parametrize("values", [{"fitted": False}, {"quantity": 0}])
def test_a_line_that_is_not_fitted_counts_nowhere_and_offers_no_zero(write, board, values):
    with write() as change:
        entered(change, board, 1e-6)
        absent = change.create(Part, assembly=board, name="Option", **values)
    assert result(board).rate == 1e-6
    assert offer(absent).rate is None
    assert "not fitted" in offer(absent).cause


def test_every_use_follows_the_library_part(write, make, rack, board):
    shared = make(LibraryPart, name="Adaptor", **SUPPLIER)
    make(Part, assembly=board, library_part=shared, quantity=4)
    make(Part, assembly=rack, library_part=shared)
    with write() as change:
        change.update(shared, supplier_rate="200 FIT")
    assert (result(board).rate, result(rack).rate) == (near(8e-7), near(1e-6))
    with pytest.raises(ValidationError, match="still used"), write(reason="Obsolete") as change:
        change.retire(shared)


def test_a_use_gives_its_own_stress_but_no_rate_data(write, make, board):
    shared = make(LibraryPart, name="1k", family="resistor", inputs={"style": "RM", "rated_power": 0.125})
    use = make(Part, assembly=board, library_part=shared, inputs={"power": "50 mW"})
    assert offer(use).rate == near(RESISTOR_RATE)
    with pytest.raises(ValidationError, match="comes from the library"), write() as change:
        change.update(use, **SUPPLIER)
    with write() as change:
        change.update(shared, family="fuse", inputs={})
    assert "“power” is not an input" in offer(use).cause


def test_a_use_may_take_its_temperature_in_another_way(make, board):
    shared = make(LibraryPart, name="1k", family="resistor", inputs=RESISTOR["inputs"] | {"temperature_rise": 30})
    use = make(Part, assembly=board, library_part=shared, inputs={"temperature_from": "case", "case_temperature": 55})
    assert offer(use).rate == near(RESISTOR_RATE)


def test_moving_a_part_to_the_library_keeps_its_rate(write, make, board):
    part = make(Part, assembly=board, designators="R1", **RESISTOR)
    with write() as change:
        shared = move_to_library(change, part, part.version)
    assert (part.library_part, part.family, shared.family) == (shared, "", "resistor")
    assert offer(part).rate == near(RESISTOR_RATE)


def test_only_a_member_copies_another_library_and_the_copy_is_its_own(write, users, other_project):
    with changing(other_project, users["outsider"]) as change:
        original = change.create(LibraryPart, name="Adaptor", **SUPPLIER)
    with pytest.raises(ValidationError, match="no such library part"), write() as change:
        copy_from_projects(change, [original.pk])
    with changing(other_project, users["outsider"]) as change:
        change.create(Member, user=users["engineer"], role="viewer")
    with write() as change:
        [copy] = copy_from_projects(change, [original.pk])
    with changing(other_project, users["outsider"]) as change:
        change.update(original, supplier_rate=1e-6)
    copy.refresh_from_db()
    assert (copy.supplier_rate, copy.copied_from) == (1.2e-7, "Other line, LIB01, v1")


@pytest.mark.parametrize("role", ["assessor", "viewer"])
def test_readers_cannot_write(write, role):
    with pytest.raises(PermissionDenied), write(role) as change:
        change.create(Assembly, name="Rack")
