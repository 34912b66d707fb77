"""The causes, accidents, measures and actions that a hazard or a worksheet row lists."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django.utils.text import capfirst

from hazardlog.core.messages import Message
from hazardlog.core.models import Link
from hazardlog.core.state import flat, snapshot
from hazardlog.hazards.models import Accident, Action, Cause, Measure
from reports.imports.planning.draft import Draft, Values, nested
from reports.imports.plans import Item
from reports.reading.account import brief
from reports.reading.cells import fold
from reports.reading.entries import Entry, Listed, state_of
from reports.reading.lines import as_written

_MODELS: dict[str, Any] = {"cause": Cause, "consequence": Accident, "measure": Measure, "action": Action}
_DETAILS = {"measure": ("type", "owner", "requirement", "verification"), "action": ("owner", "due")}
_IN_PLACE = ("controlled", "closed", "implemented", "verified")


class Lists:
    """The same words name the same shared record. What an earlier issue listed and this one does not is unlinked."""

    def __init__(self, draft: Draft, links: Mapping[str, type[Link]]) -> None:
        self.draft, self.link_models = draft, links
        self.labels = {name: str(capfirst(model._meta.verbose_name)) for name, model in _MODELS.items()}
        self.records: dict[str, Any] = {}
        #: (field, folded title) -> the ids and values of the records with that title, planned ones too
        self.titled: dict[tuple[str, str], list[tuple[str, Values]]] = {}
        #: (field, owner's id) -> the far record's id -> the link, or the action itself
        self.held: dict[tuple[str, UUID], dict[str, Any]] = {}
        self.updated: dict[tuple[str, str], Any] = {}
        for name, model in _MODELS.items():
            for record in model.objects.of(draft.project) if name in draft.layout.fields else ():
                self.records[str(record.pk)] = record
                if name == "action":
                    self.held.setdefault((name, record.subject_id), {})[str(record.pk)] = record
                else:
                    details = flat(snapshot(record)) if name == "measure" else {}
                    self.titled.setdefault((name, fold(record.title)), []).append((str(record.pk), details))
        for name, model in links.items():
            for link in model.objects.of(draft.project) if name in draft.layout.fields else ():
                owner, far = link.parent_ids()
                self.held.setdefault((name, owner), {})[str(far)] = link

    def plan(self, item: Item, entry: Entry, base: Values) -> Values:
        """Returns what to remember: for each list, each folded title's record and values."""
        return {
            name: self._plan(item, entry, name, base.get(name, {}))
            for name in _MODELS
            if name in entry.lines[0].columns
        }

    def _plan(self, item: Item, entry: Entry, name: str, base: Values) -> Values:
        assert item.record_id
        held = self.held.get((name, item.record_id), {})
        label = self.labels[name]
        here = {fold(self.records[pk].title): pk for pk in held}
        now: Values = {}
        for listed in entry.lists.get(name, ()):
            title, values = fold(listed.title), self._values(item, entry, name, listed)
            pk, was = base.get(title) or (here.get(title), {})
            item.summary.append((label, listed.title))
            if pk in held:
                self._merge(item, self.records[pk], values, was, listed)
            elif pk is None:
                pk = self._add(item, name, listed, values)
                item.differs(label, "", listed.title)
            now[title] = [pk, was | values]
        kept = {pk for pk, _values in now.values()}
        for pk, _was in base.values():
            if pk in held and pk not in kept and name == "action":
                text = Message("Action {ref} is no longer in the file. It stays as it is.", ref=held[pk].ref)
                self.draft.account.warn(text, entry.place)
            elif pk in held and pk not in kept:
                self.draft.plan.retire(item, held.pop(pk), self.records[pk].title)
        return now

    def _values(self, item: Item, entry: Entry, name: str, listed: Listed) -> Values:
        columns = entry.lines[0].columns
        values = {key: listed.values.get(key, "") for key in _DETAILS.get(name, ()) if f"{name}_{key}" in columns}
        values = self.draft.fitted(item, _MODELS[name], values)
        if not (written := listed.values.get("status")):
            return values
        state = state_of(written)
        if name == "action":
            done = Action.State.DONE if state in _IN_PLACE else Action.State.OPEN
            return values | {"status": (Action.State.CANCELLED if state == "cancelled" else done).value}
        if state in ("verified", "cancelled", "transferred"):
            values |= self.draft.extra(item, Measure, as_written("Status"), written)
        return values | {"status": (Measure.State.IMPLEMENTED if state in _IN_PLACE else Measure.State.PROPOSED).value}

    def _warn_of_status(self, listed: Listed, values: Values) -> None:
        written = listed.values.get("status", "")
        if state_of(written) in ("verified", "cancelled", "transferred"):
            text = Message(
                "The measure “{title}” is marked “{claimed}”, which the record does not support. "
                "It is taken as “{status}”.",
                title=brief(listed.title),
                claimed=written,
                status=self.draft.shown(Measure, "status", values["status"]),
            )
            self.draft.account.warn(text, listed.place)

    def _outcome(self, listed: Listed, values: Values) -> Values:
        if values.get("status", Action.State.OPEN) == Action.State.OPEN:
            return {}
        return {"outcome": f"Marked “{listed.values['status']}” in {self.draft.source.name}."}

    def _merge(self, item: Item, record: Any, values: Values, base: Values, listed: Listed) -> None:
        if (
            getattr(record, "status", "") == Measure.State.VERIFIED
            and values.get("status") == Measure.State.IMPLEMENTED
        ):
            values = {name: value for name, value in values.items() if name != "status"}
        taken = self.draft.merged(item, record, values, base) if values else {}
        for name, value in list(taken.items()):
            if self.updated.setdefault((str(record.pk), name), value) != value:
                text = Message("The file changes {record} in two ways. The first is taken.", record=brief(str(record)))
                self.draft.account.warn(text, listed.place)
                del taken[name]
        if "status" in taken and isinstance(record, Measure):
            self._warn_of_status(listed, values)
        if isinstance(record, Action) and not record.outcome:
            taken |= self._outcome(listed, taken)
        self.draft.update(item, record, taken)

    def _add(self, item: Item, name: str, listed: Listed, values: Values) -> str:
        given = {key: value for key, value in values.items() if value != ""}
        if name == "action":
            given |= self._outcome(listed, given)
            return self.draft.aside(listed.place, Action, title=listed.title, subject=item.record_id, **given)
        # "Training" by two owners is two measures.
        namesakes = self.titled.setdefault((name, fold(listed.title)), [])
        pk = next((pk for pk, other in namesakes if given.items() <= other.items()), None)
        if pk is None:
            pk = self.draft.aside(listed.place, _MODELS[name], title=listed.title, **nested(given))
            namesakes.append((pk, given))
            self._warn_of_status(listed, values)
        link = self.link_models[name]
        assert item.record_id
        if pk not in self.held.get((name, item.record_id), {}):
            self.draft.aside(listed.place, link, **dict(zip(link.parents, (item.record_id, pk), strict=True)))
        return pk
