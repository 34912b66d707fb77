"""What a signature covers: the hazard, all that it rests on, the risk matrix and the verdict."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from uuid import UUID

from hazardlog.assurance.content import content
from hazardlog.assurance.models import Signature
from hazardlog.core.batches import batches
from hazardlog.core.hashing import digest
from hazardlog.core.models import Link, Record
from hazardlog.core.resting import MUTUAL, Web, pointers
from hazardlog.hazards.models import Hazard, RiskMatrix, Standing

#: What is said about a hazard or planned for it, and the worksheets in which it was found, are not what it rests on.
SKIP = frozenset(
    {
        "action",
        "comment",
        "fault-follow-up",
        "hazard-origin.source",
        "hazard.duplicate_of",
        "meeting-subject",
        "parked-link",
        "pha-entry",
        "rate-share",
        "signature",
        "waiver",
    }
)
#: The last digits of a figure differ between machines, and an archive is calculated again where it is loaded.
SAME_FIGURE = 1e-7


@dataclass(frozen=True)
class Basis:
    hazard: Hazard
    standing: Standing
    web: Web
    #: Each covered record's id, with that of the one through which it was reached.
    reached: dict[str, str | None]
    content_hash: str

    @property
    def token(self) -> str:
        """It stands for exactly this basis. A page or client shows the basis and sends the token back to sign it."""
        return digest([self.content_hash, self.standing.verdict, self.standing.value])[:32]

    def same_verdict(self, signature: Signature) -> bool:
        was, now = signature.figure, self.standing.value
        same = was == now if was is None or now is None else math.isclose(was, now, rel_tol=SAME_FIGURE)
        return same and signature.verdict == self.standing.verdict

    def matches(self, signature: Signature) -> bool:
        return signature.content_hash == self.content_hash and self.same_verdict(signature)


@cache
def holders(model: type[Record]) -> list[str]:
    """The model's pointers to what its records are part of, and are covered with."""
    own = model.parents[:1] if issubclass(model, Link) else model.parents
    return [name for name in pointers(model) if name in own or (model.kind, name) in MUTUAL]


def walk(web: Web, hazard: str, matrix: str) -> dict[str, str | None]:
    return web.rests_on(hazard) | {matrix: hazard}


def bases_of(hazards: Sequence[Hazard]) -> dict[UUID, Basis]:
    """For hazards of one project, freshly read. Queries grow with the depth of their trees, not with their number."""
    if not hazards:
        return {}
    matrix = RiskMatrix.objects.get(project=hazards[0].project_id)
    web = Web.around([*hazards, matrix], SKIP)
    standings = {pk: found for some in batches(hazards) for pk, found in _standings(some).items()}
    hashes = {pk: digest([held.model.kind, content(held.model, held.state)]) for pk, held in web.records.items()}
    bases = {}
    for hazard in hazards:
        reached = walk(web, str(hazard.pk), str(matrix.pk))
        bases[hazard.pk] = Basis(hazard, standings[hazard.pk], web, reached, digest({pk: hashes[pk] for pk in reached}))
    return bases


def _standings(hazards: Sequence[Hazard]) -> dict[UUID, Standing]:
    return Standing.objects.in_bulk([hazard.pk for hazard in hazards])
