"""What the safety report says. Figures are worked out by hand, or are those that the examples' sources print."""

import re
from collections import Counter

import pytest
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import translation

from fixtures.examples import examples
from fta.parts.models import Assembly, FailureMode, Part
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, Run
from fta.trees.services import set_inputs
from hazardlog.assurance.baselines.services import take_baseline
from hazardlog.assurance.models import Finding, SigningPolicy
from hazardlog.assurance.services import reply, run_checks, waive
from hazardlog.core.messages import InputError
from hazardlog.core.models import Chain, ExtraField, Member
from hazardlog.hazards import models as log
from hazop.models import Deviation, DeviationCause, Element, GuideWord, Study
from reports.pdf import safety_report
from reports.pdf.printing import typesetting
from reports.pdf.report import compose_report


def test_an_empty_project_says_what_it_lacks(printed, project):
    paper = printed()
    assert paper.chapters() == ["Summary", "Risk matrices", "Checks"]
    assert paper.lacks("Test line", "Working copy", "Sections with nothing recorded Hazard log; Hazard sheets") == []
    assert paper.pages_with(Chain.objects.get(project=project).head) == list(range(len(paper.pages)))


@pytest.mark.parametrize("example", examples(), ids=lambda example: example.SLUG)
def test_each_example_prints_whole_within_the_margins(example, write, project, printed):
    with write("manager") as change:
        example.load(change)
    warnings = []
    paper = printed(warn=warnings.append)
    assert warnings == []
    assert paper.lacks(*(f"{hazard.ref} {hazard.title}" for hazard in log.Hazard.objects.of(project))) == []
    if example.SLUG == "ctc-ei":
        assert (
            paper.lacks("1.008e-6 /h", "1.287e-6 /h", "Not met 16", "Sheet 2 of 2", "3 of order 1, 2 of order 2") == []
        )
    else:
        assert "Redundancy and diagnostics studies" in paper.chapters()
    assert paper.outside_the_margins() == []


def test_the_chain_from_part_to_signature(world, signs, edit, write, printed):
    signs(world.hazard, "prepared", "reviewed")
    edit(world.part, supplier_rate=3e-6)
    signs(world.hazard, "prepared")
    with write("assessor") as change:
        finding = change.create(Finding, subject=world.measure.pk, title="No test of wrap-around", grade="major")
    with write() as change:
        reply(change, finding, "answer", "Added as case 14")
    paper = printed()
    # Two unrepaired events under AND: −ln(1 − Q) / T, with Q = (1 − exp(−0.02628)) (1 − exp(−0.01752)) = 4.50471e-4.
    assert len(paper.pages_with("5.144e-8 /h")) >= 4
    assert (
        paper.lacks(
            "within the SIL 3 band",
            "Bow-tie of H01",
            "Exact, by binary decision diagram",
            "λ × f × (1 − DC) = 3.000e-6 /h",
            "Data sheet 7",
            "Separate supplies",
            "https://example.org/report",
            "Prepared Valid engineer",
            "Reviewed Suspect assessor",
            "Approved Not signed",
            "Why signatures are suspect",
            "F01 No test of wrap-around Status Answered Grade Major finding",
            "Added as case 14",
            "Findings that are not closed 1 1",
            "Earlier issues",
        )
        == []
    )
    assert "Linedriver" in paper.pages[-1]
    assert any(page.get("/Annots") for page in paper.reader.pages[2:])


def test_a_baseline_is_printed_as_it_was(world, edit, printed):
    edit(world.part, supplier_rate=3e-6)
    edit(world.hazard, title="Renamed later")
    paper = printed(baseline=world.baseline)
    # As above, with Q = (1 − exp(−0.00876)) (1 − exp(−0.01752)) = 1.5148e-4.
    assert paper.lacks("BL01 Issue 1", "1.729e-8 /h", "Route released early", world.baseline.results_hash) == []
    assert [text for text in ("Renamed later", "5.144e-8", "Working copy") if text in paper] == []
    assert len(paper.pages_with(world.baseline.head)) == len(paper.pages)
    assert "Checks that fail 0 10" in paper


def test_a_baseline_keeps_its_suspect_signatures_and_open_findings(world, signs, edit, write, printed):
    signs(world.hazard, "prepared")
    edit(world.part, supplier_rate=3e-6)
    with write("assessor") as change:
        finding = change.create(Finding, subject=world.part.pk, title="Which data sheet?")
    with write() as change:
        second = take_baseline(change, title="Issue 2")
        reply(change, finding, "answer", "The new one")
    signs(world.hazard, "prepared")
    paper = printed("summary", "findings", "signatures", baseline=second)
    assert paper.lacks("Suspect", "1e-6 /h → 3e-6 /h", "Awaits an answer", "BL01 Issue 1") == []
    assert "The new one" not in paper


