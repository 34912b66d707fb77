"""How far each hazard is signed, from what is stored."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any
from uuid import UUID

from django.db import models
from django.utils.translation import gettext_lazy

from hazardlog.assurance.models import Signature, Stage
from hazardlog.core.batches import batches
from hazardlog.core.models import Project
from hazardlog.hazards.models import Hazard

SUSPECT, UNSIGNED = "suspect", "unsigned"
#: Each state of a hazard's sign-off, with its label and tone. A stage stands for "signed so far, and no further".
STATES: dict[str, tuple[Any, str]] = {
    SUSPECT: (gettext_lazy("Signature suspect"), "bad"),
    UNSIGNED: (gettext_lazy("Not signed"), "neutral"),
    Stage.PREPARED: (Stage.PREPARED.label, "info"),
    Stage.REVIEWED: (Stage.REVIEWED.label, "info"),
    Stage.APPROVED: (Stage.APPROVED.label, "good"),
}


def is_suspect(signature: Signature) -> bool:
    return hasattr(signature, "suspicion")


@dataclass
class SignOff:
    """A hazard's signatures that are not withdrawn, oldest first."""

    signatures: list[Signature] = field(default_factory=list)

    @property
    def stages(self) -> list[tuple[Stage, Signature | None]]:
        """The signature that counts for each stage: the one that matches today's hazard, or else the latest."""
        ranked = sorted(self.signatures, key=lambda signature: not is_suspect(signature))
        counting = {signature.stage: signature for signature in ranked}
        return [(stage, counting.get(stage)) for stage in Stage]

    @property
    def current(self) -> list[Signature]:
        return [signature for _stage, signature in self.stages if signature]

    @property
    def valid(self) -> list[Signature]:
        return [signature for signature in self.current if not is_suspect(signature)]

    @property
    def suspect(self) -> list[Signature]:
        return [signature for signature in self.current if is_suspect(signature)]

    @property
    def next_stage(self) -> Stage | None:
        return next((stage for stage, signature in self.stages if not signature or is_suspect(signature)), None)

    @property
    def relaxed(self) -> bool:
        return any(signature.relaxed for signature in self.current)

    @property
    def state(self) -> str:
        return SUSPECT if self.suspect else self.valid[-1].stage if self.valid else UNSIGNED

    @property
    def label(self) -> str:
        return str(STATES[self.state][0])

    @property
    def tone(self) -> str:
        return STATES[self.state][1]


def sign_offs(hazards: Iterable[Hazard]) -> dict[UUID, SignOff]:
    found = {hazard.pk: SignOff() for hazard in hazards}
    for ids in batches(found):
        for signature in Signature.objects.live().filter(hazard__in=ids).select_related("suspicion"):
            found[signature.hazard_id].signatures.append(signature)
    return found


def in_state(hazards: models.QuerySet[Any], project: Project, state: str) -> models.QuerySet[Any]:
    """Those whose `SignOff.state` is this."""
    suspect = Signature.unrenewed().filter(project=project).values("hazard")
    if state == SUSPECT:
        return hazards.filter(pk__in=suspect)
    if state == UNSIGNED:
        return hazards.exclude(pk__in=Signature.objects.of(project).values("hazard"))
    valid = Signature.valid().filter(project=project).values("hazard")
    later = Stage.values[Stage.values.index(state) + 1 :]
    signed = hazards.filter(pk__in=valid.filter(stage=state))
    return signed.exclude(pk__in=valid.filter(stage__in=later)).exclude(pk__in=suspect)
