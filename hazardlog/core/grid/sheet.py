"""One sheet: its columns, its rows, and which of them a stretch of the audit trail has changed."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from functools import cached_property
from typing import Any, ClassVar, Generic, TypeVar
from uuid import UUID

from django.db import models
from django.middleware.csrf import get_token
from django.template.loader import render_to_string
from django.urls import URLPattern, path, reverse

from hazardlog.core.access import ProjectRequest, may_write
from hazardlog.core.changes import Change
from hazardlog.core.grid.columns import Column
from hazardlog.core.grid.links import Linked
from hazardlog.core.grid.views import serve
from hazardlog.core.models import AuditEntry, Chain, ExtraField, Record

R = TypeVar("R", bound=Record)

#: The page brings this many rows; the browser fetches the others behind the scenes.
FIRST_ROWS = 50
MORE_ROWS = 400
#: Beyond this many audit entries or rows, it is cheaper to read the sheet again.
MOST_CHANGES = 400


class Grid(Generic[R]):
    model: type[R]
    parent: ClassVar[str]
    related: ClassVar[Sequence[str]] = ()
    #: Kinds of record whose change may alter any row.
    redraw_on: ClassVar[Sequence[str]] = ()
    #: Kinds of record that the columns offer as choices.
    choices_from: ClassVar[Sequence[str]] = ()
    summary_template: ClassVar[str] = ""
    #: What to do first. It is shown while the sheet has no rows.
    empty: Any = ""

    def __init__(self, record: Any) -> None:
        self.record = record
        self.project = record.project

    def columns(self) -> Sequence[Column]:
        raise NotImplementedError

    def prepare(self, rows: Sequence[R]) -> None:
        """Called with the rows that are about to be shown."""

    def summary(self) -> dict[str, Any]:
        return {}

    def marks(self, row: R) -> dict[str, Any]:
        """More about the row for the page's own script. With `under`, it is drawn as a further line of that row.
        With `settled`, it is complete without its `expected` cells."""
        return {}

    def create(self, change: Change, values: dict[str, Any], marks: Mapping[str, Any]) -> R:
        """`values` holds the row's `id` and `position`, and what its required cells say."""
        return change.create(self.model, **{self.parent: self.record}, **values)

    def remove(self, change: Change, row: R) -> None:
        change.retire(row)

    def restore(self, change: Change, row: R) -> None:
        change.restore(row)

    def reviewing(self, change: Change, edit: Mapping[str, Any]) -> AbstractContextManager[None]:
        """Surrounds the writing of each edit. Raise `edits.HeldError` to undo it and ask its writer first."""
        return nullcontext()

    def touched(self, written: Collection[UUID], parents: Collection[UUID]) -> set[UUID]:
        """The rows to draw again, given the records that were written and those records' parents."""
        either = [*written, *parents]
        lookups: dict[str, Collection[Any]] = {"pk": either}
        for column in self.by_key.values():
            lookups |= {name: written for name in column.watch if name not in lookups}
            holder = column.on or "pk"
            holders = column.holders_of(list(written)) if isinstance(column, Linked) else []
            lookups[holder] = {*lookups.get(holder, ()), *either, *holders}
        found: set[UUID] = set()
        for name, ids in lookups.items():
            # The parent is tested here, or the database might walk the whole sheet by the parent's index.
            rows = self.model.objects.filter(**{f"{name}__in": ids}).order_by().values_list("pk", self.parent)
            found.update(pk for pk, parent in rows if parent == self.record.pk)
        return found

    @classmethod
    def path(cls) -> URLPattern:
        owner: Any = cls.model._meta.get_field(cls.parent).related_model
        address = f"{owner.route}/<uuid:pk>/grid/{cls.model.route}/"
        return path(address, serve, {"grid_class": cls, "owner": owner}, name=f"{cls.model.kind}-grid")

    @cached_property
    def by_key(self) -> dict[str, Column]:
        return {column.key: column for column in self.columns()}

    def forget_columns(self) -> None:
        self.__dict__.pop("by_key", None)

    def live_rows(self) -> models.QuerySet[Any]:
        # `IN` lets SQLite use the index on (parent, retired, position), which it does not for `NOT retired`.
        return self.model.objects.filter(**{self.parent: self.record}, retired__in=[False])

    def find(self, ids: Collection[UUID]) -> list[Any]:
        """These rows of the sheet, retired or not."""
        rows = self._with_related(self.model.objects.filter(pk__in=ids).order_by())
        return [row for row in rows if getattr(row, f"{self.parent}_id") == self.record.pk]

    def _with_related(self, rows: models.QuerySet[Any]) -> models.QuerySet[Any]:
        return rows.select_related(*self.related) if self.related else rows

    def drawn(self, rows: Sequence[Any]) -> list[dict[str, Any]]:
        if not rows:
            return []
        self.prepare(rows)
        for column in self.by_key.values():
            column.load(rows)
        return [
            {
                "id": row.pk,
                "position": row.position,
                "url": row.get_absolute_url(),
                "marks": self.marks(row),
                "cells": {key: cell for key, column in self.by_key.items() if (cell := column.cell(row).json())},
            }
            for row in rows
        ]

    def page(self, after: tuple[float, UUID] | None = None, size: int = MORE_ROWS) -> dict[str, Any]:
        rows = self._with_related(self.live_rows()).order_by("position", "pk")
        if after:
            rows = rows.filter(position__gte=after[0]).exclude(position=after[0], pk__lte=after[1])
        found = list(rows[: size + 1])
        return {"rows": self.drawn(found[:size]), "more": len(found) > size}

    def head(self) -> int:
        return Chain.objects.values_list("length", flat=True).get(project=self.project)

    def entries_since(self, seq: int) -> models.QuerySet[AuditEntry]:
        return AuditEntry.objects.filter(project=self.project, seq__gt=seq).order_by("seq")

    def rows_behind(self, entries: Sequence[tuple[Any, ...]]) -> set[UUID]:
        """For (record, parent, second parent) of some audit entries."""
        parents = {pk for entry in entries for pk in entry[1:3] if pk and pk != self.record.pk}
        return self.touched({entry[0] for entry in entries}, parents) if entries else set()

    def changes(self, request: ProjectRequest, since: int) -> dict[str, Any]:
        """What a browser that has seen the trail up to `since` lacks. With nothing new, it costs one query."""
        head = self.head()
        answer: dict[str, Any] = {"seq": head}
        if head == since:
            return answer
        names = ("record_id", "parent_id", "second_parent_id", "kind")
        entries = list(self.entries_since(since).values_list(*names)[: MOST_CHANGES + 1])
        kinds = {entry[3] for entry in entries}
        redraw = head < since or len(entries) > MOST_CHANGES or bool(kinds & {ExtraField.kind, *self.redraw_on})
        redraw = redraw or any(entry[0] == self.record.pk for entry in entries)
        ids = set() if len(entries) > MOST_CHANGES else self.rows_behind(entries)
        if len(ids) > MOST_CHANGES:
            redraw, ids = True, set()
        if redraw or kinds.intersection(self.choices_from):
            answer["columns"] = self._described()
        rows = self.find(ids)
        return answer | {
            "redraw": redraw,
            "rows": self.drawn([row for row in rows if not row.retired]),
            "gone": [row.pk for row in rows if row.retired],
            "summary": self._summary(request),
        }

    def _described(self) -> list[dict[str, Any]]:
        return [column.describe() for column in self.by_key.values()]

    def _summary(self, request: ProjectRequest) -> str:
        if not self.summary_template:
            return ""
        return render_to_string(self.summary_template, {"record": self.record, **self.summary()}, request)

    def context(self, request: ProjectRequest) -> dict[str, Any]:
        """For `core/grid/grid.html`."""
        get_token(request)
        writable = may_write(request, self.model) and not self.record.retired
        # The head is read first, so that a change made while the rows are read is sent again rather than missed.
        start = {
            "seq": self.head(),
            "url": reverse(f"{self.model.kind}-grid", args=[self.project.slug, self.record.pk]),
            "home": self.project.get_absolute_url(),
            "writable": writable,
            "columns": self._described(),
            **self.page(size=FIRST_ROWS),
        }
        return {"grid": {"start": start, "writable": writable, "summary": self._summary(request), "empty": self.empty}}
