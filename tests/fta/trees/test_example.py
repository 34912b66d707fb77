"""The CTC/EI example. The expected rates were recomputed from the study's inputs, independently of the engine."""

import pytest

from fixtures.examples import ctc_ei
from fta.trees.models import BasicEvent, FaultTree
from fta.trees.services import figures_of
from hazardlog.core.verification import verify
from hazardlog.hazards.models import Standing


def standings():
    return list(Standing.objects.filter(hazard__ref__startswith="HIA").values_list("verdict", "value"))


def test_one_edit_turns_sixteen_verdicts(project, write, api):
    with write() as change:
        ctc_ei.load(change)
    assert standings() == [("not_met", pytest.approx(1.00789e-6, rel=1e-5))] * 16
    described, assumed = FaultTree.objects.all()
    assert figures_of(described).cut_sets.listed[0].share == pytest.approx(0.992, abs=5e-4)
    assert figures_of(assumed).top.mean_rate == pytest.approx(1.00788e-8, rel=1e-5, abs=0)
    assert "1.00738e-8" in assumed.description
    processor = BasicEvent.objects.get(source__ref="LDTS-CPU", dangerous_fraction=None)
    api().patch(f"/api/v1/projects/line/basic-events/{processor.pk}/", {"version": 1, "coverage": "99 %"})
    assert standings() == [("met", pytest.approx(1.78874e-8, rel=1e-5, abs=0))] * 16
    assert verify(project).faults == []
