"""Each test spoils one thing in a project that passes, and expects exactly that failure."""

import pytest
from django.core.exceptions import PermissionDenied, ValidationError
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from fta.studies.models import Study
from fta.trees.models import CommonCauseGroup, Run
from hazardlog.assurance.baselines.models import FrozenResults
from hazardlog.assurance.baselines.past import as_of
from hazardlog.assurance.checks import failure_of
from hazardlog.assurance.services import failures_of, run_checks, waive
from hazardlog.core.models import AuditEntry, IndexEntry
from hazardlog.hazards import models as log
from hazop import services as hazop
from hazop.models import Element, GuideWord
from hazop.models import Study as HazopStudy


@pytest.fixture
def failing(project, site):
    """Every failure's link must open too."""

    def failing():
        failures = [failure for result in run_checks(project).results for failure in result.failures]
        for address in {failure.address() for failure in failures if failure.place != "/audit-verify"}:
            page, _mark, part = address.partition("#")
            response = site().get(page)
            assert response.status_code == 200, address
            assert not part or f'id="{part}"' in response.text, address
        return [(f.number, f.clause, getattr(f.subject, "ref", "")) for f in failures]

    return failing


def test_a_complete_project_passes_today_and_as_issued(world, project):
    report = run_checks(project)
    assert [(result.number, result.failures) for result in report.results] == [(n, []) for n in range(1, 11)]
    with as_of(world.baseline) as past:
        assert run_checks(past).passed


@pytest.mark.parametrize(
    ("name", "values", "expected"),
    [
        ("hazard", {"origin": "", "owner": ""}, [(1, "origin", "H01"), (1, "owner", "H01")]),
        ("hazard", {"severity": "", "residual_frequency": ""}, [(2, "score", "H01"), (2, "residual-score", "H01")]),
        ("hazard", {"principle": ""}, [(3, "principle", "H01")]),
        (
            "hazard",
            dict.fromkeys(["severity", "frequency", "residual_severity", "residual_frequency"], "")
            | {"principle": "code_of_practice"},
            [(3, "principle-argument", "H01")],
        ),
        ("measure", {"requirement": ""}, [(4, "requirement", "M01")]),
        ("hazard", {"residual_frequency": "3"}, [(6, "justification", "H01"), (6, "acceptance", "H01")]),
        (
            "hazard",
            {"residual_frequency": "3", "argument": "Nothing more is practicable", "accepted_by": "Duty holder"},
            [],
        ),
        ("hazard", {"thr": 1e-12}, [(9, "target", "H01")]),
        ("hazard", {"rate_source": None}, [(9, "target", "H01")]),
        ("monitor", {"data_source": ""}, [(9, "data-source", "BE02")]),
        ("gate", {"independence": ""}, [(9, "independence", "G01")]),
        ("gate", {"type": "or"}, [(9, "target", "H01"), (9, "single-points", "FT01")]),
    ],
)
def test_one_edit(world, edit, failing, project, name, values, expected):
    edit(getattr(world, name), **values)
    assert failing() == expected
    own = failures_of(project, [log.Hazard.objects.get()])[world.hazard.pk]
    assert [(f.number, f.clause, f.subject.ref) for f in own] == expected


def test_missing_links(world, write, failing):
    with write(reason="Review") as change:
        change.update(world.measure, status="implemented")
        for link in (world.cause_link, world.accident_link, world.measure_link, world.evidence_link):
            change.retire(link)
    assert failing() == [
        (1, "cause", "H01"),
        (1, "consequence", "H01"),
        (2, "reduction", "H01"),
        (4, "evidence", "M01"),
    ]


def test_a_pha_entry_is_an_origin_and_a_cancelled_hazard_needs_nothing(world, edit, make, failing):
    edit(world.hazard, origin="")
    make(log.PhaEntry, sheet=make(log.PhaSheet, name="Interface"), hazard=world.hazard)
    survivor = make(log.Hazard, title="Survivor")
    make(log.Hazard, title="Twin", status="cancelled", cancellation="Duplicate", duplicate_of=survivor)
    edit(survivor, status="cancelled", cancellation="Not ours")
    assert failing() == [(1, "survivor", "H03")]


@pytest.mark.parametrize("also_from_the_index", [False, True])
def test_a_reference_that_has_vanished(world, make, failing, project, also_from_the_index):
    gone = make(log.Cause, title="Inconvenient")
    log.Cause.objects.filter(pk=gone.pk).delete()
    if also_from_the_index:
        IndexEntry.objects.filter(pk=gone.pk).delete()
    assert failing() == [(1, "vanished", "")]
    assert "C02" in run_checks(project).results[0].failures[0].text


def test_what_has_happened_to_a_closed_hazard(world, edit, make, failing, project):
    edit(world.hazard, accepted_by="Duty holder", status="closed")
    assert failing() == []
    make(log.Action, title="Retest", subject=world.measure.pk)
    edit(world.measure, status="implemented")
    edit(world.hazard, residual_frequency="1", thr=1e-12)
    text = run_checks(project).results[4].failures[0].text
    for words in ("A01 is still open", "M01 is not verified", "intolerable", "Not met"):
        assert words in text


def test_an_acceptance_of_another_risk(world, edit, failing):
    edit(world.hazard, argument="Nothing more is practicable", accepted_by="Duty holder")
    edit(world.hazard, residual_frequency="3")
    assert failing() == [(6, "acceptance", "H01")]


