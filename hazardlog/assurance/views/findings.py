"""Findings: their pages, and where the open ones show."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.db import models
from django.http import HttpResponse
from django.shortcuts import render
from django.urls import URLPattern
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.filters import FindingFilter
from hazardlog.assurance.forms import FindingForm, ReplyForm
from hazardlog.assurance.models import Finding, Reply
from hazardlog.assurance.services.findings import steps_for, subjects_of, unclosed, waiting_for
from hazardlog.core.access import ProjectRequest, may_write, require_role
from hazardlog.core.display import badge, link, name_of
from hazardlog.core.furniture import panel
from hazardlog.core.models import AuditEntry, IndexEntry, Project, Record
from hazardlog.core.rules import rules_for
from hazardlog.core.tables import Column
from hazardlog.core.views import Pages, posted, saved

MOST_LISTED = 20
_BUTTONS = {
    Reply.Step.ANSWER.value: _("Send the answer"),
    Reply.Step.CLOSE.value: _("Close the finding"),
    Reply.Step.RETURN.value: _("Ask for more"),
    Reply.Step.REOPEN.value: _("Reopen the finding"),
}


def state_badge(finding: Finding) -> str:
    return badge(finding.get_status_display(), finding.tone)


def subject_link(entry: IndexEntry) -> str:
    return link(entry, name_of(entry))


def _subjects(findings: Sequence[Finding]) -> dict[UUID, str]:
    return {pk: subject_link(entry) for pk, entry in subjects_of(findings).items()}


def _listed(findings: models.QuerySet[Finding], with_subjects: bool = True) -> list[tuple[Finding, str, str]]:
    shown = list(findings[:MOST_LISTED] if with_subjects else findings)
    subjects = _subjects(shown) if with_subjects else {}
    return [(finding, state_badge(finding), subjects.get(finding.pk, "")) for finding in shown]


class FindingPages(Pages[Finding]):
    model = Finding
    form = FindingForm
    filters = FindingFilter
    columns = (
        Column("ref", link=True, css="ref"),
        Column("title", link=True),
        Column("subject", sort=[], for_page=_subjects),
        Column("grade"),
        Column("status", value=state_badge),
        Column("raised_by"),
        Column("owner"),
    )
    empty = _("No findings. An assessor raises one here, or from the heading of any record's page.")

    def urls(self) -> list[URLPattern]:
        return [url for url in super().urls() if url.name not in ("finding-retire", "finding-restore")]

    def detail(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        finding = self.get(request, pk)
        form = ReplyForm(*posted(request), project=request.project, finding=finding)
        if form.is_bound:
            require_role(request, rules_for(Reply).writers)
            if form.submit(request):
                return saved(request, f"{finding.get_absolute_url()}#thread")
        subject = subjects_of([finding]).get(finding.pk)
        about = AuditEntry.objects.filter(models.Q(record_id=finding.subject) | models.Q(parent_id=finding.subject))
        context = self._context(request) | {
            "record": finding,
            "form": form,
            "state": state_badge(finding),
            "subject": subject and subject_link(subject),
            "subject_retired": subject and subject.retired,
            "changes": subject and about.filter(at__gt=finding.created_at).exclude(kind=Finding.kind).count(),
            "replies": finding.replies.all(),
            "steps": [(step, _BUTTONS[step]) for step in steps_for(finding, request.role)],
        }
        return render(request, self.templates("detail"), context)


@panel(Record, "assurance/findings_badges.html", 13, "heading")
def open_findings(request: ProjectRequest, record: Record) -> dict[str, Any] | None:
    """A worksheet has nothing but its heading, so the way to raise one is here too."""
    if isinstance(record, Finding):
        return None
    findings = list(Finding.objects.filter(subject=record.pk).exclude(status=Finding.State.CLOSED))
    return {"findings": findings, "raises": may_write(request, Finding)}


@panel(Record, "assurance/findings_panel.html", 70, "foot")
def findings_on(request: ProjectRequest, record: Record) -> dict[str, Any] | None:
    rows = _listed(Finding.objects.filter(subject=record.pk), with_subjects=False)
    return {"heading": _("Findings"), "rows": rows, "count": len(rows)} if rows else None


@panel(Project, "assurance/findings_panel.html", 30, "home")
def home_findings(request: ProjectRequest, project: Project) -> dict[str, Any]:
    found = unclosed(project)
    return {"heading": _("Open findings"), "rows": _listed(found), "count": found.count(), "overview": True}


@panel(Project, "assurance/findings_panel.html", 10, "mine")
def my_findings(request: ProjectRequest, project: Project) -> dict[str, Any]:
    found = waiting_for(project, request.user, request.role)
    return {"heading": _("Open findings"), "rows": _listed(found), "count": found.count(), "overview": True}
