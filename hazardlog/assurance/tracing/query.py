"""Which trace is asked for, by a page or by the API, and the names in the part of it that is shown."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.tracing.lines import GAPS, Line, Trace
from hazardlog.assurance.tracing.measures import trace_measures
from hazardlog.assurance.tracing.rates import trace_rates
from hazardlog.core import index
from hazardlog.core.batches import batches
from hazardlog.core.forms.base import PageForm
from hazardlog.core.models import IndexEntry, Project
from hazardlog.core.verification import one_view

ANY = "any"
CHAINS = {"measures": _("Origin to evidence"), "rates": _("Hazard to part")}


class TraceForm(PageForm):
    chain = forms.ChoiceField(choices=CHAINS.items(), required=False, widget=forms.HiddenInput)
    backward = forms.BooleanField(required=False, widget=forms.HiddenInput)
    record = forms.CharField(label=_("Record (reference)"), required=False)
    gap = forms.ChoiceField(
        label=_("Gaps"), choices=[("", _("All lines")), (ANY, _("Any gap")), *GAPS.items()], required=False
    )

    def __init__(self, data: Any, project: Project) -> None:
        super().__init__(data)
        self.project = project

    def clean_record(self) -> IndexEntry | None:
        key = self.cleaned_data["record"]
        found = index.find(self.project, key) if key else None
        if key and found is None:
            raise forms.ValidationError(gettext("There is no such record in this project."))
        return found

    def trace(self) -> Trace:
        """All the lines through the record that is asked for, with gaps or without."""
        asked = self.cleaned_data
        with one_view():
            found = (trace_rates if asked.get("chain") == "rates" else trace_measures)(self.project, asked["backward"])
        if record := asked.get("record"):
            return Trace(found.columns, [line for line in found.lines if line.holds(record.pk)])
        return found

    def with_gap(self, lines: list[Line]) -> list[Line]:
        gap = self.cleaned_data.get("gap")
        return [line for line in lines if not gap or (line.gaps and gap == ANY) or gap in line.gaps.values()]


def named(cells: Iterable[Sequence[UUID]]) -> dict[UUID, IndexEntry]:
    entries = IndexEntry.objects.defer("text")
    return {
        pk: entry
        for ids in batches({pk for cell in cells for pk in cell})
        for pk, entry in entries.in_bulk(ids).items()
    }