def test_a_tree_that_waits_for_the_worker_shows_no_old_figure(world, write, printed):
    Run.objects.filter(subject=world.tree.pk).update(state=Run.State.QUEUED)
    with write() as change:
        change.touch(log.Hazard, [world.hazard.pk])
    paper = printed("summary", "sheets", "trees")
    assert paper.lacks("Out of date 1", "Out of date Waiting for the worker") == []
    assert "1.729e-8" not in paper


def test_what_cannot_be_judged_says_why(write, printed):
    with write() as change:
        board = change.create(Assembly, name="Board")
        part = change.create(Part, assembly=board, name="Unknown relay")
        change.create(FailureMode, part=part, title="Welds")
        tree = change.create(FaultTree, title="No data")
        set_inputs(change, tree.top, [change.create(BasicEvent, title="Relay welds", source=part.pk)])
        change.create(FaultTree, title="No inputs")
        change.create(log.Hazard, title="Signal stays green", sil=4, rate_source=tree.pk)
    paper = printed()
    assert paper.lacks("Cannot be judged 1", "BE01 has no usable data", "No inputs yet", "No rate") == []
    assert "0.000e" not in paper


def test_a_wide_tree_is_split_with_transfers_and_a_gate_may_give_a_rate(write, printed):
    with write() as change:
        tree, group = (
            change.create(FaultTree, title="Wide"),
            change.create(CommonCauseGroup, title="Supply", factors=[0.1]),
        )
        events = [change.create(BasicEvent, title=f"Unit {n} fails", rate=1e-7) for n in range(60)]
        pair = change.create(Gate, title="Both channels fail", type="and")
        set_inputs(change, pair, [change.create(BasicEvent, title=name, rate=1e-6, group=group) for name in "AB"])
        set_inputs(change, tree.top, [*events, pair])
        change.create(log.Hazard, title="Wrong aspect", sil=2, rate_source=pair.pk)
    paper = printed("trees", "events")
    assert (
        paper.lacks("Further inputs of G01", "Sheet 12", "the 50 most probable of 62", "Not argued", "Beta factor")
        == []
    )
    assert "1.2 G02 Both channels fail" in paper
    assert paper.outside_the_margins() == []


def test_event_trees_parts_and_fmeca_show_their_working(crossing, write, printed):
    with write() as change:
        board = change.create(Assembly, name="Board", environment="GF", ambient=40)
        fuse = change.create(
            Part,
            assembly=board,
            name="Fuse",
            family="fuse",
            quantity=5,
            supplier_rate=1e-9,
            supplier_source="Maker",
            rate_used="predicted",
        )
        mode = {"part": fuse, "local_effect": "Output stays live", "system_effect": "Signal shows proceed"}
        change.create(FailureMode, title="Opens", share=0.6, classification="safe", **mode)
        change.create(FailureMode, title="Fails to open", share=0.4, classification="dangerous", coverage=0.9, **mode)
    paper = printed("event-trees", "parts", "fmeca")
    assert paper.lacks("1.000e-4 /h × 0.1 (BAR01 fails) × 0.3 (BAR02 fails) 3.000e-6 /h", "Lights <b>warn</b>") == []
    # MIL-HDBK-217F, 22.1: λb = 0.010 per million hours, and πE = 2 in GF.
    assert paper.lacks("5 2.000e-8 /h 1.000e-7 /h", "πE", "For comparison Supplier or entered: 1.000e-9 /h") == []
    assert paper.lacks("λDU 4.000e-9 /h", "90.00 %", "96.00 %", "proceed Dangerous", "FM02 claims a coverage") == []


def test_waivers_relaxed_signing_and_retired_hazards_are_visible(world, write, signs, project, printed):
    with write("manager", reason="Left the project") as change:
        change.retire(Member.objects.of(project).get(user="assessor"))
        change.create(SigningPolicy, relaxed=True)
        change.create(log.Hazard, title="Bare")
        mistake = change.create(log.Hazard, title="Entered twice")
    with write(reason="Slip of the hand") as change:
        change.retire(mistake)
    signs(world.hazard, "prepared", "reviewed", by="manager")
    failure = next(f for f in run_checks(project).results[0].failures if f.waivable)
    with write("manager") as change:
        waive(change, failure, failure.content_hash, "Agreed with the assessor")
    paper = printed("log", "checks", "signatures")
    assert paper.chapters()[-3:] == ["Hazard log", "Checks", "Signatures"]
    assert paper.lacks("Waived Agreed with the assessor manager", "H03 Entered twice Slip of the hand") == []
    assert paper.lacks("One person could sign several stages", "Sections left out Summary; Risk matrices") == []


