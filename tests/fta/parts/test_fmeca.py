"""Failure modes, their sums, their hazards and their worksheet."""

import math
from uuid import uuid4

import pytest
from django.core.exceptions import ValidationError
from django.urls import reverse
from pytest import approx

from fta.parts.analyses import Analysis
from fta.parts.display import coverage_text, near_one_text
from fta.parts.models import FailureMode
from fta.parts.services.modes import copy_modes
from hazardlog.core.models import Chain
from hazardlog.hazards.models import Hazard, HazardOrigin
from tests.fta.parts.boards import entered, fresh, hazard_on, mode, offer, result


def near(value):
    return approx(value, rel=1e-9, abs=0)


@pytest.fixture
def modes(write, board):
    """Two relays of 500 FIT each, and a driver of 1000 FIT."""
    with write() as change:
        relay, driver = entered(change, board, "500 FIT", quantity=2), entered(change, board, "1000 FIT")
        return {
            "welded": mode(change, relay, "20 %", "dangerous", coverage="90 %", detection="Read-back", severity="A"),
            "open": mode(change, relay, "70 %", "safe", severity="marginal"),
            "noisy": mode(change, relay, "10 %", "no_effect"),
            "stuck": mode(change, driver, "40 %", "dangerous", severity="A", effect_probability=0.5),
            "dead": mode(change, driver, "60 %", "safe", severity="C"),
        }


def test_the_sums_dc_and_sff(write, rack, board, modes):
    with write() as change:
        change.update(board, quantity=3)
    split = result(board).figures.split
    assert (split.safe, split.detected, split.undetected, split.no_effect) == near((1300e-9, 180e-9, 420e-9, 100e-9))
    assert (split.dc, split.sff) == near((180 / 600, 1480 / 1900))
    assert (result(rack).undetected, offer(board).undetected, offer(board).rate) == near((1260e-9, 1260e-9, 6000e-9))
    [survival] = Analysis(fresh(board)).survival([1e6])
    assert (survival.total, survival.dangerous) == near((math.exp(-2), math.exp(-0.6)))


def test_criticality_by_severity(write, rack, board, modes):
    with write() as change:
        change.update(board, quantity=2, mission_time=1000)
    assert result(modes["stuck"]).criticality == near(0.5 * 0.4 * 1e-6 * 1000)
    found = {one.severity: one.criticality for one in Analysis(fresh(rack)).criticality()}
    assert found == {"A Catastrophic": near(2 * 400e-9 * 8760), "C Marginal": near(2 * 1300e-9 * 8760), "": 0}


def test_a_dangerous_mode_offers_only_dangerous_rates_and_a_safe_one_no_zero(modes):
    welded, opened = offer(modes["welded"]), offer(modes["open"])
    assert (welded.rate, welded.undetected, welded.detected) == (None, near(20e-9), near(180e-9))
    assert (opened.rate, opened.undetected) == (near(700e-9), None)


@pytest.mark.parametrize(
    ("values", "cause", "sibling_has_rate"),
    [
        ({"share": "69.9 %"}, "add up to 99.9 %", False),
        ({"share": "80 %"}, "add up to 110 %", False),
        ({"share": None}, "no share yet", False),
        ({"classification": ""}, "not yet classed", True),
    ],
)
def test_an_incomplete_fmeca_is_stored_and_gives_no_figures(write, rack, modes, values, cause, sibling_has_rate):
    with write() as change:
        change.update(modes["open"], **values)
    assert (offer(rack).rate, offer(rack).undetected, result(rack).figures.split) == (near(2e-6), None, None)
    assert cause in offer(rack).cause
    assert (offer(modes["open"]).rate, Analysis(fresh(rack)).criticality()) == (None, [])
    assert (offer(modes["welded"]).undetected is not None) == sibling_has_rate


def test_a_part_without_modes_leaves_no_fmeca_figures(write, board, modes):
    with write() as change:
        extra = entered(change, board, 1e-9)
    assert result(board).figures.split_cause == f"{extra.ref} has no failure modes yet."


@pytest.mark.parametrize(("source", "rate"), [("mode", 20e-9), ("assembly", 420e-9)])
def test_a_verdict_follows_the_shares(write, board, modes, source, rate):
    with write() as change:
        hazard = hazard_on(change, board if source == "assembly" else modes["welded"], thr=1e-6)
    assert (fresh(hazard).standing.verdict, fresh(hazard).standing.value) == ("met", approx(rate, rel=1e-6, abs=0))
    with write() as change:
        change.update(modes["open"], share="50 %")
    assert fresh(hazard).standing.verdict == "cannot_be_judged"


def test_coverage_without_a_means_of_detection_is_flagged(write, rack, modes):
    with write() as change:
        change.update(modes["stuck"], coverage="99 %")
    assert "no means of detection" in offer(modes["stuck"]).warnings[0]
    assert "carry warnings" in offer(rack).warnings[0]


def test_only_a_dangerous_mode_leads_to_a_hazard(write, make, modes):
    hazard = make(Hazard, title="Signal clears wrongly")
    make(HazardOrigin, hazard=hazard, source=modes["welded"])
    with pytest.raises(ValidationError, match="not classed as dangerous"):
        make(HazardOrigin, hazard=hazard, source=modes["open"])
    with pytest.raises(ValidationError, match=f"leads to {hazard.ref}"), write() as change:
        change.update(modes["welded"], classification="safe")


