"""The audit trail's pages, and the panels that every record's page has."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render

from hazardlog.core.access import ProjectRequest, may_write
from hazardlog.core.filters import AuditFilter
from hazardlog.core.forms.projects import CommentForm
from hazardlog.core.furniture import panel
from hazardlog.core.history import history_of, steps
from hazardlog.core.models import AuditEntry, Chain, Cited, Comment, Record
from hazardlog.core.tables import page_of
from hazardlog.core.verification import verify
from hazardlog.core.views.pages import Pages

RECENT = 8


def audit_trail(request: ProjectRequest) -> HttpResponse:
    entries = AuditEntry.objects.filter(project=request.project).order_by("-seq")
    filters = AuditFilter(request.GET, entries, request=request)
    page = page_of(request, filters.qs)
    chain = Chain.objects.get(project=request.project)
    context = {"filters": filters.form, "page": page, "steps": steps(page), "chain": chain}
    return render(request, "core/audit.html", context)


def audit_verify(request: ProjectRequest) -> HttpResponse:
    return render(request, "core/verify.html", {"verification": verify(request.project)})


class CommentPages(Pages[Comment]):
    model = Comment
    form = CommentForm


@panel(Cited, "core/comments_panel.html", order=90, place="foot")
def comments(request: ProjectRequest, record: Record) -> dict[str, Any]:
    found = Comment.objects.live().filter(subject_id=record.pk)
    return {"comments": found, "writable": may_write(request, Comment) and not record.retired}


@panel(Record, "core/history_panel.html", order=99, place="foot")
def recent_history(request: ProjectRequest, record: Record) -> dict[str, Any]:
    return {"steps": steps(history_of(record)[:RECENT])}
