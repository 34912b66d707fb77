"""Forms for failure modes."""

from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fta.parts.models import FailureMode, Part
from fta.parts.services.modes import copy_modes
from hazardlog.core.changes import Change
from hazardlog.core.forms import ChangeForm, RecordForm
from hazardlog.hazards.forms.hazards import record_input
from hazardlog.hazards.forms.preview import PreviewsVerdicts
from hazardlog.hazards.models import Hazard, HazardOrigin
from hazardlog.hazards.services.matrix import matrix_of
from hazardlog.hazards.services.reuse import existing_or_new


class FailureModeForm(PreviewsVerdicts, RecordForm[FailureMode]):
    model = FailureMode
    groups = (
        ("", ("part", "share", "title", "cause")),
        (_("Failure effect"), ("local_effect", "system_effect", "classification", "severity", "effect_probability")),
        (_("Diagnostics"), ("detection", "coverage")),
    )
    show = (*(name for _title, names in groups for name in names), "remarks")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        levels = ["", *map(str, matrix_of(self.project).severities), self.record.severity if self.record else ""]
        self.fields["severity"].widget = forms.Select(choices=[(level, level) for level in dict.fromkeys(levels)])
        for name in ("cause", "local_effect", "system_effect", "detection"):
            self.fields[name].widget.attrs["rows"] = 1


class LinkHazardForm(ChangeForm):
    text = forms.CharField(label=_("Hazard"), widget=record_input(Hazard.kind))

    def __init__(self, *args: Any, record: FailureMode, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.record = record

    def save(self, change: Change) -> HazardOrigin:
        hazard = existing_or_new(change, Hazard, self.cleaned_data["text"])
        return change.link(HazardOrigin, hazard=hazard, source=self.record)


class CopyModesForm(PreviewsVerdicts):
    source = forms.ModelChoiceField(Part.objects.none(), label=_("Copy the failure modes of"))

    def __init__(self, *args: Any, record: Part, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.record = record
        source: Any = self.fields["source"]
        analysed = FailureMode.objects.of(self.project).values("part")
        source.queryset = Part.objects.filter(pk__in=analysed).exclude(pk=record.pk)

    def save(self, change: Change) -> list[FailureMode]:
        return copy_modes(change, self.cleaned_data["source"], self.record)
