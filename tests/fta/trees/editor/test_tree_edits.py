"""The editor's requests, made as its script makes them."""

import itertools
import random
from urllib.parse import urlencode

import pytest
from defusedxml import ElementTree
from django.db import connection
from django.test.utils import CaptureQueriesContext

from fta import engine
from fta.trees.drawing import Node
from fta.trees.editor.scene import occurring
from fta.trees.models import BasicEvent, FaultTree, Gate, GateInput
from fta.trees.services import add_input, following, set_inputs
from hazardlog.core.models import AuditEntry, Comment, IndexEntry
from tests.fta.trees.editor.plant import shape

START = "TOP(CPU BOTH(A B))"


def pk(ref):
    return str(IndexEntry.objects.get(ref=ref).pk)


def link(gate, node):
    found = GateInput.objects.live().get(gate=pk(gate), node=pk(node))
    return {"link": str(found.pk), "version": found.version}


class Editor:
    def __init__(self, client, tree):
        self.client, self.tree = client, tree

    def view(self, **wanted):
        return self.client.post(self.tree.url("editor-view"), wanted, "application/json").json()

    def send(self, edit, headers=None, **body):
        body |= {name: pk(body[name]) for name in ("node", "gate", "before", "after") if name in body}
        return self.client.post(
            self.tree.url("editor-edit"), {"edit": edit, **body}, "application/json", headers=headers
        )

    def edit(self, edit, **body):
        return self.send(edit, **body).json()

    def undo(self, done):
        return self.edit("undo", change=done["change"])

    def open(self, **spot):
        """Returns the function that saves the form."""
        url = f"{self.tree.url('editor-panel')}?{urlencode(spot)}"
        fields = {field.name: field.value() or "" for field in self.client.get(url).context["form"]}
        return lambda **typed: self.client.post(url, fields | typed).json()

    def change(self, ref, **typed):
        return self.open(node=pk(ref))(**typed)


@pytest.fixture
def editor(plant, site):
    return Editor(site(), plant.tree)


def test_only_an_edit_that_overturns_a_verdict_waits_until_that_outcome_is_confirmed(editor, plant):
    def take_out(gate, node, confirmed):
        return editor.send("take_out", {"Confirmed-Verdicts": confirmed}, **link(gate, node)).json()

    entries, held = AuditEntry.objects.count(), take_out("TOP", "CPU", "none")
    assert "Signal clears" in held["turns"]
    assert take_out("TOP", "CPU", "another outcome") == held
    assert (shape(plant.tree), AuditEntry.objects.count()) == (START, entries)
    done = take_out("TOP", "CPU", held["confirm"])
    assert "from “Not met” to “Met”" in done["turned"]
    editor.undo(done)
    # The rate rises, and the target is still missed.
    assert take_out("BOTH", "A", "none")["change"]


EDITS = {
    "TOP(BOTH(A CPU B))": lambda e: e.edit("move", **link("TOP", "CPU"), gate="BOTH", before="B"),
    "TOP(BOTH(A B) CPU)": lambda e: e.edit("move", **link("TOP", "CPU"), gate="TOP", after="BOTH"),
    "TOP(CPU BOTH(A B) A)": lambda e: e.edit("reuse", node="A", gate="TOP"),
    "TOP(CPU BOTH(A B) G01(BE01 BE02))": lambda e: e.edit("copy", node="BOTH", gate="TOP"),
    "TOP(CPU BOTH(B))": lambda e: e.edit("take_out", **link("BOTH", "A")),
    "TOP(CPU)": lambda e: e.edit("retire", **link("TOP", "BOTH")),
    "TOP(CPU BOTH(A B BE01))": lambda e: e.open(new="event", gate=pk("BOTH"))(title="C", rate="1e-6"),
    "TOP(CPU BOTH(A B) G01)": lambda e: e.open(new="gate", gate=pk("TOP"))(title="G"),
    "TOP(G01(CPU) BOTH(A B))": lambda e: e.open(new="above", node=pk("CPU"), **link("TOP", "CPU"))(title="G"),
    f"G01({START})": lambda e: e.open(new="above", node=pk("TOP"), version=1)(title="G"),
    "TOP(CPU BOTH(G01 B))": lambda e: e.open(new="develop", node=pk("A"))(),
}


@pytest.mark.parametrize("expected", EDITS)
def test_each_edit_is_made_undone_redone_and_undone(expected, editor):
    done = EDITS[expected](editor)
    for wanted in (expected, START, expected):
        assert shape(editor.tree) == wanted
        length, done = AuditEntry.objects.count(), editor.undo(done)
        assert AuditEntry.objects.count() > length
    assert shape(editor.tree) == START
    assert (Gate.objects.live().count(), BasicEvent.objects.live().count()) == (2, 3)


