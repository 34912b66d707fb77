"""Changing a signed or closed record needs a reason, and one that a person gave."""

from __future__ import annotations

import time
from typing import Any
from weakref import WeakSet

from django.utils.translation import gettext as _

from hazardlog.assurance.content import content
from hazardlog.assurance.models import Covered, Finding, Reply
from hazardlog.assurance.services.basis import SKIP, holders
from hazardlog.assurance.services.following import anything_signed
from hazardlog.core import access
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import Project, Record
from hazardlog.core.rules import guard, opener
from hazardlog.core.state import State, snapshot
from hazardlog.hazards.models import Hazard, Status

#: A reason that was set for one piece of work must not be put to the next day's.
STANDING_MINUTES = 30
_MOST_NAMED = 5

# Editors fill in reasons such as "Removed from the worksheet.", which say what was done and not why.
_explained: WeakSet[Change] = WeakSet()


@opener
def note_given_reason(change: Change) -> None:
    if change.reason.strip():
        _explained.add(change)


def set_standing_reason(session: Any, project: Project, text: str) -> None:
    """For the editors that save as one types, and so have no field for a reason."""
    session[f"reason {project.pk}"] = [text, time.time() + 60 * STANDING_MINUTES]


def standing_reason(session: Any, project: Project) -> tuple[str, int]:
    """The reason, and the seconds for which it still stands."""
    text, until = session.get(f"reason {project.pk}", ("", 0))
    left = int(until - time.time())
    return (text, left) if left > 0 else ("", 0)


def _closed_hazard(record: Record, before: State | None) -> str:
    """The reference of the closed hazard that this record is, or is a link or child of."""
    if isinstance(record, Hazard):
        return record.ref if before and before["status"] == Status.CLOSED else ""
    hazard = getattr(record, "hazard", None) if "hazard" in holders(type(record)) else None
    return hazard.ref if hazard and hazard.status == Status.CLOSED else ""


def _signed_hazards(record: Record, before: State | None) -> list[str]:
    found = Covered.objects.filter(record_id=record.pk) if before else Covered.objects.none()
    if above := [pk for name in holders(type(record)) if (pk := getattr(record, f"{name}_id"))]:
        found |= Covered.objects.filter(record_id__in=above, whole=True)
    return sorted(found.values_list("hazard__ref", flat=True).distinct()[: _MOST_NAMED + 1])


def _why_protected(change: Change, record: Record, before: State | None) -> str:
    if record.kind in SKIP or isinstance(record, Finding | Reply):
        return ""
    if closed := _closed_hazard(record, before):
        why = _("{ref} is closed, so this change needs a reason.").format(ref=closed)
    elif anything_signed(change) and (signed := _signed_hazards(record, before)):
        refs = ", ".join(signed[:_MOST_NAMED]) + " …" * (len(signed) > _MOST_NAMED)
        why = _("A signature on {refs} covers this, so the change needs a reason.").format(refs=refs)
    else:
        return ""
    return "" if before and content(type(record), before) == content(type(record), snapshot(record)) else why


@guard
def require_reason(change: Change, record: Record, before: State | None) -> None:
    if change in _explained or not (why := _why_protected(change, record, before)):
        return
    request = access.current_request()
    if request is None or request.path.startswith("/api/"):
        raise refuse("reason", why)
    reason, _left = standing_reason(request.session, change.project)
    if not reason:
        how = _("If there is no field for it here, set one under “Reason for changes” at the top and try again.")
        raise refuse("reason", f"{why} {how}")
    if not change.reason.startswith(reason):
        change.reason = f"{reason} ({change.reason})" if change.reason else reason
