import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fta.studies.links import link_to
from fta.studies.models import Study
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, GateInput
from fta.trees.services import add_input
from hazardlog.assurance.baselines.comparison import compare
from hazardlog.assurance.baselines.comparison.words import marked
from hazardlog.core.models import Comment
from hazardlog.core.resting import Web, path_to
from hazardlog.hazards.models import Hazard, HazardMeasure, Measure
from tests.fta.parts.boards import RESISTOR, mode


def changed(pieces):
    return [piece.text for piece in pieces if piece.changed]


def causes(project, baseline, record):
    (rate,) = [rate for rate in compare(project, baseline, None).rates if rate.record.id == str(record.pk)]
    return [(cause.input.record.label, [field.name for field in cause.input.fields]) for cause in rate.causes]


def test_words_are_marked():
    old, new = marked("The route is released 2 s early", "The whole route is set 2.5 s early")
    assert (changed(old), changed(new)) == (["released 2"], ["whole ", "set 2.5"])
    assert changed(marked("신호가 늦게 바뀐다", "신호가 일찍 바뀐다")[1]) == ["일찍"]


@settings(derandomize=True, deadline=None)
@given(st.text("ab \n", max_size=30), st.text("ab \n", max_size=30))
def test_the_pieces_make_up_the_texts_and_the_unmarked_words_are_shared(old, new):
    sides = marked(old, new)
    assert ["".join(piece.text for piece in side) for side in sides] == [old, new]
    kept = [" ".join(piece.text for piece in side if not piece.changed).split() for side in sides]
    assert kept[0] == kept[1]


def test_fields_links_and_records_that_come_and_go(project, take, make, write):
    hazard, gone = make(Hazard, title="Doors open in motion"), make(Hazard, title="Duplicate")
    old, new = make(Measure, title="Warning sign"), make(Measure, title="Interlock")
    link = make(HazardMeasure, hazard=hazard, measure=old)
    first = take()
    with write(reason="Review") as change:
        change.update(hazard, title="Doors unlock in motion")
        change.update(new, title="Changed and changed back")
        change.update(new, title="Interlock")
        change.retire(link)
        change.retire(gone)
        change.link(HazardMeasure, hazard=hazard, measure=new)
        change.retire(change.create(Hazard, title="Came and went"))
        change.create(Hazard, title="New one")
    second = take()
    make(Hazard, title="After both")
    found = compare(project, second, first)
    assert (found.before, found.after, found.rates) == (first, second, [])
    assert [(d.record.label, d.status) for d in found.records] == [
        ("Doors unlock in motion", "changed"),
        ("Duplicate", "retired"),
        ("New one", "added"),
        ("Warning sign", "changed"),
        ("Interlock", "changed"),
    ]
    (title,) = found.records[0].fields
    assert (changed(title.old_words), changed(title.new_words)) == (["open"], ["unlock"])
    links = [(link.status, link.record.label) for link in found.records[0].links]
    assert links == [("unlinked", "Warning sign"), ("linked", "Interlock")]
    assert found.records[4].fields == []
    assert compare(project, first, first).records == []


def test_a_rate_is_traced_to_the_library_part_and_to_nothing_else(chain, project, take, edit):
    baseline = take()
    edit(chain.library, supplier_rate=4e-6)
    edit(chain.lamp, supplier_rate=1e-5)
    edit(chain.event, title="Relay contacts weld")
    rate, *others = compare(project, baseline, None).rates
    assert (rate.before.verdict, rate.after.verdict, rate.factor) == ("met", "not_met", pytest.approx(8.2))
    (cause,) = rate.causes
    assert [(field.old, field.new) for field in cause.input.fields] == [("4e-7 /h", "4e-6 /h")]
    assert [step.ref for step in cause.path] == [r.ref for r in (chain.tree, chain.tree.top, chain.event, chain.relay)]
    assert ([other.record.label for other in others], rate.contributions) == (["Wrong aspect", "Rack", "Board"], [])


def test_a_rate_is_traced_to_a_condition_inherited_from_two_levels_up(chain, project, take, edit):
    edit(chain.rack, environment="GF", ambient=40)
    edit(chain.relay, library_part=None, **RESISTOR)
    baseline = take()
    edit(chain.rack, ambient=70)
    assert causes(project, baseline, chain.hazard) == [("Rack", ["ambient"])]


