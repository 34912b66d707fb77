import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from fta.parts.models import Part
from fta.trees.models import BasicEvent, CommonCauseGroup
from fta.trees.services import add_input
from hazardlog.assurance.baselines.past import as_of
from hazardlog.assurance.baselines.results import recompute
from hazardlog.assurance.baselines.services import take_baseline
from hazardlog.assurance.models import Covered, Finding, Signature, SigningPolicy, Suspicion
from hazardlog.assurance.services import causes_of, sign
from hazardlog.core.models import Chain, Comment, Member
from hazardlog.core.verification import verify
from hazardlog.hazards import models as log
from hazardlog.hazards.services.matrix import matrix_record
from tests.assurance.world import state, tokens

ALL = ("prepared", "reviewed", "approved")


def causes(signature):
    return [(c.record.ref, c.what, c.old, c.new, c.user) for c in causes_of([signature])[signature.pk]]


def test_three_people_sign_in_order_and_each_carries_the_head(world, signs, project):
    for stage in ALL:
        chain = Chain.objects.get(project=project)
        signature = signs(world.hazard, stage)
        assert (signature.length, signature.head) == (chain.length, chain.head)
        assert state(world.hazard).label == stage.capitalize()
    assert [s.signer for s in state(world.hazard).current] == ["engineer", "assessor", "manager"]
    assert verify(project).faults == []


@pytest.mark.parametrize(
    ("stage", "by", "refusal"),
    [
        ("approved", "manager", "first be signed as “Reviewed”"),
        ("reviewed", "engineer", "needs another person"),
        ("prepared", "manager", "already"),
        ("prepared", "assessor", "role cannot"),
    ],
)
def test_order_people_and_roles(world, signs, stage, by, refusal):
    signs(world.hazard, "prepared")
    with pytest.raises(ValidationError, match=refusal):
        signs(world.hazard, stage, by=by)


def test_a_viewer_cannot_sign_and_nobody_can_forge_or_edit(world, signs, write):
    with pytest.raises(PermissionDenied):
        signs(world.hazard, "prepared", by="viewer")
    made = signs(world.hazard, "prepared")
    values = {name: getattr(made, name) for name in ("signer", "role", "length", "head", "content_hash", "verdict")}
    with pytest.raises(ValidationError, match="only by signing"), write() as change:
        change.create(Signature, hazard=world.hazard, stage="approved", **values)
    with pytest.raises(ValidationError, match="cannot be changed"), write() as change:
        change.update(made, stage="approved")


def test_several_are_signed_together_or_not_at_all(world, make, edit, write):
    other = make(log.Hazard, title="Points move")
    seen = tokens(world.hazard, other)
    edit(world.part, supplier_source="Data sheet 8")
    with pytest.raises(ValidationError, match=r"H01: .*changed since you saw it"), write() as change:
        sign(change, "prepared", seen)
    assert not Signature.objects.exists()
    with write() as change:
        assert len(sign(change, "prepared", tokens(world.hazard, other))) == 2


def test_a_part_rate_makes_every_signature_suspect_and_is_named(world, signs, edit, project):
    signature = signs(world.hazard, *ALL)
    edit(world.part, supplier_rate=3e-6)
    with_path = causes_of([signature])[signature.pk][0]
    assert len(state(world.hazard).suspect) == 3
    assert causes(signature)[0] == ("P01", "Supplier or entered rate", "1e-6 /h", "3e-6 /h", "engineer")
    assert [cause[1] for cause in causes(signature)] == ["Supplier or entered rate", "Verdict"]
    assert [step.ref for step in with_path.path] == ["H01", "FT01", "G01", "BE01"]
    assert (with_path.at, with_path.entry.reason) == (world.part.updated_at, "Design review")
    assert verify(project).faults == []
    edit(world.part, supplier_rate=1e-6)
    assert state(world.hazard).label == "Approved"


