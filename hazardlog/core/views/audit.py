"""The audit trail's pages, and the panels that every record's page has."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import path
from django.utils.translation import gettext as _

from hazardlog.core.access import ProjectRequest, may_write, only_today, require_role
from hazardlog.core.filters import AuditFilter
from hazardlog.core.forms.earlier import EarlierValuesForm
from hazardlog.core.forms.projects import CommentForm
from hazardlog.core.furniture import panel
from hazardlog.core.history import history_of, steps
from hazardlog.core.messages import InputError
from hazardlog.core.models import AuditEntry, Chain, Cited, Comment, Record
from hazardlog.core.rules import record_models, rules_for
from hazardlog.core.tables import page_of
from hazardlog.core.verification import find_head, verify
from hazardlog.core.views.pages import Pages, form_page, posted

RECENT = 8


def audit_trail(request: ProjectRequest) -> HttpResponse:
    entries = AuditEntry.objects.filter(project=request.project).order_by("-seq")
    filters = AuditFilter(request.GET, entries, request=request)
    page = page_of(request, filters.qs)
    chain = Chain.objects.get(project=request.project)
    context = {"filters": filters.form, "page": page, "steps": steps(page), "chain": chain}
    return render(request, "core/audit.html", context)


@only_today
def audit_verify(request: ProjectRequest) -> HttpResponse:
    return render(request, "core/verify.html", {"verification": verify(request.project)})


@only_today
def audit_head(request: ProjectRequest) -> HttpResponse:
    context: dict[str, Any] = {"typed": request.GET.get("hash", "")}
    if context["typed"]:
        try:
            context["head"] = head = find_head(request.project, context["typed"])
            context["steps"] = steps([head.entry]) if head and not head.faults else []
        except InputError as error:
            context["error"] = error.message
    return render(request, "core/head.html", context)


def earlier_values(request: ProjectRequest, seq: int) -> HttpResponse:
    entry = get_object_or_404(AuditEntry, project=request.project, seq=seq)
    model = record_models()[entry.kind]
    require_role(request, rules_for(model).writers)
    record = model.objects.get(pk=entry.record_id)
    form = EarlierValuesForm(*posted(request), project=request.project, record=record, entry=entry)
    form.initial["reason"] = _("Restored from audit entry {seq}.").format(seq=seq)
    title = _("Restore earlier values of {record}").format(record=record)
    templates = ["core/earlier.html"]
    return form_page(request, form, title, record.get_absolute_url(), templates=templates, button=_("Restore"))


urlpatterns = [
    path("audit/head/", audit_head, name="audit-head"),
    path("audit/<int:seq>/restore/", earlier_values, name="audit-restore"),
]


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
