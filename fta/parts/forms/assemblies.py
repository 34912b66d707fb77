"""Forms for assemblies and their analyses."""

from __future__ import annotations

from typing import Any

from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.parts.analyses import temperatures
from fta.parts.models import Assembly
from fta.parts.models.fields import CelsiusField
from fta.parts.services.rules import MOST_HOURS
from hazardlog.core.forms import PageForm, RecordForm
from hazardlog.core.forms.records import RestoreForm, RetireForm
from hazardlog.core.messages import InputError
from hazardlog.core.models import HoursField
from hazardlog.core.models.fields import NumberInput
from hazardlog.hazards.forms.preview import PreviewsVerdicts


class AssemblyForm(PreviewsVerdicts, RecordForm[Assembly]):
    model = Assembly
    groups = (
        ("", ("name", "ref", "parent", "quantity", "description")),
        (_("Conditions"), ("environment", "ambient", "temperature_rise")),
        (_("Reliability and repair"), ("target_rate", "mttr", "mission_time")),
    )
    show = tuple(name for _title, names in groups for name in names)


class PreviewedRetireForm(PreviewsVerdicts, RetireForm):
    """Retiring a part lowers the totals above it."""


class PreviewedRestoreForm(PreviewsVerdicts, RestoreForm):
    pass


class SweepForm(PageForm):
    usual = {"low": "20", "high": "100", "step": "10"}

    low = NumberInput(kind=CelsiusField(), label=_("From (°C)"))
    high = NumberInput(kind=CelsiusField(), label=_("To (°C)"))
    step = NumberInput(kind=CelsiusField(), label=_("Step (°C)"))

    def ambients(self) -> list[float]:
        """None, with the errors in place, if the range is not usable."""
        try:
            return temperatures(**self.cleaned_data) if self.is_valid() else []
        except InputError as error:
            self.show_refusal(error)
            return []


class HorizonForm(PageForm):
    hours = NumberInput(kind=HoursField(), label=_("Up to (h)"), required=False)

    def clean_hours(self) -> Any:
        hours = self.cleaned_data["hours"]
        if hours is not None and not 1 <= hours <= MOST_HOURS:
            self.add_error("hours", gettext("Enter a time from 1 to 1e12 h."))
        return hours