def test_copied_modes_keep_their_shares_and_wait_to_be_classed(write, board, modes):
    with write() as change:
        part = entered(change, board, 1e-6)
        copies = copy_modes(change, modes["welded"].part, part)
    assert [(copy.share, copy.classification, copy.coverage) for copy in copies] == [
        (share, "", None) for share in (0.2, 0.7, 0.1)
    ]
    with pytest.raises(ValidationError, match="already"), write() as change:
        copy_modes(change, modes["welded"].part, part)


def test_figures_never_read_better_than_they_are():
    assert [coverage_text(value) for value in (0.899999, 0.9, 0.99, None)] == ["89.99 %", "90.00 %", "99.00 %", "–"]
    assert [near_one_text(value) for value in (0.87921, 0.9999962, 1e-9)] == ["0.8792", "0.9999962", "1.000e-9"]


@pytest.fixture
def sheet(site, project, board):
    client, url = site(), reverse("failure-mode-grid", args=[project.slug, board.pk])

    def send(**edit):
        since = Chain.objects.get(project=project).length
        body = {"user": "engineer", "since": since, "edits": [{"id": uuid4(), **edit}]}
        answer = client.post(url, body, content_type="application/json").json()
        return *answer["results"].values(), {row["id"]: row["cells"] for row in answer["rows"]}, answer.get("summary")

    return send


def test_a_share_typed_in_the_sheet_redraws_its_siblings_and_the_totals(sheet, modes):
    outcome, rows, summary = sheet(op="set", row=modes["open"].pk, column="share", was="70 %", text="0.6")
    assert outcome == {"outcome": "saved"}
    assert rows[str(modes["welded"].pk)]["rate"]["value"] == "No rate"
    assert "add up to 90 %" in summary
    assert str(modes["stuck"].pk) not in rows


def test_a_mode_moved_to_another_part_redraws_the_part_that_it_left(sheet, modes):
    was, other = modes["noisy"].part, modes["stuck"].part
    _outcome, rows, _summary = sheet(op="set", row=modes["noisy"].pk, column="part", was=str(was), text=other.ref)
    assert set(rows) == {str(one.pk) for one in modes.values()}


def test_the_sheet_adds_rows_and_links_hazards(sheet, modes):
    row = uuid4()
    sheet(op="add", row=row, cells={"part": modes["stuck"].part.ref, "title": "Slow"})
    sheet(op="set", row=row, column="severity", text="b")
    assert FailureMode.objects.get(pk=row).severity == "B Critical"
    sheet(op="set", row=modes["stuck"].pk, column="hazards", text="Signal clears wrongly")
    assert HazardOrigin.objects.get(source=modes["stuck"].pk).hazard.title == "Signal clears wrongly"
    outcome, _rows, _summary = sheet(op="set", row=modes["dead"].pk, column="hazards", text="Another")
    assert outcome["outcome"] == "refused"
    assert Hazard.objects.count() == 1


@pytest.fixture
def hazard(write, modes):
    """Met: 20 FIT undetected, against 50."""
    with write() as change:
        return hazard_on(change, modes["welded"], thr=5e-8)


def test_a_cell_that_would_turn_a_verdict_waits_for_its_confirmation(sheet, project, modes, hazard):
    edit = {"op": "set", "row": modes["welded"].pk, "column": "coverage", "was": "90 %", "text": "60 %"}
    length = Chain.objects.get(project=project).length
    held, _rows, _summary = sheet(**edit)
    assert (held["outcome"], held["message"]) == ("held", "This would turn 1 verdict.")
    assert held["lines"] == [f"{hazard}: Met 2.000e-8 /h → Not met 8.000e-8 /h"]
    assert (Chain.objects.get(project=project).length, fresh(hazard).standing.verdict) == (length, "met")
    assert sheet(**edit, confirm=held["confirm"])[0] == {"outcome": "saved"}
    assert fresh(hazard).standing.verdict == "not_met"


def test_a_cell_that_only_moves_a_rate_is_saved_at_once(sheet, modes, hazard):
    assert sheet(op="set", row=modes["welded"].pk, column="coverage", was="90 %", text="80 %")[0]["outcome"] == "saved"
    assert fresh(hazard).standing.value == approx(40e-9, rel=1e-6, abs=0)


def test_a_confirmation_covers_only_the_verdicts_that_were_shown(sheet, write, modes, hazard):
    edit = {"op": "set", "row": modes["welded"].pk, "column": "coverage", "was": "90 %", "text": "60 %"}
    shown = sheet(**edit)[0]
    with write() as change:
        hazard_on(change, modes["welded"], thr=3e-8)
    assert sheet(**edit, confirm=shown["confirm"])[0]["message"] == "This would turn 2 verdicts."


def test_a_verdict_does_not_turn_unseen_by_way_of_shares_that_do_not_add_up(sheet, modes, hazard):
    for name, was, text, after in (("open", "70 %", "10 %", "Cannot be judged"), ("welded", "20 %", "80 %", "Not met")):
        edit = {"op": "set", "row": modes[name].pk, "column": "share", "was": was, "text": text}
        held = sheet(**edit)[0]
        assert f"→ {after}" in held["lines"][0]
        sheet(**edit, confirm=held["confirm"])
    assert fresh(hazard).standing.verdict == "not_met"


def test_adding_and_removing_a_row_ask_too(sheet, modes, hazard):
    added = sheet(op="add", row=uuid4(), cells={"part": modes["welded"].part.ref, "title": "Slow"})[0]
    removed = sheet(op="remove", row=modes["noisy"].pk)[0]
    assert (added["outcome"], removed["outcome"]) == ("held", "held")
    assert FailureMode.objects.live().count() == len(modes)