def test_any_run_of_edits_is_undone_step_by_step(editor):
    chance, steps = random.Random(3), []
    while len(steps) < 14:
        place = chance.choice(editor.view(folded=[])["places"][1:])
        gate = chance.choice(sorted(Gate.objects.live().values_list("ref", flat=True)))
        body = {"link": place["link"], "version": place["version"], "node": place["ref"], "gate": gate}
        before = shape(editor.tree)
        done = editor.edit(chance.choice(["move", "reuse", "copy", "retire"] if len(before) > 20 else ["copy"]), **body)
        if done.get("change"):
            steps.append((before, done))
    for before, done in reversed(steps):
        assert "refusal" not in editor.undo(done)
        assert shape(editor.tree) == before


def test_coverage_turns_the_verdict_and_undo_turns_it_back(editor):
    done = editor.change("CPU", coverage="99 %")
    assert done["turned"] == "Hazards that went from “Not met” to “Met”: 1."
    assert "2.000e-8 /h" in editor.view()["svg"]
    assert "from “Met” to “Not met”" in editor.undo(done)["turned"]
    assert editor.change("CPU")["change"] is None


def test_undo_keeps_others_edits_and_refuses_to_overwrite_them(editor, plant, site, write):
    other = Editor(site("manager"), plant.tree)
    done = editor.change("A", rate="5e-6")
    other.change("A", title="Theirs")
    assert "your own" in other.undo(done)["refusal"]
    undone = editor.undo(done)
    assert BasicEvent.objects.filter(ref="A", rate=1e-6, title="Theirs").exists()
    other.change("A", rate="7e-6")
    assert "manager has changed A Theirs since (Failure rate)" in editor.undo(undone)["refusal"]

    done = editor.change("B", law="tested", test_interval="100")
    other.change("B", first_test="50")
    assert "(First proof test)" in editor.undo(done)["refusal"]
    assert BasicEvent.objects.get(ref="B").first_test == 50

    done = editor.open(new="gate", gate=pk("TOP"))(title="G")
    other.edit("reuse", node="A", gate="G01")
    assert "has been used since" in editor.undo(done)["refusal"]
    assert shape(plant.tree) == "TOP(CPU BOTH(A B) G01(A))"


def test_retiring_and_copying_leave_what_is_shared(editor, plant, make):
    editor.edit("reuse", node="A", gate="TOP")
    editor.edit("copy", node="BOTH", gate="TOP")
    assert shape(plant.tree) == "TOP(CPU BOTH(A B) A G01(A BE01))"
    comment = make(Comment, subject=plant.b.pk, text="Checked")
    done = editor.edit("retire", **link("TOP", "BOTH"))
    assert set(IndexEntry.objects.filter(retired=True).exclude(ref="").values_list("ref", flat=True)) == {"BOTH", "B"}
    done = editor.undo(done)
    assert Comment.objects.live().get() == comment
    assert "refusal" not in editor.undo(done)
    make(FaultTree, title="Other", top=pk("G01"))
    editor.edit("retire", **link("TOP", "G01"))
    assert not BasicEvent.objects.get(ref="BE01").retired


def test_bad_edits_are_refused_with_their_cause(editor, plant):
    assert "cycle: BOTH → TOP → BOTH" in editor.edit("reuse", node="TOP", gate="BOTH")["refusal"]
    assert "cycle" in editor.edit("move", **link("TOP", "BOTH"), gate="BOTH")["refusal"]
    assert "already an input" in editor.edit("reuse", node="A", gate="BOTH")["refusal"]
    assert "Only a gate has inputs" in editor.edit("reuse", node="A", gate="B")["refusal"]
    assert editor.send("shuffle").status_code == 400
    refused = editor.change("A", rate="often", title="Kept")["html"]
    assert all(part in refused for part in ('value="often"', "Kept", "errorlist"))
    assert shape(plant.tree) == START
    seen, save = link("TOP", "CPU"), editor.open(node=pk("B"))
    editor.edit("move", **seen, gate="BOTH")
    assert "Somebody has moved CPU" in editor.edit("take_out", **seen)["refusal"]
    editor.change("B", rate="3e-6")
    assert "changed this while you were editing" in save(rate="4e-6")["html"]


def test_an_inhibit_gates_condition_stays_last_and_equal_positions_are_sorted_out(editor, plant, write):
    with write() as change:
        change.update(plant.both, type="inhibit")
        for one in GateInput.objects.filter(gate=plant.both):
            change.update(one, position=0)
    editor.edit("reuse", node="CPU", gate="BOTH")
    assert shape(plant.tree) == "TOP(CPU BOTH(A CPU B))"


