"""A project's records and results at one place in its audit trail."""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from django.utils.text import Truncator, capfirst

from hazardlog.assurance.baselines import issued, results
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.history import extra_labels
from hazardlog.core.index import LABEL_LENGTH
from hazardlog.core.models import Chain, ExtraField, Link, Project
from hazardlog.core.resting import Held
from hazardlog.core.rules import record_models
from hazardlog.core.state import completed, rebuild


@dataclass(frozen=True)
class Named:
    """A record as it was called at the time."""

    id: str
    kind: str
    noun: str
    ref: str
    label: str

    def __str__(self) -> str:
        return f"{self.ref} {self.label}".strip() or self.noun


@dataclass
class Moment(Mapping[str, Named]):
    """As a mapping, it gives each record's name by its id."""

    records: dict[str, Held]
    tables: results.Tables
    _names: dict[str, Named] = field(default_factory=dict)

    def __getitem__(self, pk: str) -> Named:
        if pk not in self._names:
            model, state = self.records[pk].model, self.records[pk].state
            if issubclass(model, Link):
                label = " – ".join(str(self[state[end]]) for end in model.parents)
            else:
                label = " ".join(rebuild(model, state).label.split())
            if len(label) > LABEL_LENGTH:
                label = Truncator(label).chars(LABEL_LENGTH, truncate="…")
            noun = str(capfirst(model._meta.verbose_name))
            self._names[pk] = Named(pk, model.kind, noun, state.get("ref", ""), label)
        return self._names[pk]

    def __iter__(self) -> Iterator[str]:
        return iter(self.records)

    def __len__(self) -> int:
        return len(self.records)

    @cached_property
    def labels(self) -> Mapping[str, Any]:
        """For `field_changes`."""
        names: Any = self
        return ChainMap(extra_labels(held.state for held in self.records.values() if held.model is ExtraField), names)

    def live(self, pk: str) -> Held | None:
        held = self.records.get(pk)
        return held if held and not held.state["retired"] else None

    def results(self, model: Any) -> Iterator[Any]:
        return results.instances(model, self.tables.get(model._meta.label_lower, []))


def moment_of(project: Project, baseline: Baseline | None) -> Moment:
    """With no baseline, today's. Raises `Tampered` if the trail or the frozen results do not fit their hashes."""
    end: Baseline | Chain
    if baseline:
        end = Baseline.objects.get(pk=baseline.pk, project=project)
        issued.require_audited(end)
        tables = results.thaw(issued.frozen_results(end))
    else:
        end, tables = Chain.objects.get(project=project), results.current(project)
    last = {e.record_id: (e.kind, e.values) for e in issued.entries_until(project, end.length, end.head)}
    models = record_models()
    records = {str(pk): Held(models[kind], completed(models[kind], state)) for pk, (kind, state) in last.items()}
    return Moment(records, tables)
