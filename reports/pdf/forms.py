from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.forms.base import PageForm
from hazardlog.core.models import Project
from reports.pdf.chapters import CHAPTERS


class ReportForm(PageForm):
    baseline = forms.ModelChoiceField(
        Baseline.objects.none(),
        label=_("Issue"),
        to_field_name="ref",
        required=False,
        empty_label=_("Today (working copy)"),
    )
    sections = forms.MultipleChoiceField(
        label=_("Sections to print"),
        choices=[(key, chapter.title) for key, chapter in CHAPTERS.items()],
        initial=list(CHAPTERS),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"required": _("Tick at least one section.")},
    )

    def __init__(self, data: Any, project: Project, within_baseline: bool) -> None:
        super().__init__(data)
        field: Any = self.fields["baseline"]
        field.queryset = Baseline.objects.of(project)
        if within_baseline:
            del self.fields["baseline"]