def test_a_request_sent_twice_is_done_once(editor, plant):
    answers = [editor.edit("copy", node="A", gate="TOP", headers={"Idempotency-Key": "1"}) for _ in range(2)]
    assert answers[0]["change"] == answers[1]["change"]
    assert shape(plant.tree) == "TOP(CPU BOTH(A B) BE01)"


@pytest.mark.parametrize(("name", "status"), [("viewer", 403), ("assessor", 403), ("outsider", 404)])
def test_only_editors_write(name, status, plant, site):
    reader, url = Editor(site(name), plant.tree), f"{plant.tree.url('editor-panel')}?node={plant.a.pk}"
    assert reader.send("reuse", node="A", gate="TOP").status_code == status
    assert reader.client.post(url, {"title": "x"}).status_code == status
    if name != "outsider":
        assert "<form" not in reader.client.get(url).json()["html"]
        assert "Add event" not in reader.client.get(plant.tree.get_absolute_url()).text


def test_a_cut_set_lights_up_through_folds_and_only_what_it_brings_about(editor):
    def lit(*names):
        root = ElementTree.fromstring(editor.view(folded=["BOTH"], light=names)["svg"])
        return {one.get("aria-label").split(",")[0] for one in root.iter() if one.get("class") == "place lit"}

    assert lit("A", "B") == lit("[A B]") == {"A", "B", "BOTH", "TOP"}
    assert lit("A") == {"A"}
    assert [one["events"] for one in editor.view()["cutSets"]] == [["CPU"], ["A", "B"]]


@pytest.mark.parametrize("kind", engine.GATE_KINDS)
def test_what_lights_up_agrees_with_the_engine(kind):
    names = {"transfer": "A", "not": "A", "iff": "AB", "imply": "AB"}.get(kind, "ABC")
    nodes = {name: Node(name, "basic") for name in names} | {"G": Node("G", kind, "", tuple(names), 2, 2)}
    for states in itertools.product([0.0, 1.0], repeat=len(names)):
        events = [engine.Event(name, engine.Fixed(state)) for name, state in zip(names, states, strict=True)]
        model = engine.Model([engine.Gate("G", kind, tuple(names), 2, at_most=2)], events)
        failed = list(itertools.compress(names, states))
        assert ("G" in occurring(nodes, failed)) == engine.Analysis(model, "G").result().probability


def test_no_figure_is_drawn_that_is_missing_or_out_of_date(editor, monkeypatch):
    editor.change("A", rate="")
    svg = editor.view()["svg"]
    assert (svg.count(">No data<"), svg.count(">Cannot be judged<")) == (1, 2)
    monkeypatch.setattr(following, "SECONDS_IN_A_CHANGE", 0)
    editor.change("A", rate="1e-6")
    view = editor.view()
    assert (view["pending"], view["svg"].count(">Out of date<")) == (True, 2)


def test_a_large_tree_opens_folded_with_no_more_queries_and_other_trees_are_transfers(editor, plant, write):
    with CaptureQueriesContext(connection) as small:
        editor.view()
    count = len(small)
    with write() as change:
        wide = change.create(Gate, ref="WIDE", title="Wide")
        set_inputs(change, wide, [change.create(BasicEvent, title="x", rate=1e-9) for _ in range(90)])
        add_input(change, plant.top, wide)
        change.create(FaultTree, title="Channels", top=plant.both)
    with CaptureQueriesContext(connection) as large:
        view = editor.view()
    assert len(large) == count
    assert (view["folded"], ">FT02<" in view["svg"]) == (["BOTH", "WIDE"], True)
    assert editor.view(folded=view["folded"], reveal=["BE07"])["folded"] == ["BOTH"]


def test_the_api_edits_undoes_and_draws(plant, api, other_project):
    client, root = api(), "/api/v1/projects/line/"
    done = client.post(root + "fault-tree-edits/", {"edit": "take_out", **link("BOTH", "A")}, format="json").json()
    assert shape(plant.tree) == "TOP(CPU BOTH(B))"
    undo = {"edit": "undo", "change": done["change"]}
    assert api("viewer").post(root + "fault-tree-edits/", undo, format="json").status_code == 403
    foreign = {"edit": "reuse", "node": pk("A"), "gate": pk("TOP")}
    assert api("outsider").post("/api/v1/projects/other/fault-tree-edits/", foreign, format="json").status_code == 400
    client.post(root + "fault-tree-edits/", undo, format="json")
    assert shape(plant.tree) == START
    svg = api("viewer").get(f"{root}fault-tree-drawings/{plant.tree.pk}/?folded=BOTH").content
    words = list(ElementTree.fromstring(svg).itertext())
    assert ("Wrong <i>side</i> failure" in words, "+2" in words, "A fails" in words) == (True, True, False)
