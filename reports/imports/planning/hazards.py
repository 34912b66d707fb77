"""Plan the import of a hazard log or of PHA sheets."""

from __future__ import annotations

import copy
from collections.abc import Sequence
from itertools import count

from hazardlog.core.messages import Message
from hazardlog.core.models import IndexEntry
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import (
    Action,
    Hazard,
    HazardAccident,
    HazardCause,
    HazardMeasure,
    HazardOrigin,
    Measure,
    PhaEntry,
    PhaSheet,
    Standing,
    Status,
    SystemElement,
    Verdict,
)
from hazardlog.hazards.services.lifecycle import Support, missing_for, support_of
from reports.imports.planning.draft import Draft, Values, origin_of
from reports.imports.planning.lists import Lists
from reports.imports.planning.matching import key, match
from reports.imports.planning.scoring import score
from reports.imports.plans import Item, Write
from reports.reading.account import Question, brief
from reports.reading.cells import fold
from reports.reading.entries import Entry, alike, state_of
from reports.reading.hazards import is_pha, read_hazards
from reports.reading.lines import Line, as_written

LONGEST_NUMBER = 50
_TEXTS = ("description", "owner", "argument")
_SCORES = ("severity", "frequency", "residual_severity", "residual_frequency")
_STATUSES = {"implemented": Status.CONTROLLED.value, "verified": Status.CLOSED.value}


def _keys(number: str, title: str, sheet: str) -> list[str]:
    return [
        key("number and title", number, title, needs=number),
        key("number and sheet", number, sheet, needs=number),
        key("number", number),
        key("title", title, needs=not number),
    ]


def plan_hazards(draft: Draft, lines: Sequence[Line]) -> None:
    matrix = score(draft, lines)
    pha = is_pha(draft.layout, lines)
    entries = read_hazards(lines, draft.account)
    hazards = Hazard.objects.filter(project=draft.project).select_related("standing")
    known = {hazard.pk: hazard for hazard in hazards}
    wanted = [_keys(entry.get("id"), entry.get("title"), entry.place.sheet) for entry in entries]
    keys = {
        pk: [*draft.keys_of(hazard), *_keys(hazard.ref, hazard.title, "\n?"), key("title", hazard.title)]
        for pk, hazard in known.items()
        if not (hazard.retired and pk in draft.undone)
    }
    found = [known[pk] if pk else None for pk in match(wanted, keys)]
    log = _Log(draft, matrix, list(known.values()), [hazard for hazard in found if hazard])
    for entry, own_keys, hazard in zip(entries, wanted, found, strict=True):
        if not draft.is_retired(entry, hazard):
            log.plan(entry, own_keys, log.same_meaning(entry, hazard), pha)


