"""A small project that passes all ten checks, and ways to sign it."""

from types import SimpleNamespace

import pytest

from fta.parts.models import Assembly, Part
from fta.trees.models import BasicEvent, FaultTree, Gate
from fta.trees.services import set_inputs
from hazardlog.assurance.baselines.services import take_baseline
from hazardlog.assurance.services import bases_of, sign, sign_offs
from hazardlog.hazards import models as log

SIGNERS = {"prepared": "engineer", "reviewed": "assessor", "approved": "manager"}


@pytest.fixture
def world(write):
    """Hazard <- tree <- AND gate <- two events; the first takes its rate from a part of the board."""
    w = SimpleNamespace()
    with write() as change:
        w.board = change.create(Assembly, name="Interface board")
        rated = {"assembly": w.board, "supplier_source": "Data sheet 7"}
        w.part = change.create(Part, name="Line driver", supplier_rate=1e-6, **rated)
        w.other_part = change.create(Part, name="Lamp", supplier_rate=5e-6, **rated)
        w.event = change.create(BasicEvent, title="Driver fails", source=w.part.pk)
        w.monitor = change.create(BasicEvent, title="Monitor fails", rate=2e-6, data_source="Field report")
        w.gate = change.create(Gate, title="Both fail", type="and", independence="Separate supplies")
        set_inputs(change, w.gate, [w.event, w.monitor])
        w.tree = change.create(FaultTree, title="Wrong route", top=w.gate)
        w.hazard = change.create(
            log.Hazard,
            title="Route released early",
            origin="Workshop",
            owner="Signalling lead",
            severity="B",
            frequency="3",
            residual_severity="B",
            residual_frequency="5",
            principle="explicit_estimation",
            sil=2,
            rate_source=w.tree.pk,
        )
        w.cause = change.create(log.Cause, title="Telegram lost")
        w.accident = change.create(log.Accident, title="Collision")
        w.measure = change.create(log.Measure, title="Sequence numbers", requirement="SR-12", status="implemented")
        w.evidence = change.create(log.Evidence, title="Test report", address="https://example.org/report")
        w.cause_link = change.link(log.HazardCause, hazard=w.hazard, cause=w.cause)
        w.accident_link = change.link(log.HazardAccident, hazard=w.hazard, accident=w.accident)
        w.measure_link = change.link(log.HazardMeasure, hazard=w.hazard, measure=w.measure)
        w.evidence_link = change.link(log.MeasureEvidence, measure=w.measure, evidence=w.evidence)
        change.update(w.measure, status="verified")
        w.baseline = take_baseline(change, title="Issue 1")
    return w


@pytest.fixture
def edit(write):
    """`edit(record, sil=3)`, with a reason."""

    def edit(record, **values):
        with write(reason="Design review") as change:
            return change.update(record, **values)

    return edit


def tokens(*hazards):
    fresh = list(log.Hazard.objects.filter(pk__in=[hazard.pk for hazard in hazards]))
    return {pk: basis.token for pk, basis in bases_of(fresh).items()}


@pytest.fixture
def signs(write):
    """`signs(hazard, "prepared")` signs as that stage's usual person, or `by` another."""

    def signs(hazard, *stages, by=None):
        for stage in stages:
            with write(by or SIGNERS[stage]) as change:
                [signature] = sign(change, stage, tokens(hazard))
        return signature

    return signs


def state(hazard):
    return sign_offs([hazard])[hazard.pk]