def test_korean_data_under_korean_headings(world, write, signs, printed):
    with write("manager") as change:
        field = change.create(ExtraField, applies_to="hazard", name="구간")
        study = change.create(Study, name="연동장치 인터페이스", team="신호 팀")
        element = change.create(Element, study=study, name="진로 요청", design_intent="요청이 한 번, 제때 도착한다")
        row = {"study": study, "element": element, "guide_word": change.create(GuideWord, study=study, name="늦음")}
        first = change.create(Deviation, title="진로 요청이 늦게 도착함", **row)
        further = change.create(Deviation, continues=first, title=first.title, **row)
        cause = change.create(log.Cause, title="직렬 회선의 잡음으로 전문이 유실됨")
        change.link(DeviationCause, deviation=further, cause=cause)
        change.link(log.HazardCause, hazard=world.hazard, cause=cause)
        change.update(world.hazard, title="열차가 구간에 있는데 진로가 해정됨", extra={field.key: "서울–대전 安全"})
        change.update(world.event, title="회선 구동기 고장")
        change.link(log.HazardSrac, hazard=world.hazard, srac=change.create(log.Srac, title="매년 입증 시험을 한다"))
        change.link(
            log.HazardAssumption, hazard=world.hazard, assumption=change.create(log.Assumption, title="전원은 범위 밖")
        )
        change.create(
            log.Action, title="시험 보고서 검토", subject=world.hazard.pk, owner="신호 담당", due="2020-01-31"
        )
    signs(world.hazard, "prepared")
    warnings = []
    with translation.override("ko"):
        paper = printed(warn=warnings.append)
    assert (
        paper.lacks(
            "안전 보고서",
            "목차",
            "위험원 기록부",
            "서울–대전 [U+5B89][U+5168]",
            "DEV02 〃 〃 〃",
            "매년 입증 시험을 한다",
        )
        == []
    )
    assert [word for word in ("Hazard sheets", "Summary", "Not met", "Signature") if word in paper] == []
    assert len(warnings) == 1 and "U+5B89, U+5168" in warnings[0]
    assert paper.outside_the_margins() == []


def test_wrong_requests_are_refused(world, project, other_project):
    with pytest.raises(InputError, match="no section “tree”"):
        safety_report(project, sections=["tree"])
    with pytest.raises(InputError, match="another project"):
        safety_report(other_project, world.baseline)


def test_queries_do_not_grow_with_rows_and_none_writes(world, write, project):
    with write() as change:
        sheet = change.create(log.PhaSheet, name="Line")

    def queries():
        with write(reason="More") as change:
            for _ in range(4):
                hazard = change.create(log.Hazard, title="More", sil=1, rate_source=world.tree.pk)
                measure = change.create(log.Measure, title="Check")
                change.create(log.PhaEntry, sheet=sheet, hazard=hazard)
                change.link(log.HazardMeasure, hazard=hazard, measure=measure)
                change.link(log.MeasureEvidence, measure=measure, evidence=world.evidence)
                change.create(log.Action, title="Look", subject=hazard.pk)
                part = change.create(
                    Part, assembly=world.board, name="Lamp", supplier_rate=1e-6, supplier_source="Maker"
                )
                change.create(FailureMode, part=part, title="Dark", share=1, classification="safe")
                change.create(BasicEvent, title="Lamp fails", source=part.pk)
        with CaptureQueriesContext(connection) as found:
            compose_report(project)
        # PostgreSQL streams a long SELECT through a cursor.
        assert {re.sub(r"^DECLARE .*? FOR ", "", query["sql"]).split()[0] for query in found} == {"SELECT"}
        return Counter(re.search(r'FROM "(\w+)"', query["sql"])[1] for query in found)

    assert queries() == queries()


def test_the_database_is_let_go_before_typesetting(transactional_db, project, monkeypatch):
    def run(folder):
        held.append(connection.in_atomic_block or getattr(connection.connection, "in_transaction", False))
        (folder / "document.pdf").write_bytes(b"")

    held = []
    monkeypatch.setattr(typesetting, "_run", run)
    with CaptureQueriesContext(connection) as found:
        safety_report(project)
    assert held == [False]
    assert [query for query in found if "IMMEDIATE" in query["sql"] or "FOR UPDATE" in query["sql"]] == []


def test_a_factor_on_a_source_is_printed_and_signed_for(world, signs, edit, printed):
    signs(world.hazard, "prepared")
    edit(world.event, factor=4)
    paper = printed("events", "signatures")
    assert paper.lacks("Rate taken from it", "λ × f × (1 − DC) = 4.000e-6 /h", "Multiplied by: – → 4", "Suspect") == []
