"""The worksheet grid: rows of records that are edited like a spreadsheet, by several people at once.

Describe the sheet, and add its address to the app's patterns:

    class ModeGrid(Grid[FailureMode]):
        model = FailureMode                  # a `Record` that is `Positioned`; index (parent, retired, position)
        parent = "sheet"                     # its foreign key to the record whose page shows the grid
        related = ("part",)                  # read together with the rows
        redraw_on = ("part",)                # kinds of record whose change redraws all rows and columns
        summary_template = "parts/fmeca_summary.html"

        def columns(self):
            return [
                RecordChoice(FailureMode, "part", Part.objects.of(self.project), required=True, carry=True),
                Field(FailureMode, "title", required=True, width=16),
                Field(FailureMode, "share"),                  # text, number, fraction, date or choice, by its field
                Computed("rate", _("Rate /h"), lambda row: Cell(sci(row.rate), url=...), numeric=True),
                Linked("causes", _("Causes"), ModeCause, find=existing),
                *extra_columns(self.project, FailureMode),
            ]

        def summary(self):                   # context of the summary, which is drawn again after every change
            return {"total": ...}

    urlpatterns = [ModeGrid.path(), ...]

The parent's page gives `ModeGrid(record).context(request)` to a template that extends `core/grid/page.html`
(blocks `heading`, `tabs`, `commands` and `below`), or that includes `core/grid/head.html` and `core/grid/grid.html`.
`SheetPages` does all of that, and moves the record's usual page (facts, comments, history) to a "Details" tab.

Every cell is text. An edit carries the text that its writer saw, and is a conflict if the cell no longer reads so.
Each edit is one `Change` under the edit's own id, so one that is sent twice is written once. Whatever the services
refuse (`ValidationError`, `InputError`) is shown with the cell, and the browser keeps the text.

A new row waits in the browser until its `required` cells are filled; `Grid.create` then makes its record from them,
and its other cells follow as ordinary edits. Other `Grid` methods to override: `prepare` (work out computed values
for many rows at once), `touched` (rows whose computed cells follow another row), `remove` and `restore`.
A column's `on="hazard"` reads and writes `row.hazard` instead of the row. Subclass `Column` for anything else.
"""

from hazardlog.core.grid.columns import Cell, Choice, Column, Computed, Field, Option, RecordChoice, extra_columns
from hazardlog.core.grid.links import Linked, Listed
from hazardlog.core.grid.pages import SheetPages
from hazardlog.core.grid.sheet import Grid

__all__ = [
    "Cell",
    "Choice",
    "Column",
    "Computed",
    "Field",
    "Grid",
    "Linked",
    "Listed",
    "Option",
    "RecordChoice",
    "SheetPages",
    "extra_columns",
]
