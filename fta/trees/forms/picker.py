"""Choose several gates or events."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from django import forms

from hazardlog.core.models import IndexEntry, Project
from hazardlog.hazards.forms.preview import PreviewsVerdicts


class Picker(forms.CheckboxSelectMultiple):
    """Tick boxes in a scrolling list with a filter."""

    template_name = "trees/picker.html"


class WritesMore(PreviewsVerdicts):
    """For a form that writes its record and then what was picked, which may still be refused."""

    def attempt(self, write: Any) -> Any:
        result = super().attempt(write)
        if result is None and (record := getattr(self, "record", None)):
            record.refresh_from_db()
        return result


def node_choices(project: Project, kinds: Sequence[str], first: Iterable[Any] = ()) -> list[tuple[str, str]]:
    """Those in `first` lead, in their order."""
    places = {str(pk): place for place, pk in enumerate(first)}
    entries = IndexEntry.objects.filter(project=project, kind__in=kinds, retired=False).defer("text")
    ordered = sorted(entries, key=lambda e: (places.get(str(e.pk), len(places)), e.kind, len(e.ref), e.ref))
    return [(str(entry.pk), str(entry)) for entry in ordered]
