"""Stored studies in the live chain: from parts, to hazards and basic events."""

import math

import pytest
from django.core.exceptions import ValidationError

from fta.parts.models import Assembly, FailureMode, Part
from fta.studies.links import link_to
from fta.studies.models import Study, StudyResult, StudySource
from fta.trees.models import BasicEvent, FaultTree
from fta.trees.services import add_input
from hazardlog.core.changes import changing
from hazardlog.core.messages import InputError
from hazardlog.core.translation import say
from hazardlog.core.verification import verify
from hazardlog.hazards.models import Hazard, Standing
from tests.fta.studies.stored import SINGLE, part, result_of, voting

TAKEN = {"lambda_d": "dangerous", "lambda_s": "safe"}


def close(value):
    return pytest.approx(value, rel=1e-6, abs=0)


def standing(hazard):
    return Standing.objects.get(hazard=hazard)


def diagram(make, rate, **inputs):
    pair = {"parallel": [{"name": name, "rate": rate} for name in "AB"]}
    return make(Study, type="block_diagram", name="Pair", inputs={"diagram": pair, "mission_time": 1000} | inputs)


def test_a_verdict_follows_a_part_through_a_study(make, write):
    board = part(make)
    study = voting(make, lambda_d=link_to(board, "rate", factor=0.5), dc=0.95)
    hazard = make(Hazard, title="Wrong output", sil=3, rate_source=study.pk)
    assert (standing(hazard).verdict, standing(hazard).value) == ("met", close(5e-8))
    with write() as change:
        change.update(board, supplier_rate=4e-6)
    assert (standing(hazard).verdict, standing(hazard).value) == ("not_met", close(1e-7))


def test_the_fmeca_gives_rate_coverage_and_repair_time(make):
    board = part(make, dangerous=0.25, coverage=0.9)
    links = {
        key: link_to(board, take) for key, take in [("lambda_d", "dangerous"), ("dc", "coverage"), ("mttr", "mttr")]
    }
    result = result_of(voting(make, **links))
    assert result["pfh"] == close(5e-8)
    assert result["pfd"] == close(5e-8 * (4380 + 4) + 4.5e-7 * 4)


def test_a_source_without_a_rate_cannot_be_judged_until_it_has_one(make, write):
    board = part(make, rate=None)
    study = voting(make, lambda_d=link_to(board, "rate"))
    hazard = make(Hazard, title="Wrong output", sil=1, rate_source=study.pk)
    assert (standing(hazard).verdict, standing(hazard).value) == ("cannot_be_judged", None)
    assert "P01 Board gives no total failure rate" in say(standing(hazard).cause)
    assert Study.offered_rates([study.pk])[study.pk].undetected is None
    with write() as change:
        change.update(board, supplier_rate=1e-6, supplier_source="Data sheet")
    assert standing(hazard).value == close(1e-8)


def test_other_inputs_are_checked_while_a_source_has_no_rate(make):
    with pytest.raises(InputError) as refusal:
        voting(make, lambda_d=link_to(part(make, rate=None), "rate"), dc=1.2)
    assert refusal.value.field == "inputs.dc"


def test_a_source_that_moves_out_of_range_stops_the_study_and_not_the_edit(make, write):
    study = voting(make, lambda_d=link_to(part(make, dangerous=0.5), "dangerous"))
    with write() as change:
        change.update(FailureMode.objects.get(classification="dangerous"), classification="safe")
    assert "lambda_d cannot be used" in StudyResult.objects.get(study=study).stopped_by


def test_a_share_of_a_dangerous_rate_is_warned_of(make):
    study = voting(make, lambda_d=link_to(part(make, dangerous=0.5), "dangerous", factor=0.5))
    assert any("Only a share" in warning for warning in result_of(study)["warnings"])


def test_a_source_in_use_cannot_be_retired(make, write):
    board = part(make)
    study = voting(make, lambda_d=link_to(board, "rate"))
    with pytest.raises(ValidationError, match="still used by: ST01"), write(reason="Gone") as change:
        change.retire(board)
    with write() as change:
        change.update(study, inputs=SINGLE)
    assert not StudySource.objects.live().exists()
    with write(reason="Gone") as change:
        assert change.retire(board).retired


def test_a_study_comes_back_with_its_links_and_only_after_its_sources(make, write):
    board = part(make)
    study = voting(make, lambda_d=link_to(board, "rate"))
    with write(reason="Gone") as change:
        change.retire(study)
        change.retire(board)
    with pytest.raises(InputError, match="retired"), write() as change:
        change.restore(study)
    with write() as change:
        change.update(change.restore(board), supplier_rate=3e-6)
        change.restore(study)
    assert StudySource.objects.live().count() == 1
    assert result_of(study)["pfh"] == close(3e-8)


