"""A batch is held to what single writes are."""

from uuid import uuid4

import pytest
from django.core.exceptions import PermissionDenied, ValidationError

from hazardlog.core.bulk import create_many, retire_many
from hazardlog.core.changes import changing
from hazardlog.core.verification import verify
from hazardlog.hazards.models import Cause, Hazard, HazardCause, SystemElement


def test_references_pointers_results_and_trail(write, make, project):
    make(Hazard, ref="H02", title="By hand")
    top = uuid4()
    with write() as change:
        create_many(change, Hazard, [{"title": "a", "severity": "critical"}, {"title": "b", "ref": "H01"}])
        create_many(change, SystemElement, [{"id": top, "name": "Line"}, {"name": "Depot", "parent": top}])
    assert make(Hazard, title="c").ref == "H04"
    assert (Hazard.objects.get(ref="H03").severity, Hazard.objects.get(ref="H01").standing.verdict) == (
        "B",
        "no_target",
    )
    with write(reason="Wrong file") as change:
        retire_many(change, list(SystemElement.objects.all()))
    assert (SystemElement.objects.live().count(), verify(project).faults) == (0, [])


def test_what_a_single_write_refuses(write, make, users, other_project):
    hazard, cause = make(Hazard, title="Fire"), make(Cause, title="Short")
    with changing(other_project, users["outsider"]) as change:
        foreign = change.create(Cause, title="Theirs")
    for model, rows, words in [
        (Hazard, [{"title": ""}], "blank"),
        (Hazard, [{"title": "a", "ref": "x"}, {"title": "b", "ref": "X"}], "is taken"),
        (Hazard, [{"title": "a", "extra": {"nothing": "b"}}], "no extra field"),
        (HazardCause, [{"hazard": hazard.pk, "cause": foreign.pk}], "no such record"),
        (HazardCause, [{"hazard": hazard.pk, "cause": cause.pk}] * 2, "linked already"),
    ]:
        with pytest.raises(ValidationError, match=words), write() as change:
            create_many(change, model, rows)
    with pytest.raises(PermissionDenied), write("viewer") as change:
        create_many(change, Cause, [{"title": "a"}])
