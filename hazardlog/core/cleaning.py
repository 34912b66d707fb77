"""Check the values of a write field by field, and put them on the record."""

from __future__ import annotations

import json
import math
import re
from collections.abc import Mapping
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _

from hazardlog.core.extras import merged_extra
from hazardlog.core.hashing import canonical
from hazardlog.core.models import IndexEntry, Record
from hazardlog.core.state import state_fields

MAX_TEXT = 100_000
_UNSTORABLE = re.compile("[\x00\ud800-\udfff]")


def clean_text(text: str) -> str:
    """Text as it is stored: one kind of line ending and no space around it, whichever way it came in."""
    if _UNSTORABLE.search(text):
        raise ValidationError(_("The text holds a null or broken character, which cannot be stored."))
    if len(text) > MAX_TEXT:
        raise ValidationError(
            _("The text has {length} characters; the limit is {limit}.").format(length=len(text), limit=MAX_TEXT)
        )
    return text.replace("\r\n", "\n").replace("\r", "\n").strip()


def _clean_json(value: Any) -> Any:
    try:
        text = canonical(value)
        text.encode()
    except (TypeError, ValueError, RecursionError) as error:
        raise ValidationError(_("The value cannot be stored: it must be plain JSON with finite numbers.")) from error
    if re.search(r"(?<!\\)(?:\\\\)*\\u0000", text):
        raise ValidationError(_("The text holds a null or broken character, which cannot be stored."))
    return json.loads(text)


def _clean_target(record: Record, field: models.ForeignKey[Any, Any], value: Any) -> models.Model | None:
    """The record pointed at. One from another project gets the same answer as one that does not exist."""
    if value in (None, ""):
        if not field.null:
            raise ValidationError(field.error_messages["blank"])
        return None
    key = field.target_field
    wanted = key.to_python(getattr(value, key.attname) if isinstance(value, models.Model) else value)
    if wanted == getattr(record, field.attname):
        return getattr(record, field.name)
    target: Any = field.related_model
    candidates = target._default_manager.filter(**{key.name: wanted})
    if issubclass(target, Record | IndexEntry):
        candidates = candidates.filter(project_id=record.project_id)
    found: models.Model | None = candidates.first()
    if found is None:
        raise ValidationError(_("There is no such record in this project."))
    if getattr(found, "retired", False):
        raise ValidationError(_("{record} is retired. Restore it first.").format(record=found))
    return found


def _clean(record: Record, field: models.Field[Any, Any], value: Any) -> Any:
    if isinstance(field, models.ForeignKey):
        return _clean_target(record, field, value)
    if field.name == "extra":
        return merged_extra(record, _clean_json(value))
    if isinstance(field, models.JSONField):
        return field.clean(_clean_json(value), record)
    if isinstance(field, models.CharField | models.TextField):
        value = clean_text("" if value is None else str(value))
    elif value == "":
        value = None
    if field.blank and (value == "" or (value is None and field.null)):
        return value
    try:
        value = field.clean(value, record)
    except (TypeError, OverflowError) as error:
        raise ValidationError(_("This value is of the wrong type.")) from error
    if isinstance(value, float) and not math.isfinite(value):
        raise ValidationError(_("Enter a finite number."))
    return value


def assign(record: Record, values: Mapping[str, Any]) -> None:
    """Raises one `ValidationError` for all the fields at fault. A new record has its other fields checked too."""
    fields = {name: field for name, field in state_fields(type(record)).items() if name != "retired"}
    errors = {name: [_("There is no such field.")] for name in values if name not in fields}
    if record._state.adding:
        values = {name: getattr(record, field.attname) for name, field in fields.items()} | dict(values)
    for name, field in fields.items():
        if name in values:
            try:
                setattr(record, name, _clean(record, field, values[name]))
            except ValidationError as error:
                errors |= error.message_dict if hasattr(error, "error_dict") else {name: error.messages}
    if errors:
        raise ValidationError(dict(errors))
