"""PHA sheets."""

from hazardlog.core.forms import RecordForm
from hazardlog.core.tables import Column
from hazardlog.core.views import Pages
from hazardlog.hazards.models import PhaSheet


class PhaSheetForm(RecordForm[PhaSheet]):
    model = PhaSheet
    show = ("name", "system_number", "date", "time_spent", "stage", "hazard_prefix", "team")


class PhaSheetPages(Pages[PhaSheet]):
    model = PhaSheet
    form = PhaSheetForm
    columns = (Column("ref", link=True), Column("name", link=True))


urlpatterns = PhaSheetPages().urls()