def test_a_condition_that_moved_no_part_is_no_cause(chain, project, take, edit):
    baseline = take()
    edit(chain.rack, ambient=70)
    edit(chain.relay, manufacturer="Another")
    edit(chain.cable, rate=2e-7)
    assert causes(project, baseline, chain.hazard) == [("Cable shorts", ["rate"])]


def test_a_rate_is_traced_through_a_study_and_a_failure_mode(chain, project, take, edit, write):
    with write() as change:
        failure = mode(change, chain.lamp, 1.0, "dangerous", coverage=0.0)
        inputs = {"architecture": "1oo1", "lambda_d": link_to(failure, "dangerous"), "dc": 0.9}
        inputs |= {"proof_test_interval": 8760, "mttr": 8}
        study = change.create(Study, type="iec61508", name="Lamp channel", inputs=inputs)
        change.update(chain.hazard, rate_source=study.pk)
    baseline = take()
    edit(chain.lamp, supplier_rate=2e-5)
    assert causes(project, baseline, chain.hazard) == [("Lamp", ["supplier_rate"])]
    assert causes(project, baseline, study) == [("Lamp", ["supplier_rate"])]


def test_a_new_input_is_one_cause_and_a_new_target_another(chain, project, take, write):
    baseline = take()
    with write() as change:
        add_input(change, chain.tree.top, change.create(BasicEvent, title="Fuse", rate=1e-7))
        change.update(chain.hazard, sil=3, description="Not an input")
    target, link = causes(project, baseline, chain.hazard)
    assert target == ("Signal clears too early", ["sil"])
    assert link[0].endswith("Fuse")


def test_a_gate_follows_the_mission_time_of_its_tree(chain, project, take, edit):
    edit(chain.tree.top, type="and")
    edit(chain.hazard, rate_source=chain.tree.top_id)
    baseline = take()
    edit(FaultTree.objects.get(), mission_time=100)
    assert causes(project, baseline, chain.hazard) == [("Wrong aspect", ["mission_time"])]


def test_a_tiny_move_is_shown_with_enough_digits(chain, project, take, edit):
    baseline = take()
    edit(chain.cable, rate=1.000001e-7)
    rate = compare(project, baseline, None).rates[0]
    assert rate.before.text != rate.after.text


def test_what_a_hazard_rests_on_today(chain, make, edit):
    group = make(CommonCauseGroup, title="Same duct", factors=[0.1])
    partner = make(BasicEvent, title="Other cable", rate=1e-7, group=group)
    edit(chain.cable, group=group)
    measure, other = make(Measure, title="Interlock"), make(Hazard, title="Other")
    for hazard in (chain.hazard, other):
        make(HazardMeasure, hazard=hazard, measure=measure)
    comment = make(Comment, subject=chain.hazard.pk, text="Aside")
    reached = Web.around([chain.hazard], skip={"comment"}).rests_on(str(chain.hazard.pk))
    assert {str(r.pk) for r in (chain.library, chain.rack, partner, measure)} <= reached.keys()
    assert not {str(r.pk) for r in (chain.lamp, other, comment)} & reached.keys()
    assert path_to(reached, str(chain.rack.pk))[-3:] == [str(r.pk) for r in (chain.relay, chain.board, chain.rack)]


@pytest.mark.parametrize(("kind", "count"), [("imply", 2), ("or", 1)])
def test_the_order_of_inputs_is_a_cause_only_where_it_has_a_meaning(chain, project, take, write, edit, kind, count):
    edit(chain.tree.top, type=kind)
    baseline = take()
    with write() as change:
        change.update(GateInput.objects.get(node=chain.event.pk), position=9)
        change.update(chain.cable, rate=2e-7)
    assert len(causes(project, baseline, chain.tree)) == count


def test_a_factor_on_a_source_is_a_cause(chain, project, take, edit):
    baseline = take()
    edit(chain.event, factor=4)
    assert causes(project, baseline, chain.hazard) == [("Relay welds", ["factor"])]
