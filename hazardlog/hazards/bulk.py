"""One edit of several hazards, for the log's page and the API."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import Conflict, refuse
from hazardlog.core.state import state_fields
from hazardlog.hazards.models import Hazard, HazardMeasure, Measure

FIELDS = ("owner", "element", "sil", "thr", "demand_mode", "rate_source", "principle", "status", "cancellation")


def change_all(
    change: Change, selected: Sequence[tuple[Hazard, int]], values: Mapping[str, Any], measure: Measure | None = None
) -> None:
    """Each hazard comes with the version that was seen. All of them change, or none does."""
    if measure:
        for hazard, _version in selected:
            change.link(HazardMeasure, hazard=hazard, measure=measure)
    faults = [fault for hazard, version in selected for fault in _set(change, hazard, version, values)]
    if faults:
        raise refuse("", _("No hazard was changed, because:"), *faults)


def _set(change: Change, hazard: Hazard, version: int, values: Mapping[str, Any]) -> list[str]:
    try:
        with change.attempt():
            change.update(hazard, version, **values)
    except ValidationError as error:
        return [f"{hazard.ref}: {' '.join(error.messages)}"]
    except Conflict as conflict:
        names = ", ".join(str(state_fields(Hazard)[clash.field].verbose_name) for clash in conflict.clashes)
        message = _("{ref}: {user} has changed its {fields} since you opened the list. Select it again.")
        return [message.format(ref=hazard.ref, user=conflict.changed_by, fields=names)]
    return []
