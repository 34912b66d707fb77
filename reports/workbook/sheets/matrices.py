"""The risk matrix before and after the measures, and its key."""

from __future__ import annotations

from collections import Counter

from django.utils.translation import gettext as _
from openpyxl.worksheet.pagebreak import Break

from hazardlog.hazards.models import RiskMatrix, Status
from reports.workbook.book import HEADING, LABEL, NOTE, PLAIN, SUBTITLE
from reports.workbook.cells import Cell, writable
from reports.workbook.issue import Issue
from reports.workbook.listing import CENTRED


def write(issue: Issue, about: str) -> None:
    matrix, stored = issue.records.matrix, issue.records.live(RiskMatrix)[0]
    hazards = [each for each in issue.hazards if each["status"] != Status.CANCELLED and not each["retired"]]
    across = max(len(matrix.severities), 3)
    sheet = issue.book.sheet(_("Risk matrices"), [26, *[max(14, 72 / across)] * across])
    legend = _("Each cell gives its risk class and the number of hazards in it. Cancelled hazards are not counted.")
    sheet.title(f"{_('Risk matrices')}: {stored['name']}", stored["source"], legend)
    totals = []
    for title, stem in ((_("Before measures"), ""), (_("After measures"), "residual_")):
        counts = Counter((each[f"{stem}severity"], each[f"{stem}frequency"]) for each in hazards)
        sheet.add()
        sheet.add([title], SUBTITLE, 19)
        corner = f"{_('Frequency')} ↓  {_('Severity')} →"
        sheet.add([corner, *map(str, matrix.severities)], HEADING._replace(align="center"))
        for frequency, cells in matrix.rows():
            found = [(risk, counts[severity.code, frequency.code]) for severity, risk in cells]
            values = [
                Cell(n, risk.colour, format=_counted(risk.code)) if n else Cell(risk.code, risk.colour)
                for risk, n in found
            ]
            styles = [CENTRED._replace(bold=bool(n), size=12 if n else 10) for _risk, n in found]
            sheet.add([str(frequency), *values], [LABEL, *styles], 21)
        totals.append(Counter(matrix.classify(*cell) for cell in counts.elements()))
        if unscored := totals[-1][None]:
            sheet.note(_("Not scored: {count}.").format(count=unscored), NOTE)
    sheet.add()
    rest = across - 2
    names = ((_("Risk class"), 1), (_("Before measures"), 1), (_("After measures"), 1), (_("Meaning"), rest))
    sheet.spread(*((name, HEADING, span) for name, span in names))
    for risk in matrix.classes:
        counted = [(total[risk], CENTRED, 1) for total in totals]
        sheet.spread((Cell(str(risk), risk.colour), PLAIN, 1), *counted, (risk.description, PLAIN, rest))
    if sheet.rows > 36:
        sheet.page.row_breaks.append(Break(sheet.rows))
    for title, levels in ((_("Severity"), matrix.severities), (_("Frequency"), matrix.frequencies)):
        if any(level.description for level in levels):
            sheet.add()
            sheet.spread((title, HEADING, 1), (_("Meaning"), HEADING, across))
            for level in levels:
                sheet.spread((str(level), LABEL, 1), (level.description, PLAIN, across))
    sheet.set_up_printing(upright=True)
    issue.lists(sheet, about)


def _counted(code: str) -> str:
    """A number format that shows the class before the count, so that the count stays a number."""
    return "".join(f"\\{letter}" for letter in writable(f"{code}:")) + "\\ 0"
