"""What an archive's records must be like, however sound their chain: anybody can compute a chain."""

from __future__ import annotations

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from graphlib import CycleError, TopologicalSorter
from string import Formatter
from typing import Any
from uuid import UUID

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from fta.trees.models import GateInput
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.cleaning import clean_text
from hazardlog.core.hashing import canonical, plain
from hazardlog.core.models import AuditEntry, IndexEntry, Link, Project, Record
from hazardlog.core.resting import pointers
from hazardlog.core.rules import record_models, rules_for
from hazardlog.core.state import State, completed, rebuild, state_fields
from hazardlog.core.verification import entry_name
from hazardlog.hazards.models import Evidence

DEEPEST = 200


def nested(value: Any) -> Iterator[Any]:
    """A JSON value and all the keys and values in it. Raises `ValueError` if it is nested beyond reason."""
    level = [value]
    for _depth in range(DEEPEST):
        yield from level
        level = [
            part
            for item in level
            if isinstance(item, dict | list)
            for part in ([*item, *item.values()] if isinstance(item, dict) else item)
        ]
        if not level:
            return
    raise ValueError(_("it is nested too deeply"))


def unfolded(value: Any) -> Any:
    """Some columns hold JSON as text."""
    with suppress(ValueError, RecursionError):
        return json.loads(value) if isinstance(value, str) and value.lstrip()[:1] in ("[", "{") else value
    return value


def require_plain_messages(value: Any) -> None:
    """A stored message is filled in by `str.format`, which would follow `{a.b}` into the server's memory."""
    for item in nested(value):
        if isinstance(item, dict) and isinstance(item.get("template"), str) and "values" in item:
            for _text, name, style, _conversion in Formatter().parse(item["template"]):
                if name is not None and not (name.isidentifier() and re.fullmatch(r",?(\.\d\d?)?[a-z%]?", style or "")):
                    raise ValueError(_("a stored message has a placeholder that is not a plain name"))


def _check_json(field: models.Field[Any, Any], value: Any) -> None:
    default = field.get_default()
    if value is None or (default is not None and type(value) is not type(default)):
        raise TypeError
    require_plain_messages(value)
    for item in nested(value):
        if isinstance(item, str) and "\x00" in item:
            clean_text(item)
    if field.name == "extra" and not all(isinstance(item, str | int | float) for item in value.values()):
        raise TypeError
    canonical(value).encode()


@lru_cache(maxsize=1024, typed=True)
def _check_plain(field: models.Field[Any, Any], value: Any) -> None:
    is_text = isinstance(field, models.CharField | models.TextField)
    if is_text:
        clean_text(value)
    if value is None or (not (is_text and value == "") and plain(field.clean(value, None)) != value):
        raise TypeError


def _check_value(field: models.Field[Any, Any], value: Any, kinds: dict[str, str]) -> None:
    if value is None and field.null:
        return
    if isinstance(field, models.JSONField):
        _check_json(field, value)
    elif not isinstance(field, models.ForeignKey):
        _check_plain(field, value)
    elif not issubclass(field.related_model, Record | IndexEntry):
        _check_plain(field.target_field, value or None)
    elif value not in kinds or field.related_model not in (IndexEntry, record_models()[kinds[value]]):
        raise ValidationError(_("It points at no such record in this archive."))


def _field_faults(model: type[Record], state: State, before: State, kinds: dict[str, str]) -> Iterator[str]:
    # Files and frozen results are checked against a record's last version, so the earlier ones must name the same.
    fixed = (
        rules_for(model).fixed if model in (Baseline, Evidence) else model.parents if issubclass(model, Link) else ()
    )
    for name, field in state_fields(model).items():
        try:
            if name in before and canonical(before[name]) == canonical(state[name]):
                continue
            _check_value(field, state[name], kinds)
            if before and name in ("ref", *fixed):
                raise ValidationError(_("This cannot be changed once the record exists."))
        except ValidationError as error:
            yield f"{name}: {' '.join(error.messages)}"
        except (TypeError, ValueError, OverflowError) as error:
            yield f"{name}: {error if type(error) is ValueError else _('This value is of the wrong type.')}"


