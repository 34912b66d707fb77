"""Redundancy and diagnostics studies: a list of them, and a sheet for each with its inputs, results and working."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

from django.utils.translation import gettext as _

from fta.studies import links
from fta.studies import result as results
from fta.studies.display import heading, quantity
from fta.studies.listing import listed
from fta.studies.models import Study, StudyResult
from hazardlog.core.plots import Series
from hazardlog.core.translation import say
from reports.workbook import charts
from reports.workbook.book import HEADING, LABEL, PLAIN, SUBTITLE, Sheet
from reports.workbook.cells import GENERAL, PERCENT, SCIENTIFIC, Cell
from reports.workbook.issue import Issue
from reports.workbook.listing import NUMBER, RATE, REFERENCE, Heading, Row, listing

MOST_TABLE_ROWS = 1000
_COLUMNS, _WIDTH = 12, 14


def _figure(value: Any, unit: str = "") -> Any:
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if not isinstance(value, int | float):
        return "–" if value is None else say(value)
    if unit == results.FRACTION:
        return Cell(value, format=PERCENT)
    if isinstance(value, float) and value and not 1e-3 <= abs(value) < 1e9:
        return Cell(value, format=SCIENTIFIC)
    # With the decimals that the site shows, so that a reliability does not round to 1.
    decimals = len(results.format_value(value).partition(".")[2])
    return Cell(value, format=f"0.{'0' * decimals}" if decimals else "0" if abs(value) < 1e15 else GENERAL)


def _section(sheet: Sheet, title: str) -> None:
    sheet.add()
    sheet.add([title], SUBTITLE, 19)


def _table(sheet: Sheet, labels: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """A short table shares the page's width by what its columns hold. A long one has plain cells, to copy from."""
    rows = list(rows)
    spans = [1] * len(labels)
    needs = [max((len(row[i]) for row in rows if isinstance(row[i], str)), default=0) for i in range(len(labels))]
    while len(rows) < 100 and sum(spans) < _COLUMNS:
        tightest = max(range(len(labels)), key=lambda i: needs[i] / spans[i])
        if needs[tightest] / spans[tightest] < _WIDTH - 1:
            break
        spans[tightest] += 1
    sheet.spread(*zip(labels, [HEADING] * len(labels), spans, strict=True))
    for row in rows:
        styles = [NUMBER if isinstance(value, Cell) else PLAIN for value in row]
        sheet.spread(*zip(row, styles, spans, strict=True))


def _facts(sheet: Sheet, pairs: Iterable[tuple[str, Any]]) -> None:
    for label, value in pairs:
        sheet.spread((label, LABEL, 4), (value, PLAIN._replace(align="left"), 5))


def _chart(issue: Issue, plot: dict[str, Any], result: results.Result) -> Any:
    x, y = plot["x"], plot["y"]
    scale, label = (100, f"{say(x['label'])} (%)") if x["unit"] == results.FRACTION else (1, heading(x))
    series = [Series(say(line["label"]), [v * scale for v in line["x"]], line["y"]) for line in plot["series"]]
    targets = [f["value"] for f in result["figures"] if f["key"] == "target" and f["unit"] == y["unit"]]
    target = targets[0] if targets and plot["bands"] else None
    return charts.lines(issue, say(plot["title"]), series, (label, heading(y)), (x["log"], y["log"]), target)


def _inputs(issue: Issue, study: Study, stored: StudyResult) -> list[Any]:
    taken = {id(link): stored.taken.get(path) for path, link in links.links_in(study.inputs).items()}

    def show_link(link: links.Link) -> str:
        source, value = link[links.SOURCE], taken.get(id(link))
        where = say(links.describe(link, issue.records.name(source) if source in issue.records.names else source))
        if link["take"] == links.DIAGRAM:
            return where
        return f"{quantity(value, links.TAKES[link['take']].unit)} ({where})"

    return list(listed(study.layout, study.inputs, show_link))


