"""The first sheet: which issue this is, where the hazards stand, who has signed, and what the workbook holds."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from typing import Any

from django.utils import timezone
from django.utils.translation import gettext as _

import hazardlog
from hazardlog.hazards.display import STATUS_TONES
from hazardlog.hazards.models import Standing, Status
from reports.workbook import long_texts
from reports.workbook.book import HEADING, LABEL, NOTE, PLAIN, SUBTITLE, TITLE, Sheet
from reports.workbook.cells import TEXT, Cell, Style
from reports.workbook.issue import Issue
from reports.workbook.listing import NUMBER, Heading, listing
from reports.workbook.registers.hazards import verdict_cells
from reports.workbook.sheets.assurance import approvals

_LEFT = PLAIN._replace(align="left")
_NAMED_CELLS = 12


def issue_name(baseline: Any) -> str:
    return _("Baseline {baseline}").format(baseline=baseline) if baseline else _("Working copy, not a baseline")


def _long_texts(issue: Issue) -> None:
    kept = issue.book.long_texts
    if kept.rows:
        headings = [
            Heading("#", NUMBER),
            Heading(long_texts.MARKER, NUMBER, hidden=True),
            Heading(_("Continues the cell")),
            Heading(_("Text"), Style(TEXT), least=140),
        ]
        note = _(
            "A cell holds at most 32,767 characters. Longer texts go on here, in order. They are cut within a word, "
            "so that no space is lost. You can edit the pieces, but delete none."
        )
        sheet = listing(issue.book, kept.sheet_name, headings, [("", row) for row in kept.rows], notes=[note])
        issue.lists(sheet, _("The rest of texts that are too long for one cell"), len(kept.rows))


def _section(sheet: Sheet, title: str) -> None:
    sheet.add(height=9)
    sheet.add([title], SUBTITLE, 19)


def _facts(sheet: Sheet, pairs: Iterable[tuple[str, Any]]) -> None:
    for label, value in pairs:
        if value not in (None, ""):
            sheet.spread((label, LABEL, 1), (value, _LEFT, 5))


def _tally(sheet: Sheet, label: str, cells: dict[str, Cell], counts: Counter[str]) -> None:
    centred = PLAIN._replace(align="center")
    sheet.add([label, *(cell.value for cell in cells.values())], [LABEL, *[LABEL._replace(align="center")] * 5])
    values = [Cell(counts[key], cell.tone if counts[key] else "muted") for key, cell in cells.items()]
    sheet.add([None, *values], [LABEL, *[centred._replace(bold=True, size=12)] * 5], 19)


def write(issue: Issue) -> None:
    book, project, baseline = issue.book, issue.records.project, issue.order.baseline
    sheet = book.sheet(_("Cover"), [24, 16, 16, 16, 16, 16], first=True)
    sheet.spread((_("Hazard log"), Style(tone="heading", bold=True, size=22, boxed=False), 6), height=38)
    sheet.add(height=6)
    sheet.spread((project.name, TITLE._replace(wrap=True), 6))
    if project.description:
        sheet.note(project.description)
    _section(sheet, _("Issue"))
    scope = _("Filtered by {filters}.").format(filters="; ".join(issue.filters)) if issue.filters else _("All hazards")
    facts = [
        (_("Issue"), Cell(issue_name(baseline), "" if baseline else "warn")),
        (_("Description"), baseline and baseline.description),
        (_("Baseline taken"), baseline and baseline.created_at),
        (_("Taken by"), baseline and baseline.taken_by),
        (_("Scope"), scope),
        (_("Exported"), issue.made_at),
        (_("Exported by"), issue.order.user),
        (_("Time zone"), timezone.get_current_timezone_name()),
        (_("Audit entries"), issue.chain.length),
        (_("Head hash"), issue.chain.head),
        (_("Software version"), f"Hazardlog {hazardlog.__version__}"),
    ]
    _facts(sheet, facts)
    _section(sheet, _("Hazards: {count}").format(count=len(issue.hazards)))
    statuses = {status.value: Cell(str(status.label), STATUS_TONES.get(status, "neutral")) for status in Status}
    _tally(sheet, _("Status"), statuses, Counter(hazard["status"] for hazard in issue.hazards))
    standings = Standing.objects.filter(hazard__project=project).values_list("hazard", "verdict")
    listed = {hazard["id"] for hazard in issue.hazards}
    _tally(sheet, _("Verdict"), verdict_cells(), Counter(verdict for pk, verdict in standings if str(pk) in listed))
    _section(sheet, _("Approvals"))
    sheet.spread((_("Stage"), HEADING, 1), (_("Hazards signed"), HEADING, 2), (_("Signed by"), HEADING, 3))
    for stage, count, people in approvals(issue):
        sheet.spread((stage, LABEL, 1), (count, PLAIN, 2), (people, PLAIN, 3))
    _long_texts(issue)
    _section(sheet, _("Contents"))
    sheet.spread((_("Sheet"), HEADING, 1), (_("Holds"), HEADING, 4), (_("Rows"), HEADING._replace(align="right"), 1))
    for each, about, rows in issue.contents:
        book.coming.add(key := f"sheet {each.name}")
        book.places[key] = (each.name, 1)
        sheet.spread((Cell(each.name, link=key), PLAIN, 1), (about, PLAIN, 4), (rows, NUMBER, 1))
    sheet.add(height=9)
    for note in _notes(issue):
        sheet.note(note, NOTE._replace(size=9))
    sheet.set_up_printing(upright=True)


def _notes(issue: Issue) -> Iterable[str]:
    if issue.empty:
        yield _("Nothing is recorded for: {parts}.").format(parts=", ".join(issue.empty))
    if issue.order.layout:
        yield _("Only chosen sheets and columns are included.")
    if overfull := issue.book.overfull:
        cells = ", ".join(overfull[:_NAMED_CELLS]) + (" …" if overfull[_NAMED_CELLS:] else "")
        yield _(
            "Cells with a dashed red edge hold more text than a row can show or print. Select one to read it: {cells}"
        ).format(cells=cells)
    yield _("An empty rate is not known; it is never zero. Optional columns that are empty are folded away under “+”.")
    yield _(
        "You can sort, edit and add rows on the sheets of records, and import this file again. Columns with a grey "
        "heading are calculated, and edits to them are not imported. Deleting a row deletes no record."
    )
