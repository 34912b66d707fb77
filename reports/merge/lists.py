"""Merge a cell that lists records: a line that was added links, one that is gone unlinks, and one may be reworded."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import partial
from typing import Any
from uuid import uuid4

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.index import label_key
from hazardlog.core.messages import Message
from hazardlog.core.state import State
from hazardlog.hazards.models import Action, Hazard, HazardMeasure, HazardOrigin, Measure
from hazardlog.hazards.sheet_columns import Actions, Measures
from hazop.models import Deviation
from hazop.services.hazards import join_hazard, leave_hazard
from reports.imports.plans import Difference
from reports.merge.fields import Edit, not_imported
from reports.merge.state import Line, Merge, Step
from reports.merge.values import read_value
from reports.reading.account import brief
from reports.reading.cells import Broken, tidy
from reports.workbook.cells import NOT_IN_XML
from reports.workbook.columns import Field, Linked, spelled
from reports.workbook.manifest import comparable
from reports.workbook.records import Model


def _parsed(model: Model, text: str) -> dict[str, str]:
    """As the site's worksheets read a line."""
    if model is Measure:
        return Measures("", "", HazardMeasure).parse(text)
    return Actions().parse(text) if model is Action else {"title": text}


def _one_line(text: str) -> str:
    return " ".join(NOT_IN_XML.sub("", tidy(text)).split())


def _through(service: Any, row_id: str, hazard_id: str, change: Change) -> None:
    row = Deviation.objects.filter(project=change.project, pk=row_id, retired=False).first()
    hazard = Hazard.objects.filter(project=change.project, pk=hazard_id).first()
    if row is None or hazard is None:
        raise ValidationError(_("There is no such record in this project."))
    service(change, row, hazard)