def test_transfers_sracs_and_assumptions(world, edit, make, failing):
    accepted = {"receiver": "Operator", "receiver_accepted_by": "Chief", "receiver_accepted_on": "2026-03-01"}
    srac, assumption = make(log.Srac, title="Inspect yearly"), make(log.Assumption, title="Cables are screened")
    edit(world.hazard, status="transferred", **accepted)
    edit(world.hazard, receiver_accepted_by="")
    assert failing() == [(7, "transfer", "H01"), (7, "srac", "SRAC01"), (7, "assumption", "AS01")]
    edit(world.hazard, **accepted)
    edit(srac, **accepted)
    edit(assumption, status="confirmed", basis="Survey")
    assert failing() == []


def test_a_hazop_study(world, edit, make, write, failing, project):
    study = make(HazopStudy, name="Interface")
    assert [clause for _n, clause, _ref in failing()] == ["study-scope", "team", "drawing-revision"]
    edit(study, team="Chair, scribe", drawing="D-1", drawing_revision="B")
    element = make(Element, study=study, name="Request", drawing="D-2")
    words = [make(GuideWord, study=study, name=name) for name in ("No", "Late")]
    with write() as change:
        row = hazop.add_deviation(change, study, "Request", "No", title="No request arrives")
    assert failing() == [(8, "drawing-revision", "HS01"), (8, "guide-words", "HS01"), (8, "deviation", "DEV01")]
    assert "Request × Late" in run_checks(project).results[7].failures[1].text
    with write() as change:
        change.update(element, drawing_revision="A")
        hazop.record_nothing_credible(change, element, words[1])
        hazop.join_hazard(change, row, world.hazard)
    assert failing() == []


def test_a_common_cause_group_must_span_the_inputs(world, edit, make, project):
    group = make(CommonCauseGroup, title="Supply", factors=[0.01])
    edit(world.gate, independence="")
    edit(world.monitor, group=group)
    assert failure_of(project, "independence", world.gate.pk)
    edit(world.event, group=group)
    assert failure_of(project, "independence", world.gate.pk) is None


def test_stale_trees_reliability_targets_and_studies(world, edit, make, failing):
    edit(world.board, target_rate=1e-6)
    make(
        Study,
        name="Pair",
        type="iec61508",
        inputs={"architecture": "1oo1", "lambda_d": 1e-6, "dc": 0.9, "proof_test_interval": 8760, "mttr": 8},
    )
    Run.objects.filter(subject=world.tree.pk).update(state="cancelled")
    assert failing() == [(9, "reliability-target", "ASM01"), (9, "data-source", "ST01"), (9, "current", "FT01")]


def test_issued_records_change_only_with_a_reason(world, write, make, failing):
    draft = make(log.Cause, title="New since the issue")
    with write() as change:
        change.update(draft, title="Still a draft")
    assert failing() == []
    with write() as change:
        change.update(world.cause, title="Reworded")
    assert failing() == [(10, "reasons", "BL01")]


def test_baselines_signatures_and_the_trail(world, project, signs, edit, failing):
    signs(world.hazard, "prepared")
    edit(world.hazard, owner="Other")
    FrozenResults.objects.update(content=b"")
    AuditEntry.objects.filter(project=project, seq=3).delete()
    assert failing() == [(10, "trail", ""), (10, "baseline-altered", "BL01"), (10, "signature", "H01")]
    signs(world.hazard, "prepared")
    assert len(failing()) == 2


def test_an_empty_project_lacks_only_a_baseline(failing):
    assert failing() == [(10, "baseline", "")]


def waives(write, project, clause, subject, why="Accepted by the safety panel", who="engineer"):
    failure = failure_of(project, clause, subject.pk)
    with write(who) as change:
        return waive(change, failure, failure.content_hash if failure else "", why)


def test_a_waiver_holds_in_any_language_until_its_subject_changes(world, edit, write, project, failing):
    edit(world.measure, requirement="")
    waiver = waives(write, project, "requirement", world.measure)
    edit(world.cause, title="Unrelated")
    with translation.override("ko"):
        assert run_checks(project).results[3].waived[0].waiver == waiver
    assert failing() == []
    edit(world.measure, title="Something else")
    assert run_checks(project).results[3].failures[0].lapsed == waiver


def test_a_waiver_lapses_when_the_failure_changes(world, edit, write, project, failing):
    edit(world.hazard, thr=1e-12)
    waives(write, project, "target", world.hazard)
    assert failing() == []
    edit(world.part, supplier_rate=1e-4)
    assert failing() == [(9, "target", "H01")]


def test_refused_waivers(world, edit, write, project, signs):
    signs(world.hazard, "prepared")
    edit(world.hazard, owner="")
    for clause, why, refusal in [
        ("owner", " ", "blank"),
        ("origin", "x", "nothing to"),
        ("signature", "x", "cannot be"),
    ]:
        with pytest.raises(ValidationError, match=refusal):
            waives(write, project, clause, world.hazard, why)
    with pytest.raises(PermissionDenied):
        waives(write, project, "owner", world.hazard, who="assessor")
    with pytest.raises(ValidationError, match="changed since"), write() as change:
        waive(change, failure_of(project, "owner", world.hazard.pk), "stale", "x")


def test_queries_do_not_grow_and_a_hazard_reads_only_its_own(world, project, write, make):
    def counts():
        with CaptureQueriesContext(connection) as queries:
            run_checks(project)
            own = failures_of(project, [log.Hazard.objects.get(pk=world.hazard.pk)])
        return len(queries), own

    make(log.Hazard, title="Fails from the start")
    before = counts()
    with write() as change:
        for number in range(10):
            hazard = change.create(log.Hazard, title=f"More {number}", rate_source=world.tree.pk)
            change.link(log.HazardMeasure, hazard=hazard, measure=change.create(log.Measure, title=f"M {number}"))
    assert counts() == before == (before[0], {world.hazard.pk: []})
