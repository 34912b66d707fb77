"""Inputs that several kinds of redundancy study have."""

from django.utils.translation import gettext_lazy as _

from fta.studies import reader
from fta.studies.layout import Entry, Sheet, numbers, value_at
from fta.studies.result import HOURS

SILS = {str(sil): f"SIL {sil}" for sil in (1, 2, 3, 4)}
RATE_HELP = _("Or with a unit: 1000 FIT, 0.01 per year, MTBF 50000 h.")

MISSION_TIME = Entry(
    "mission_time",
    _("Mission time"),
    reader.positive_hours,
    unit=HOURS,
    default="8760",
    help=_("Or with a unit: 6 months, 20 years."),
)
RELIABILITIES = numbers(
    "reliabilities",
    _("Find the time to these reliabilities"),
    reader.open_fraction,
    help=_("Such as 0.95; 0.99"),
)
PLOT_UNTIL = Entry("plot_until", _("Plot until"), reader.positive_hours, unit=HOURS)


def kind_of_target(sheet: Sheet) -> str:
    return next((key for key in ("sil", "pfh", "pfd", "rate") if value_at(sheet, f"target.{key}") is not None), "")