class ListCell:
    def __init__(self, merge: Merge, line: Line, column: Linked) -> None:
        self.merge, self.line, self.column, self.model = merge, line, column, column.model
        records = merge.base if merge.base and line.base else merge.here
        self.was = {} if line.new else {state["id"]: state for state in column.listed(records, line.id)}
        self.exported = "" if line.new else comparable(column.value(records, {"id": line.id}))
        self.understood = True

    def _doubt(self, cause: str) -> None:
        self.understood = False
        not_imported(self.merge, self.line, self.column, cause, partly=True)

    def edits(self, text: str) -> Iterator[Edit]:
        if text == self.exported:
            return
        if isinstance(text, Broken):
            self._doubt(Message("The cell holds an error: {text}", text=brief(text)))
            return
        as_exported = {_one_line(f"{s['ref']} {spelled(self.model, s)}"): pk for pk, s in self.was.items()}
        listed: dict[str, None] = {}
        for entry in filter(None, map(_one_line, re.split("[,;\n]" if self.column.brief else "\n", text))):
            pk, rest = (as_exported[entry], "") if entry in as_exported else self.merge.citation(entry, self.model)
            try:
                if pk in self.was and rest and self.line.base and not self.column.brief:
                    yield from self._reworded(self.was[pk], rest)
                elif not pk:
                    pk = self._by_words(entry)
                elif rest and not self._is_called(pk, rest):
                    raise ValidationError(
                        _(
                            "“{text}” begins with the reference of “{record}”. Type the reference alone to link that "
                            "one, or leave it out to make a new one."
                        ).format(text=brief(entry), record=brief(self.merge.here.name(pk)))
                    )
                listed[pk] = None
            except ValidationError as error:
                self._doubt(" ".join(error.messages))
        for pk in listed:
            if pk not in self.was:
                self._link(pk)
        # A line that could not be read may be what has become of one that seems to be gone.
        if self.understood and self.line.base and not self.line.partial:
            for pk in self.was:
                if pk not in listed:
                    self._unlink(pk)

    def _is_called(self, pk: str, text: str) -> bool:
        sides = (records.all(self.model).get(pk) for records in (self.merge.base, self.merge.here) if records)
        titles = {
            label_key(tidy(t)) for t in (*(state["title"] for state in sides if state), self.merge.labels.get(pk, ""))
        }
        return not titles.isdisjoint({label_key(text), label_key(_parsed(self.model, text)["title"])})

    def _reworded(self, was: State, text: str) -> Iterator[Edit]:
        old, new = _parsed(self.model, _one_line(spelled(self.model, was))), _parsed(self.model, text)
        columns = [Field(self.model, name) for name in new if new[name] != old[name]]
        yield from [
            Edit(self.line, c, was["id"], was, read_value(self.merge, self.line, c, new[c.key])) for c in columns
        ]
        others = len(self.merge.here.under(self.column.link, self.column.far, was["id"])) - 1
        if columns and others > 0:
            shared = Message(
                "{ref} is reworded wherever it is used. Other rows that list it: {count}.", ref=was["ref"], count=others
            )
            self.merge.warn(self.line, shared)

    def _by_words(self, entry: str) -> str:
        """The record with these words, or else a new one."""
        merge, model = self.merge, self.model
        if self.column.brief:
            raise ValidationError(_("There is no hazard “{text}”.").format(text=brief(entry)))
        if merge.foreign:
            # Its own sheet was left out, and its number means nothing here.
            entry = re.sub(rf"\A{model.prefix}\d+ ", "", entry)  # type: ignore[attr-defined]
        texts = _parsed(model, entry)
        found = merge.titled(model, texts["title"])
        if model is Action:
            found = [pk for pk in found if merge.here.all(Action)[pk]["subject"] == self.line.id]
        if found:
            return next((pk for pk in found if pk in self.was), found[0])
        values = {name: read_value(merge, self.line, Field(model, name), text) for name, text in texts.items()}
        values |= {"subject": self.line.id} if model is Action else {}
        pk = merge.make(model, self.line, ref=merge.next_ref(model.prefix), **values)  # type: ignore[attr-defined]
        if model is Action:
            merge.made[pk].shown[""] = Difference(self.column.heading.label, "", merge.here.name(pk))
        return pk

    def _links(self, pk: str) -> list[State]:
        return [
            e
            for e in self.merge.here.under(self.column.link, self.column.near, self.line.id)
            if e[self.column.far] == pk
        ]

    def _is_first(self, pk: str) -> bool:
        """A link shows on the sheets of both its ends, and may have been edited on both."""
        key = (self.column.link, frozenset((self.line.id, pk)))
        first = key not in self.merge.relinked
        self.merge.relinked.add(key)
        return first

    def _add(self, step: Step, old: str, new: str) -> None:
        step.shown[""] = Difference(self.column.heading.label, old, new)
        self.merge.steps.append(step)

    def _link(self, pk: str) -> None:
        merge, line, column = self.merge, self.line, self.column
        name = merge.here.name(pk)
        if self.model is Action:
            if pk in merge.made:
                merge.made[pk].values.setdefault("subject", line.id)
            elif merge.here.all(Action)[pk]["subject"] != line.id:
                self._doubt(Message("{record} concerns another record.", record=brief(name)))
        elif not self._links(pk) and self._is_first(pk):
            step = Step("create", column.link, str(uuid4()), {column.near: line.id, column.far: pk}, line)
            if column.link is HazardOrigin and line.register.model is Deviation:
                step.action, step.call = "call", partial(_through, join_hazard, line.id, pk)
            self._add(step, "", name)

    def _unlink(self, pk: str) -> None:
        merge, line, column = self.merge, self.line, self.column
        if self.model is Action:
            if self._links(pk):
                kept = Message(
                    "{ref} stays. Close or cancel an action on the sheet of actions.", ref=self.was[pk]["ref"]
                )
                merge.warn(line, kept)
        elif (links := self._links(pk)) and self._is_first(pk):
            step = Step("retire", column.link, links[0]["id"], {}, line)
            if column.link is HazardOrigin and line.register.model is Deviation:
                step.action, step.call = "call", partial(_through, leave_hazard, line.id, pk)
            self._add(step, merge.here.name(pk), "")
