"""The settings of each question about a tree. Pages and the API read them with the same forms."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.trees.services.asking import Target
from fta.trees.services.solving import CUT_SETS
from hazardlog.core.forms import PageForm
from hazardlog.core.models import NumberField
from hazardlog.core.models.fields import NumberInput

MEASURE_NAMES = {
    "mean_rate": _("Dangerous failure rate"),
    "peak_rate": _("Peak rate"),
    "pfh": _("PFH"),
    "mean_probability": _("Mean probability (PFDavg)"),
    "probability": _("Probability at the end"),
}


class QuestionForm(PageForm):
    """Always bound: what is not given takes its default, and `cleaned_data` is the question's settings."""

    def __init__(self, given: Mapping[str, Any], target: Target | None = None) -> None:
        defaults = {name: field.initial for name, field in self.base_fields.items() if field.initial is not None}
        if target and given.get("measure", target.measure) == target.measure:
            defaults |= {"measure": target.measure, "target": target.limit}
        super().__init__(defaults | {name: given[name] for name in self.base_fields if name in given})


class CutSetsForm(QuestionForm):
    limit = forms.IntegerField(label=_("Cut sets to list"), min_value=1, max_value=2000, initial=CUT_SETS["limit"])


class TargetForm(QuestionForm):
    measure = forms.ChoiceField(label=_("Result"), choices=list(MEASURE_NAMES.items()), initial="mean_rate")
    target = NumberInput(kind=NumberField(), label=_("Target (a rate is per hour)"), required=False)

    def clean_target(self) -> float | None:
        if (target := self.cleaned_data["target"]) is not None and target <= 0:
            raise forms.ValidationError(gettext("Enter more than zero."))
        return target


class UncertaintyForm(TargetForm):
    samples = forms.IntegerField(label=_("Samples"), min_value=2, max_value=1_000_000, initial=2000)
    seed = forms.IntegerField(label=_("Seed"), min_value=0, max_value=2**31 - 1, initial=0)


class NeedsForm(TargetForm):
    limit = forms.IntegerField(label=_("Leading events"), min_value=1, max_value=50, initial=5)

    def clean_target(self) -> float | None:
        if (target := super().clean_target()) is None:
            raise forms.ValidationError(gettext("Enter the target to meet."))
        return target


FORMS: dict[str, type[QuestionForm]] = {
    "result": QuestionForm,
    "curve": QuestionForm,
    "cut_sets": CutSetsForm,
    "importance": QuestionForm,
    "uncertainty": UncertaintyForm,
    "needs": NeedsForm,
}
