"""The rules of event trees, barriers and branches."""

from __future__ import annotations

from django.utils.translation import gettext as _

from fta.event_trees.models import Barrier, Branch, EventTree
from fta.event_trees.services.shaping import MOST_BARRIERS, barriers_of, branches_of
from fta.trees.services.structure import require_positive
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.restoring import require_whole
from hazardlog.core.rules import Rules, kinds_of, register
from hazardlog.core.state import State
from hazardlog.hazards.models import HazardAccident, HazardRateSource

#: In a change's memo while the branches are on their way to a shape that is known to be in order.
RESHAPING = "event tree being reshaped"


@register
class EventTreeRules(Rules[EventTree]):
    model = EventTree
    fixed = ("hazard",)

    def check(self, change: Change, record: EventTree, before: State | None) -> None:
        require_whole(change, record, before, Barrier, Branch)
        require_positive(record, "mission_time")
        record.title = record.title or record.hazard.title
        # A second tree would count the hazard twice in its accidents' frequencies.
        if other := EventTree.objects.live().filter(hazard=record.hazard_id).exclude(pk=record.pk).first():
            raise refuse("hazard", _("This hazard already has the event tree {tree}.").format(tree=other))

    def after(self, change: Change, record: EventTree, before: State | None) -> None:
        if before is None:
            change.create(Branch, tree=record)


def _require_order(barrier: Barrier) -> None:
    places = {other.pk: other.position for other in barriers_of(barrier.tree_id)} | {barrier.pk: barrier.position}
    forks = {path: branch.asks for path, branch in branches_of(barrier.tree_id).items() if branch.asks}
    for path, later in forks.items():
        if path and places[(earlier := forks[path[:-1]]).pk] >= places[later.pk]:
            message = _("{later} is asked after {earlier} on a branch. Take that fork away first.")
            raise refuse("position", message.format(later=later.ref, earlier=earlier.ref))


@register
class BarrierRules(Rules[Barrier]):
    model = Barrier
    fixed = ("tree",)

    def check(self, change: Change, record: Barrier, before: State | None) -> None:
        others = [other.position for other in barriers_of(record.tree_id) if other != record]
        if len(others) >= MOST_BARRIERS:
            raise refuse("", _("An event tree can have {count} barriers at most.").format(count=MOST_BARRIERS))
        if before is None and not record.position:
            record.position = max(others, default=0.0) + 1
        if before and record.position != before["position"] and RESHAPING not in change.memo:
            _require_order(record)
        if record.source is None:
            return
        if record.source.kind not in kinds_of(HazardRateSource):
            raise refuse("source", _("Choose a fault tree, gate or study."))
        for name in ("probability", "data_source"):
            if (value := getattr(record, name)) not in (None, "") and (before is None or value != before[name]):
                message = _("The figure comes from {source}. Clear one of the two.")
                raise refuse(name, message.format(source=record.source))
        record.probability, record.data_source = None, ""


@register
class BranchRules(Rules[Branch]):
    model = Branch
    fixed = ("tree", "asks")
    sealed = ("path", "asks")

    def check(self, change: Change, record: Branch, before: State | None) -> None:
        if record.asks_id and (record.accident_id or record.safe):
            raise refuse("", _("Only the end of a sequence has an outcome."))
        if record.accident_id and record.safe:
            raise refuse("accident", _("A sequence ends in an accident or without one, not both."))

    def after(self, change: Change, record: Branch, before: State | None) -> None:
        if record.accident_id and (before is None or before["accident"] != str(record.accident_id)):
            change.link(HazardAccident, hazard=record.tree.hazard_id, accident=record.accident_id)
