"""An assessor raises a finding, an engineer answers, and only an assessor closes or reopens it."""

from __future__ import annotations

from collections.abc import Iterable
from uuid import UUID

from django.db import models
from django.utils.translation import gettext as _

from hazardlog.assurance.models import Finding, Reply
from hazardlog.core.batches import batches
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import EDITORS, AuditEntry, IndexEntry, Project, Role, User
from hazardlog.core.rules import Rules, records_of, register
from hazardlog.core.state import State, snapshot

ASSESSORS = (Role.ASSESSOR,)
_UNCLOSED = (Finding.State.OPEN, Finding.State.ANSWERED)
#: For each step: who may take it, from which states, and the state that it leads to.
STEPS: dict[str, tuple[tuple[Role, ...], tuple[str, ...], str]] = {
    Reply.Step.ANSWER: (EDITORS, _UNCLOSED, Finding.State.ANSWERED),
    Reply.Step.CLOSE: (ASSESSORS, _UNCLOSED, Finding.State.CLOSED),
    Reply.Step.RETURN: (ASSESSORS, _UNCLOSED, Finding.State.OPEN),
    Reply.Step.REOPEN: (ASSESSORS, (Finding.State.CLOSED,), Finding.State.OPEN),
}


def steps_for(finding: Finding, role: Role) -> list[str]:
    return [step for step, (roles, states, _to) in STEPS.items() if role in roles and finding.status in states]


@register
class FindingRules(Rules[Finding]):
    model = Finding
    writers = ASSESSORS
    sealed = ("subject_version", "raised_by", "status")
    fixed = ("subject", *sealed)

    def check(self, change: Change, record: Finding, before: State | None) -> None:
        if before is None:
            entry = IndexEntry.objects.filter(project=change.project, pk=record.subject).first()
            if entry is None:
                raise refuse("subject", _("There is no such record in this project."))
            record.subject_version = records_of([entry])[entry.pk].version
            record.raised_by, record.status = change.user_name, Finding.State.OPEN
        elif record.is_closed:
            raise refuse("", _("{ref} is closed. Reopen it first.").format(ref=record.ref))
        elif (before["title"], before["description"]) != (record.title, record.description) and record.replies.exists():
            raise refuse("title", _("Its wording stays once it has a reply. Add a further question instead."))

    def check_retire(self, change: Change, record: Finding) -> None:
        raise refuse("", _("Findings and their threads are kept. Close a finding that no longer applies."))


@register
class ReplyRules(Rules[Reply]):
    model = Reply
    writers = (*EDITORS, *ASSESSORS)
    sealed = ("author", "role")
    fixed = ("finding", "step", "text", *sealed)

    def check(self, change: Change, record: Reply, before: State | None) -> None:
        roles, states, _to = STEPS[record.step]
        change.require(roles)
        if record.finding.status not in states:
            closed = record.finding.is_closed
            message = _("{ref} is closed. Reopen it first.") if closed else _("{ref} is not closed.")
            raise refuse("", message.format(ref=record.finding.ref))
        record.author, record.role = change.user_name, str(change.role)

    def after(self, change: Change, record: Reply, before: State | None) -> None:
        """Every reply is a new version of the finding, so that nobody closes it past one that they have not seen."""
        finding = Finding.objects.get(pk=record.finding_id)
        was = snapshot(finding)
        finding.status = STEPS[record.step][2]
        change.write(finding, AuditEntry.Action.UPDATE, was)

    def check_retire(self, change: Change, record: Reply) -> None:
        raise refuse("", _("Findings and their threads are kept. Close a finding that no longer applies."))


def reply(change: Change, finding: Finding, step: str, text: str, version: int | None = None) -> Reply:
    """`version` is that of the finding whose thread the writer saw."""
    if version is not None and Finding.objects.get(pk=finding.pk).version != version:
        raise refuse(
            "", _("{ref} has moved on since you saw it. Read the thread, then send again.").format(ref=finding.ref)
        )
    return change.create(Reply, finding=finding, step=step, text=text)


def subjects_of(findings: Iterable[Finding]) -> dict[UUID, IndexEntry]:
    found = {}
    for some in batches(findings):
        entries = IndexEntry.objects.defer("text").in_bulk({finding.subject for finding in some})
        for finding in some:
            if (entry := entries.get(finding.subject)) and entry.project_id == finding.project_id:
                found[finding.pk] = entry
    return found


def unclosed(project: Project) -> models.QuerySet[Finding]:
    return Finding.objects.of(project).exclude(status=Finding.State.CLOSED)


def waiting_for(project: Project, user: User, role: Role) -> models.QuerySet[Finding]:
    """An assessor's are those they raised and all that are answered; an engineer's, their own and nobody's."""
    names = filter(None, {user.username, user.full_name, str(user)})
    mine = models.Q(*(models.Q(owner__iexact=name) for name in names), _connector=models.Q.OR)
    if role in EDITORS:
        mine |= models.Q(owner="")
    elif role in ASSESSORS:
        mine |= models.Q(raised_by=user.username) | models.Q(status=Finding.State.ANSWERED)
    return unclosed(project).filter(mine)
