"""Build stored trees in a line or two."""

import random

from django_tasks_db.management.commands.db_worker import Worker
from django_tasks_db.models import DBTaskResult

from fta.parts.models import Assembly, Part
from fta.trees.models import BasicEvent, FaultTree, Gate
from fta.trees.services import set_inputs
from hazardlog.core.translation import say
from hazardlog.hazards.models import Hazard, Standing

YEAR = 8760


def event(change, ref, rate=None, **values):
    entered = {} if "source" in values else {"rate": rate, "data_source": "Data sheet"}
    return change.create(BasicEvent, ref=ref, title=f"{ref} fails", **entered | values)


def gate(change, ref, type, *inputs, **values):
    made = change.create(Gate, ref=ref, title=f"{ref} occurs", type=type, **values)
    set_inputs(change, made, inputs)
    return made


def judged(change, top, mission_time=YEAR, **target):
    """A tree on this gate, and a hazard that takes its rate from it."""
    tree = change.create(FaultTree, title="Tree", top=top, mission_time=mission_time)
    return tree, change.create(Hazard, title="Hazard", rate_source=tree.pk, **target or {"sil": 2})


def part(change, rate, **values):
    assembly = values.pop("assembly", None) or change.create(Assembly, name="Board", environment="GF")
    values |= {"supplier_rate": rate, "supplier_source": "Data sheet" if rate else ""}
    return change.create(Part, assembly=assembly, name="Processor", quantity=1, **values)


def standing(hazard):
    return Standing.objects.get(hazard=hazard)


def cause(hazard):
    return say(standing(hazard).cause)


def warnings(hazard):
    return " ".join(map(say, standing(hazard).warnings))


def hard_gate(change, events=120, gates=200):
    """An OR of random triples, whose diagram is large in any order: it keeps a worker busy for minutes."""
    pool = [event(change, f"X{number}", 1e-6) for number in range(events)]
    choose = random.Random(1).sample
    return gate(change, "HARD", "or", *(gate(change, f"T{n}", "and", *choose(pool, 3)) for n in range(gates)))


def work(most=None):
    options = {"interval": 0, "batch": True, "startup_delay": False, "excluded_queue_names": []}
    Worker(queue_names=["*"], backend_name="default", max_tasks=most, worker_id="test", **options).run()
    assert not DBTaskResult.objects.failed().exists()


def form_data(response, **changes):
    """What a browser would send for the form on this page, with some fields changed."""
    data = {}
    for field in response.context["form"]:
        value = field.value()
        if value not in (None, False) or (value == 0 and value is not False):
            data[field.name] = value
    return data | changes
