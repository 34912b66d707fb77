"""Plan the import of a workbook that Hazardlog exported."""

from __future__ import annotations

from collections.abc import Iterator

from django.utils import translation

from hazardlog.assurance.baselines.issued import entries_until
from hazardlog.core.collecting import collecting_seldom
from hazardlog.core.display import moment
from hazardlog.core.messages import InputError, Message
from hazardlog.core.models import AuditEntry
from hazardlog.core.verification import Tampered, one_view
from hazardlog.hazards.matrix import Matrix, read_matrix
from reports.imports.plans import Plan, Source
from reports.merge import fields, foreign, new_rows, reading, rows, steps
from reports.merge.lists import ListCell
from reports.merge.state import Line, Merge
from reports.reading.limits import damaged
from reports.workbook.columns import Field, Linked, Register
from reports.workbook.records import PastRecords, Records
from reports.workbook.registers import MAKERS, PARENTS


def plan_merge(source: Source) -> Plan | None:
    with collecting_seldom():
        file = reading.read(source)
    if file is None:
        return None
    plan = source.new_plan("hazards", Message("Exported workbook"))
    with one_view(), collecting_seldom():
        merge = Merge(source, file, plan, Records(source.project), _base(source, file), _matrix(file))
        _tell_of_the_file(merge)
        # The columns speak the workbook's language, so that a cell can be compared with what was written into it.
        with translation.override(file.manifest["language"]):
            registers = [(tab, _register(merge, tab)) for tab in file.tabs]
        sheets = [(tab, rows.lines_of(merge, tab, register)) for tab, register in registers if register]
        for tab, lines in sheets:
            rows.identify(merge, lines)
            _tell_of_missing_rows(merge, tab, lines)
            merge.lines += lines
        for _tab, lines in sheets:
            new_rows.make_new(merge, lines)
        fields.settle(merge, [edit for line in merge.lines for edit in _edits(merge, line)])
    steps.finish(merge)
    return plan


def _matrix(file: reading.Returned) -> Matrix:
    try:
        return read_matrix(file.manifest["matrix"])
    except (KeyError, InputError) as error:
        raise damaged() from error


def _base(source: Source, file: reading.Returned) -> Records | None:
    """The project as it was exported, from the audit trail, whose every hash up to that head is checked."""
    about = file.manifest
    last = AuditEntry.objects.filter(project=source.project, seq=about["length"], hash=about["head"])
    if about["project"] != source.project.pk or not last.exists():
        return None
    try:
        return PastRecords(source.project, entries_until(source.project, about["length"], about["head"]))
    except Tampered as error:
        problem = Message("The exported state cannot be rebuilt from the audit trail. {fault}", fault=error.message)
        raise InputError(problem, "file") from error


def _tell_of_the_file(merge: Merge) -> None:
    about = merge.file.manifest
    if merge.foreign:
        foreign.prepare(merge)
    elif merge.base is None:
        text = Message(
            "The audit trail does not hold the state that was exported on {when}, as happens after an older backup "
            "is restored. Edits cannot be told apart, so every difference is asked about.",
            when=moment(about["made_at"]),
        )
        merge.warn(None, text)
    elif about["baseline"]:
        text = Message(
            "This workbook shows baseline {ref}. Its edits go into today's records; the baseline stays as it is.",
            ref=about["baseline"],
        )
        merge.warn(None, text)
    for name in merge.file.strangers:
        merge.warn(
            None,
            Message("The sheet “{name}” is not one of the exported sheets of records, and is not imported.", name=name),
        )


def _register(merge: Merge, tab: reading.Tab) -> Register | None:
    key = tab.described["key"]
    if key not in PARENTS:
        return MAKERS[key](merge.here)
    parent = merge.here.all(PARENTS[key]).get(foreign.id_here(merge, tab.described["of"]["id"]))
    if parent is None or parent["retired"]:
        merge.warn(
            None, Message("The worksheet “{name}” is no longer in the project, and is not imported.", name=tab.name)
        )
        return None
    return MAKERS[key](merge.here, parent)


def _tell_of_missing_rows(merge: Merge, tab: reading.Tab, lines: list[Line]) -> None:
    found = {line.written_id or (line.base and line.id) for line in lines} - {None, ""}
    if (count := tab.described["rows"] - len(found)) > 0 and not merge.foreign:
        text = Message(
            "Exported rows that are missing from the sheet “{name}”: {count}. Their records stay.",
            name=tab.name,
            count=count,
        )
        merge.warn(None, text)


def _edits(merge: Merge, line: Line) -> Iterator[fields.Edit]:
    # Lists last: a row that is skipped for one of its fields must make no records from them.
    for column, text in sorted(line.cells.items(), key=lambda cell: isinstance(cell[0], Linked)):
        if line.skipped:
            return
        if isinstance(column, Linked):
            yield from ListCell(merge, line, column).edits(text)
        elif not isinstance(column, Field):
            fields.check_derived(merge, line, column, text)
        elif edit := fields.edit_of(merge, line, column, text):
            yield edit
