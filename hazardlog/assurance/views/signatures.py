"""Where signatures show: their list, their own pages, and the pages of the records that they cover."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import render
from django.template.loader import render_to_string
from django.urls import URLPattern, reverse
from django.utils.html import format_html
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance.checks import failures_of
from hazardlog.assurance.filters import SignOffFilter
from hazardlog.assurance.forms import SigningPolicyForm
from hazardlog.assurance.models import Covered, Signature, SigningPolicy, Stage
from hazardlog.assurance.services import signing
from hazardlog.assurance.services.causes import causes_of, verdict_when_signed
from hazardlog.assurance.services.states import STATES, SUSPECT, SignOff, in_state, is_suspect, sign_offs
from hazardlog.assurance.views.checks import checks_badge
from hazardlog.core.access import ProjectRequest, may_write, require_role
from hazardlog.core.display import badge, link
from hazardlog.core.furniture import panel
from hazardlog.core.models import Chain, Project, Record, Role
from hazardlog.core.tables import Column, table
from hazardlog.core.views import Pages, form_page, posted
from hazardlog.hazards.display import status_badge
from hazardlog.hazards.models import Hazard

MOST_LISTED = 10
MOST_CAUSES = 30


def sign_off_badge(hazard: Hazard, found: SignOff) -> str:
    label = gettext("{state} (one-person rule)").format(state=found.label) if found.relaxed else found.label
    return link(f"{hazard.get_absolute_url()}#sign-off", badge(label, found.tone))


def _badges(hazards: Sequence[Hazard]) -> dict[UUID, str]:
    found = sign_offs(hazards)
    return {hazard.pk: sign_off_badge(hazard, found[hazard.pk]) for hazard in hazards if not hazard.retired}


def _log_cells(hazards: Sequence[Hazard]) -> dict[UUID, str]:
    """Two badges in one column, or the log would leave no room for titles on a projector."""
    live = [hazard for hazard in hazards if not hazard.retired]
    failures, signed = failures_of(live[0].project, live) if live else {}, sign_offs(live)
    return {
        hazard.pk: format_html(
            "<div>{}</div>{}",
            checks_badge(hazard, failures[hazard.pk]),
            sign_off_badge(hazard, signed[hazard.pk]) if signed[hazard.pk].signatures else "",
        )
        for hazard in live
    }


LOG_COLUMN = Column("assurance", _("Checks and sign-off"), for_page=_log_cells)


def _stage_column(stage: Stage) -> Column:
    def cells(hazards: Sequence[Hazard]) -> dict[UUID, str]:
        signed = ((pk, dict(found.stages)[stage]) for pk, found in sign_offs(hazards).items())
        return {pk: render_to_string("assurance/signed.html", {"signature": one}) for pk, one in signed if one}

    return Column(stage.value, stage.label, for_page=cells)


def _tally(project: Project) -> list[tuple[str, Any, str, int]]:
    hazards = Hazard.objects.of(project)
    return [(state, *STATES[state], in_state(hazards, project, state).count()) for state in STATES]


def sign_off_list(request: ProjectRequest) -> HttpResponse:
    length = Chain.objects.get(project=request.project).length
    filters = SignOffFilter(request.GET, Hazard.objects.filter(project=request.project), request=request)
    columns = [
        Column("ref", link=True, css="ref"),
        Column("title", link=True),
        Column("status", value=status_badge),
        Column("sign-off", _("Sign-off"), for_page=_badges),
        *map(_stage_column, Stage),
    ]
    context = {
        "filters": filters.form,
        "table": table(request, filters.qs, columns),
        "tally": _tally(request.project),
        "selectable": may_write(request, Signature),
        "length": length,
        "relaxed": signing.is_relaxed(request.project),
        "too_few": signing.can_be_relaxed(request.project),
        "manages": may_write(request, SigningPolicy),
    }
    return render(request, "assurance/sign_offs.html", context)


def policy(request: ProjectRequest) -> HttpResponse:
    require_role(request, [Role.MANAGER])
    record = SigningPolicy.objects.of(request.project).first()
    form = SigningPolicyForm(*posted(request), project=request.project, record=record)
    return form_page(request, form, _("Rule for signing"), reverse("sign-offs", args=[request.project.slug]))


def _may_withdraw(request: ProjectRequest, signature: Signature) -> bool:
    own = signature.signer == request.user.username or request.role == Role.MANAGER
    return own and not signature.retired and may_write(request, Signature)


class SignaturePages(Pages[Signature]):
    model = Signature

    def urls(self) -> list[URLPattern]:
        return [url for url in super().urls() if url.name != "signature-restore"]

    def detail_context(self, request: ProjectRequest, record: Signature) -> dict[str, Any]:
        return {
            "causes": [] if record.retired else causes_of([record])[record.pk],
            "verdict": verdict_when_signed(record),
            "may_withdraw": _may_withdraw(request, record),
        }

    def retire(self, request: ProjectRequest, pk: UUID) -> HttpResponse:
        signature = self.to_write(request, pk)
        return form_page(
            request,
            self.retire_form(*posted(request), project=request.project, record=signature),
            gettext("Withdraw a signature on {ref}").format(ref=signature.hazard.ref),
            f"{signature.hazard.get_absolute_url()}#sign-off",
            intro=gettext("{signature}. The later stages are withdrawn with it. All stay in the history.").format(
                signature=signature
            ),
            button=_("Withdraw"),
        )


@panel(Hazard, "assurance/badge.html", 11, "heading")
def hazard_badge(request: ProjectRequest, hazard: Hazard) -> dict[str, Any] | None:
    return None if hazard.retired else {"shown": _badges([hazard])[hazard.pk]}


@panel(Hazard, "assurance/sign_off_panel.html", 10, "side")
def hazard_sign_off(request: ProjectRequest, hazard: Hazard) -> dict[str, Any] | None:
    if hazard.retired:
        return None
    found = sign_offs([hazard])[hazard.pk]
    # Signatures on the same text have the same causes, which are told once.
    latest = {(one.content_hash, one.verdict, one.figure): one for one in found.suspect}
    causes = list({str(cause): cause for told in causes_of(list(latest.values())).values() for cause in told}.values())
    context = {
        "found": found,
        "causes": causes[:MOST_CAUSES],
        "more": len(causes[MOST_CAUSES:]),
        "earlier": [one for one in found.signatures if is_suspect(one) and one not in found.current],
    }
    if found.next_stage and may_write(request, Signature):
        who = request.user.username, request.role, signing.is_relaxed(request.project)
        context["obstacle"] = signing.obstacle(found.next_stage, found, hazard.standing.verdict, *who)
        context["length"] = Chain.objects.get(project=request.project).length
    return context


@panel(Record, "assurance/covered.html", 12, "heading")
def covered_badge(request: ProjectRequest, record: Record) -> dict[str, Any] | None:
    if isinstance(record, Hazard):
        return None
    rows = list(Covered.objects.filter(record_id=record.pk).select_related("hazard").order_by("hazard__ref")[:4])
    return {"hazards": [row.hazard for row in rows[:3]], "more": len(rows) > 3} if rows else None


@panel(Project, "assurance/sign_offs_home.html", 20, "home")
def home_sign_offs(request: ProjectRequest, project: Project) -> dict[str, Any]:
    return {"tally": _tally(project)}


@panel(Project, "assurance/sign_offs_mine.html", 20, "mine")
def my_sign_offs(request: ProjectRequest, project: Project) -> dict[str, Any] | None:
    if request.role not in signing.SIGNERS:
        return None
    hazards, me = Hazard.objects.of(project), {"project": project, "signer": request.user.username}
    lists: list[tuple[Any, Any, Any]] = [
        (
            _("Your signature is suspect"),
            SUSPECT,
            hazards.filter(pk__in=Signature.unrenewed().filter(**me).values("hazard")),
        )
    ]
    if not signing.is_relaxed(project):
        hazards = hazards.exclude(pk__in=Signature.valid().filter(**me).values("hazard"))
    valid = Signature.valid().filter(project=project).values("hazard")
    for heading, done, due in ((_("Ready for review"), *list(Stage)[:2]), (_("Ready for approval"), *list(Stage)[1:])):
        lists.append(
            (heading, done, hazards.filter(pk__in=valid.filter(stage=done)).exclude(pk__in=valid.filter(stage=due)))
        )
    shown = [(heading, state, found[:MOST_LISTED], found.count()) for heading, state, found in lists]
    return {"lists": [one for one in shown if one[-1]]}