def _fits(entry: AuditEntry, state: State, last: AuditEntry | None, project_id: UUID) -> bool:
    """Whether the entry's own fields are what a change would have given it."""
    model = record_models()[entry.kind]
    parents = [*rebuild(model, state).parent_ids(), None, None][:2]
    return (
        entry.project_id == project_id
        and (model is Project) == (entry.record_id == project_id)
        and (entry.kind, entry.version) == ((last.kind, last.version + 1) if last else (entry.kind, 1))
        and (entry.action == AuditEntry.Action.CREATE) == (last is None)
        and entry.action in AuditEntry.Action.values
        and [entry.parent_id, entry.second_parent_id] == parents
        and all(state[name] for name in ("slug",) * (model is Project) + ("ref",) * (model is Baseline))
        and len(entry.user) <= 150
        and "\x00" not in entry.user + entry.reason
        and 1970 <= entry.at.year < 9000
    )


def entry_faults(entries: Sequence[AuditEntry]) -> Iterator[str]:
    """Every version of every record is checked, since the history shows them all."""
    last: dict[UUID, AuditEntry] = {}
    kinds: dict[str, str] = {}
    inside = {None, *(entry.record_id for entry in entries)}
    for entry in entries:
        model, previous = record_models()[entry.kind], last.get(entry.record_id)
        state = completed(model, entry.values)
        before = completed(model, previous.values) if previous and previous.kind == entry.kind else {}
        faults = list(_field_faults(model, state, before, kinds))
        named = {entry.meeting_id, entry.parent_id, entry.second_parent_id}
        if not (faults or (named <= inside and _fits(entry, state, previous, entries[0].record_id))):
            faults = [_("It does not fit its record or its project.")]
        for fault in faults:
            message = _("Audit entry {seq}, of {record}, is not valid. {fault}")
            yield message.format(seq=entry.seq, record=entry_name(entry), fault=fault)
        if faults:
            # Later versions are judged only on what they change, and so would rest on this one.
            return
        last[entry.record_id] = entry
        kinds.setdefault(str(entry.record_id), entry.kind)


def cycle_faults(records: Iterable[Record]) -> Iterator[str]:
    """The site walks up assemblies and down gates, and counts on coming to an end."""
    by_id = {record.pk: record for record in records}
    graph: TopologicalSorter[UUID] = TopologicalSorter()
    for pk, record in by_id.items():
        model = type(record)
        for name in pointers(model):
            upwards = name in model.parents or state_fields(model)[name].related_model is model
            if upwards and (target := getattr(record, f"{name}_id")):
                graph.add(pk, target)
        if isinstance(record, GateInput) and not record.retired:
            graph.add(record.gate_id, record.node_id)
    try:
        graph.prepare()
    except CycleError as error:
        names = (getattr(by_id[pk], "ref", "") or str(pk) for pk in error.args[1][:20])
        yield _("These records make a cycle: {path}.").format(path=" → ".join(names))


def ids_named(entries: Iterable[AuditEntry]) -> set[UUID]:
    """Whatever could be read as an id where no foreign key guards it: in a field of its own, or inside JSON."""
    found: set[UUID] = set()
    for entry in entries:
        fields = state_fields(record_models()[entry.kind])
        for name, value in entry.values.items():
            value = unfolded(value)
            if isinstance(value, dict | list) or isinstance(fields[name], models.UUIDField):
                found.update(_ids_in(value))
    return found


def _ids_in(value: Any) -> Iterator[UUID]:
    # Text that only looks like JSON may be nested too deeply, but nothing reads ids from that.
    with suppress(ValueError):
        for item in nested(value):
            if isinstance(item, str) and len(item) >= 32:
                with suppress(ValueError):
                    yield UUID(item)
