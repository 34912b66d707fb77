"""Who has signed each hazard, and what the assessor has found."""

from __future__ import annotations

from uuid import UUID

from django.utils import timezone
from django.utils.translation import gettext as _

from hazardlog.assurance.models import Finding, Reply, Stage
from hazardlog.assurance.services import causes_of, is_suspect, subjects_of
from hazardlog.core.display import field_label, name_of
from reports.workbook.cells import Cell, Lines
from reports.workbook.issue import Issue
from reports.workbook.listing import NUMBER, REFERENCE, Heading, Row, listing

_TONES = {"major": "bad", "minor": "warn"}


def approvals(issue: Issue) -> list[tuple[str, Cell, str]]:
    """For the cover: each stage, how many of the listed hazards are signed, and by whom. Suspect ones do not count."""
    found, total = issue.records.sign_offs, len(issue.hazards)
    signatures = [s for hazard in issue.hazards if hazard["id"] in found for s in found[hazard["id"]].current]
    rows = []
    for stage in Stage:
        given = sorted((s for s in signatures if s.stage == stage), key=lambda s: s.created_at)
        valid = [s for s in given if not is_suspect(s)]
        counts = [_("{count} of {total}").format(count=len(valid), total=total)]
        tone = "good" if valid and len(valid) == total else ""
        if suspect := len(given) - len(valid):
            counts, tone = [*counts, _("Suspect signatures: {count}").format(count=suspect)], "bad"
        if any(s.relaxed for s in valid):
            counts.append(_("One person could sign several stages."))
        last = {s.person: f"{s.person}, {s.get_role_display()}, {timezone.localdate(s.created_at)}" for s in valid}
        rows.append((str(stage.label), Cell("\n".join(counts), tone), "\n".join(last.values()) or _("Not signed")))
    return rows


def write_signatures(issue: Issue, about: str) -> None:
    found = issue.records.sign_offs
    current = [(hazard, s) for hazard in issue.hazards if hazard["id"] in found for s in found[hazard["id"]].current]
    if not current:
        return
    causes = causes_of([signature for _hazard, signature in current if is_suspect(signature)])
    rows: list[Row] = []
    for hazard, s in current:
        state = Cell(_("Signature suspect"), "bad") if is_suspect(s) else Cell(_("Valid"), "good")
        notes = [s.remark, *[_("One person could sign several stages.")] * s.relaxed]
        who = [s.get_stage_display(), s.person, s.get_role_display(), s.created_at]
        since = "\n".join(map(str, causes.get(s.pk, ())))
        named = [Cell(hazard["ref"], link=hazard["id"]), hazard["title"]]
        rows.append(("", [*named, *who, state, since, "\n".join(filter(None, notes)), s.length, s.head]))
    headings = [
        Heading(_("Reference"), REFERENCE),
        *map(Heading, (_("Hazard"), _("Stage"), _("Signed by"), _("Role"), _("When"), _("Status"))),
        *(Heading(label, optional=True) for label in (_("Changed since it was signed"), _("Remark"))),
        Heading(_("Audit entries"), NUMBER),
        Heading(_("Head hash")),
    ]
    issue.lists(listing(issue.book, _("Signatures"), headings, rows), about, len(rows))


def write_findings(issue: Issue, about: str) -> None:
    records = issue.records
    findings = [finding for finding in Finding.objects.of(records.project) if issue.covers(finding.subject)]
    subjects = subjects_of(findings)
    threads: dict[UUID, list[tuple[str, str]]] = {}
    for reply in Reply.objects.of(records.project):
        said = f"{reply.get_step_display()} ({reply.author}, {timezone.localdate(reply.created_at)}):"
        threads.setdefault(reply.finding_id, []).append((said, reply.text))
    rows: list[Row] = []
    for one in findings:
        subject = Cell(name_of(subjects.get(one.pk, "")), link=str(one.subject))
        grade = Cell(one.get_grade_display(), _TONES.get(one.grade, ""))
        status = Cell(one.get_status_display(), one.tone)
        rest = [one.raised_by, timezone.localdate(one.created_at), one.owner, Lines(threads.get(one.pk, []))]
        rows.append((str(one.pk), [one.ref, one.title, one.description, subject, grade, status, *rest]))
    if rows:
        labels = (
            _("Raised on"),
            _("Grade"),
            _("Status"),
            _("Raised by"),
            _("When"),
            field_label(Finding, "owner"),
            _("Replies"),
        )
        first = [Heading(_("Reference"), REFERENCE), Heading(_("Finding")), Heading(_("Description"), optional=True)]
        issue.lists(listing(issue.book, _("Findings"), [*first, *map(Heading, labels)], rows), about, len(rows))
