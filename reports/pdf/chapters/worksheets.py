"""PHA, HAZOP and FMECA worksheets, with the columns and cells of their grids."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from django.utils.translation import gettext as _

from fta.parts.analyses import Analysis
from fta.parts.display import hours_text
from fta.parts.models import Assembly, FailureMode
from fta.parts.views.fmeca import ModeGrid
from hazardlog.core.batches import batches
from hazardlog.core.grid.columns import Choice, Column
from hazardlog.core.grid.sheet import MORE_ROWS, Grid
from hazardlog.core.models import Cited
from hazardlog.core.translation import say
from hazardlog.core.units import format_scientific
from hazardlog.hazards.models import PhaSheet
from hazardlog.hazards.pha_grid import PhaGrid
from hazop.grids import WorksheetGrid
from hazop.models import Deviation, Element, GuideWord, Study
from hazop.services.coverage import Result, coverage
from reports.pdf.chapters.source import Source, fields, labels, opening
from reports.pdf.printing import (
    Block,
    Heading,
    Notice,
    Paragraph,
    Run,
    Table,
    facts,
    fragment,
    lines,
    muted,
    place_of,
    section,
)

_COVERAGE_STYLES = {Result.NOT_CONSIDERED: "warn", Result.NOTHING_CREDIBLE: "", Result.OTHER_SET: "muted"}


def _cell(source: Source, cell: str | dict[str, Any]) -> Any:
    if isinstance(cell, str):
        return cell
    if "items" in cell:
        # The grid strikes these out, which on paper would read as deleted.
        closed = muted(f" ({_('done or cancelled')})")
        return lines(
            *([Run(ref, to=source.ids.get(ref, "")), f" {text}", tone and closed] for ref, text, tone in cell["items"])
        )
    return Run(
        cell.get("shown") or cell["value"],
        cell.get("tone", ""),
        source.ids.get(cell["value"], "") if "url" in cell else "",
    )


def _rows(source: Source, grid: Grid[Any]) -> Iterator[list[Any]]:
    choices = {key: column.options for key, column in grid.by_key.items() if isinstance(column, Choice)}
    named = {(key, option.value): str(option.label) for key in choices for option in choices[key] if option.label}
    for batch in batches(list(grid.live_rows().order_by("position", "pk").values_list("pk", flat=True)), MORE_ROWS):
        records = sorted(grid.find(batch), key=lambda record: (record.position, record.pk))
        if isinstance(grid, PhaGrid):
            # An entry's address is its sheet's, which would take a query for each.
            for entry in records:
                entry.sheet = grid.record
        for record, row in zip(records, grid.drawn(records), strict=True):
            cells = row["cells"] | (dict.fromkeys(Deviation.SHARED, "〃") if row["marks"].get("under") else {})
            cells |= {key: named.get((key, cell), cell) for key, cell in cells.items() if isinstance(cell, str)}
            found = {key: _cell(source, cells.get(key, "")) for key in grid.by_key}
            if isinstance(record, Cited):
                found["ref"] = place_of(record)
            yield [found.pop("ref"), *found.values()]


def worksheet(source: Source, grid: Grid[Any]) -> Iterator[Block]:
    """The reference comes first, since a table that is too wide repeats its first column in each part."""
    if not grid.live_rows().exists():
        yield Paragraph(muted(_("The worksheet has no rows.")))
        return
    first = grid.by_key.get("ref") or Column("ref", _("Reference"))
    columns = [first.describe(), *(column.describe() for key, column in grid.by_key.items() if key != "ref")]
    yield Table(
        [column["label"] for column in columns],
        _rows(source, grid),
        numeric={n for n, column in enumerate(columns) if column["numeric"]},
        groups=[column["group"] for column in columns],
        always={n for n, column in enumerate(columns) if column["kind"] == "list" and column["key"] != "actions"},
    )


def pha(source: Source) -> Iterator[Block]:
    for sheet in PhaSheet.objects.of(source.project).select_related("project"):
        yield from opening(sheet, new_page=True)
        yield facts(*fields(sheet, "system_number date stage time_spent team"))
        yield from worksheet(source, PhaGrid(sheet))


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
        yield from worksheet(source, WorksheetGrid(study))
        yield from _coverage(study)


def _mode_warnings(assembly: Assembly) -> Iterator[Block]:
    modes = FailureMode.objects.live().filter(part__assembly=assembly).select_related("result").defer("result__inputs")
    rows = [(mode, lines(*map(say, mode.result.warnings))) for mode in modes if mode.result.warnings]
    return section(_("Warnings"), Table([_("Failure mode"), _("Warnings")], rows))


def fmeca(source: Source) -> Iterator[Block]:
    analysed = FailureMode.objects.of(source.project).values("part__assembly")
    for assembly in Assembly.objects.of(source.project).filter(pk__in=analysed).select_related("project", "result"):
        yield from opening(assembly, new_page=True, anchored=False)
        yield from worksheet(source, ModeGrid(assembly))
        yield from _mode_warnings(assembly)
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
