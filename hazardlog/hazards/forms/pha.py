"""The heading of a PHA sheet."""

from hazardlog.core.forms import RecordForm
from hazardlog.hazards.models import PhaSheet


class PhaSheetForm(RecordForm[PhaSheet]):
    model = PhaSheet
    show = ("name", "system_number", "date", "time_spent", "stage", "hazard_prefix", "team")
