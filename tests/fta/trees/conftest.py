from types import SimpleNamespace

import pytest

from fta.trees.services import following, solving
from tests.fta.trees.building import event, gate, judged


@pytest.fixture
def small(write):
    """TOP = A or (B and C), with a hazard whose target is SIL 2."""
    with write() as change:
        a, b, c = event(change, "A", 2e-6), event(change, "B", 1e-5), event(change, "C", 1e-5)
        both = gate(change, "BOTH", "and", b, c)
        top = gate(change, "TOP", "or", a, both)
        tree, hazard = judged(change, top)
    return SimpleNamespace(a=a, b=b, c=c, both=both, top=top, tree=tree, hazard=hazard)


@pytest.fixture(autouse=True)
def _patient(monkeypatch):
    """A busy machine must not send a small tree to the worker."""
    monkeypatch.setattr(following, "SECONDS_IN_A_CHANGE", 600)


@pytest.fixture
def all_large(monkeypatch):
    monkeypatch.setattr(solving, "MOST_AT_ONCE", 0)
