"""PHA sheets."""

from django.utils.translation import gettext_lazy as _

from hazardlog.core.grid import SheetPages
from hazardlog.core.tables import Column
from hazardlog.hazards.forms.pha import PhaSheetForm
from hazardlog.hazards.models import PhaSheet
from hazardlog.hazards.pha_grid import PhaGrid


class PhaSheetPages(SheetPages[PhaSheet]):
    model = PhaSheet
    form = PhaSheetForm
    grid = PhaGrid
    heading = ("system_number", "date", "stage", "time_spent", "team")
    columns = (
        Column("ref", link=True, css="ref"),
        Column("name", link=True),
        Column("system_number"),
        Column("stage"),
        Column("date", css="nowrap"),
    )
    empty = _("No preliminary hazard analysis yet. Start a sheet for a system, and list its hazards and their risks.")


urlpatterns = PhaSheetPages().urls()
