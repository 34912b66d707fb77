"""The hazards that the log's filters and sorting choose."""

from __future__ import annotations

from collections.abc import Mapping
from types import SimpleNamespace
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.core.display import field_label
from hazardlog.core.errors import refuse
from hazardlog.core.state import State
from hazardlog.core.tables import sorted_by
from hazardlog.hazards.filters import HazardFilter
from hazardlog.hazards.models import Hazard
from hazardlog.hazards.views.hazards import HazardPages
from reports.workbook.records import Records

QUERY = (*HazardFilter.base_filters, "sort")


def log_query(given: Mapping[str, Any]) -> dict[str, str]:
    return {name: given[name] for name in QUERY if given.get(name)}


def chosen_hazards(records: Records, query: Mapping[str, str]) -> tuple[list[State], list[str]]:
    """The hazards, and each filter in words. A filter that cannot be read is refused, not passed over."""
    if unknown := [name for name in query if name not in QUERY]:
        raise refuse(
            "", _("There is no filter “{name}”. Use: {names}.").format(name=unknown[0], names=", ".join(QUERY))
        )
    if not query:
        return records.live(Hazard), []
    request: Any = SimpleNamespace(project=records.project)
    filters = HazardFilter(query, Hazard.objects.filter(project=records.project), request=request)
    if not filters.is_valid():
        raise refuse("", *(f"{name}: {' '.join(errors)}" for name, errors in filters.errors.items()))
    words = []
    for name, value in filters.form.cleaned_data.items():
        if value:
            field = filters.form.fields[name]
            label = field_label(Hazard, name) if field.widget.is_hidden else field.label
            named = records.name(str(value)) if str(value) in records.names else value
            words.append(f"{label}: {dict(getattr(field.widget, 'choices', ())).get(value, named)}")
    hazards = sorted_by(filters.qs, HazardPages().list_columns(request), query.get("sort", ""))
    return [records.all(Hazard)[str(pk)] for pk in hazards.values_list("pk", flat=True)], words
