"""Write the sheets of records, and the hidden sheet that lets them come back."""

from __future__ import annotations

from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from hazardlog.core.models import ExtraField
from hazardlog.core.state import State
from hazardlog.hazards.models import RiskMatrix
from hazop.models import Element, GuideWord
from reports.workbook import manifest
from reports.workbook.book import Sheet
from reports.workbook.cells import TEXT, Cell, Style
from reports.workbook.columns import Register
from reports.workbook.issue import Issue
from reports.workbook.listing import Heading, listing
from reports.workbook.registers import registers
from reports.workbook.registers.worksheets import rows_of

#: These are written even when empty, so that rows can be added to them offline.
_ALWAYS = ("hazards", "measures", "actions", "sracs")
#: A filter on hazards leaves these whole, since their rates add up.
_WHOLE = ("fmeca", "assemblies", "parts", "library")
_ROOM_FOR_NEW_ROWS = 500
_BARE = Style(boxed=False, wrap=False)


class Registers:
    def __init__(self, issue: Issue, keys: list[str]) -> None:
        self.issue = issue
        self.planned = {key: [(r, self._rows(r)) for r in registers(issue.records, key)] for key in keys}
        issue.book.coming |= {s["id"] for found in self.planned.values() for _r, states in found for s in states}
        issue.book.coming |= {r.parent["id"] for found in self.planned.values() for r, _s in found if r.parent}
        self.described: list[dict[str, Any]] = []
        #: Each drop-down list, and its row on the hidden sheet.
        self.lists: dict[tuple[str, ...], int] = {}

    def _rows(self, register: Register) -> list[State]:
        issue = self.issue
        if register.key == "hazards":
            return issue.hazards
        return [s for s in rows_of(issue.records, register) if register.key in _WHOLE or issue.covers(s["id"])]

    def write(self, key: str, about: str) -> None:
        for register, states in self.planned[key]:
            if states or key in _ALWAYS or (register.parent and not self.issue.filters):
                self.issue.lists(
                    self._write(register, states), register.title if register.parent else about, len(states)
                )

    def _write(self, register: Register, states: list[State]) -> Sheet:
        issue, records = self.issue, self.issue.records
        wanted = (issue.order.layout or {}).get(register.key)
        columns = [column for column in register.columns if wanted is None or column.key in wanted]
        derived = [index for index, column in enumerate(columns) if column.heading.derived]
        rows = []
        for state in states:
            values = [column.value(records, state) for column in columns]
            ref = Cell(state["ref"], link=state["id"]) if register.key == "pha" else state["ref"]
            rows.append((state["id"], [ref, manifest.row_id(state["id"], (values[i] for i in derived)), *values]))
        # The ids stand between two visible columns, so that any selection of the rows takes them along.
        ids = Heading(f"{manifest.ID_HEADING}{len(self.described)}", _BARE, hidden=True)
        headings = [Heading(_("Reference"), Style(TEXT, bold=True)), ids, *(column.heading for column in columns)]
        narrowed = issue.filters and register.key not in _WHOLE
        notes = [*register.notes, _("Filtered by {filters}.").format(filters="; ".join(issue.filters)) * bool(narrowed)]
        frozen = 3 if register.key in ("hazards", "pha") else 2
        sheet = listing(issue.book, register.name, headings, rows, title=register.title, notes=notes, frozen=frozen)
        if register.parent:
            issue.book.places[register.parent["id"]] = (sheet.name, 1)
        for letter, column in zip(sheet.letters[2:], columns, strict=True):
            if options := tuple(column.options(records)):
                row = self.lists.setdefault(options, len(self.lists) + 2)
                source = f"{manifest.SHEET}!$A${row}:${get_column_letter(len(options))}${row}"
                cells = f"{letter}{sheet.rows - len(rows) + 1}:{letter}{sheet.rows + _ROOM_FOR_NEW_ROWS}"
                sheet.page.add_data_validation(DataValidation("list", source, allow_blank=True, sqref=cells))
        described = {"key": register.key, "name": sheet.name, "of": register.parent, "rows": len(rows)}
        labels = {column.key: column.heading.label for column in columns}
        self.described.append(described | {"columns": labels, "derived": [columns[index].key for index in derived]})
        return sheet

    def write_manifest(self) -> None:
        """The matrix, extra fields, elements and guide words are there for a project that has none of them."""
        issue, records = self.issue, self.issue.records
        studies = [each["of"]["id"] for each in self.described if each["key"] == "hazop"]
        content = {
            "project": str(records.project.pk),
            "name": records.project.name,
            "length": issue.chain.length,
            "head": issue.chain.head,
            "made_at": issue.made_at.isoformat(),
            "baseline": issue.order.baseline.ref if issue.order.baseline else "",
            "language": get_language(),
            "reference": _("Reference"),
            "names": [manifest.SHEET, *(sheet.name for sheet in issue.book.sheets)],
            "sheets": self.described,
            "matrix": records.live(RiskMatrix)[0],
            "extras": records.live(ExtraField),
            "elements": [each for pk in studies for each in records.under(Element, "study", pk)],
            "guide_words": [each for pk in studies for each in records.under(GuideWord, "study", pk)],
        }
        rows = [[manifest.FORMAT, *manifest.packed(content)], *self.lists]
        sheet = issue.book.sheet(manifest.SHEET, [20] * max(map(len, rows)))
        sheet.page.sheet_state = "hidden"
        for row in rows:
            sheet.add(row, _BARE)
