"""Forms for the records around a hazard."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from django import forms
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.forms import ChangeForm, RecordForm
from hazardlog.core.models import Cited, Link, Record
from hazardlog.hazards.forms.hazards import HANDOVER, record_input
from hazardlog.hazards.models import (
    Accident,
    Action,
    Assumption,
    Cause,
    Evidence,
    HazardMeasure,
    Measure,
    MeasureEvidence,
    Srac,
    SystemElement,
)
from hazardlog.hazards.services.evidence import add_evidence
from hazardlog.hazards.services.reuse import existing, existing_or_new


class CauseForm(RecordForm[Cause]):
    model = Cause
    show = ("title", "description")


class AccidentForm(RecordForm[Accident]):
    model = Accident
    show = ("title", "description")


class MeasureForm(RecordForm[Measure]):
    model = Measure
    show = ("title", "type", "owner", "description", "requirement", "verification", "status")
    people = ("owner",)


class ActionForm(RecordForm[Action]):
    model = Action
    show = ("title", "subject", "owner", "due", "status", "outcome")
    people = ("owner",)


class AssumptionForm(RecordForm[Assumption]):
    model = Assumption
    show = ("title", "owner", "status", "basis")
    people = ("owner",)


class SracForm(RecordForm[Srac]):
    model = Srac
    groups = (("", ("title", "description", "owner")), (_("Receiver"), HANDOVER))
    show = ("title", "description", "owner", *HANDOVER)
    people = ("owner",)


class SystemElementForm(RecordForm[SystemElement]):
    model = SystemElement
    show = ("name", "parent", "description")


class EvidenceForm(RecordForm[Evidence]):
    model = Evidence
    show = ("title", "address", "file")

    file = forms.FileField(
        label=_("File"), required=False, help_text=_("It cannot be replaced later. A new issue is new evidence.")
    )
    measure = forms.UUIDField(required=False, widget=forms.HiddenInput)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.record:
            del self.fields["file"], self.fields["measure"]
        else:
            self.fields["title"].required = False
            self.fields["title"].help_text = _("Leave empty to use the file's name or the link.")

    def save(self, change: Change) -> Evidence:
        if self.record:
            return super().save(change)
        evidence = add_evidence(change, self.cleaned_data["file"], **self.values(self.edited()))
        if self.cleaned_data["measure"]:
            change.create(MeasureEvidence, measure=self.cleaned_data["measure"], evidence=evidence)
        return evidence


class HazardMeasureForm(RecordForm[HazardMeasure]):
    """For a link that exists. Links are made by `AddLinkForm`."""

    model = HazardMeasure
    show = ("effect", "against")

    def form_field(self, field: models.Field[Any, Any]) -> forms.Field:
        made = super().form_field(field)
        if field.name != "against" or self.record is None:
            return made
        hazard = self.record.hazard
        ends: Sequence[Record] = [
            *(link.cause for link in hazard.cause_links.filter(retired=False).select_related("cause")),
            *(link.accident for link in hazard.accident_links.filter(retired=False).select_related("accident")),
        ]
        choices = [("", "---------"), *((str(end.pk), str(end)) for end in ends)]
        return forms.ChoiceField(label=made.label, help_text=field.help_text, required=False, choices=choices)


class AddLinkForm(ChangeForm):
    """Link the record that the text names, or a new one with that text as its title."""

    def __init__(self, *args: Any, record: Record, link: type[Link], **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.record, self.link = record, link
        self.other: type[Cited] = link._meta.get_field(link.parents[1]).related_model  # type: ignore[assignment]
        label = capfirst(self.other._meta.verbose_name)
        self.fields["text"] = forms.CharField(label=label, widget=record_input(self.other.kind))
        if self.other is not Evidence:
            self.fields["text"].help_text = _("Choose one that exists, or type the title of a new one.")
        if self.other is Measure:
            types = [("", "---------"), *Measure.Type.choices]
            self.fields["type"] = forms.ChoiceField(label=_("Type"), required=False, choices=types)

    def save(self, change: Change) -> Link:
        text, kind = self.cleaned_data["text"], self.cleaned_data.get("type")
        if self.other is Evidence and not existing(change, Evidence, text):
            raise refuse("text", _("No evidence has this reference or title. New evidence needs a link or a file."))
        other: Any = existing_or_new(change, self.other, text, **({"type": kind} if kind else {}))
        if kind and other.type and other.type != kind:
            message = _("{measure} exists with the type “{type}”. Leave the type empty to link it as it is.")
            raise refuse("type", message.format(measure=other, type=other.get_type_display()))
        if kind:
            change.update(other, type=kind)
        return change.link(self.link, **dict(zip(self.link.parents, (self.record, other), strict=True)))
