"""Choosing what to export, and a layout's sheets and columns."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django import forms
from django.conf import settings
from django.utils.translation import gettext_lazy as _

from hazardlog.core.forms.base import PageForm
from hazardlog.core.models import Project
from reports import services
from reports.models import SavedLayout


class ExportForm(PageForm):
    baseline = forms.ChoiceField(label=_("Issue"), required=False)
    language = forms.ChoiceField(label=_("Language of the headings"), required=False, choices=settings.LANGUAGES)
    saved_layout = forms.ChoiceField(label=_("Layout"), required=False)

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: Any = self.fields
        baselines = [(each.ref, str(each)) for each in services.baselines_of(project)]
        fields["baseline"].choices = [("", _("Today (working copy)")), *baselines]
        layouts = [(each.name, each.name) for each in services.layouts_of(project)]
        fields["saved_layout"].choices = [("", _("All sheets and columns")), *layouts]

    def add_prefix(self, field_name: str) -> str:
        """The address says `layout`, as the API does, but every form has a method of that name."""
        return field_name.removeprefix("saved_")


class LayoutForm(PageForm):
    name = forms.CharField(label=_("Name"), max_length=100)

    def __init__(self, *args: Any, project: Project, layout: SavedLayout | None) -> None:
        super().__init__(*args, initial={"name": layout and layout.name})
        self.choices = services.choices_of(project)
        for key, (label, columns) in self.choices.items():
            self.fields[f"{key}_sheet"] = forms.BooleanField(
                label=label, required=False, initial=not layout or key in layout.parts
            )
            if columns:
                self.fields[f"{key}_columns"] = forms.MultipleChoiceField(
                    choices=list(columns.items()),
                    required=False,
                    widget=forms.CheckboxSelectMultiple,
                    initial=(layout and layout.parts.get(key)) or list(columns),
                )

    def sheets(self) -> Iterator[tuple[forms.BoundField, forms.BoundField | None]]:
        for key, (_label, columns) in self.choices.items():
            yield self[f"{key}_sheet"], self[f"{key}_columns"] if columns else None

    def parts(self) -> dict[str, list[str] | None]:
        """A sheet with all its columns also gets those that are added later."""
        chosen = {
            key: self.cleaned_data.get(f"{key}_columns", [])
            for key in self.choices
            if self.cleaned_data[f"{key}_sheet"]
        }
        return {key: None if len(keys) == len(self.choices[key][1]) else keys for key, keys in chosen.items()}
