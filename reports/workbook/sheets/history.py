"""What has changed: since the last baseline, and entry by entry in the audit trail."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from django.utils.text import capfirst
from django.utils.translation import gettext as _

from hazardlog.assurance.baselines.comparison import compare
from hazardlog.assurance.baselines.comparison.rates import MovedRate, Reading
from hazardlog.assurance.baselines.comparison.records import RecordDifference
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.history import steps
from hazardlog.core.models import AuditEntry, Link
from hazardlog.core.rules import record_models
from reports.workbook.cells import Cell
from reports.workbook.issue import Issue
from reports.workbook.listing import NUMBER, RATE, REFERENCE, Heading, Row, listing
from reports.workbook.registers.hazards import verdict_cells

MOST_ENTRIES = 200_000
_BATCH = 500
_READ = ("seq", "at", "user", "action", "kind", "record_id", "parent_id", "second_parent_id", "reason", "meeting_id")


def _entries(issue: Issue, after: int) -> Iterator[Row]:
    """A row for each entry or, for an edit, for each field that it changed."""
    records, models = issue.records, record_models()
    nouns = {kind: str(capfirst(model._meta.verbose_name)) for kind, model in models.items()}
    links = {kind for kind, model in models.items() if issubclass(model, Link)}
    actions = {action.value: str(action.label) for action in AuditEntry.Action}
    trail = AuditEntry.objects.filter(project=records.project)
    found = trail.filter(seq__gt=after).order_by("seq").values_list(*_READ).iterator()
    while batch := list(islice(found, _BATCH)):
        edits = [entry[0] for entry in batch if entry[3] == AuditEntry.Action.UPDATE]
        changed = {step.entry.seq: step.changes for step in steps(trail.filter(seq__in=edits))} if edits else {}
        for seq, at, user, action, kind, pk, parent, other, reason, meeting in batch:
            if not (issue.covers(pk) or issue.covers(parent)):
                continue
            name = " – ".join(records.name(str(end)) for end in ((parent, other) if kind in links else (pk,)))
            # A record with no name of its own goes by what it is part of.
            start = [seq, at, user, actions[action], nouns[kind], name or (parent and records.name(str(parent)))]
            for change in [(c.label, c.old, c.new) for c in changed.get(seq, ())] or [("", "", "")]:
                yield "", [*start, *change, reason, meeting and records.named(str(meeting))[1]]


def write_trail(issue: Issue, about: str) -> None:
    labels = (_("When"), _("Who"), _("What"), _("Kind of record"))
    wide = (_("Changed field"), _("Before"), _("After"), _("Reason"))
    headings = [Heading(_("Entry"), NUMBER), *map(Heading, labels), Heading(_("Record"), least=48)]
    headings += [Heading(label, least=22) for label in wide]
    left_out = max(0, issue.chain.length - MOST_ENTRIES)
    note = _("The first {count} entries are left out. The project's archive holds them all.").format(count=left_out)
    rows = _entries(issue, left_out)
    sheet = listing(
        issue.book, _("Audit trail"), [*headings, Heading(_("Meeting"))], rows, notes=[note * bool(left_out)]
    )
    issue.lists(sheet, about, sheet.rows - 2 - bool(left_out))


def _fields(difference: RecordDifference) -> Sequence[Sequence[Any]]:
    return [(each.label, each.old, each.new) for each in difference.fields] or [(None, None, None)]


def _differences(difference: RecordDifference) -> Iterator[Row]:
    record = difference.record
    start = [Cell(record.ref, link=record.id), record.noun, record.label]
    if difference.fields or not difference.links or difference.status != "changed":
        yield from (("", [*start, str(difference.status.label), None, *each]) for each in _fields(difference))
    for link in difference.links:
        yield from (("", [*start, str(link.status.label), str(link.record), *each]) for each in _fields(link))


def _moved(moved: MovedRate) -> Row:
    def side(reading: Reading | None) -> list[Any]:
        if reading is None:
            return [None] * 3
        unit = None if reading.value is None else "PFDavg" if reading.low_demand else "/h"
        return [reading.value, unit, verdict_cells().get(reading.verdict)]

    causes = [
        f"{cause.input.record}: "
        + (
            "; ".join(f"{f.label} {f.old or '–'} → {f.new or '–'}" for f in cause.input.fields)
            or cause.input.status.label
        )
        for cause in moved.causes
    ]
    causes += [_("The software version differs.")] if moved.by_software else []
    largest = [moved.contributions[0].heading, *map(str, moved.contributions)] if moved.contributions else []
    named = [Cell(moved.record.ref, link=moved.record.id), moved.record.label]
    return "", [*named, *side(moved.before), *side(moved.after), "\n".join(causes), "\n".join(largest)]


def write_changes(issue: Issue, about: str) -> None:
    """Within a baseline, the last one is the one before it."""
    last = Baseline.objects.of(issue.records.project).order_by("-length").first()
    if last is None:
        return
    found = compare(issue.records.project, last, issue.order.baseline)
    title = _("Changes since baseline {baseline}").format(baseline=last)
    rows = [row for each in found.records if issue.covers(each.record.id) for row in _differences(each)]
    labels = (
        _("Kind of record"),
        _("Record"),
        _("What"),
        _("Linked record"),
        _("Changed field"),
        _("Before"),
        _("After"),
    )
    reference = Heading(_("Reference"), REFERENCE)
    notes = [] if rows else [_("No record has changed.")]
    sheet = listing(issue.book, _("Changes"), [reference, *map(Heading, labels)], rows, title=title, notes=notes)
    issue.lists(sheet, title, len(rows))
    if rows := [_moved(each) for each in found.rates if issue.covers(each.record.id)]:
        headings = [reference, Heading(_("Record"))]
        headings += [Heading(_("Before"), RATE), Heading(_("Unit of the figure")), Heading(_("Verdict before"))]
        headings += [Heading(_("After"), RATE), Heading(_("Unit of the figure")), Heading(_("Verdict after"))]
        title = _("Rates and verdicts that moved since baseline {baseline}").format(baseline=last)
        headings += [Heading(_("Because of"), least=48), Heading(_("What moved most"), optional=True, least=48)]
        sheet = listing(issue.book, _("Changed rates"), headings, rows, title=title)
        issue.lists(sheet, title, len(rows))
