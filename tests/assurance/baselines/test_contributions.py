"""Which term moved a figure most. An unrepaired event's mean intensity over T is (1 − exp(−λT)) / T."""

from math import expm1

import pytest
from django.utils.html import strip_tags

from fta.parts.models import Assembly
from fta.trees.models import BasicEvent, CommonCauseGroup, Gate
from fta.trees.services import add_input, set_inputs
from hazardlog.assurance.baselines.comparison import compare
from tests.reports.offline import exported

YEAR = 8760


def failed(rate):
    return -expm1(-rate * YEAR)


@pytest.fixture
def moved(project):
    def moved(baseline, record, later=None):
        (rate,) = [rate for rate in compare(project, baseline, later).rates if rate.record.id == str(record.pk)]
        return rate

    return moved


def figures(rate):
    return [(one.name, pytest.approx((one.before, one.after), rel=1e-6, abs=0)) for one in rate.contributions]


def test_the_largest_move_comes_first_and_not_the_largest_factor(chain, take, edit, moved, api, site, project):
    baseline = take()
    edit(chain.cable, rate=1e-9)
    edit(chain.library, supplier_rate=6e-7)
    rate = moved(baseline, chain.hazard, take())
    assert figures(rate) == [
        ("BE01 Relay welds", (failed(4e-7) / YEAR, failed(6e-7) / YEAR)),
        ("BE02 Cable shorts", (failed(1e-7) / YEAR, failed(1e-9) / YEAR)),
    ]
    assert [cause.input.record.label for cause in rate.causes] == ["Relay type", "Cable shorts"]
    line = "BE01 Relay welds: 3.993e-7 /h → 5.984e-7 /h"
    assert line in strip_tags(site().get("/p/line/baselines/compare/?before=BL01").text)
    told = api().get("/api/v1/projects/line/baselines/compare/?before=BL01").data["rates"][0]["contributions"][0]
    assert (told["records"], told["measure"]) == ([str(chain.event.pk)], "intensity")
    edit(chain.cable, rate=2e-9)
    edit(chain.library, supplier_rate=4e-7)
    assert "5.984e-7 /h → 3.993e-7 /h" in exported(project)["Changed rates"]["H01", "What moved most"]


def test_a_cut_set_that_came_or_went_is_zero_on_the_other_side(chain, take, write, moved):
    baseline = take()
    with write() as change:
        both = change.create(Gate, title="Both", type="and")
        set_inputs(change, both, [chain.cable, change.create(BasicEvent, title="Fuse", rate=1e-5)])
        set_inputs(change, chain.tree.top, [chain.event, both])
    assert figures(moved(baseline, chain.tree)) == [
        ("BE02 Cable shorts", (failed(1e-7) / YEAR, 0)),
        ("BE02 + BE03", (0, failed(1e-7) * failed(1e-5) / YEAR)),
    ]


def test_a_cut_set_beyond_the_stored_ones_is_unknown_and_not_zero(chain, take, write, edit, moved):
    with write() as change:
        for number in range(50):
            add_input(change, chain.tree.top, change.create(BasicEvent, title="Wire", rate=2e-7 + number * 1e-9))
    baseline = take()
    edit(chain.cable, rate=1e-5)
    edit(chain.library, supplier_rate=8e-7)
    first, second, *_others = moved(baseline, chain.tree).contributions
    assert (str(first), second.name) == ("BE02 Cable shorts: not stored → 9.575e-6 /h", "BE01 Relay welds")


def test_a_low_demand_hazard_is_compared_by_probabilities(chain, take, edit, make, moved):
    group = make(CommonCauseGroup, title="Same duct", factors=[0.1])
    edit(chain.hazard, demand_mode="low_demand")
    edit(chain.library, supplier_rate=1e-7)
    edit(chain.tree.top, type="and")
    for event in (chain.event, chain.cable):
        edit(event, group=group)
    baseline = take()
    edit(group, factors=[0.2])
    edit(chain.hazard, sil=3)
    assert figures(moved(baseline, chain.hazard)) == [
        ("Common cause [BE01 BE02]", (failed(1e-8), failed(2e-8))),
        ("BE01 + BE02", (failed(9e-8) ** 2, failed(8e-8) ** 2)),
    ]


def test_the_lines_of_an_assembly_add_up_to_its_move(chain, take, edit, moved):
    baseline = take()
    edit(chain.relay, quantity=3)
    edit(chain.lamp, supplier_rate=8e-6)
    edit(Assembly.objects.get(name="Board"), quantity=2)
    assert figures(moved(baseline, chain.board)) == [("P02 Lamp", (9e-6, 8e-6)), ("P01 Relay", (4e-7, 1.2e-6))]
    assert figures(moved(baseline, chain.rack)) == [("ASM02 Board", (9.4e-6, 1.84e-5))]


def test_nothing_is_ranked_across_two_sources_or_without_a_figure(chain, take, edit, moved):
    baseline = take()
    edit(chain.library, supplier_rate=6e-7)
    edit(chain.hazard, rate_source=chain.tree.top_id)
    edit(chain.cable, rate=2e-7)
    assert moved(baseline, chain.hazard).contributions == []
    edit(chain.cable, rate=None)
    assert moved(baseline, chain.tree).contributions == []
