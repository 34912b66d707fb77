"""Random edits all along the chain. After each, every hazard must stand as `by_hand` works it out from the records."""

import random
from collections import Counter

import pytest
from django.core.exceptions import ValidationError

from fta.parts.models import Assembly, FailureMode, LibraryPart, Part
from fta.studies.links import link_to
from fta.studies.models import Study
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, GateInput
from fta.trees.services import add_input, following
from hazardlog.core.bulk import create_many
from hazardlog.core.earlier import restore_values
from hazardlog.core.models import AuditEntry
from hazardlog.core.rules import record_models
from hazardlog.core.state import differences, state_at
from hazardlog.core.verification import verifiers
from hazardlog.hazards.models import Hazard, Standing
from tests.fta.by_hand import KINDS, PI_E, QUARTER, ByHand
from tests.fta.parts.boards import PROCESSOR, entered, mode
from tests.fta.trees.building import event, gate, judged

STEPS = 60
SHEET = {"supplier_source": "Data sheet"}
MISSIONS = [2 * QUARTER, 4 * QUARTER, 8 * QUARTER]
VOTED = {"architecture": "1oo2", "dc": 0.9, "beta": 0.1, "beta_d": 0.05, "mttr": 8, "proof_test_interval": 8760}


def pair(first, second, mission):
    units = [{"name": name, "rate": link_to(part, "rate")} for name, part in (("A", first), ("B", second))]
    return {"diagram": {"parallel": units}, "mission_time": mission}


def build(change):
    rack = change.create(Assembly, name="Rack", environment="GF", ambient=40, mttr=8)
    logic = change.create(Assembly, name="Logic", parent=rack, temperature_rise=10)
    output = change.create(Assembly, name="Output", parent=rack, quantity=2)
    chip = change.create(Part, assembly=logic, library_part=change.create(LibraryPart, name="Chip", **PROCESSOR))
    relays = change.create(LibraryPart, name="Relay", supplier_rate=3e-7, **SHEET)
    relay, driver = change.create(Part, assembly=output, library_part=relays), entered(change, output, 2e-6, mttr=40)
    fuse = entered(change, logic, 4e-8, quantity=3)
    coverages = {chip: 0.9, relay: 0.6, driver: 0.99, fuse: None}
    stuck = [mode(change, part, 0.4, "dangerous", coverage=coverage) for part, coverage in coverages.items()]
    for part in coverages:
        mode(change, part, 0.6, "safe")
    inputs = VOTED | {"lambda_d": link_to(logic, "dangerous")}
    voted = change.create(Study, type="iec61508", name="Voted", inputs=inputs)
    spared = change.create(Study, type="block_diagram", name="Pair", inputs=pair(relay, chip, MISSIONS[-1]))
    group = change.create(CommonCauseGroup, title="One batch", factors=[0.05])
    a, b = (event(change, ref, source=source.pk, group=group) for ref, source in (("A", stuck[0]), ("B", relay)))
    c = event(change, "C", source=output.pk, law="repairable", detected="repaired")
    d, e = event(change, "D", source=voted.pk), event(change, "E", source=spared.pk)
    f, mode_on = event(change, "F", 2e-5, coverage=0.6), event(change, "ON", type="house", state=True)
    shared = gate(change, "SHARED", "and", a, b)
    judged(change, gate(change, "ONE", "or", shared, d, gate(change, "SWITCHED", "and", mode_on, e)), sil=4)
    judged(change, gate(change, "TWO", "vote", shared, c, f, k=2), MISSIONS[0], sil=4, demand_mode="low_demand")
    judged(change, gate(change, "THREE", "or", c, a), thr=2e-6)
    for source, sil in ((shared, 4), (voted, 4), (spared, 3)):
        change.create(Hazard, title="Hazard", rate_source=source.pk, sil=sil)