def test_links_are_refused_where_they_mean_nothing(make, other_project, users):
    board, other = part(make, dangerous=0.5), voting(make)
    with changing(other_project, users["outsider"]) as change:
        foreign = change.create(Part, name="Secret", assembly=change.create(Assembly, name="Rack"))
    for key, link, words in [
        ("lambda_d", link_to(foreign, "rate"), "no such record"),
        ("lambda_d", link_to(other, "undetected"), "not a part"),
        ("lambda_d", link_to(board, "mttr"), "cannot take"),
        ("proof_test_interval", link_to(board, "mttr"), "cannot take"),
        ("dc", link_to(board, "coverage", factor=2), "Only a rate"),
        ("lambda_d", link_to(board, "rate", factor=0), "more than zero"),
        ("lambda_d", link_to(board, "colour"), "not one of"),
    ]:
        with pytest.raises(InputError, match=words) as refusal:
            voting(make, **{key: link})
        assert refusal.value.field.startswith(f"inputs.{key}")


def test_a_diagram_cannot_be_a_link_to_a_diagram(make):
    with pytest.raises(InputError, match="cannot take"):
        diagram(make, 1e-6, diagram=link_to(diagram(make, 1e-6), "diagram"))


def test_a_cost_study_follows_a_part_through_its_diagram(make, write):
    board = part(make, rate=1e-4)
    channel = link_to(diagram(make, link_to(board, "rate")), "diagram")
    inputs = {"channel": channel, "mission_time": 1000, "k": 2, "channel_cost": 1, "failure_cost": 10}
    cost = make(Study, type="k_of_n_cost", name="Cost", inputs=inputs)
    with write() as change:
        change.update(board, supplier_rate=5e-4)
    assert result_of(cost)["channel_reliability"] == close(1 - (1 - math.exp(-0.5)) ** 2)
    hazard = make(Hazard, title="Lost", sil=1, rate_source=cost.pk)
    assert standing(hazard).verdict == "cannot_be_judged"


def test_a_basic_event_takes_a_study_only_for_as_long_as_it_holds(make, write):
    study = diagram(make, 1e-4)
    with write() as change:
        tree = change.create(FaultTree, title="Top", mission_time=1000)
        add_input(change, tree.top, change.create(BasicEvent, title="Pair fails", source=study.pk))
    hazard = make(Hazard, title="Lost", sil=1, rate_source=tree.pk)
    assert standing(hazard).value == close(-math.log(1 - (1 - math.exp(-0.1)) ** 2) / 1000)
    with write() as change:
        change.update(study, inputs=study.inputs | {"mission_time": 500})
    assert standing(hazard).verdict == "cannot_be_judged"


def test_a_hazard_s_page_unfolds_to_the_study_s_working(make, site, write):
    study = voting(make)
    with write() as change:
        tree = change.create(FaultTree, title="Top")
        add_input(change, tree.top, change.create(BasicEvent, title="Logic fails", source=study.pk))
    for source in (study, tree):
        hazard = make(Hazard, title="Wrong output", sil=2, rate_source=source.pk)
        assert "1e-6 × (1 − 0.99)" in site().get(hazard.get_absolute_url()).text


def test_low_demand_is_judged_on_the_pfd(make):
    hazard = make(Hazard, title="No trip", sil=4, demand_mode="low_demand", rate_source=voting(make).pk)
    assert standing(hazard).value == close(1e-8 * 4388 + 9.9e-7 * 8)


def test_verify_finds_an_altered_result_and_touching_rebuilds_it(make, project):
    study = voting(make, sweep={"dc": [0.5, 0.9]})
    assert verify(project).faults == []
    stored = StudyResult.objects.get()
    stored.summary["chain"]["mean_rate"] /= 10
    stored.save()
    assert any("ST01" in fault for fault in verify(project).faults)
    StudyResult.objects.all().delete()
    with changing(project, None) as change:
        change.touch(Study, [study.pk])
    assert verify(project).faults == []


@pytest.mark.parametrize("factor", [1, 0.5, 2])
def test_the_safe_failure_fraction_follows_an_fmeca(make, write, factor):
    board = part(make, rate=1e-6, dangerous=0.4, coverage=0.9)
    rates = {key: link_to(board.assembly, take, factor=factor) for key, take in TAKEN.items()}
    study = voting(make, element_type="B", dc=link_to(board.assembly, "coverage"), **rates)
    assert (result_of(study)["sff"], result_of(study)["sil_limit"]) == (close((600 + 360) / 1000), 2)
    assert not any("λS" in warning for warning in result_of(study)["warnings"])
    with write() as change:
        change.update(FailureMode.objects.get(title="Stuck off"), classification="no_effect")
    assert result_of(study)["sff"] == close(360 / 400)


def test_only_a_safe_mode_or_a_complete_fmeca_gives_a_safe_rate(make):
    part(make, rate=1e-6, dangerous=0.4)
    stuck_on, stuck_off = FailureMode.objects.order_by("ref")
    assert voting(make, lambda_s=link_to(stuck_off, "safe")).stored.taken == {"lambda_s": close(6e-7)}
    for source in (stuck_on, part(make)):
        assert "gives no safe failure rate" in voting(make, lambda_s=link_to(source, "safe")).stored.stopped_by
    with pytest.raises(InputError, match="cannot take a record's safe failure rate"):
        voting(make, lambda_d=link_to(stuck_off, "safe"))
