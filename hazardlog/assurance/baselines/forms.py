"""Taking a baseline, choosing what to compare, and choosing an archive."""

from __future__ import annotations

from typing import Any

from django import forms
from django.utils.text import Truncator
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.filters import kind_choices
from hazardlog.core.forms import RecordForm
from hazardlog.core.forms.base import PageForm
from hazardlog.core.models import Link, Project
from hazardlog.core.rules import kinds_of

#: No reference can be this.
TODAY = "~"


class BaselineForm(RecordForm[Baseline]):
    model = Baseline
    show = ("title", "ref", "description")


class ComparisonForm(PageForm):
    """By default, the newest baseline with today."""

    before = forms.ChoiceField(label=_("Compare"), required=False)
    after = forms.ChoiceField(label=_("With"), required=False)
    kind = forms.ChoiceField(label=_("Kind of record"), required=False)

    def __init__(self, data: dict[str, Any], project: Project) -> None:
        self.baselines = {baseline.ref: baseline for baseline in Baseline.objects.filter(project=project)}
        newest = next((ref for ref, baseline in self.baselines.items() if not baseline.retired), TODAY)
        super().__init__(data | {"before": data.get("before") or newest, "after": data.get("after") or TODAY})
        sides = [(TODAY, _("Today")), *((ref, Truncator(b).chars(60)) for ref, b in self.baselines.items())]
        untold = {Baseline.kind, *kinds_of(Link)}
        fields: Any = self.fields
        fields["before"].choices = fields["after"].choices = sides
        fields["kind"].choices = [("", _("All kinds")), *(pair for pair in kind_choices() if pair[0] not in untold)]

    def sides(self) -> tuple[Baseline | None, Baseline | None]:
        return self.baselines.get(self.cleaned_data["before"]), self.baselines.get(self.cleaned_data["after"])


class ArchiveForm(PageForm):
    file = forms.FileField(label=_("Archive"), widget=forms.FileInput({"accept": ".zip"}))
    slug = forms.SlugField(
        label=_("Short name"),
        max_length=60,
        required=False,
        help_text=_("Leave empty to keep the archive's own. If that is taken here, a number is added."),
    )
