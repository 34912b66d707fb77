"""A project's records at one moment, as plain states. The sheets are drawn from these, and so is a merge's base."""

from __future__ import annotations

import json
from collections.abc import Iterable
from functools import cached_property
from uuid import UUID

from django.db import models

from hazardlog.assurance.models import Signature
from hazardlog.assurance.services import SignOff, sign_offs
from hazardlog.core.hashing import plain
from hazardlog.core.index import index_values
from hazardlog.core.models import AuditEntry, ExtraField, IndexEntry, Project, Record
from hazardlog.core.rules import record_models
from hazardlog.core.state import State, completed, rebuild, state_fields
from hazardlog.hazards.matrix import Matrix, read_matrix
from hazardlog.hazards.models import Hazard, RiskMatrix

Model = type[Record]
#: kind, reference, label, and whether it is retired
Name = tuple[str, str, str, bool]


class Records:
    """Today's, read when first asked for. A state is as the audit trail keeps it, with its `id` added."""

    def __init__(self, project: Project) -> None:
        self.project = project
        self._states: dict[Model, dict[str, State]] = {}
        self._groups: dict[tuple[Model, str], dict[str, list[State]]] = {}

    def _read(self, model: Model) -> dict[str, State]:
        fields = {"id": model._meta.pk, **state_fields(model)}
        spelled = [n for n, f in fields.items() if f.is_relation or isinstance(f, models.UUIDField | models.DateField)]
        rows = model.objects.filter(project=self.project).order_by(*model._meta.ordering or ["created_at"], "pk")
        states = {}
        for values in rows.values_list(*fields).iterator():
            state = dict(zip(fields, values, strict=True))
            for name in spelled:
                state[name] = state[name] and plain(state[name])
            states[state["id"]] = state
        return states

    def all(self, model: Model) -> dict[str, State]:
        """By id, the retired ones too."""
        if model not in self._states:
            self._states[model] = self._read(model)
        return self._states[model]

    def live(self, model: Model) -> list[State]:
        return [state for state in self.all(model).values() if not state["retired"]]

    def under(self, model: Model, pointer: str, pk: str) -> list[State]:
        """The live records of the model that point at this id."""
        groups = self._groups.get((model, pointer))
        if groups is None:
            groups = self._groups[model, pointer] = {}
            for state in self.live(model):
                groups.setdefault(state[pointer], []).append(state)
        return groups.get(pk, [])

    @cached_property
    def names(self) -> dict[str, Name]:
        entries = IndexEntry.objects.filter(project=self.project).values_list("pk", "kind", "ref", "label", "retired")
        return {str(entry[0]): entry[1:] for entry in entries.iterator()}

    def named(self, pk: str) -> Name:
        return self.names[pk]

    def name(self, pk: str) -> str:
        _kind, ref, label, _retired = self.named(pk)
        return ref if label == ref else f"{ref} {label}".strip()

    @cached_property
    def matrix(self) -> Matrix:
        return read_matrix(self.live(RiskMatrix)[0])

    @cached_property
    def sign_offs(self) -> dict[str, SignOff]:
        """By the hazard's id, for those that have a signature."""
        ids = {UUID(signature["hazard"]) for signature in self.live(Signature)}
        return {str(pk): found for pk, found in sign_offs(Hazard(pk=pk) for pk in ids).items()}

    def extra_fields(self, model: Model) -> list[ExtraField]:
        return [rebuild(ExtraField, state) for state in self.under(ExtraField, "applies_to", model.kind)]


class PastRecords(Records):
    """As these entries of the trail leave them."""

    def __init__(self, project: Project, entries: Iterable[AuditEntry]) -> None:
        super().__init__(project)
        self._last: dict[str, dict[UUID, str]] = {}
        self._named: dict[str, Name] = {}
        for entry in entries:
            self._last.setdefault(entry.kind, {})[entry.record_id] = entry.state

    def _read(self, model: Model) -> dict[str, State]:
        last = self._last.get(model.kind, {})
        return {str(pk): completed(model, json.loads(state)) | {"id": str(pk)} for pk, state in last.items()}

    def named(self, pk: str) -> Name:
        if pk not in self._named:
            model = record_models()[next(kind for kind, states in self._last.items() if UUID(pk) in states)]
            values = index_values(rebuild(model, self.all(model)[pk]))
            self._named[pk] = model.kind, values["ref"], values["label"], values["retired"]
        return self._named[pk]
