"""Redundancy and diagnostics studies: result, inputs, drawing, plots, tables and working."""

from __future__ import annotations

from collections.abc import Iterator

from django.utils.translation import gettext as _

from fta.studies import display
from fta.studies.models import Study
from hazardlog.core.translation import say
from reports.pdf.chapters.source import Source, fields, opening
from reports.pdf.chapters.verdicts import verdicts_from
from reports.pdf.printing import Block, Figure, Heading, Notice, Paragraph, Run, Table, facts, fragment, muted, section

#: A sweep can have a million rows, which its plots show and its page downloads.
MOST_ROWS = 200


def _result(study: Study) -> Iterator[Block]:
    result = study.stored.result
    yield facts(
        (_("Method"), [say(result["method"]), "" if result["exact"] else ["  ", Run(_("Approximation"), "info")]]),
        (_("Hash of the inputs"), [result["inputs_hash"][:16], muted(f" (Hazardlog {result['version']})")]),
    )
    figures = [(say(one["label"]), display.quantity(one["value"], one["unit"])) for one in result["figures"]]
    yield from section(_("Result"), Table((), figures, numeric=(1,)))
    yield from (Notice(say(warning)) for warning in result["warnings"])
    yield Heading(_("For hazards and basic events"))
    yield from fragment("studies/chain.html", result=result)


def _details(study: Study) -> Iterator[Block]:
    result, layout = study.stored.result, study.layout
    if layout.drawing:
        yield Figure(layout.drawing(result), str(layout.drawing_title))
    for title, chart in display.charts(result):
        yield Figure(chart, title)
    for table in result["tables"]:
        first = display.table_page(table, layout.tones, size=MOST_ROWS)
        if count := first["page"].paginator.count:
            yield Heading(first["title"])
            if count > MOST_ROWS:
                text = _("These are the first {listed} of {count} rows. The study's page downloads them all.")
                yield Paragraph(text.format(listed=MOST_ROWS, count=count), leads=True)
            yield from fragment("studies/table.html", table=first)
    if result["working"]:
        yield Heading(_("Working"))
        yield from fragment("studies/steps.html", result=result)


def studies(source: Source) -> Iterator[Block]:
    for study in Study.objects.of(source.project).select_related("stored").iterator(chunk_size=10):
        yield from opening(study, new_page=True)
        yield facts(*fields(study, "type notes"), verdicts_from(source, study))
        if cause := study.stored.stopped_by:
            yield Notice([_("Cannot be judged"), ": ", say(cause)])
        else:
            yield from _result(study)
        for block in fragment("studies/inputs.html", sections=display.input_sections(study, study.stored)):
            yield Heading([_("Inputs"), ":", " ", block.text]) if isinstance(block, Heading) else block
        if not cause:
            yield from _details(study)
