"""What a project holds, in a form that a test can spell out."""

from hazardlog.core.models import ExtraField
from hazardlog.hazards.models import Hazard


def hazards():
    return {hazard.ref: hazard for hazard in Hazard.objects.live()}


def titles(record, far):
    return sorted(getattr(link, far).title for link in getattr(record, f"{far}_links").filter(retired=False))


def scores(hazard):
    return hazard.severity, hazard.frequency, hazard.residual_severity, hazard.residual_frequency


def extras(record):
    names = dict(ExtraField.objects.live().filter(applies_to=record.kind).values_list("key", "name"))
    return {names[key]: value for key, value in record.extra.items()}
