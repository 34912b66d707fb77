"""Forms for events and common-cause groups."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.sources import RateSource
from fta.trees.event_data import DATA_FIELDS, FIELDS
from fta.trees.forms.picker import Picker, WritesMore, node_choices
from fta.trees.forms.structure import join_parent, parent_field
from fta.trees.models import BasicEvent, CommonCauseGroup
from fta.trees.services.events import set_members
from hazardlog.core.changes import Change
from hazardlog.core.forms import RecordForm
from hazardlog.core.models import FractionField
from hazardlog.core.rules import kinds_of
from hazardlog.hazards.forms.preview import PreviewsVerdicts

_FAILURE = ("law", "source", "takes", "factor", "rate", "probability", "scale", "shape", "location", "data_source")
_DANGER = ("dangerous_fraction", "coverage", "detected")
_TIMES = ("test_interval", "first_test", "repair_time", "initial")
_SPREAD = ("distribution", "spread", "shared_uncertainty")
_FAILING = ("type", ("basic", "undeveloped"))


class EventForm(RecordForm[BasicEvent]):
    model = BasicEvent
    show = (
        *("title", "ref", "type", "state"),
        *(*_FAILURE, *_DANGER, *_TIMES, *_SPREAD),
        *("group", "element", "description"),
    )
    groups = (
        ("", ("title", "ref", "type", "state", "parent")),
        (_("How it fails"), _FAILURE),
        (_("Dangerous and detected failures"), _DANGER),
        (_("Test and repair"), _TIMES),
        (_("Uncertainty"), _SPREAD),
    )
    shown_when = {
        **{name: ("law", [law for law, names in FIELDS.items() if name in names]) for name in DATA_FIELDS},
        **dict.fromkeys(("law", "group", "data_source"), _FAILING),
        **dict.fromkeys(_SPREAD[1:], ("distribution", BasicEvent.Distribution.values)),
        "state": ("type", ("house",)),
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        fields: dict[str, Any] = self.fields
        if not (self.record and self.record.law == BasicEvent.Law.COMPUTED):
            fields["law"].choices = [choice for choice in fields["law"].choices if choice[0] != "computed"]
        if self.record and self.record.expressions:
            fields["law"].help_text = gettext("It holds imported expressions. Changing its figures drops them.")

    def kinds(self, name: str) -> list[str]:
        return kinds_of(RateSource)

    def values(self, typed: Mapping[str, Any]) -> dict[str, Any]:
        """What was typed in a field that the chosen model then hid is left out."""
        house = self.cleaned_data["type"] == BasicEvent.Type.HOUSE
        hidden = {*DATA_FIELDS, "group"}.difference(() if house else (*FIELDS[self.cleaned_data["law"]], "group"))
        if not self.cleaned_data["source"]:
            hidden |= {"takes", "factor"}
        return {name: value for name, value in super().values(typed).items() if name not in hidden}


class EventPageForm(PreviewsVerdicts, EventForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not self.record:
            self.fields["parent"] = parent_field(self.project)

    def save(self, change: Change) -> BasicEvent:
        event = super().save(change)
        join_parent(change, self.cleaned_data.get("parent"), event)
        return event


class FactorsField(forms.CharField):
    """Fractions separated by semicolons, since a comma may be a decimal comma."""

    def prepare_value(self, value: Any) -> Any:
        return "; ".join(map(FractionField().typed, value)) if isinstance(value, list) else value

    def to_python(self, value: Any) -> Any:
        parts = filter(None, map(str.strip, re.split(r";|,\s", super().to_python(value) or "")))
        return [FractionField().to_python(part) for part in parts]


class GroupForm(WritesMore, RecordForm[CommonCauseGroup]):
    model = CommonCauseGroup
    show = ("title", "ref", "type", "factors", "detected_factors", "members", "splits_probability", "description")

    factors = FactorsField(
        label=_("Factors"), help_text=_("Beta factor: β. Multiple Greek letter: β; γ; δ. Alpha factor: α1; α2; α3.")
    )
    detected_factors = FactorsField(
        label=_("Factors for detected failures"), required=False, help_text=_("βD. If empty, the same factors.")
    )
    members = forms.MultipleChoiceField(
        label=_("Members"), widget=Picker, help_text=_("Each member's own rate is its total, common causes included.")
    )
    #: The members when the page was opened, so that only the boxes that were ticked or cleared here take effect.
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        current, fields = self._current(), dict[str, Any](self.fields)
        fields["members"].choices = node_choices(self.project, [BasicEvent.kind], current)
        self.initial.update(members=current, seen=" ".join(current))

    def _current(self) -> list[str]:
        members = self.record.members.filter(retired=False) if self.record else BasicEvent.objects.none()
        return [str(pk) for pk in members.values_list("pk", flat=True)]

    def save(self, change: Change) -> CommonCauseGroup:
        ticked, seen = set(self.cleaned_data["members"]), set(self.cleaned_data["seen"].split())
        wanted = set(self._current()) - (seen - ticked) | (ticked - seen)
        group = super().save(change)
        set_members(change, group, BasicEvent.objects.of(self.project).filter(pk__in=wanted))
        return group
