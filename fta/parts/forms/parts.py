"""Forms for parts and library parts."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.parts import mil217
from fta.parts.forms.inputs import InputsForm, typed_inputs, types_by_quality_table
from fta.parts.methods.rating import RateData
from fta.parts.models import LibraryPart, Part, Rated
from fta.parts.models.fields import CelsiusField, model_name
from fta.parts.models.records import environments
from fta.parts.services import library
from hazardlog.core.changes import Change
from hazardlog.core.forms import ChangeForm, PageForm, RecordForm
from hazardlog.core.models import User
from hazardlog.core.models.fields import NumberInput
from hazardlog.core.translation import say
from hazardlog.hazards.forms.preview import PreviewsVerdicts

R = TypeVar("R", bound=Rated)
COUNT, STRESS = "parts_count", "part_stress"
NAMES = ("name", "part_number", "manufacturer")
SUPPLIER = ("supplier_rate", "supplier_source")
FIELD = ("field_failures", "field_hours", "field_confidence", "field_source")
NOTHING = ("", "---------")


def _part_type_choices() -> list[Any]:
    groups: dict[str, list[tuple[str, str]]] = {}
    for part_type in mil217.part_types().values():
        groups.setdefault(say(mil217.PART_GROUPS[part_type.group]), []).append((part_type.key, say(part_type.label)))
    return [NOTHING, *groups.items()]


def _family_choices() -> list[Any]:
    return [NOTHING, *((key, f"{say(family.label)} ({family.section})") for key, family in mil217.FAMILIES.items())]


class RatedForm(InputsForm, PreviewsVerdicts, RecordForm[R]):
    #: The fields above the rates.
    heading: Sequence[str]

    method = forms.ChoiceField(
        label=_("Method"),
        required=False,
        choices=[("", _("No prediction")), (COUNT, _("Parts count")), (STRESS, _("Part stress"))],
        help_text=_("Both take the assembly's environment. Only part stress can respond to its temperature."),
    )
    part_type = forms.ChoiceField(label=_("Part type"), required=False, choices=_part_type_choices)
    family = forms.ChoiceField(label=_("Family"), required=False, choices=_family_choices)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self.show = (*self.heading, "type_confirmed", *SUPPLIER, *FIELD, "rate_used", "description")
        super().__init__(*args, **kwargs)
        self.shown_when = {"part_type": ("method", [COUNT]), "family": ("method", [STRESS])}
        if self.record and not self.record.type_confirmed:
            self.shown_when["type_confirmed"] = "method", [COUNT, STRESS]
        else:
            del self.fields["type_confirmed"]
        self.input_names = []
        for alike in types_by_quality_table():
            self.input_names += self.add_inputs(alike[0], {}, ("part_type", [one.key for one in alike]))
        for key, family in mil217.FAMILIES.items():
            self.input_names += self.add_inputs(family, {}, ("family", [key]))
        used: Any = self.fields["rate_used"]
        used.choices = [("", gettext("The only one given")), *Rated.Used.choices]
        self.groups = [
            ("", self.heading),
            (_("Predicted by MIL-HDBK-217F"), ["method", "part_type", "family", "type_confirmed", *self.input_names]),
            (_("Supplier or entered rate"), SUPPLIER),
            (_("Field data"), FIELD),
            (_("Which rate counts"), ["rate_used"]),
        ]

    def chosen_model(self) -> mil217.Model | None:
        return RateData(
            part_type=self.cleaned_data.get("part_type", ""), family=self.cleaned_data.get("family", "")
        ).model

    def initial_of(self, record: R) -> dict[str, Any]:
        method = COUNT if record.part_type else STRESS if record.family else ""
        return super().initial_of(record) | {"method": method} | typed_inputs(record.own_data.model, record.inputs)

    def clean(self) -> dict[str, Any]:
        empty = vars(RateData())
        for name in self.cleaned_data:
            if not self.is_shown(name):
                self.cleaned_data[name] = empty.get(name, "")
        for name in ("part_type", "family"):
            if self.is_shown(name) and self.cleaned_data.get(name) == "":
                self.add_error(name, gettext("Choose one, or set the method to “No prediction”."))
        return self.cleaned_data

    def values(self, typed: Mapping[str, Any]) -> dict[str, Any]:
        values = super().values(typed)
        if typed.keys() & {"part_type", "family", "library_part", *self.input_names}:
            values["inputs"] = self.given_inputs()
        return values


class LibraryPartForm(RatedForm[LibraryPart]):
    model = LibraryPart
    heading = ("ref", *NAMES)


class PartForm(RatedForm[Part]):
    model = Part
    heading = ("assembly", "ref", *NAMES, "quantity", "mttr", "library_part", "fitted", "designators")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["designators"].widget.attrs["rows"] = 1
        self.shown_when |= {name: ("library_part", [""]) for name in ("method", "rate_used", *SUPPLIER, *FIELD)}


class UseInputsForm(InputsForm, PreviewsVerdicts, RecordForm[Part]):
    """The inputs in which one use differs from its library part, such as the power it dissipates there."""

    model = Part
    show = ()
    with_extra = False

    def __init__(self, *args: Any, record: Part, **kwargs: Any) -> None:
        assert record.library_part is not None
        self.shared = record.library_part.own_data
        super().__init__(*args, record=record, **kwargs)
        self.shown_when = {}
        if model := self.shared.model:
            self.add_inputs(model, self.shared.inputs)

    def chosen_model(self) -> mil217.Model | None:
        return self.shared.model

    def initial_of(self, record: Part) -> dict[str, Any]:
        return typed_inputs(self.shared.model, record.inputs)

    def values(self, typed: Mapping[str, Any]) -> dict[str, Any]:
        """Saving also drops the inputs that the library part has ceased to have."""
        return {"inputs": self.given_inputs()}


class ToLibraryForm(ChangeForm):
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, record: Part, **kwargs: Any) -> None:
        super().__init__(*args, initial={"version": record.version}, **kwargs)
        self.record = record

    def save(self, change: Change) -> LibraryPart:
        return library.move_to_library(change, self.record, self.cleaned_data["version"])


class ConfirmTypesForm(PreviewsVerdicts):
    """Each ticked value is a part's id and the version that was seen."""

    selected = forms.MultipleChoiceField(
        label=_("Parts whose type is right"),
        widget=forms.CheckboxSelectMultiple,
        error_messages={"invalid_choice": _("A ticked part has changed meanwhile. Look at the list again.")},
    )

    def __init__(self, *args: Any, parts: Sequence[Part], **kwargs: Any) -> None:
        self.parts = {f"{part.pk}:{part.version}": part for part in parts}
        super().__init__(*args, **kwargs)
        selected: Any = self.fields["selected"]
        selected.choices = [(key, f"{part} → {model_name(part.data.model)}") for key, part in self.parts.items()]

    def save(self, change: Change) -> int:
        for key in self.cleaned_data["selected"]:
            change.update(self.parts[key], type_confirmed=True)
        return len(self.cleaned_data["selected"])


class TrialForm(PageForm):
    """A library part is in no assembly, so its prediction is shown under conditions of the reader's choice."""

    usual = {"environment": "GF", "ambient": "40"}

    environment = forms.ChoiceField(label=_("Environment"), choices=environments)
    ambient = NumberInput(kind=CelsiusField(), label=_("Ambient temperature (°C)"))


class CopyLibraryForm(ChangeForm):
    library_parts = forms.ModelMultipleChoiceField(
        LibraryPart.objects.none(), label=_("Library parts to copy"), widget=forms.CheckboxSelectMultiple
    )

    def __init__(self, *args: Any, user: User, source: str, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        chosen: Any = self.fields["library_parts"]
        chosen.queryset = library.copyable(self.project, user).filter(project__slug=source)

    def save(self, change: Change) -> list[LibraryPart]:
        return library.copy_from_projects(change, [one.pk for one in self.cleaned_data["library_parts"]])