def _write_study(issue: Issue, study: Study, stored: StudyResult) -> None:
    result = {} if stored.cause else stored.result
    inputs, tables = _inputs(issue, study, stored), result.get("tables", [])
    across = max(_COLUMNS, *(len(table["columns"]) for table in tables), *(len(each[1]) for each in inputs), 0)
    sheet = issue.book.sheet(study.ref, [_WIDTH] * across)
    sheet.mark(str(study.pk))
    sheet.title(str(study), study.get_type_display(), study.notes)
    _section(sheet, _("Results"))
    _facts(sheet, ((heading(figure), _figure(figure["value"], figure["unit"])) for figure in result.get("figures", [])))
    if result:
        names = (_("Method"), _("Software version"), _("Hash of the inputs"))
        _facts(sheet, zip(names, (say(result["method"]), stored.software_version, result["inputs_hash"]), strict=True))
    for warning in filter(None, (stored.cause, *result.get("warnings", []))):
        sheet.spread((say(warning), PLAIN._replace(tone="warn"), 9))
    if plots := result.get("plots"):
        sheet.add()
        charts.place(sheet, [_chart(issue, plot, result) for plot in plots], sheet.letters[_COLUMNS // 2])
    for section, labels, rows in inputs:
        _section(sheet, f"{_('Inputs')}: {say(section.title)}")
        if section.rows:
            _table(sheet, labels, rows)
        else:
            _facts(sheet, zip(labels, rows[0], strict=True))
    if steps := result.get("working"):
        _section(sheet, _("Working"))
        labels = [_("Symbol"), _("Formula"), _("With the figures"), _("Value"), _("Source")]
        named = [(heading({**step, "label": f"{say(step['part'])} {step['symbol']}".strip()}), step) for step in steps]
        _table(
            sheet,
            labels,
            ([name, s["formula"], s["substituted"], _figure(s["value"]), say(s["source"])] for name, s in named),
        )
    for table in tables:
        if columns := [column for column in table["columns"] if any(v is not None for v in column["values"])]:
            _section(sheet, say(table["title"]))
            if (count := len(columns[0]["values"])) > MOST_TABLE_ROWS:
                note = _("The first {most} rows of {count}. The study's page gives them all as a CSV file.")
                sheet.note(note.format(most=MOST_TABLE_ROWS, count=count))
            cells = ([_figure(value, c["unit"]) for value in c["values"][:MOST_TABLE_ROWS]] for c in columns)
            _table(sheet, [heading(column) for column in columns], zip(*cells, strict=True))
    sheet.set_up_printing()
    issue.lists(sheet, study.name)


def write(issue: Issue, about: str) -> None:
    studies = [
        each for each in Study.objects.of(issue.records.project).select_related("stored") if issue.covers(each.pk)
    ]
    if not studies:
        return
    rates = Study.hazard_rates([study.pk for study in studies])
    rows: list[Row] = []
    for study in studies:
        rate = rates[study.pk]
        notes = "\n".join(
            dict.fromkeys(say(n) for n in (rate.mean_rate.cause, rate.mean_probability.cause, *rate.warnings) if n)
        )
        named = [Cell(study.ref, link=str(study.pk)), study.name, study.get_type_display()]
        rows.append(("", [*named, rate.mean_rate.value, rate.mean_probability.value, say(rate.method), notes]))
    headings = [
        Heading(_("Reference"), REFERENCE),
        *map(Heading, (_("Title"), _("Type"))),
        Heading(_("Dangerous failure rate (/h)"), RATE),
        Heading("PFDavg", RATE),
        Heading(_("Method")),
        Heading(_("Gaps and warnings"), optional=True),
    ]
    issue.lists(listing(issue.book, _("Studies"), headings, rows, title=about), about, len(rows))
    for study in studies:
        if hasattr(study, "stored"):
            _write_study(issue, study, study.stored)