@pytest.mark.parametrize(
    ("name", "values", "label"),
    [
        ("hazard", {"owner": "Other"}, "Owner"),
        ("measure", {"requirement": "SR-13"}, "Requirement"),
        ("evidence", {"address": "https://example.org/2"}, "Link"),
        ("cause", {"title": "Telegram late"}, "Cause"),
        ("gate", {"independence": "Diverse"}, "Independence argument"),
        ("board", {"environment": "GF"}, "Environment"),
        ("measure_link", {"effect": "mitigates"}, "Link to a measure M01: Effect"),
        ("matrix", {"name": "Ours"}, "Name"),
    ],
)
def test_all_that_it_rests_on_is_covered(world, signs, write, project, name, values, label):
    world.matrix = matrix_record(project)
    signature = signs(world.hazard, "prepared")
    with pytest.raises(ValidationError, match="H01 covers this"), write("manager") as change:
        change.update(getattr(world, name), **values)
    with write("manager", "Review") as change:
        change.update(getattr(world, name), **values)
    assert state(world.hazard).suspect == [signature]
    assert [(cause[1], cause[4]) for cause in causes(signature)] == [(label, "manager")]


def test_each_field_names_the_last_person_who_changed_it(world, signs, write):
    signature = signs(world.hazard, "prepared")
    for who, values in (("manager", {"owner": "A"}), ("engineer", {"description": "B"})):
        with write(who, "Review") as change:
            change.update(world.hazard, **values)
    assert [(cause[1], cause[4]) for cause in causes(signature)] == [("Owner", "manager"), ("Description", "engineer")]


def test_links_that_come_and_go(world, signs, write, make):
    signature, extra = signs(world.hazard, "prepared"), make(log.Measure, title="Timeout")
    with pytest.raises(ValidationError, match="needs a reason"), write() as change:
        change.link(log.HazardMeasure, hazard=world.hazard, measure=extra)
    with write(reason="Review") as change:
        change.link(log.HazardMeasure, hazard=world.hazard, measure=extra)
        change.retire(world.evidence_link)
    assert causes(signature) == [
        ("H01", "Link to a measure added", "", "M02 Timeout", "engineer"),
        ("M01", "Link to evidence removed", "EV01 Test report", "", "engineer"),
    ]


def test_a_new_input_and_a_common_cause_partner(world, signs, write, edit, make):
    group = make(CommonCauseGroup, title="Supply", factors=[0.1])
    edit(world.monitor, group=group)
    partner = make(BasicEvent, title="Elsewhere", rate=2e-6, group=group)
    signature = signs(world.hazard, "prepared")
    edit(partner, group=None)
    assert causes(signature)[0][:4] == ("CC01", "Basic event removed", "BE03 Elsewhere", "")
    signature = signs(world.hazard, "prepared")
    with write(reason="Review") as change:
        add_input(change, world.gate, partner)
    assert state(world.hazard).suspect == [signature]
    assert causes(signature)[0][:4] == ("G01", "Input of a gate added", "", "BE03 Elsewhere")


def test_what_is_unrelated_needs_no_reason_and_casts_no_suspicion(world, signs, write, make):
    sheet = make(log.PhaSheet, name="Interface")
    make(log.PhaEntry, sheet=sheet, hazard=world.hazard)
    signature = signs(world.hazard, *ALL)
    with write() as change:
        change.create(Comment, subject=world.hazard.pk, text="Seen")
        change.create(Comment, subject=world.part.pk, text="Seen")
        change.create(log.Action, subject=world.hazard.pk, title="Ask the supplier")
        change.update(world.other_part, supplier_rate=9e-6)
        change.create(Part, assembly=world.board, name="Fuse")
        change.update(sheet, team="More people")
        other = change.create(log.Hazard, title="Other", rate_source=world.tree.pk)
        change.link(log.HazardMeasure, hazard=other, measure=world.measure)
    with write("assessor") as change:
        change.create(Finding, subject=world.hazard.pk, title="Why?")
    assert (state(world.hazard).label, causes(signature)) == ("Approved", [])


def test_a_new_part_counts_where_the_whole_assembly_gives_the_rate(world, signs, edit, write):
    edit(world.event, source=world.board.pk)
    signature = signs(world.hazard, "prepared")
    with pytest.raises(ValidationError, match="needs a reason"), write() as change:
        change.create(Part, assembly=world.board, name="Fuse")
    with write(reason="Forgotten") as change:
        change.create(Part, assembly=world.board, name="Fuse", supplier_rate=1e-8, supplier_source="Data sheet")
    assert causes(signature)[0][:4] == ("ASM01", "Part added", "", "P03 Fuse")


def test_a_verdict_that_moves_by_itself_is_a_cause(world, signs, edit, write):
    """The gate takes its mission time from a tree that the hazard does not point at."""
    edit(world.hazard, rate_source=world.gate.pk)
    signature = signs(world.hazard, "prepared")
    edit(world.tree, mission_time=87600)
    assert state(world.hazard).suspect == [signature]
    assert [cause[1] for cause in causes(signature)] == ["Verdict"]


