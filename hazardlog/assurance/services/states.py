"""How far each hazard is signed, from what is stored."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from uuid import UUID

from django.utils.translation import gettext as _

from hazardlog.assurance.models import Signature, Stage
from hazardlog.core.batches import batches
from hazardlog.hazards.models import Hazard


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
    def label(self) -> str:
        if self.suspect:
            return _("Signature suspect")
        return self.valid[-1].get_stage_display() if self.valid else _("Not signed")

    @property
    def tone(self) -> str:
        if self.suspect:
            return "bad"
        return "neutral" if not self.valid else "info" if self.next_stage else "good"


def sign_offs(hazards: Iterable[Hazard]) -> dict[UUID, SignOff]:
    found = {hazard.pk: SignOff() for hazard in hazards}
    for ids in batches(found):
        for signature in Signature.objects.live().filter(hazard__in=ids).select_related("suspicion"):
            found[signature.hazard_id].signatures.append(signature)
    return found
