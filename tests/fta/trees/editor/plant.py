from types import SimpleNamespace

import pytest

from fta.trees.models import BasicEvent, FaultTree, Gate
from fta.trees.services import Network, set_inputs
from hazardlog.hazards.models import Hazard


@pytest.fixture
def plant(write):
    """TOP = CPU or (A and B), and a hazard whose SIL 2 target it misses."""
    with write() as change:
        rates = {"CPU": 2e-6, "A": 1e-6, "B": 1e-6}
        cpu, a, b = (change.create(BasicEvent, ref=ref, title=f"{ref} fails", rate=rate) for ref, rate in rates.items())
        both = change.create(Gate, ref="BOTH", title="Both channels fail", type="and")
        top = change.create(Gate, ref="TOP", title="Wrong <i>side</i> failure")
        set_inputs(change, both, [a, b])
        set_inputs(change, top, [cpu, both])
        tree = change.create(FaultTree, title="Plant", top=top)
        hazard = change.create(Hazard, title="Signal clears", sil=2, rate_source=tree.pk)
    return SimpleNamespace(tree=tree, top=top, both=both, cpu=cpu, a=a, b=b, hazard=hazard)


def shape(tree):
    """The stored tree in brackets, such as `TOP(CPU BOTH(A B))`."""
    network = Network(tree.project_id)

    def text(pk):
        inputs = " ".join(map(text, network.inputs(pk)))
        return network.nodes[pk].ref + (f"({inputs})" if inputs else "")

    return text(network.trees[tree.pk].top_id)
