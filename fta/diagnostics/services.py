"""What is done with a link study's result: undetected faults become hazards, and traces are replayed."""

from __future__ import annotations

from typing import Any

from django.utils.translation import gettext as _

from fta.diagnostics import methods
from fta.diagnostics.methods.samples import MAX_BYTES
from fta.diagnostics.models import FaultFollowUp
from fta.studies.layout import LAYOUTS
from fta.studies.models import Study, StudyResult
from fta.studies.result import Result
from fta.studies.services.sources import Sources
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.messages import InputError
from hazardlog.core.models import Record
from hazardlog.core.rules import register_plain
from hazardlog.core.translation import say
from hazardlog.hazards.models import Cause, Hazard, HazardCause, HazardOrigin
from hazardlog.hazards.services.reuse import existing_or_new

LAYOUTS[Study.Type.LINK] = "fta.diagnostics.layout.LINK"
register_plain(FaultFollowUp)


def open_fault(change: Change, study: Study, key: str, made: type[Record]) -> dict[str, Any]:
    """The undetected fault with this key, unless a record of the kind to be `made` has taken it up already."""
    change.follow()
    faults = StudyResult.objects.get(study=study).result.get("undetected", [])
    fault = next((fault for fault in faults if fault["key"] == key), None)
    if fault is None:
        raise refuse("fault", _("The study does not list this fault as undetected. It may have changed meanwhile."))
    if earlier := study.follow_ups.filter(retired=False, fault=key, record__kind=made.kind).first():
        raise refuse("fault", _("This fault is taken up already, in {record}.").format(record=earlier.record))
    return fault


def raise_hazard(change: Change, study: Study, key: str) -> Hazard:
    fault = open_fault(change, study, key, Hazard)
    hazard = change.create(Hazard, title=say(fault["deviation"]), description=say(fault["consequence"]))
    change.link(HazardOrigin, hazard=hazard, source=study)
    change.link(HazardCause, hazard=hazard, cause=existing_or_new(change, Cause, say(fault["cause"])))
    change.create(FaultFollowUp, study=study, record=hazard, fault=key)
    return hazard


def replay(study: Study, file: Any) -> Result:
    """The uploaded trace, marked by the study's rules. They use no failure rate, so a missing one does not matter."""
    try:
        return methods.replay(Sources([study]).resolve(study).study, file.read(MAX_BYTES + 1))
    except InputError as error:
        raise refuse("file", error.message) from None
