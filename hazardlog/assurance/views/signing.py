"""The page on which hazards are signed. It shows all that the signature will cover."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.db import models
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from hazardlog.assurance.checks import failures_of
from hazardlog.assurance.forms import SignForm
from hazardlog.assurance.models import Stage
from hazardlog.assurance.services import signing
from hazardlog.assurance.services.basis import Basis, bases_of
from hazardlog.assurance.services.causes import Cause, Since, verdict_text
from hazardlog.assurance.services.states import SignOff, sign_offs
from hazardlog.assurance.views.checks import checks_badge
from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.batches import batches
from hazardlog.core.display import field_label
from hazardlog.core.history import FieldChange, extra_labels_of, field_changes, labels_in
from hazardlog.core.models import Chain, IndexEntry, Link
from hazardlog.core.resting import Held
from hazardlog.core.state import completed, state_fields
from hazardlog.core.verification import one_view
from hazardlog.core.views import next_url, posted, saved
from hazardlog.hazards.display import risk_badge
from hazardlog.hazards.models import Hazard, RiskMatrix
from hazardlog.hazards.services.matrix import matrix_of


@dataclass(frozen=True)
class Shown:
    entry: IndexEntry
    noun: str
    facts: list[FieldChange]


@dataclass(frozen=True)
class Candidate:
    basis: Basis
    sign_off: SignOff
    obstacle: str
    #: What has changed since the page from which the person came was opened.
    changes: list[Cause]
    own: Shown
    rests_on: list[Shown]
    checks: str
    #: Before measures, and after them.
    risks: tuple[str, str] = ("", "")

    @property
    def verdict(self) -> str:
        return verdict_text(self.basis.standing)


def _shown(held: Held, entry: IndexEntry, labels: Mapping[str, Any]) -> Shown:
    """A number or a choice is signed for even where it is the default. The matrix has a page of its own."""
    fields, numbers = state_fields(held.model), models.FloatField | models.IntegerField
    blank = completed(held.model, {}) | {
        name: None for name, f in fields.items() if f.choices or isinstance(f, numbers)
    }
    facts = [] if held.model is RiskMatrix else field_changes(held.model, blank, held.state, labels)
    facts = [fact for fact in facts if fact.name not in ("ref", "position") and fact.new not in ("", entry.label)]
    return Shown(entry, str(capfirst(held.model._meta.verbose_name)), facts)


def _all_shown(records: Mapping[str, Held], project_id: UUID) -> dict[str, Shown]:
    """A link is shown as one more fact of the record that it starts from."""
    labels: dict[str, Any] = extra_labels_of(project_id)
    for ids in batches(records, 1000):
        labels |= labels_in([(records[pk].model, records[pk].state) for pk in ids], ids)
    shown = {pk: _shown(held, labels[pk], labels) for pk, held in records.items()}
    links = [pk for pk, held in records.items() if issubclass(held.model, Link)]
    for pk in sorted(links, key=lambda pk: (records[pk].model.kind, records[pk].state.get("position", 0))):
        link, ends, state = shown.pop(pk), records[pk].model.parents, records[pk].state
        own = [f"{fact.label}: {fact.new}" for fact in link.facts if fact.name not in ends]
        other = labels[state[ends[1]]]
        text = "; ".join([other.ref or other.label, *own])
        shown[state[ends[0]]].facts.append(FieldChange(ends[1], field_label(records[pk].model, ends[1]), "", text))
    return shown


def _candidates(
    request: ProjectRequest, hazards: list[Hazard], asked: str, since: int
) -> tuple[Stage, list[Candidate]]:
    bases, found, relaxed = bases_of(hazards), sign_offs(hazards), signing.is_relaxed(request.project)
    usual = Counter(state.next_stage for state in found.values() if state.next_stage).most_common(1)
    stage = Stage(asked) if asked in Stage.values else usual[0][0] if usual else Stage.APPROVED
    shown = _all_shown(next(iter(bases.values())).web.records, request.project.pk)
    failures, matrix = failures_of(request.project, hazards), matrix_of(request.project)
    changes, listed, candidates = Since(list(bases.values()), since), set(), []
    for pk, basis in bases.items():
        obstacle = signing.obstacle(
            stage, found[pk], basis.standing.verdict, request.user.username, request.role, relaxed
        )
        below = [] if obstacle else list(basis.reached)[1:]
        # A tree that several hazards share is set out under the first, and only named under the others.
        rests_on = [replace(shown[one], facts=[]) if one in listed else shown[one] for one in below if one in shown]
        listed.update(below)
        told = changes.causes(basis, since), shown[str(pk)], rests_on, checks_badge(basis.hazard, failures[pk])
        hazard = basis.hazard
        before = risk_badge(matrix, hazard.severity, hazard.frequency)
        after = risk_badge(matrix, hazard.residual_severity, hazard.residual_frequency)
        candidates.append(Candidate(basis, found[pk], obstacle, *told, (before, after)))
    return stage, candidates


def sign(request: ProjectRequest) -> HttpResponse:
    """`selected` names the hazards, and `since` is the length of the trail when they were chosen."""
    require_role(request, signing.SIGNERS)
    back = next_url(request) or reverse("sign-offs", args=[request.project.slug])
    form = SignForm(*posted(request), project=request.project)
    if form.is_bound and (made := form.submit(request)):
        return saved(request, back, _("Hazards signed: {count}.").format(count=len(made)))
    sent = request.POST if form.is_bound else request.GET
    try:
        ids = [UUID(value.partition(":")[0]) for value in request.GET.getlist("selected")]
        since = int(sent.get("since", 2**62))
    except ValueError as error:
        raise BadRequest from error
    with one_view():
        hazards = list(
            Hazard.objects.of(request.project).filter(pk__in=ids[: signing.MOST_AT_ONCE]).select_related("standing")
        )
        if not hazards or len(ids) > signing.MOST_AT_ONCE:
            messages.warning(request, _("Tick from 1 to {most} hazards first.").format(most=signing.MOST_AT_ONCE))
            return redirect(back)
        chain = Chain.objects.get(project=request.project)
        stage, candidates = _candidates(request, hazards, sent.get("stage", ""), max(0, min(since, chain.length)))
    context: dict[str, Any] = {
        "form": form,
        "back": back,
        "chain": chain,
        "stage": stage,
        "stages": list(Stage),
        "signable": [candidate for candidate in candidates if not candidate.obstacle],
        "left_out": [candidate for candidate in candidates if candidate.obstacle],
        "relaxed": signing.is_relaxed(request.project),
        "no_password": signing.lacks_password(request.user),
    }
    return render(request, "assurance/sign.html", context)
