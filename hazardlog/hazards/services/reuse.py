"""Turn typed text into a shared record: the one that it names, or else a new one."""

from __future__ import annotations

from typing import Any, TypeVar

from hazardlog.core import index
from hazardlog.core.changes import Change
from hazardlog.core.models import Cited

C = TypeVar("C", bound=Cited)


def _plain(text: str) -> str:
    return " ".join(index.fold(text).split())


def existing(change: Change, model: type[C], text: str) -> C | None:
    """By reference (`M03`), by reference and title as a suggestion gives them, or by the very same title."""
    wanted = _plain(text)
    if not wanted:
        return None
    live: Any = model.objects.of(change.project)
    cited = index.find_ref(change.project, wanted.split()[0])
    if cited and cited.kind == model.kind and not cited.retired and wanted in (_plain(cited.ref), _plain(str(cited))):
        return live.get(pk=cited.pk)
    similar = live.filter(pk__in=index.matching(change.project, wanted).filter(kind=model.kind).values("pk"))
    return next((record for record in similar if _plain(record.title) == wanted), None)


def existing_or_new(change: Change, model: type[C], text: str, **values: Any) -> C:
    """`values` are for a new record only."""
    return existing(change, model, text) or change.create(model, title=text, **values)