class Editor:
    def __init__(self, seed, project):
        self.random, self.project = random.Random(seed), project

    def one(self, *options):
        return self.random.choice(options)

    def any(self, *models, retired=False):
        """In an order that does not depend on the random ids."""
        found = [r for m in models for r in m.objects.filter(project=self.project, retired=retired)]
        order = dict(AuditEntry.objects.filter(project=self.project, version=1).values_list("record_id", "seq"))
        if not found:
            raise ValidationError("There is nothing to edit.")
        return self.one(*sorted(found, key=lambda record: order[record.pk]))

    def rate(self):
        return 10 ** self.random.uniform(-8, -5)

    def assembly(self, change):
        values = self.one(
            {"ambient": self.one(None, 25, 60), "temperature_rise": None},
            {"ambient": None, "temperature_rise": self.one(5, 20)},
            {"environment": self.one("", *PI_E)},
            {"quantity": self.one(1, 2, 3)},
            {"mttr": self.one(None, 2, 24)},
            {"parent": self.one(None, self.any(Assembly))},
        )
        change.update(self.any(Assembly), **values)

    def site(self, change):
        values = self.one({"ambient": self.one(20, 35, 55), "temperature_rise": None}, {"mttr": self.one(4, 16, 48)})
        change.update(Assembly.objects.get(project=self.project, name="Rack"), **values)

    def part(self, change):
        own = {"library_part": None, "supplier_rate": self.rate(), **SHEET}
        values = self.one(
            own,
            {"library_part": self.any(LibraryPart), "supplier_rate": None, "supplier_source": "", "rate_used": ""},
            {"quantity": self.one(None, 0, 1, 2, 5)},
            {"fitted": self.one(True, False)},
            {"mttr": self.one(None, 1, 100)},
            {"assembly": self.any(Assembly)},
        )
        change.update(self.any(Part), **values)

    def library(self, change):
        supplied = {"family": "", "inputs": {}, "supplier_rate": self.rate(), "rate_used": "", **SHEET}
        predicted = PROCESSOR | {"supplier_rate": None, "rate_used": ""}
        change.update(self.any(LibraryPart), **self.one(supplied, supplied, predicted))

    def many_parts(self, change):
        rows = [{"assembly": self.any(Assembly).pk, "name": "Link", "supplier_rate": self.rate(), **SHEET}]
        create_many(change, Part, rows)
        if self.one(True, True, False):
            made = Part.objects.filter(project=self.project).latest("created_at")
            create_many(change, FailureMode, [{"part": made.pk, "share": 1, "classification": "dangerous"}])

    def failure_mode(self, change):
        values = self.one(
            {"coverage": self.one(None, 0.6, 0.99)},
            {"classification": self.one("", "safe", "dangerous", "dangerous", "no_effect")},
            {"share": self.one(None, 0.4, 0.6)},
            {"part": self.any(Part)},
        )
        change.update(self.any(FailureMode), **values)

    def study(self, change):
        study, source = self.any(Study), self.any(Assembly, Part, FailureMode)
        if study.type == "block_diagram":
            inputs = pair(source, self.any(Part), self.one(*MISSIONS, MISSIONS[-1]))
        else:
            inputs = study.inputs | self.one(
                {"lambda_d": self.one(link_to(source, "dangerous"), link_to(source, "rate", factor=0.5))},
                {"architecture": self.one("1oo1", "1oo2"), "dc": self.one(0.6, 0.9, 0.99)},
            )
        change.update(study, inputs=inputs)

    def event(self, change):
        record = self.any(BasicEvent)
        timed = {"detected": self.one("safe", "repaired"), "repair_time": self.one(None, 12)}
        values = self.one(
            {"source": self.any(Assembly, Part, FailureMode, Study).pk},
            {"source": self.any(Part, FailureMode).pk, "dangerous_fraction": None, "coverage": None},
            {"source": None, "rate": self.one(None, self.rate(), self.rate())},
            {"dangerous_fraction": self.one(None, 0.5), "coverage": self.one(None, 0.9)},
            {"law": self.one("unrepaired", "repairable"), **timed},
            {"law": "tested", "test_interval": self.one(1, 2) * QUARTER, "repair_time": 0, "detected": "safe"},
            {"law": "fixed", **self.one({"source": None, "probability": 0.02}, {"source": self.any(Study).pk})},
            {"group": self.one(None, self.any(CommonCauseGroup))},
        )
        change.update(record, **{"state": not record.state} if record.is_house else values)

    def group(self, change):
        change.update(self.any(CommonCauseGroup), factors=[self.one(0.01, 0.1, 0.3)])

    def gate(self, change):
        values = self.one({"type": self.one("or", "and", "vote"), "k": 2}, {"mission_time": self.one(None, *MISSIONS)})
        change.update(self.any(Gate), **values)

    def link(self, change):
        add_input(change, self.any(Gate), self.any(Gate, BasicEvent))

    def unlink(self, change):
        change.retire(self.any(GateInput))

    def tree(self, change):
        change.update(self.any(FaultTree), **self.one({"mission_time": self.one(*MISSIONS)}, {"top": self.any(Gate)}))

    def hazard(self, change):
        values = self.one(
            {"rate_source": self.any(FaultTree, FaultTree, Gate, Study).pk},
            {"sil": self.one(None, 1, 2, 3, 4), "thr": None, "demand_mode": self.one("continuous", "low_demand")},
            {"thr": self.rate(), "demand_mode": "continuous"},
        )
        change.update(self.any(Hazard), **values)

    def retire(self, change):
        change.retire(self.any(self.one(*KINDS)))

    def restore(self, change):
        change.restore(self.any(*KINDS, retired=True))

    def take_back(self, change, change_id):
        for entry in AuditEntry.objects.filter(change_id=change_id).exclude(kind="study-source").order_by("-seq"):
            record = record_models()[entry.kind].objects.get(pk=entry.record_id)
            if entry.action == AuditEntry.Action.UPDATE:
                names = differences(state_at(record, entry.version - 1), entry.values)
                restore_values(change, record, record.version, dict.fromkeys(names, entry.version - 1))
            else:
                (change.restore if entry.action == AuditEntry.Action.RETIRE else change.retire)(record)

    def edit(self, change):
        hardware = (self.site, self.assembly, self.part, self.library, self.failure_mode, self.study, self.event)
        others = (self.event, self.many_parts, self.group, self.gate, self.link, self.unlink, self.tree, self.hazard)
        for _edit in range(self.one(1, 1, 1, 2, 3)):
            self.one(*hardware, *hardware, *others, self.retire, self.retire, self.restore, self.restore)(change)


