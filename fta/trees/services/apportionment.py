"""A tree's tolerable hazard rate shared among its gates and events, beside what each is predicted to reach."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from fta import engine
from fta.trees.models import BasicEvent, FaultTree, Gate, RateShare
from fta.trees.services.asking import Subject, Target
from fta.trees.services.figures import Figures, figures_of
from hazardlog.core.messages import Message
from hazardlog.core.sil import band_of, is_below
from hazardlog.hazards.models import SystemElement

#: A SIL band does not include its upper limit: a THR of exactly 1e-6 would call for SIL 1, not SIL 2.
WITHIN_BAND = 0.999


@dataclass(frozen=True)
class Row:
    depth: int
    node: Gate | BasicEvent
    repeated: bool
    share: RateShare | None
    allocation: engine.Allocation | None
    predicted: float | None

    @property
    def within(self) -> bool | None:
        if self.predicted is None or not self.allocation or self.allocation.rate is None or self.allocation.kept:
            return None
        return is_below(self.predicted, self.allocation.rate)


def target_of(subject: Subject) -> Target | None:
    """The tree's own THR, or else that of its strictest hazard."""
    assert isinstance(subject.record, FaultTree)
    if subject.record.thr:
        return Target("mean_rate", subject.record.thr)
    target = subject.target
    if target is None or target.hazard is None or target.measure != "mean_rate":
        return None
    return (
        target if target.hazard.thr else Target("mean_rate", float(f"{target.limit * WITHIN_BAND:.3g}"), target.hazard)
    )


def _shares(subject: Subject) -> dict[Any, RateShare]:
    return {share.node_id: share for share in RateShare.objects.live().filter(tree_id=subject.record.pk)}


def settings_for(subject: Subject, target: float) -> dict[str, Any]:
    """Shares of what has since left the tree are passed over."""
    below = subject.network.below(subject.gate.pk) - {subject.gate.pk}
    shares = {subject.network.nodes[pk].ref: share for pk, share in _shares(subject).items() if pk in below}
    return {
        "target": target,
        "weights": {ref: share.weight for ref, share in shares.items()},
        "keep": sorted(ref for ref, share in shares.items() if share.keep),
    }


def _predicted(subject: Subject, figures: Figures, ref: str) -> float | None:
    if ref in figures.gates:
        return figures.gates[ref].mean_rate
    event = subject.inputs.model.events.get(ref)
    if event and isinstance(event.failure, engine.Weibull):
        failed = figures.events.get(ref)
        return -math.log1p(-failed) / subject.inputs.mission_time if failed is not None and failed < 1 else None
    rate = getattr(event.failure, "rate", None) if event else None
    return rate + event.detected.rate if rate is not None and event and event.detected else rate


def rows_of(subject: Subject, answer: dict[str, Any] | None) -> list[Row]:
    allocations, shares, figures = answer["allocations"] if answer else {}, _shares(subject), figures_of(subject.record)
    return [
        Row(depth, node, repeated, shares.get(pk), allocations.get(node.ref), _predicted(subject, figures, node.ref))
        for depth, pk, repeated in subject.network.outline(subject.gate.pk)
        for node in [subject.network.nodes[pk]]
    ]


@dataclass(frozen=True)
class Subsystem:
    """The sum over the topmost `nodes` that name the element or one within it, or the `cause` why there is none.

    `sil` is the band of that sum. `highest_sil` is the most that any of its gates and events calls for.
    """

    element: SystemElement
    nodes: list[Gate | BasicEvent]
    rate: float | None
    sil: int | None
    highest_sil: int | None
    cause: Message | None


def _subsystem(subject: Subject, element: SystemElement, named: set[UUID], allocations: dict[str, Any]) -> Subsystem:
    network = subject.network
    inner = network.below(*(source for pk in named for source in network.inputs(pk)))
    nodes = sorted((network.nodes[pk] for pk in named - inner), key=lambda node: node.ref)
    rates = [allocations[node.ref].rate for node in nodes]
    failing = {pk for pk, event in network.events.items() if not event.is_house}
    events = [pk for node in nodes for pk in network.below(node.pk) & failing]
    cause = None
    if None in rates:
        cause = Message("{name} has no rate.", name=nodes[rates.index(None)].ref)
    elif len(set(events)) < len(events):
        cause = Message("Its gates share events, so their rates do not add up.")
    rate = None if cause else math.fsum(rates)
    sils = [allocations[network.nodes[pk].ref].sil for pk in named]
    highest = max((sil for sil in sils if sil is not None), default=None)
    return Subsystem(element, nodes, rate, band_of(rate) if rate else None, highest, cause)


def subsystems_of(subject: Subject, answer: dict[str, Any] | None) -> list[Subsystem]:
    """Each function or subsystem that the tree names, and each that holds one of them."""
    allocations = answer["allocations"] if answer else {}
    elements = SystemElement.objects.filter(project_id=subject.record.project_id).order_by("created_at").in_bulk()
    named: dict[UUID, set[UUID]] = defaultdict(set)
    for pk in subject.network.below(subject.gate.pk):
        node = subject.network.nodes[pk]
        element = node.element_id if node.ref in allocations else None
        while element:
            named[element].add(pk)
            element = elements[element].parent_id
    return [_subsystem(subject, element, named[pk], allocations) for pk, element in elements.items() if pk in named]
