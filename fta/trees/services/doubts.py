"""What the reader of a result should be told about its events: where the figure may be lower than the truth."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from uuid import UUID

from fta import engine
from fta.engine.model import listed
from fta.studies.models import Study
from fta.trees.event_data import EventData, source_name
from fta.trees.models import BasicEvent, Gate
from fta.trees.services.network import Network
from hazardlog.core.messages import Message

Takers = Mapping[UUID, Sequence[BasicEvent]]


def _doubts(event: BasicEvent, data: EventData, multiplied: bool) -> Iterator[Message]:
    """Each message has the placeholder `names`, for all the events of which it is true."""
    if not (event.source_id or event.data_source) and (event.rate, event.probability, event.scale) != (None,) * 3:
        yield Message("No source is recorded for the figures entered for {names}.", names="")
    if not isinstance(data.item, engine.Event) or data.cause:
        return
    failure, offer = data.item.failure, data.offer
    if data.undetected == 0 and not (data.item.detected and data.detected):
        yield Message("These events have a dangerous rate of zero, so they never occur: {names}.", names="")
    hidden = ((offer and offer.undetected) or 0) * 0.999
    if data.total is not None and (data.undetected or 0) < hidden * (event.factor or 1):
        yield Message(
            "The fraction and coverage entered for {names} give a lower λDU than the FMECA of the source.", names=""
        )
    elif event.factor and (data.undetected or 0) < hidden:
        yield Message("The factor entered for {names} gives a lower λDU than the source has.", names="")
    if isinstance(failure, engine.Repairable) and data.undetected and data.detected:
        yield Message(
            "Failures of {names} that diagnostics miss are taken as repaired at once. If they stay hidden until a "
            "test, choose the periodically tested model.",
            names="",
        )
    if isinstance(failure, engine.Tested) and offer and event.repair_time is None and not failure.repair_time:
        yield Message("No repair time is counted after a proof test of {names}: the source gives none.", names="")
    if isinstance(failure, engine.Fixed) and offer and multiplied:
        yield Message(
            "The mean probability of {names} is multiplied as if it were constant. The result is too low where the "
            "inputs of an AND or a vote age together or are tested together.",
            names="",
        )


def _about_figures(
    network: Network, below: set[UUID], events: Sequence[BasicEvent], found: Mapping[UUID, EventData]
) -> Iterator[Message]:
    multiplied = network.below(
        *(pk for pk in below & network.gates.keys() if network.gates[pk].type in Gate.COINCIDENT)
    )
    named: dict[str, list[str]] = defaultdict(list)
    for event in events:
        for doubt in _doubts(event, found[event.pk], event.pk in multiplied):
            named[doubt.template].append(event.ref)
    for template, refs in named.items():
        yield Message(template, names=listed(refs))


def _about_independence(network: Network, takers: Takers) -> Iterator[Message]:
    for same in takers.values():
        if len({event.group_id or event.pk for event in same}) > 1:
            yield Message(
                "{names} all take their figure from {source} and are treated as independent. If they are one "
                "failure, use one event in each place; if they are like items, consider a common-cause group.",
                names=listed(event.ref for event in same),
                source=source_name(same[0]),
            )
    if len(takers) < 2:
        return
    for source, same in takers.items():
        if whole := next((takers[pk] for pk in network.hardware.containing(source) if pk in takers), None):
            yield Message(
                "{inner} takes its figure from a part of what {outer} takes its own from. They are treated as "
                "independent, although they hold the same failures.",
                inner=same[0].ref,
                outer=whole[0].ref,
            )
    yield from _through_studies(network, takers)


def _through_studies(network: Network, takers: Takers) -> Iterator[Message]:
    studies = {pk for pk, same in takers.items() if same[0].source and same[0].source.kind == Study.kind}
    holders: dict[UUID, set[UUID]] = defaultdict(set)
    for source in takers if studies else ():
        for piece in network.hardware.taken_by.get(source, ()) if source in studies else (source,):
            holders[piece].add(source)
    overlaps = set()
    for piece, sources in holders.items():
        sharing = sources.union(*(holders.get(whole, ()) for whole in network.hardware.containing(piece)))
        if len(sharing) > 1 and sharing & studies:
            overlaps.add(listed(sorted(takers[source][0].ref for source in sharing)))
    for names in sorted(overlaps):
        yield Message("{names} rest on the same parts through a study, but are treated as independent.", names=names)


def warnings_of(network: Network, below: set[UUID], found: Mapping[UUID, EventData]) -> Iterator[Message]:
    """`below` are the gates and events of the tree, and `found` holds each event's data."""
    events = sorted((network.events[pk] for pk in below & network.events.keys()), key=lambda event: event.ref)
    takers: dict[UUID, list[BasicEvent]] = defaultdict(list)
    for event in events:
        if event.source_id:
            takers[event.source_id].append(event)
    yield from _about_figures(network, below, events, found)
    yield from _about_independence(network, takers)
    for source, same in takers.items():
        for warning in network.offers[source].warnings:
            yield Message("{source}: {warning}", source=source_name(same[0]), warning=warning)
