"""The tables of derived results: finding them, freezing their rows as JSON, and reading such rows back."""

from __future__ import annotations

import base64
import json
import math
from collections.abc import Iterator
from functools import cache
from typing import Any

from django.apps import apps
from django.conf import settings
from django.db import models

from fta.event_trees.models import Calculation
from fta.trees.models import Run
from hazardlog.core.changes import Change
from hazardlog.core.hashing import canonical, plain
from hazardlog.core.models import IndexEntry, Project, Record
from hazardlog.core.rules import record_models
from hazardlog.hazards.models import Standing, Verdict

Row = dict[str, Any]
Tables = dict[str, list[Row]]

#: Tables that are neither records nor results. Another app's can say so itself, with `transient = True`.
LEFT_OUT = {
    "core.user": "belongs to the installation",
    "core.apitoken": "belongs to the installation",
    "core.auditentry": "is the trail",
    "core.chain": "is rebuilt from the trail",
    "core.indexentry": "is rebuilt from the trail",
    "core.counter": "is rebuilt from the trail",
    "baselines.frozenresults": "is frozen already",
    "trees.storeddiagram": "is a cache",
}
#: A question that is still with the worker would seem to be so for ever.
_UNFINISHED: dict[type, models.Q] = {Run: models.Q(subject=None) & ~models.Q(state=Run.State.DONE)}


def other_tables() -> list[type[models.Model]]:
    """The tables of our apps that are not records and have not been left out."""
    return [
        model
        for model in apps.get_models()
        if model._meta.app_config.name in settings.HAZARDLOG_APPS
        and not issubclass(model, Record)
        and model._meta.label_lower not in LEFT_OUT
        and not getattr(model, "transient", False)
    ]


def _way_to_project(model: type[models.Model]) -> str | None:
    """A result is about a record, and says which with a foreign key."""
    keys: list[Any] = [field for field in model._meta.concrete_fields if field.is_relation]
    about = [key for key in keys if issubclass(key.related_model, Record | IndexEntry)]
    if all(key.related_model is Project for key in about):
        return None
    return next(
        (key.name if key.related_model is Project else f"{key.name}__project" for key in about if not key.null), None
    )


@cache
def derived_tables() -> dict[str, type[models.Model]]:
    return {model._meta.label_lower: model for model in other_tables() if _way_to_project(model)}


def columns(model: type[models.Model]) -> dict[str, models.Field[Any, Any]]:
    """A serial number means nothing in another database."""
    return {field.name: field for field in model._meta.concrete_fields if not isinstance(field, models.AutoField)}


def _frozen(value: Any) -> Any:
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return repr(value) if isinstance(value, float) and not math.isfinite(value) else plain(value)


def _rows(project: Project, model: type[models.Model]) -> list[Row]:
    rows = model._default_manager.filter(**{str(_way_to_project(model)): project}).order_by("pk")
    rows = rows.exclude(_UNFINISHED.get(model, models.Q()))
    return [{name: _frozen(value) for name, value in row.items()} for row in rows.values(*columns(model))]


def current(project: Project) -> Tables:
    return {label: _rows(project, model) for label, model in derived_tables().items()}


def freeze(project: Project) -> bytes:
    return canonical(current(project)).encode()


def thaw(frozen: bytes) -> Tables:
    return dict(json.loads(frozen))


def instances(model: type[models.Model], rows: list[Row]) -> Iterator[models.Model]:
    """A column that was added since the rows were frozen takes its default; one that was dropped is passed over."""
    fields = columns(model).items()
    for row in rows:
        yield model(**{field.attname: field.to_python(row[name]) for name, field in fields if name in row})


def recompute(change: Change) -> None:
    """Have every result worked out from the records. What is large goes to the worker."""
    for model in record_models().values():
        change.touch(model, model.objects.filter(project=change.project).values_list("pk", flat=True))
    change.follow()


def out_of_date(project: Project) -> list[IndexEntry]:
    """The records whose results have yet to follow their inputs."""
    runs = Run.objects.filter(project=project, requested_by="")
    waiting: list[Any] = [
        Standing.objects.filter(hazard__project=project, verdict=Verdict.OUT_OF_DATE).values("hazard"),
        runs.filter(state__in=[*Run.PENDING, Run.State.CANCELLED]).values("subject"),
        runs.filter(state__in=Run.PENDING, subject=None).values("gate"),
        Calculation.objects.filter(tree__project=project, answer="").values("tree"),
    ]
    return [entry for ids in waiting for entry in IndexEntry.objects.filter(pk__in=ids, retired=False).order_by("ref")]
