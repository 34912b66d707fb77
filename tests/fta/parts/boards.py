"""Parts whose rates are known from outside the code under test."""

import math

from fta.parts.models import FailureMode, Part
from fta.trees.models import BasicEvent, FaultTree
from fta.trees.services import add_input
from hazardlog.hazards.models import Hazard

PROCESSOR = {"family": "microcircuit", "inputs": {"device": "processor", "word_bits": 32, "pins": 100}}
RESISTOR = {"family": "resistor", "inputs": {"style": "RM", "power": 0.05, "rated_power": 0.125}}
#: The separately recomputed check case, in GF at 55 °C.
RESISTOR_RATE = 0.067446e-6


def processor_rate(ambient, pi_e=2):
    """MIL-HDBK-217F, 5.1, written out: commercial, non-hermetic, with the junction 20 °C above the ambient."""
    pi_t = 0.1 * math.exp(-0.35 / 8.617e-5 * (1 / (ambient + 20 + 273) - 1 / 298))
    return (0.56 * pi_t + 3.6e-4 * 100**1.08 * pi_e) * 10 / 1e6


def entered(change, assembly, rate, **values):
    values = {"name": "Module", "supplier_source": "Data sheet", **values}
    return change.create(Part, assembly=assembly, supplier_rate=rate, **values)


def mode(change, part, share, classification, **values):
    return change.create(FailureMode, part=part, share=share, classification=classification, **values)


def hazard_on(change, source, thr):
    """A hazard whose rate is that of the source, through a tree of one event."""
    tree = change.create(FaultTree, title="Wrong output")
    add_input(change, tree.top, change.create(BasicEvent, title="It fails", source=source.pk))
    return change.create(Hazard, title="Signal clears wrongly", thr=thr, rate_source=tree.pk)


def fresh(record):
    return type(record).objects.get(pk=record.pk)


def result(record):
    return fresh(record).result


def offer(record):
    return type(record).offered_rates([record.pk])[record.pk]
