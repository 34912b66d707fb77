"""A write from the editor's page: done once, and held back where it would overturn a verdict."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any
from uuid import uuid4, uuid5

from django.db import transaction
from django.template.loader import render_to_string
from django.utils.translation import gettext as _

from hazardlog.core.access import ProjectRequest
from hazardlog.core.changes import Change, changing
from hazardlog.core.hashing import digest
from hazardlog.core.models import AuditEntry
from hazardlog.hazards.forms.preview import overturned
from hazardlog.hazards.services.standings import Turn, current_standings, turns


def _held(turned: Sequence[Turn], moved: Sequence[Turn], confirmed: str | None) -> dict[str, Any] | None:
    lost = overturned(turned)
    if confirmed is None or not lost or confirmed == digest(lost):
        return None
    return {"confirm": digest(lost), "turns": render_to_string("hazards/turns.html", {"turns": moved})}


def _in_words(turned: Sequence[Turn]) -> str:
    counts = Counter((str(turn.before), str(turn.after)) for turn in turned)
    said = _("Hazards that went from “{before}” to “{after}”: {count}.")
    return " ".join(said.format(before=old, after=new, count=count) for (old, new), count in counts.items())


def save(request: ProjectRequest, reason: str, write: Callable[[Change], tuple[str, str]]) -> dict[str, Any]:
    """A request that is sent again with the same token, because its answer was lost, is not carried out twice.

    With the header `Confirmed-Verdicts`, one that would overturn a "met" or a "not met" stores nothing. Its answer has
    the `turns`, and the value to `confirm` them with in that header.
    """
    token = request.headers.get("Idempotency-Key") or str(uuid4())
    change_id = uuid5(request.project.pk, f"{request.user.pk} {token}")
    entries = AuditEntry.objects.filter(project=request.project, change_id=change_id)
    with transaction.atomic():
        with changing(request.project, request.user, reason, change_id=change_id) as change:
            if entries.exists():
                return {"change": change_id, "summary": _("Saved."), "ref": "", "turned": ""}
            before = current_standings(request.project)
            summary, ref = write(change)
            moved = turns(change, before)
        turned = [turn for turn in moved if turn.before.verdict != turn.after.verdict]
        if held := _held(turned, moved, request.headers.get("Confirmed-Verdicts")):
            transaction.set_rollback(True)
            return held
    if not entries.exists():
        return {"change": None, "summary": _("Nothing has changed."), "ref": ref, "turned": ""}
    return {"change": change_id, "summary": summary, "ref": ref, "turned": _in_words(turned)}
