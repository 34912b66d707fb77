"""Audit entries as people read them: each with the fields it changed, before and after."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from django.db import models
from django.utils.text import capfirst

from hazardlog.core.display import field_label, holds_id, shown
from hazardlog.core.models import AuditEntry, ExtraField, IndexEntry, Link, Record
from hazardlog.core.rules import record_models
from hazardlog.core.state import EXTRA, State, completed, differences, flat, state_fields


@dataclass(frozen=True)
class FieldChange:
    name: str
    label: str
    old: str
    new: str


@dataclass(frozen=True)
class Step:
    entry: AuditEntry
    kind: str
    record: IndexEntry | None
    meeting: IndexEntry | None
    changes: list[FieldChange]


def history_of(record: Record) -> models.QuerySet[AuditEntry]:
    """The record's own entries and those of its children and links, newest first."""
    own = models.Q(record_id=record.pk) | models.Q(parent_id=record.pk) | models.Q(second_parent_id=record.pk)
    return AuditEntry.objects.filter(own).order_by("-seq")


def labels_in(states: Iterable[tuple[type[Record], State]], also: Iterable[Any] = ()) -> dict[str, IndexEntry]:
    """The records that these states point at, by id."""
    ids = {state.get(name) for model, state in states for name, field in state_fields(model).items() if holds_id(field)}
    found = IndexEntry.objects.defer("text").in_bulk({*ids, *also} - {None})
    return {str(pk): entry for pk, entry in found.items()}


def extra_labels(fields: Iterable[Mapping[str, Any]]) -> dict[str, str]:
    """From the states of extra fields, their names as `field_changes` looks for them among its `labels`."""
    return {f"{field['applies_to']}.{EXTRA}{field['key']}": field["name"] for field in fields}


def extra_labels_of(project_id: Any) -> dict[str, str]:
    return extra_labels(ExtraField.objects.filter(project=project_id).values("applies_to", "key", "name"))


def field_changes(model: type[Record], old: State, new: State, labels: Mapping[str, Any]) -> list[FieldChange]:
    """A field with a method `itemised(old, new)` lists its own changes, each as (label, old text, new text)."""
    fields, before, after = state_fields(model), flat(old), flat(new)
    order = {name: place for place, name in enumerate(fields)}
    changes = []
    for name in sorted(differences(old, new), key=lambda name: order.get(name, len(order))):
        field = fields.get(name)
        if itemised := getattr(field, "itemised", None):
            changes += [FieldChange(name, *item) for item in itemised(old, new)]
        elif name != "retired":
            texts = (shown(field, state.get(name), labels) for state in (before, after))
            changes.append(FieldChange(name, labels.get(f"{model.kind}.{name}") or field_label(model, name), *texts))
    return changes


def _previous_states(entries: Sequence[AuditEntry]) -> dict[tuple[Any, int], State]:
    later = [entry for entry in entries if entry.version > 1]
    earlier = AuditEntry.objects.filter(
        record_id__in={entry.record_id for entry in later}, version__in={entry.version - 1 for entry in later}
    )
    return {(entry.record_id, entry.version + 1): entry.values for entry in earlier}


def steps(entries: Iterable[AuditEntry]) -> list[Step]:
    """Of one project. Three queries at most, however many entries."""
    entries = list(entries)
    previous = _previous_states(entries)
    rows = []
    for entry in entries:
        model = record_models()[entry.kind]
        # A link's two ends are all there is to say about it, so they are shown when it is retired too.
        whole = issubclass(model, Link) and entry.action != AuditEntry.Action.UPDATE
        old = {} if whole else previous.get((entry.record_id, entry.version), {})
        rows.append((entry, model, completed(model, old), completed(model, entry.values)))
    labels = labels_in(
        [(model, state) for _entry, model, *states in rows for state in states],
        also=[pk for entry in entries for pk in (entry.record_id, entry.meeting_id)],
    )
    has_extras = any(state.get("extra") for _entry, _model, *states in rows for state in states)
    names = labels | (extra_labels_of(entries[0].project_id) if has_extras else {})
    return [
        Step(
            entry,
            str(capfirst(model._meta.verbose_name)),
            labels.get(str(entry.record_id)),
            labels.get(str(entry.meeting_id)),
            [c for c in field_changes(model, old, new, names) if entry.version > 1 or c.name != "position"],
        )
        for entry, model, old, new in rows
    ]