def standings(project, step):
    hand, stored = ByHand(project), Standing.objects.in_bulk()
    found = {hazard.ref: (stored[hazard.pk].verdict, stored[hazard.pk].value) for hazard in hand.live[Hazard]}
    for hazard in hand.live[Hazard]:
        verdict, value = hand.standing(hazard)
        expected = verdict, value and pytest.approx(value, rel=1e-5, abs=0)
        assert found[hazard.ref] == expected, f"{hazard.ref} after step {step}: {stored[hazard.pk].cause}"
    return found


def unknown(found):
    return sum(value is None for _verdict, value in found.values())


@pytest.mark.parametrize("seed", range(4))
def test_every_verdict_follows_random_edits(project, write, monkeypatch, seed):
    monkeypatch.setattr(following, "SECONDS_IN_A_CHANGE", 600)
    with write() as change:
        build(change)
    editor, before, seen, step, regretted = Editor(seed, project), standings(project, 0), Counter(), 0, None
    while step < STEPS:
        undoing, regretted = regretted, None
        try:
            with write(reason="Review") as change:
                editor.take_back(change, undoing) if undoing else editor.edit(change)
        except ValidationError:
            continue
        step += 1
        after = standings(project, step)
        seen.update([verdict for verdict, _value in after.values()] + ["moved"] * (after != before))
        # Or the project would soon have no figure left to compare.
        if not undoing and unknown(after) > max(unknown(before), 1):
            regretted = change.id
        before = after
    assert min(seen[verdict] for verdict in ("met", "not_met", "cannot_be_judged")) > 0, seen
    assert seen["moved"] > STEPS / 4, seen
    assert [fault for verifier in verifiers for fault in verifier(project)] == []
