"""The last link of the live chain: signatures turn suspect in the change that moves what they cover."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from uuid import UUID

from django.utils.translation import gettext as _

from hazardlog.assurance.models import Covered, Signature, Suspicion
from hazardlog.assurance.services.basis import SKIP, Basis, bases_of, holders
from hazardlog.assurance.services.states import is_suspect, sign_offs
from hazardlog.core import rules
from hazardlog.core.batches import batches
from hazardlog.core.changes import Change
from hazardlog.core.models import Project
from hazardlog.core.resting import MUTUAL, pointers
from hazardlog.core.verification import verifier
from hazardlog.hazards.models import Hazard

AT_ONCE = 1000


def anything_signed(change: Change) -> bool:
    if "anything signed" not in change.memo:
        change.memo["anything signed"] = Signature.objects.filter(project=change.project).exists()
    return bool(change.memo["anything signed"])


def _affected(change: Change) -> set[UUID]:
    """The signed hazards that may rest on what was touched. A new child or link is found by what it is part of."""
    touched, wholes, hazards = set[UUID](), set[UUID](), set[UUID]()
    for model in rules.record_models().values():
        for ids in batches(change.touched(model) if model is Signature or model.kind not in SKIP else ()):
            touched.update(ids)
            names = holders(model)
            for row in model.objects.filter(pk__in=ids).order_by().values_list(*names) if names else ():
                (hazards if model is Signature else wholes).update(filter(None, row))
    for sought, kinds in ((touched, [True, False]), (wholes, [True])):
        for some in batches(sought):
            found = Covered.objects.filter(record_id__in=some, whole__in=kinds)
            hazards.update(found.values_list("hazard", flat=True).distinct())
    return hazards


def _covered(basis: Basis) -> set[tuple[UUID, UUID, bool]]:
    """A record is covered without its children only if nothing but being their parent leads to it."""
    wholes, waiting, children = set(), [str(basis.hazard.pk)], defaultdict(list)
    for pk in basis.reached:
        model, state = basis.web.records[pk].model, basis.web.records[pk].state
        for name in pointers(model):
            if name in holders(model):
                children[state[name]].append(pk)
            if name not in holders(model) or (model.kind, name) in MUTUAL:
                waiting += [state[name]] if state[name] and f"{model.kind}.{name}" not in SKIP else []
    while waiting:
        if (pk := waiting.pop()) not in wholes:
            wholes.add(pk)
            waiting += children[pk]
    return {(basis.hazard.pk, UUID(pk), pk in wholes) for pk in basis.reached}


def _update(ids: list[UUID]) -> None:
    signatures = list(Signature.objects.live().filter(hazard__in=ids))
    bases = bases_of(list(Hazard.objects.filter(pk__in={signature.hazard_id for signature in signatures})))
    Suspicion.objects.filter(signature__hazard__in=ids).delete()
    Suspicion.objects.bulk_create(Suspicion(signature=s) for s in signatures if not bases[s.hazard_id].matches(s))
    wanted = {row for basis in bases.values() for row in _covered(basis)}
    rows = Covered.objects.filter(hazard__in=ids).values_list("pk", "hazard", "record_id", "whole")
    stored = {(hazard, record, whole): pk for pk, hazard, record, whole in rows}
    for gone in batches(stored[row] for row in stored.keys() - wanted):
        Covered.objects.filter(pk__in=gone).delete()
    Covered.objects.bulk_create(
        Covered(hazard_id=hazard, record_id=record, whole=whole) for hazard, record, whole in wanted - stored.keys()
    )


@rules.follower(rules.Stage.ASSURANCE)
def update_signatures(change: Change) -> None:
    if anything_signed(change):
        for ids in batches(_affected(change), AT_ONCE):
            _update(ids)


@verifier
def signatures_are_marked_rightly(project: Project) -> Iterator[str]:
    signed = Hazard.objects.filter(pk__in=Signature.objects.of(project).values("hazard"))
    for hazards in batches(signed, AT_ONCE):
        bases, found = bases_of(hazards), sign_offs(hazards)
        for hazard in hazards:
            if any(is_suspect(s) == bases[hazard.pk].matches(s) for s in found[hazard.pk].signatures):
                message = _("The stored state of a signature on {hazard} does not follow from what it covers.")
                yield message.format(hazard=hazard)
