"""The end of the live chain: each hazard's verdict follows its target and its rate source."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any
from uuid import UUID

from django.db.models import Q
from django.utils.translation import gettext as _

import hazardlog
from hazardlog.core.batches import batches
from hazardlog.core.changes import Change
from hazardlog.core.models import IndexEntry, Project
from hazardlog.core.rules import Stage, follower, record_models
from hazardlog.core.verification import verifier
from hazardlog.hazards.models import Hazard, HazardRateSource, Standing
from hazardlog.hazards.verdicts import RateResult, judge, limit_of

_FIELDS = [field.name for field in Standing._meta.concrete_fields if not field.primary_key]
#: Without the words, which a later version may put differently.
_VERIFIED = ("verdict", "low_demand", "value", "lower", "limit", "peak_rate", "inputs_hash")


def _results(source_ids: Iterable[UUID]) -> dict[UUID, RateResult]:
    by_kind: dict[str, list[UUID]] = {}
    for pk, kind in IndexEntry.objects.filter(pk__in=source_ids).values_list("pk", "kind"):
        by_kind.setdefault(kind, []).append(pk)
    models: dict[str, Any] = record_models()
    return {pk: result for kind, ids in by_kind.items() for pk, result in models[kind].hazard_rates(ids).items()}


def work_out(hazards: Sequence[Hazard]) -> list[Standing]:
    """Each hazard's standing from its source's stored result. Nothing is written."""
    results = _results({hazard.rate_source_id for hazard in hazards if hazard.rate_source_id})
    standings = []
    for hazard in hazards:
        result = results[hazard.rate_source_id] if hazard.rate_source_id else None
        found = judge(limit_of(hazard.sil, hazard.thr, hazard.low_demand), hazard.low_demand, result)
        standing = Standing(
            hazard_id=hazard.pk,
            verdict=found.verdict,
            low_demand=hazard.low_demand,
            value=found.figure.value,
            lower=found.figure.lower,
            limit=found.limit,
            cause=found.cause.to_json() if found.cause else None,
            warnings=[warning.to_json() for warning in found.warnings],
            software_version=hazardlog.__version__,
        )
        if result and not result.out_of_date:
            standing.peak_rate, standing.inputs_hash = result.peak_rate, result.inputs_hash
            standing.method = result.method.to_json() if result.method else None
        standings.append(standing)
    return standings


@follower(Stage.VERDICTS)
def update_standings(change: Change) -> None:
    for ids in batches(change.touched(Hazard, HazardRateSource)):
        hazards = Hazard.objects.filter(Q(pk__in=ids) | Q(rate_source__in=ids)).order_by()
        standings = work_out(list(hazards.only("sil", "thr", "demand_mode", "rate_source")))
        Standing.objects.bulk_create(standings, update_conflicts=True, update_fields=_FIELDS, unique_fields=["hazard"])
        change.touch(Hazard, [standing.pk for standing in standings])


@verifier
def standings_follow_their_sources(project: Project) -> Iterator[str]:
    for hazards in batches(Hazard.objects.of(project).select_related("standing")):
        for hazard, right in zip(hazards, work_out(hazards), strict=True):
            stored = getattr(hazard, "standing", None)
            if stored is None or any(getattr(stored, name) != getattr(right, name) for name in _VERIFIED):
                yield _("The stored verdict of {hazard} does not follow from its target and rate.").format(
                    hazard=hazard
                )


@dataclass(frozen=True)
class Turn:
    hazard: Hazard
    before: Standing
    after: Standing


def current_standings(project: Project) -> dict[UUID, Standing]:
    """Read these before a rehearsed change, and pass them to `turns` at its end."""
    standings = Standing.objects.filter(hazard__project=project, hazard__retired=False)
    return {standing.pk: standing for standing in standings.exclude(hazard__rate_source=None)}


def turns(change: Change, before: dict[UUID, Standing]) -> list[Turn]:
    """The hazards whose figure or verdict the change has moved so far, those with a new verdict first."""
    change.follow()
    after = current_standings(change.project)
    moved = [
        pk
        for pk in before.keys() & after.keys()
        if (before[pk].verdict, before[pk].value) != (after[pk].verdict, after[pk].value)
    ]
    found = [Turn(hazard, before[pk], after[pk]) for pk, hazard in Hazard.objects.in_bulk(moved).items()]
    return sorted(found, key=lambda turn: (turn.before.verdict == turn.after.verdict, turn.hazard.created_at))
