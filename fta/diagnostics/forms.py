from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fta.diagnostics.services import raise_hazard
from fta.studies.models import Study
from hazardlog.core.changes import Change
from hazardlog.core.forms import ChangeForm
from hazardlog.core.forms.base import PageForm


class FaultForm(ChangeForm):
    """Sent by a button beside one of a study's undetected faults."""

    fault = forms.CharField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, study: Study, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.study = study


class RaiseHazardForm(FaultForm):
    def save(self, change: Change) -> Any:
        return raise_hazard(change, self.study, self.cleaned_data["fault"])


class ReplayForm(PageForm):
    file = forms.FileField(label=_("Trace (CSV)"))
    only_invalid = forms.BooleanField(label=_("List only the samples that are not valid"), required=False)
