"""The checks' page, their summary and badges, and waivers."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.checks import CLAUSES, TITLES, Failure, failure_of, failures_of
from hazardlog.assurance.checks.running import failures_under
from hazardlog.assurance.checks.summary import Summary, run_and_keep, summary_of
from hazardlog.assurance.forms import WaiverForm
from hazardlog.assurance.models import Waiver
from hazardlog.core import index
from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.display import badge, link, moment
from hazardlog.core.forms.base import PageForm
from hazardlog.core.furniture import panel
from hazardlog.core.models import EDITORS, Project
from hazardlog.core.tables import Column, page_of
from hazardlog.core.views import Pages, form_page, next_url, posted
from hazardlog.hazards.models import Hazard

MOST_ON_A_HAZARD = 20


class FailureFilter(PageForm):
    q = forms.CharField(label=_("Search"), required=False)
    check = forms.TypedChoiceField(
        label=_("Check"), choices=[("", _("All ten")), *((n, n) for n in TITLES)], coerce=int, required=False
    )
    show = forms.ChoiceField(
        label=_("Show"),
        choices=[("", _("Not waived")), ("waived", _("Waived")), ("lapsed", _("Waiver lapsed"))],
        required=False,
    )

    def keeps(self, failure: Failure) -> bool:
        asked = self.cleaned_data
        shown = {"waived": failure.waiver, "lapsed": failure.lapsed}.get(asked.get("show", ""), not failure.waiver)
        if not shown or asked.get("check") not in (None, "", failure.number):
            return False
        words = index.fold(asked.get("q", "")).split()
        return all(word in index.fold(f"{failure.subject} {failure.text}") for word in words)


def _rows(request: ProjectRequest, failures: Sequence[Failure]) -> list[tuple[Failure, str]]:
    return [(failure, failure.address(request.can_edit)) for failure in failures]


def checks(request: ProjectRequest) -> HttpResponse:
    report, filters = run_and_keep(request.project), FailureFilter(request.GET)
    filters.is_valid()
    failures = [f for result in report.results for f in (*result.failures, *result.waived) if filters.keeps(f)]
    page = page_of(request, failures)
    context = {
        "report": report,
        "failing": sum(not result.passed for result in report.results),
        "filters": filters,
        "page": page,
        "rows": _rows(request, page),
    }
    return render(request, "assurance/checks.html", context)


def summary_context(found: Summary | None) -> dict[str, Any]:
    return {"summary": found and [(number, TITLES[number], *counts) for number, *counts in found]}


def summary(request: ProjectRequest) -> HttpResponse:
    """The home page of a large project fetches this once it is shown."""
    return render(request, "assurance/summary.html", summary_context(summary_of(request.project, wait=True)))


def checks_badge(hazard: Hazard, failures: Sequence[Failure]) -> str:
    counts = Counter(bool(failure.waiver) for failure in failures)
    if counts[False]:
        shown = badge(gettext("Checks failing: {count}").format(count=counts[False]), "bad")
    elif counts[True]:
        shown = badge(gettext("Checks waived: {count}").format(count=counts[True]), "warn")
    else:
        shown = badge(gettext("Checks pass"), "good")
    return link(f"{hazard.get_absolute_url()}#checks", shown)


def _failures(request: ProjectRequest, hazard: Hazard) -> list[Failure]:
    """The badge and the panel of one page share them."""
    kept = vars(request).setdefault("hazard_failures", {})
    if hazard.pk not in kept:
        kept |= failures_of(request.project, [hazard])
    return list(kept[hazard.pk])


@panel(Hazard, "assurance/badge.html", 10, "heading")
def hazard_badge(request: ProjectRequest, hazard: Hazard) -> dict[str, Any] | None:
    return None if hazard.retired else {"shown": checks_badge(hazard, _failures(request, hazard))}


@panel(Hazard, "assurance/checks_panel.html", 70)
def hazard_checks(request: ProjectRequest, hazard: Hazard) -> dict[str, Any] | None:
    if hazard.retired:
        return None
    failures = sorted(_failures(request, hazard), key=lambda failure: bool(failure.waiver))
    return {"rows": _rows(request, failures[:MOST_ON_A_HAZARD]), "more": len(failures[MOST_ON_A_HAZARD:])}


@panel(Project, "assurance/checks_home.html", 10, "home")
def home_checks(request: ProjectRequest, project: Project) -> dict[str, Any]:
    return summary_context(summary_of(project, wait=False))


def _waiver_badge(waiver: Waiver, failure: Failure | None) -> str:
    if waiver.retired:
        return ""
    if failure is None:
        return badge(gettext("No longer needed"), "neutral")
    return badge(gettext("In force"), "warn") if failure.waiver == waiver else badge(gettext("Waiver lapsed"), "bad")


def _waiver_badges(waivers: Sequence[Waiver]) -> dict[UUID, str]:
    failures = failures_under(waivers[0].project, waivers) if waivers else {}
    return {waiver.pk: _waiver_badge(waiver, failures.get(waiver.pk)) for waiver in waivers}


class WaiverPages(Pages[Waiver]):
    model = Waiver
    columns = (
        Column("clause", _("Check"), lambda waiver: CLAUSES.get(waiver.clause, ""), [], css="num"),
        Column("subject"),
        Column("failure", link=True),
        Column("justification"),
        Column("state", _("Status"), for_page=_waiver_badges),
        Column("waived_by"),
        Column("created_at", _("When"), lambda waiver: moment(waiver.created_at), ["created_at"]),
    )
    empty = _("No waivers. A failure is waived from the page of checks, with a reason.")

    def urls(self) -> list[URLPattern]:
        return [*super().urls(), path("waivers/new/<uuid:pk>/<slug:clause>/", self.waive, name="waiver-new")]

    def queryset(self, request: ProjectRequest) -> Any:
        return super().queryset(request).select_related("subject")

    def detail_context(self, request: ProjectRequest, record: Waiver) -> dict[str, Any]:
        failure = failure_of(request.project, record.clause, record.subject_id)
        return {
            "failure": failure,
            "holds": failure and failure.waiver == record,
            "state": _waiver_badge(record, failure),
            "number": CLAUSES.get(record.clause, ""),
        }

    def waive(self, request: ProjectRequest, pk: UUID, clause: str) -> HttpResponse:
        require_role(request, EDITORS)
        if clause not in CLAUSES:
            raise Http404
        back, failure = reverse("checks", args=[request.project.slug]), failure_of(request.project, clause, pk)
        if failure is None:
            messages.warning(request, gettext("This record does not fail that check, so there is nothing to waive."))
            return redirect(next_url(request) or back)
        form = WaiverForm(*posted(request), project=request.project, failure=failure)
        title = gettext("Waive a failure of check {number}").format(number=failure.number)
        return form_page(request, form, title, back, intro=f"{failure.subject}: {failure.text}", button=_("Waive"))
