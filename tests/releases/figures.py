"""What a release records about a project, for later releases to compare with. Add to it, but change nothing."""

from collections import Counter

from hazardlog.assurance.services import sign_offs
from hazardlog.core.models import Chain, IndexEntry
from hazardlog.hazards.models import Hazard


def figures(project):
    hazards = list(Hazard.objects.of(project).select_related("standing"))
    signed = sign_offs(hazards)
    return {
        "head": Chain.objects.get(project=project).head,
        "records": dict(Counter(IndexEntry.objects.filter(project=project).values_list("kind", flat=True))),
        "rates": {hazard.ref: hazard.standing.value for hazard in hazards},
        "verdicts": {hazard.ref: hazard.standing.verdict for hazard in hazards},
        "valid_signatures": {hazard.ref: len(signed[hazard.pk].valid) for hazard in hazards if signed[hazard.pk].valid},
    }
