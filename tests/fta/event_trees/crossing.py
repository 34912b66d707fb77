from types import SimpleNamespace

import pytest

from fta.event_trees.models import EventTree
from fta.event_trees.services import add_barrier
from fta.event_trees.services.shaping import branches_of
from hazardlog.hazards.models import Accident, Hazard

SAFE = {"safe": True}


@pytest.fixture
def crossing(write):
    """1e-4 /h, then barriers that fail with 0.1 and 0.3, and a collision if both do."""
    with write() as change:
        hazard, accident = change.create(Hazard, title="Crossing open"), change.create(Accident, title="Collision")
        tree = change.create(EventTree, hazard=hazard, frequency=1e-4)
        change.update(branches_of(tree)[""], accident=accident)
        lights = add_barrier(change, tree, if_works=SAFE, title="Lights <b>warn</b>", probability=0.1)
        driver = add_barrier(change, tree, if_works=SAFE, title="Driver brakes", probability="30 %")
    return SimpleNamespace(hazard=hazard, accident=accident, tree=tree, lights=lights, driver=driver)
