"""The pages of baselines and their comparison, and the banner on every page of a baseline."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.urls import URLPattern, path, reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.baselines import past, results
from hazardlog.assurance.baselines.comparison import compare
from hazardlog.assurance.baselines.forms import BaselineForm, ComparisonForm
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.assurance.baselines.services import fault_of
from hazardlog.core.access import ProjectRequest, address_today, only_today, require_role
from hazardlog.core.display import link, moment, value_of
from hazardlog.core.furniture import panel
from hazardlog.core.models import EDITORS, Chain, Project, Role
from hazardlog.core.models.records import slug_of
from hazardlog.core.tables import Column, page_of
from hazardlog.core.views.pages import Pages, form_page, posted


def comparison_url(baseline: Baseline) -> str:
    return f"{reverse('baseline-compare', args=[slug_of(baseline.project_id)])}?before={baseline.ref}"


def _ways_in(baseline: Baseline) -> str:
    ways = link(baseline.browse_url, _("Browse")), link(comparison_url(baseline), _("Compare with today"))
    return format_html("{} · {}", *ways)


class BaselinePages(Pages[Baseline]):
    model = Baseline
    columns = (
        Column("ref", link=True, css="ref"),
        Column("title", link=True),
        Column("created_at", _("Taken"), lambda baseline: moment(baseline.created_at), ["length"], css="nowrap"),
        Column("taken_by"),
        Column("head", value=lambda baseline: format_html("<code>{}</code>", value_of(baseline, "head")), sort=()),
        Column("ways", _("As it was"), _ways_in, css="nowrap"),
    )
    empty = _(
        "A baseline is a named, frozen issue of the whole project, results included. "
        "An engineer or a manager takes one before each review or delivery."
    )

    def urls(self) -> list[URLPattern]:
        own = [
            path("baselines/new/", self.take, name="baseline-new"),
            path("baselines/compare/", comparison, name="baseline-compare"),
        ]
        return [path(str(url.pattern), only_today(url.callback), name=url.name) for url in [*own, *super().urls()]]

    def take(self, request: ProjectRequest) -> HttpResponse:
        require_role(request, EDITORS)
        return form_page(
            request,
            BaselineForm(*posted(request), project=request.project),
            gettext("Take a baseline"),
            self.list_url(request),
            then=Baseline.get_absolute_url,
            templates=["baselines/take.html"],
            button=gettext("Take the baseline"),
            waiting=results.out_of_date(request.project),
        )

    def retire(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        require_role(request, [Role.MANAGER])
        return super().retire(request, pk)

    def detail_context(self, request: ProjectRequest, record: Baseline) -> dict[str, Any]:
        return {
            "fault": fault_of(record),
            "comparison_url": comparison_url(record),
            "previous": Baseline.objects.of(request.project).filter(length__lt=record.length).first(),
            "later_entries": Chain.objects.get(project=request.project).length - record.length - 1,
            "writable": request.role == Role.MANAGER,
        }


def comparison(request: ProjectRequest) -> HttpResponse:
    form = ComparisonForm(request.GET.dict(), request.project)
    context: dict[str, Any] = {"form": form}
    if form.baselines and form.is_valid():
        found, kind = compare(request.project, *form.sides()), form.cleaned_data["kind"]
        rates = [rate for rate in found.rates if kind in ("", rate.record.kind)]
        records = [differs for differs in found.records if kind in ("", differs.record.kind)]
        page = page_of(request, [*rates, *records])
        shown_rates = max(0, len(rates) - page.start_index() + 1) if rates else 0
        context |= {
            "comparison": found,
            "page": page,
            "counts": {"rates": len(rates), "records": len(records)},
            "rates": page[:shown_rates],
            "records": page[shown_rates:],
        }
    return render(request, "baselines/comparison.html", context)


@panel(Project, "baselines/banner.html", order=99, place="bar")
def banner(request: ProjectRequest, project: Project) -> dict[str, Any] | None:
    if not request.baseline:
        return None
    with past.today():
        return {
            "baseline": request.baseline,
            "baseline_url": request.baseline.get_absolute_url(),
            "comparison_url": comparison_url(request.baseline),
            "today_url": address_today(request),
        }
