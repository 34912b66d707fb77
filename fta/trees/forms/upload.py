"""Upload Open-PSA files."""

from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from fta.trees.models import FaultTree
from fta.trees.services.open_psa import import_document, read_files
from hazardlog.core.changes import Change
from hazardlog.core.forms import ChangeForm
from hazardlog.core.models import HoursField
from hazardlog.core.models.fields import NumberInput


class FilesInput(forms.FileInput):
    allow_multiple_selected = True


class FilesField(forms.FileField):
    widget = FilesInput

    def clean(self, data: Any, initial: Any = None) -> Any:
        return [forms.FileField.clean(self, file) for file in data or [None]]


class UploadForm(ChangeForm):
    mission_time = NumberInput(kind=HoursField(), label=_("Mission time"), initial=8760)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["files"] = FilesField(label=_("Open-PSA files"), help_text=_("Several files make one model."))
        self.order_fields(["files", "mission_time"])

    def clean(self) -> None:
        if files := self.cleaned_data.get("files"):
            self.document, self.origin = read_files(files), ", ".join(file.name for file in files)

    def save(self, change: Change) -> list[FaultTree]:
        return import_document(change, self.document, self.origin, self.cleaned_data["mission_time"])
