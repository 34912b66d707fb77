"""Field values as people read them."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date, datetime
from typing import Any

from django.db import models
from django.utils import timezone
from django.utils.html import format_html
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from hazardlog.core.models import IndexEntry, Record
from hazardlog.core.rules import record_models
from hazardlog.core.state import EXTRA, state_fields


def field_label(model: type[Record], name: str) -> str:
    """An extra field's key is made from its first name, and here stands in for that."""
    field = state_fields(model).get(name)
    return str(capfirst(field.verbose_name if field else name.removeprefix(EXTRA).replace("_", " ")))


def holds_id(field: models.Field[Any, Any] | None) -> bool:
    """Whether the field names a record, with a foreign key or without."""
    return isinstance(field.target_field if isinstance(field, models.ForeignKey) else field, models.UUIDField)


def name_of(entry: Any) -> str:
    """A link between two records has no name, so it goes by its kind."""
    model = record_models().get(getattr(entry, "kind", ""))
    return str(entry) or (str(capfirst(model._meta.verbose_name)) if model else "")


def moment(value: datetime) -> str:
    return timezone.localtime(value).strftime("%Y-%m-%d %H:%M %Z")


def shown(field: models.Field[Any, Any] | None, value: Any, labels: Mapping[str, Any] | None = None) -> str:
    """Plain text for a value, live or from the audit trail. `labels` names the records that ids point at.

    A field with a method `shown(value)` words its own values.
    """
    if value in (None, "", [], {}):
        return ""
    if holds_id(field):
        return name_of((labels or {}).get(str(value), value))
    if words := getattr(field, "shown", None):
        return str(words(value))
    if field and field.choices:
        return str(dict(field.flatchoices).get(value, value))
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(field, models.DateTimeField):
        value = field.to_python(value)
    if isinstance(value, date):
        return moment(value) if isinstance(value, datetime) else value.isoformat()
    return _spelled(value)


def _spelled(value: Any) -> str:
    """JSON without its quotes. Only what is nested stands in brackets."""
    if not isinstance(value, list | dict):
        return str(value)
    items = value.items() if isinstance(value, dict) else (("", item) for item in value)
    texts = ((key, f"({_spelled(item)})" if isinstance(item, list | dict) else str(item)) for key, item in items)
    return ", ".join(f"{key}: {text}" if key else text for key, text in texts)


def link(target: Record | IndexEntry | str, text: Any = None) -> str:
    url = target if isinstance(target, str) else target.get_absolute_url()
    return format_html('<a href="{}">{}</a>', url, target if text is None else text)


def badge(text: Any, tone: str) -> str:
    """Tones: good, bad, warn, info, neutral, and the risk colours red, orange, yellow, green, blue and grey."""
    return format_html('<span class="badge tone-{}">{}</span>', tone, text)


def value_of(record: Record, name: str) -> str:
    """One of the record's fields, as a link if it points at another record."""
    value = getattr(record, name)
    if isinstance(value, Record | IndexEntry):
        return link(value)
    field = record._meta.get_field(name)
    return shown(field if isinstance(field, models.Field) else None, value)
