"""An event that chooses among its source's rates, or multiplies them."""

import pytest
from django.core.exceptions import ValidationError

from fta.sources import OfferedRate
from fta.trees.event_data import event_data
from fta.trees.models import BasicEvent
from hazardlog.core.models import IndexEntry
from tests.fta.studies.stored import part
from tests.fta.trees.building import cause, event, form_data, gate, judged, standing, warnings

FMECA = OfferedRate(rate=1e-5, undetected=1e-6, detected=3e-6, mttr=2, undetected_mttr=5, detected_mttr=9)


@pytest.mark.parametrize(
    ("values", "undetected", "detected", "repair_time"),
    [
        ({}, 2e-6, 6e-6, 5),
        ({"takes": "rate"}, 2e-5, 0, 2),
        ({"takes": "rate", "dangerous_fraction": 0.5, "coverage": 0.9}, 1e-6, 9e-6, 2),
        ({"takes": "dangerous"}, 8e-6, None, 9),
        ({"takes": "undetected"}, 2e-6, None, 5),
    ],
)
def test_the_rate_that_is_taken_is_multiplied_once(values, undetected, detected, repair_time):
    data = event_data(BasicEvent(ref="E", law="repairable", factor=2, source=IndexEntry(ref="P"), **values), FMECA)
    assert data.item.failure.rate == pytest.approx(undetected, rel=1e-12, abs=0)
    assert data.detected == (detected and pytest.approx(detected, rel=1e-12, abs=0))
    assert data.item.failure.repair_time == repair_time


def test_a_source_without_the_chosen_rate_gives_no_verdict(make, write):
    board = part(make, rate=1e-7)
    with write() as change:
        _tree, hazard = judged(
            change, gate(change, "TOP", "or", event(change, "A", source=board.pk, takes="dangerous"))
        )
    assert standing(hazard).value is None
    assert "gives no dangerous rate" in cause(hazard)


@pytest.mark.parametrize(("factor", "warned"), [(0.5, True), (2, False)])
def test_a_share_of_the_undetected_rate_is_warned_of(make, write, factor, warned):
    board = part(make, dangerous=0.5, coverage=0.9)
    with write() as change:
        _tree, hazard = judged(change, gate(change, "TOP", "or", event(change, "A", source=board.pk, factor=factor)))
    assert ("The factor entered for A" in warnings(hazard)) == warned


@pytest.mark.parametrize(
    ("values", "field"),
    [
        ({"factor": 0}, "factor"),
        ({"factor": 1e308}, "factor"),
        ({"factor": 2, "source": None, "rate": 1e-6}, "factor"),
        ({"takes": "rate", "law": "fixed"}, "takes"),
        ({"takes": "dangerous", "coverage": 0.9}, "coverage"),
        ({"takes": "undetected", "detected": "repaired"}, "detected"),
    ],
)
def test_what_would_be_ignored_or_counted_twice_is_refused(make, values, field):
    board = part(make, dangerous=0.5, coverage=0.9)
    with pytest.raises(ValidationError) as refusal:
        make(BasicEvent, title="A", **{"source": board.pk} | values)
    assert list(refusal.value.message_dict) == [field]


def test_the_page_shows_the_factor_and_an_entered_rate_drops_it(make, site):
    board, client = part(make, dangerous=0.5, coverage=0.9), site()
    made = make(BasicEvent, title="A", source=board.pk, takes="dangerous", factor=4)
    page = client.get(made.get_absolute_url()).text
    assert "λD × 4" in page
    assert "1.000e-6 /h × 4 = <strong>4.000e-6 /h" in page
    client.post(made.url("edit"), form_data(client.get(made.url("edit")), source="", rate="1e-7", factor="5"))
    made.refresh_from_db()
    assert (made.rate, made.takes, made.factor) == (1e-7, "", None)
