"""The parking lot: putting a question aside, and settling it."""

from __future__ import annotations

from typing import Any

from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import EDITORS, IndexEntry
from hazardlog.core.rules import Rules, register, register_plain
from hazardlog.core.state import State
from hazardlog.hazards.models import Action, Hazard, HazardOrigin
from hazop.meetings.models import ParkedItem, ParkedLink

register_plain(ParkedLink)


@register
class ParkedItemRules(Rules[ParkedItem]):
    model = ParkedItem
    fixed = ("meeting",)

    def check(self, change: Change, record: ParkedItem, before: State | None) -> None:
        if before is None and record.meeting_id is None:
            record.meeting_id = change.meeting_id
        if record.status == ParkedItem.State.RESOLVED and not record.outcome:
            raise refuse("outcome", _("Say how it was resolved."))
        if record.status in (Action.kind, Hazard.kind) and record.status != (before or {}).get("status"):
            became = record.links.filter(retired=False, relation=ParkedLink.Relation.BECAME, record__kind=record.status)
            if not became.exists():
                raise refuse("status", _("Use “Make an action” or “Make a hazard” for this."))


def park(change: Change, concerns: IndexEntry | None = None, **values: Any) -> ParkedItem:
    item = change.create(ParkedItem, **values)
    if concerns:
        change.create(ParkedLink, item=item, record=concerns)
    return item


def _require_open(change: Change, item: ParkedItem, version: int) -> None:
    change.require(EDITORS)
    item.refresh_from_db()
    if item.status != ParkedItem.State.OPEN:
        raise refuse("", _("{item} is settled already: {outcome}").format(item=item.ref, outcome=item.outcome))
    change.require_unchanged(item, version)


def _became(change: Change, item: ParkedItem, record: Action | Hazard) -> None:
    change.create(ParkedLink, item=item, record=record.pk, relation=ParkedLink.Relation.BECAME)
    change.update(item, status=record.kind, outcome=record.ref)


def resolve(change: Change, item: ParkedItem, version: int, outcome: str) -> ParkedItem:
    _require_open(change, item, version)
    return change.update(item, status=ParkedItem.State.RESOLVED, outcome=outcome)


def make_action(change: Change, item: ParkedItem, version: int, **values: Any) -> Action:
    """The action concerns what the item did."""
    _require_open(change, item, version)
    about = item.links.filter(retired=False, relation=ParkedLink.Relation.CONCERNS).first()
    action = change.create(Action, title=item.title, subject=about and about.record_id, **values)
    _became(change, item, action)
    return action


def make_hazard(change: Change, item: ParkedItem, version: int) -> Hazard:
    """Its origin is the meeting at which it came up or, failing that, the item."""
    _require_open(change, item, version)
    hazard = change.create(Hazard, title=item.title)
    change.create(HazardOrigin, hazard=hazard, source=item.meeting_id or item.pk)
    _became(change, item, hazard)
    return hazard
