"""Both ways along the chain: where a rate is used, and how a hazard's rate comes about."""

from __future__ import annotations

from collections.abc import Collection
from typing import Any
from uuid import UUID

from fta.sources import RateSource
from fta.trees.display import refs_in
from fta.trees.event_data import event_data
from fta.trees.models import BasicEvent, FaultTree, Gate
from fta.trees.services import Network, figures_of, summaries
from fta.trees.services.network import offers_of
from fta.trees.services.reach import fed_by
from hazardlog.core.access import ProjectRequest
from hazardlog.core.furniture import panel
from hazardlog.core.rules import records_of
from hazardlog.hazards.models import Hazard
from hazardlog.hazards.views.related import hazards_context

MOST_CUT_SETS = 8
MOST_UNFOLDED = 12


def usage(network: Network, events: Collection[UUID], sources: Collection[UUID] = ()) -> dict[str, Any]:
    """For `trees/usage.html`: the trees and hazards that these events, or these sources directly, reach."""
    reached = network.with_partners(events)
    trees = network.trees_of(*reached)
    found = summaries([tree.pk for tree in trees])
    ends = [*(network.above(*reached) & network.gates.keys()), *(tree.pk for tree in trees), *sources]
    return {
        "trees": [(tree, *found.get(tree.pk, (None, None))) for tree in trees],
        **hazards_context(Hazard.objects.filter(rate_source__in=ends)),
    }


@panel(RateSource, "trees/where_used.html", 55)
def where_used(request: ProjectRequest, record: Any) -> dict[str, Any]:
    sources = fed_by(record)
    network = Network(record.project_id)
    events = [event for event in network.events.values() if event.source_id in sources]
    return {"events": events, **usage(network, [event.pk for event in events], sources - {record.pk})}


@panel(Hazard, "trees/unfolded.html", 15)
def unfolded_rate(request: ProjectRequest, hazard: Hazard) -> dict[str, Any] | None:
    source = hazard.rate_source
    if source is None or source.kind not in (FaultTree.kind, Gate.kind):
        return None
    subject: Any = records_of([source])[source.pk]
    figures = figures_of(subject)
    cut_sets = figures.cut_sets.listed[:MOST_CUT_SETS] if figures.cut_sets else ()
    leading = [ref for cut_set in cut_sets for name in cut_set.events for ref in refs_in(name, figures.events)]
    refs = list(dict.fromkeys([*leading, *figures.events]))[: max(MOST_UNFOLDED, len(set(leading)))]
    found = BasicEvent.objects.of(request.project).filter(ref__in=refs).select_related("source", "group")
    events = sorted(found, key=lambda event: refs.index(event.ref))
    entries = [event.source for event in events[:MOST_UNFOLDED] if event.source]
    offers, sources = offers_of(entries), records_of(entries)
    mission_time = figures.run.mission_time if figures.run else None
    return {
        "subject": subject,
        "figures": figures,
        "cut_sets": cut_sets,
        "records": {event.ref: event for event in events},
        "events": [
            (
                event,
                event_data(event, offers.get(source_id), mission_time),
                sources.get(source_id),
            )
            for event in events[:MOST_UNFOLDED]
            for source_id in [event.source_id or event.pk]
        ],
        "more": len(figures.events) > MOST_UNFOLDED,
    }