def test_signing_starts_again_after_a_change(world, signs, edit):
    signs(world.hazard, *ALL)
    edit(world.hazard, owner="Other")
    with pytest.raises(ValidationError, match="first be signed as “Prepared”"):
        signs(world.hazard, "approved")
    signs(world.hazard, "prepared")
    assert (state(world.hazard).label, state(world.hazard).next_stage) == ("Signature suspect", "reviewed")
    signs(world.hazard, "reviewed", "approved")
    assert state(world.hazard).label == "Approved"


def test_a_closed_hazard_needs_a_reason_unsigned_too(world, edit, write):
    edit(world.hazard, accepted_by="Safety manager", status="closed")
    for attempt in (lambda c: c.update(world.hazard, owner="Other"), lambda c: c.retire(world.cause_link)):
        with pytest.raises(ValidationError, match="H01 is closed"), write() as change:
            attempt(change)
    assert edit(world.hazard, owner="Other").owner == "Other"


def test_a_reason_that_an_editor_fills_in_does_not_count(world, signs, write):
    signs(world.hazard, "prepared")
    with write() as change:
        change.reason = "Removed from the worksheet."
        with pytest.raises(ValidationError, match="needs a reason"):
            change.retire(world.cause_link)


def test_withdrawing_takes_the_later_stages_along(world, signs, write):
    first = signs(world.hazard, "prepared")
    review = signs(world.hazard, "reviewed")
    signs(world.hazard, "approved")
    with pytest.raises(PermissionDenied), write(reason="No") as change:
        change.retire(review)
    with write("assessor", "Signed too early") as change:
        change.retire(review)
    assert state(world.hazard).current == [first]
    with pytest.raises(ValidationError, match="Sign again"), write("assessor") as change:
        change.restore(review)


def test_signatures_leave_and_return_with_their_hazard(world, signs, write):
    signs(world.hazard, *ALL)
    with write(reason="Out of scope") as change:
        change.retire(world.hazard)
    assert (state(world.hazard).label, Covered.objects.count()) == ("Not signed", 0)
    with write() as change:
        change.restore(world.hazard)
    assert state(world.hazard).label == "Approved"


def test_only_a_small_project_can_relax_and_each_signature_says_so(world, signs, write, users):
    with pytest.raises(ValidationError, match="Three or more"), write("manager") as change:
        change.create(SigningPolicy, relaxed=True)
    with write("manager", "Left") as change:
        for member in Member.objects.filter(role__in=["engineer", "assessor"]):
            change.retire(member)
        change.create(SigningPolicy, relaxed=True)
    signs(world.hazard, *ALL, by="manager")
    assert [signature.relaxed for signature in state(world.hazard).current] == [True] * 3


def test_the_state_is_rebuilt_verified_and_frozen(world, signs, edit, write, project):
    signature = signs(world.hazard, "prepared")
    edit(world.hazard, owner="Other")
    covered = Covered.objects.count()
    Suspicion.objects.all().delete()
    Covered.objects.all().delete()
    assert "signature on H01" in verify(project).faults[0]
    with write() as change:
        recompute(change)
        issue = take_baseline(change, title="Issue 2")
    assert (Covered.objects.count(), verify(project).faults) == (covered, [])
    edit(world.hazard, owner="Signalling lead")
    with as_of(issue):
        assert state(world.hazard).suspect == [signature]
        assert causes(signature)[0][1] == "Owner"


def test_an_edit_behind_the_application_is_not_explained_away(world, signs):
    signature = signs(world.hazard, "prepared")
    log.Measure.objects.update(title="Altered")
    assert "audit trail does not say why" in causes(signature)[0][1]


def test_a_signed_figure_keeps_its_unit_and_digits_when_the_target_changes(world, signs, edit, site):
    edit(world.gate, type="or")
    edit(world.monitor, rate=4.9999e-7)
    edit(world.part, supplier_rate=5e-7)
    signature = signs(world.hazard, "prepared")
    edit(world.hazard, demand_mode="low_demand")
    verdict = causes_of([signature])[signature.pk][-1]
    assert (verdict.old, "PFD" in verdict.new) == ("Met, 9.9999e-7 /h", True)
    assert site().get(signature.get_absolute_url()).context["verdict"] == "Met, 9.9999e-7 /h"