class _Log:
    def __init__(self, draft: Draft, matrix: Matrix, hazards: list[Hazard], matched: list[Hazard]) -> None:
        self.draft, self.matrix, self.account = draft, matrix, draft.account
        self.lists = Lists(draft, {"cause": HazardCause, "consequence": HazardAccident, "measure": HazardMeasure})
        self.support = support_of(matched) if "status" in draft.layout.fields else {}
        self.undone = {fold(hazard.ref): hazard for hazard in hazards if hazard.retired and hazard.pk in draft.undone}
        refs = IndexEntry.objects.filter(project=draft.project).exclude(ref_key="").values_list("ref", flat=True)
        self.refs = set(map(fold, refs)) - self.undone.keys()
        self.repeats: dict[str, count[int]] = {}
        self.elements: dict[str, str] = {}
        for element in SystemElement.objects.of(draft.project):
            self.elements.setdefault(fold(element.name), str(element.pk))
            draft.names[str(element.pk)] = element.name
        self.sheets: dict[str, str] = {}
        self.rows = {row.hazard_id: row for row in PhaEntry.objects.of(draft.project)}
        self.last_row = max((row.position for row in self.rows.values()), default=0)
        self.neighbours = {draft.base(h).get("sheet"): self.rows[h.pk].sheet_id for h in matched if h.pk in self.rows}

    def same_meaning(self, entry: Entry, hazard: Hazard | None) -> Hazard | None:
        """The hazard to change; or None, if its number now stands for one that is to be kept apart."""
        base, title = self.draft.base(hazard), entry.get("title")
        if hazard is None or alike(hazard.title, title) or alike(base.get("title") or hazard.title, title):
            return hazard
        text = Message(
            "Number {number} now means a different hazard: it was “{old}” and is “{new}”.",
            number=entry.get("id"),
            old=brief(hazard.title),
            new=brief(title),
        )
        choices = [("change", Message("Change the hazard")), ("apart", Message("Keep it, and add the new one"))]
        # A hazard that no file brought is not overwritten unasked.
        question = Question(
            f"meaning:{hazard.ref}", "target", text, choices, "change" if base else "apart", entry.place
        )
        self.account.warn(text, entry.place)
        return hazard if self.account.ask(question) == "change" else None

    def plan(self, entry: Entry, keys: list[str], hazard: Hazard | None, pha: bool) -> None:
        draft, base = self.draft, self.draft.base(hazard)
        item = draft.item(entry, entry.get("title"), hazard)
        if len(entry.get("id")) > LONGEST_NUMBER:
            entry.extra[as_written("Number")] = entry.values.pop("id")
        given = self._values(entry)
        status = self._status(entry, hazard, given, base)
        values = draft.values(item, entry, Hazard, given)
        draft.summarise(item, Hazard, values | status, (*_SCORES, "sil", "thr", "owner", "status"))
        if hazard:
            draft.update(item, hazard, draft.merged(item, hazard, values, base))
        else:
            item.ref = self._free_ref(entry)
            origin = "\n".join(filter(None, [entry.get("origin"), origin_of(draft.source.name, item.places)]))
            draft.create(item, Hazard, values | {"ref": item.ref, "origin": origin}, self.undone.get(fold(item.ref)))
            if pha:
                self._put_on_sheet(item, entry)
        listed = self.lists.plan(item, entry, base)
        self._set_status(item, entry, hazard, status, base)
        draft.remember(
            item, keys, values | status | listed | {"claimed": entry.get("status"), "sheet": entry.place.sheet}
        )

    def _values(self, entry: Entry) -> Values:
        columns = entry.lines[0].columns
        values: Values = {"title": entry.get("title")}
        values |= {name: entry.get(name) for name in (*_TEXTS, *_SCORES) if name in columns or entry.get(name)}
        if "title" not in columns:
            values.pop("description", None)
        for name, number in (("sil", int), ("thr", float)):
            if name in columns:
                values[name] = number(entry.get(name)) if entry.get(name) else None
        if name := entry.get("element"):
            if fold(name) not in self.elements:
                self.elements[fold(name)] = self.draft.aside(entry.place, SystemElement, name=name)
            values["element"] = self.elements[fold(name)]
        return values

    def _free_ref(self, entry: Entry) -> str:
        number = ref = entry.get("id")
        while number and fold(ref) in self.refs:
            ref = f"{number}~{next(self.repeats.setdefault(fold(number), count(2)))}"
        self.refs.add(fold(ref))
        if ref != number:
            text = Message("{number} is taken, so this hazard becomes {ref}.", number=number, ref=ref)
            self.account.warn(text, entry.place)
        return ref

    def _status(self, entry: Entry, hazard: Hazard | None, values: Values, base: Values) -> Values:
        """The file's status if the record will support it. Otherwise it is kept as an extra field, with a warning."""
        if not (written := entry.get("status")):
            return {}
        claimed = _STATUSES.get(state_of(written), state_of(written))
        column = as_written(entry.lines[0].columns["status"].name)
        if hazard and base.get("claimed") == written:
            entry.extra |= {} if base.get("status") == claimed else {column: written}
            return {}
        if claimed in (Status.OPEN, Status.CANCELLED) or (hazard and hazard.status == claimed):
            return {"status": claimed}
        future = copy.copy(hazard) if hazard else Hazard()
        for name in (*_TEXTS, *_SCORES):
            setattr(future, name, values.get(name) or ("" if base.get(name) else getattr(future, name)))
        support = self.support.get(hazard, Support()) if hazard else Support()
        held = {fold(each.title) for each in support.measures} | {fold(each.title) for each in support.actions}
        new = [listed for listed in entry.lists.get("measure", ()) if fold(listed.title) not in held]
        measures = [Measure(ref=f"“{brief(listed.title, 40)}”") for listed in new]
        actions = [
            Action(ref=f"“{brief(listed.title, 40)}”")
            for listed in entry.lists.get("action", ())
            if fold(listed.title) not in held and state_of(listed.values.get("status", "")) in ("", "open")
        ]
        support = Support(support.measures + measures, support.unverified + measures, support.actions + actions)
        target = Verdict.CANNOT_BE_JUDGED if values.get("sil") or values.get("thr") else Verdict.NO_TARGET
        missing = missing_for(
            claimed, future, support, self.matrix, hazard.standing if hazard else Standing(verdict=target)
        )
        if not missing:
            return {"status": claimed}
        text = Message(
            "{name} is marked “{claimed}”, which the record does not support, so it stays “{status}”. {missing}",
            name=entry.get("id") or brief(entry.get("title"), 40),
            claimed=written,
            status=str(future.get_status_display()),
            missing=" ".join(missing),
        )
        self.account.warn(text, entry.place)
        entry.extra[column] = written
        return {}

    def _set_status(self, item: Item, entry: Entry, hazard: Hazard | None, status: Values, base: Values) -> None:
        """It is a write of its own, after the measures that it rests on."""
        taken = self.draft.merged(item, hazard, status, base) if hazard else dict(status)
        if taken.get("status") == Status.CANCELLED:
            taken["cancellation"] = f"Marked “{entry.get('status')}” in {self.draft.source.name}."
        if taken and item.record_id and (hazard or taken["status"] != Status.OPEN):
            self.draft.plan.writes.append(Write("update", Hazard, item.record_id, taken, item))

    def _put_on_sheet(self, item: Item, entry: Entry) -> None:
        name, aside = entry.place.sheet, self.draft.aside
        if name not in self.sheets:
            found = self.neighbours.get(name)
            self.sheets[name] = str(found) if found else aside(None, PhaSheet, name=self.draft.title_for(name))
        self.last_row += 1
        aside(entry.place, HazardOrigin, hazard=item.record_id, source=self.sheets[name])
        aside(entry.place, PhaEntry, sheet=self.sheets[name], hazard=item.record_id, position=self.last_row)
