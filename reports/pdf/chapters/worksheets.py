"""PHA, HAZOP and FMECA worksheets, with the columns and cells of their grids."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from fta.parts.analyses import Analysis
from fta.parts.display import hours_text
from fta.parts.models import Assembly, FailureMode
from fta.parts.views.fmeca import ModeGrid
from hazardlog.core.grid.sheet import Grid
from hazardlog.core.translation import say
from hazardlog.core.units import format_scientific
from hazardlog.hazards.models import PhaSheet
from hazardlog.hazards.pha_grid import PhaGrid
from hazop.grids import WorksheetGrid
from hazop.models import Element, GuideWord, Study
from hazop.services.coverage import Result, coverage
from reports.pdf.chapters.source import Source, fields, labels, opening
from reports.pdf.printing import Block, Heading, Notice, Paragraph, Run, Table, facts, fragment, lines, muted, section

_COVERAGE_STYLES = {Result.NOT_CONSIDERED: "warn", Result.NOTHING_CREDIBLE: "", Result.OTHER_SET: "muted"}


def _cell(cell: str | dict[str, Any]) -> Any:
    if isinstance(cell, str):
        return cell
    if "items" in cell:
        return lines(*([Run(f"{ref} ", "muted"), _item(text, tone)] for ref, text, tone in cell["items"]))
    return Run(cell.get("shown") or cell["value"], cell.get("tone", ""))


def _item(text: str, tone: str) -> Any:
    """The grid strikes out what is done or cancelled. On paper that would read as deleted."""
    return [text, tone and Run(f" ({_('done or cancelled')})", "muted")]


def _rows(grid: Grid[Any], repeated: tuple[str, ...]) -> Iterator[list[Any]]:
    after, more = None, True
    while more:
        page = grid.page(after)
        for row in page["rows"]:
            after, cells = (row["position"], row["id"]), row["cells"]
            if row["marks"].get("under"):
                cells |= dict.fromkeys(repeated, "〃")
            yield [_cell(cells.get(key, "")) for key in grid.by_key]
        more = page["more"]


def worksheet(grid: Grid[Any], repeated: tuple[str, ...] = ()) -> Iterator[Block]:
    """A further line of a row has ditto marks in the `repeated` columns."""
    if not grid.live_rows().exists():
        yield Paragraph(muted(_("The worksheet has no rows.")))
        return
    columns = [column.describe() for column in grid.by_key.values()]
    yield Table(
        [column["label"] for column in columns],
        _rows(grid, repeated),
        numeric={n for n, column in enumerate(columns) if column["numeric"]},
        groups=[column["group"] for column in columns],
        always={n for n, column in enumerate(columns) if column["kind"] == "list" and column["key"] != "actions"},
    )


def pha(source: Source) -> Iterator[Block]:
    for sheet in PhaSheet.objects.of(source.project).select_related("project"):
        yield from opening(sheet, new_page=True)
        yield facts(*fields(sheet, "system_number date stage time_spent team"))
        yield from worksheet(PhaGrid(sheet))


def _coverage(study: Study) -> Iterator[Block]:
    found = coverage(study)
    elements = [(e.name, e.design_intent, e.drawing, e.drawing_revision) for e, _pairs in found.elements]
    yield from section(_("Elements"), Table(labels(Element, "name design_intent drawing drawing_revision"), elements))
    words = [(word.name, word.meaning, word.word_set) for word in found.guide_words]
    yield from section(_("Guide words"), Table(labels(GuideWord, "name meaning word_set"), words))
    if found.pairs:
        yield Heading(_("Coverage of the guide words"))
        text = _("{considered} of {count} pairs of element and guide word were considered. A number counts deviations.")
        yield Paragraph(text.format(considered=found.considered, count=len(found.pairs)), leads=True)
        rows = [
            [element.name, *(p.deviations or Run(str(p.result.label), _COVERAGE_STYLES[p.result]) for p in pairs)]
            for element, pairs in found.elements
        ]
        yield Table([_("Element"), *(word.name for word in found.guide_words)], rows)


def hazop(source: Source) -> Iterator[Block]:
    for study in Study.objects.of(source.project).select_related("project"):
        yield from opening(study, new_page=True)
        yield facts(*fields(study, "drawing drawing_revision date time_spent team notes"))
        yield from worksheet(WorksheetGrid(study), ("element", "guide_word", "title"))
        yield from _coverage(study)


def fmeca(source: Source) -> Iterator[Block]:
    analysed = FailureMode.objects.of(source.project).values("part__assembly")
    for assembly in Assembly.objects.of(source.project).filter(pk__in=analysed).select_related("project", "result"):
        yield from opening(assembly, new_page=True, anchored=False)
        yield from worksheet(ModeGrid(assembly))
        yield Heading(_("Totals for one unit, with its sub-assemblies"))
        if assembly.result.split_cause:
            yield Notice([_("Cannot be judged"), ": ", say(assembly.result.split_cause)])
            continue
        yield from fragment("parts/split.html", split=assembly.result.figures.split)
        analysis = Analysis(assembly)
        rows = [
            (c.severity or _("No severity"), c.modes, format_scientific(c.criticality)) for c in analysis.criticality()
        ]
        title = _("Criticality over {time}").format(time=hours_text(analysis.conditions.mission_time))
        yield from section(title, Table([_("Severity"), _("Failure modes"), _("Criticality")], rows, numeric=(1, 2)))
