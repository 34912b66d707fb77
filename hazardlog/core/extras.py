"""Values of the fields that a project defines for itself."""

from __future__ import annotations

from datetime import date
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from hazardlog.core.models import ExtraField, NumberField, Record
from hazardlog.core.state import EXTRA


def extra_fields(project_id: Any, kind: str) -> list[ExtraField]:
    return list(ExtraField.objects.live().filter(project_id=project_id, applies_to=kind))


def clean_extra_value(field: ExtraField, value: Any) -> str | float | None:
    """None stands for "empty"."""
    text = "" if value is None else str(value).replace("\r\n", "\n").strip()
    if not text:
        return None
    if isinstance(value, list | dict):
        raise ValidationError(_("This value is of the wrong type."))
    if field.type == ExtraField.Type.NUMBER:
        return NumberField().to_python(value)
    if field.type == ExtraField.Type.DATE:
        try:
            return date.fromisoformat(text).isoformat()
        except ValueError:
            raise ValidationError(_("“{text}” is not a date. Write it like 2026-03-31.").format(text=text)) from None
    if field.type == ExtraField.Type.CHOICE and text not in field.choices:
        raise ValidationError(
            _("“{text}” is not one of: {choices}.").format(text=text, choices=", ".join(field.choices))
        )
    return text


def merged_extra(record: Record, given: Any) -> dict[str, Any]:
    """The record's extra values with the given ones laid over them. Keys that are not given stay as they are."""
    if not isinstance(given, dict):
        raise ValidationError(_("Give the extra fields as an object of keys and values."))
    extra = dict(getattr(record, "extra", {}))
    given = {key: value for key, value in given.items() if value != extra.get(key)}
    fields = {field.key: field for field in extra_fields(record.project_id, record.kind)} if given else {}
    errors = {}
    for key, value in given.items():
        try:
            if key not in fields:
                raise ValidationError(_("The project has no extra field “{key}”.").format(key=key))
            extra[key] = clean_extra_value(fields[key], value)
        except ValidationError as error:
            errors[EXTRA + key] = error.messages
    if errors:
        raise ValidationError(dict(errors))
    return {key: value for key, value in extra.items() if value is not None}
