"""Forms for a hazard."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django import forms
from django.db import models
from django.utils.translation import gettext_lazy as _

from hazardlog.core.changes import Change
from hazardlog.core.display import field_label
from hazardlog.core.errors import refuse
from hazardlog.core.forms import ChangeForm, RecordForm
from hazardlog.core.rules import kinds_of
from hazardlog.hazards import bulk
from hazardlog.hazards.models import Hazard, HazardRateSource, Measure, Status
from hazardlog.hazards.services import hazards as services
from hazardlog.hazards.services.matrix import SCALES, matrix_of
from hazardlog.hazards.services.reuse import existing, existing_or_new

HANDOVER = ("receiver", "receiver_accepted_by", "receiver_accepted_on", "receiver_reference")


def record_input(kind: str) -> forms.TextInput:
    """Text, with the project's records of that kind suggested."""
    return forms.TextInput({"data-suggest": kind, "autocomplete": "off"})


class HazardForm(RecordForm[Hazard]):
    model = Hazard
    groups: Sequence[tuple[Any, Sequence[str]]] = (
        ("", ("title", "description", "ref", "owner", "element", "harm_target", "origin")),
        (_("Risk"), ("frequency", "severity", "residual_frequency", "residual_severity")),
        (_("Numerical target"), ("sil", "thr", "demand_mode", "rate_source")),
        (_("Acceptance"), ("principle", "argument")),
    )
    show: Sequence[str] = [name for _title, names in groups for name in names]
    people = ("owner", "accepted_by")

    def kinds(self, name: str) -> Sequence[str]:
        return kinds_of(HazardRateSource)

    def form_field(self, field: models.Field[Any, Any]) -> forms.Field:
        for scale, names in SCALES.items():
            if field.name in names:
                choices = [(level.code, str(level)) for level in getattr(matrix_of(self.project), scale)]
                label = field_label(Hazard, field.name)
                return forms.ChoiceField(label=label, required=False, choices=[("", "---------"), *choices])
        return super().form_field(field)


class StatusForm(HazardForm):
    groups = ()
    show = ("status", "owner", "argument", *HANDOVER, "cancellation")
    shown_when = {
        "owner": ("status", [Status.CONTROLLED, Status.CLOSED]),
        "argument": ("status", [Status.CONTROLLED, Status.CLOSED]),
        "cancellation": ("status", [Status.CANCELLED]),
        **dict.fromkeys(HANDOVER, ("status", [Status.TRANSFERRED])),
    }
    with_extra = False


class AcceptForm(HazardForm):
    groups = ()
    show = ("accepted_by", "accepted_on", "principle", "argument")
    with_extra = False

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # Emptying the name is how an acceptance is withdrawn.
        self.fields["accepted_by"].required = not self.initial.get("accepted_by")

    def save(self, change: Change) -> Hazard:
        assert self.record is not None
        return services.accept_residual_risk(change, self.record, self.cleaned_data["version"], **self.edited())


class MergeForm(ChangeForm):
    version = forms.IntegerField(widget=forms.HiddenInput)
    survivor = forms.CharField(
        label=_("Surviving hazard"),
        widget=record_input(Hazard.kind),
        help_text=_("Type its reference or some of its words."),
    )

    def __init__(self, *args: Any, record: Hazard, **kwargs: Any) -> None:
        super().__init__(*args, initial={"version": record.version}, **kwargs)
        self.record = record
        self.order_fields(["survivor"])

    def save(self, change: Change) -> Hazard:
        survivor = existing(change, Hazard, self.cleaned_data["survivor"])
        if survivor is None:
            raise refuse("survivor", _("No hazard has this reference or title."))
        return services.merge(change, self.record, self.cleaned_data["version"], survivor)


class BulkForm(HazardForm):
    """Only the ticked fields are set. All the hazards change, or none does."""

    groups = ()
    show = bulk.FIELDS
    with_extra = False

    def __init__(self, *args: Any, selected: Sequence[tuple[Hazard, int]], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.selected = selected
        self.fields["measure"] = forms.CharField(label=_("Add a measure"), widget=record_input(Measure.kind))
        self.fields["cancellation"].widget = forms.TextInput()
        for name, field in list(self.fields.items()):
            field.required = False
            self.fields[f"set_{name}"] = forms.BooleanField(label=field.label, required=False)
        self.fields["reason"] = ChangeForm.base_fields["reason"]

    def rows(self) -> list[tuple[forms.BoundField, forms.BoundField]]:
        return [(self[f"set_{name}"], self[name]) for name in (*self.show, "measure")]

    def save(self, change: Change) -> Any:
        values = {name: self.cleaned_data[name] for name in (*self.show, "measure") if self.cleaned_data[f"set_{name}"]}
        if not values:
            raise refuse("", _("Tick at least one field to set."))
        if values.get("measure") == "":
            raise refuse("measure", _("Name the measure to add."))
        measure = existing_or_new(change, Measure, values.pop("measure")) if "measure" in values else None
        bulk.change_all(change, self.selected, values, measure)
        return len(self.selected)
