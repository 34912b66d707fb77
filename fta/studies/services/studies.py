"""Rules for studies: only inputs that can be calculated are stored, and their links become records."""

from __future__ import annotations

from typing import Any

from django.utils.translation import gettext as _

from fta.studies.command import calculate
from fta.studies.links import SOURCE, is_link, links_in
from fta.studies.merging import merged
from fta.studies.models import Study, StudySource
from fta.studies.reader import COMMON_KEYS
from fta.studies.result import Result
from fta.studies.services.sources import Resolved, Sources, check_links, check_places
from hazardlog.core.changes import Change
from hazardlog.core.messages import InputError, Message
from hazardlog.core.rules import Rules, register, register_plain
from hazardlog.core.state import State, state_at

INPUTS = "inputs"

register_plain(StudySource)


def checked(study: Study) -> tuple[Resolved, Result]:
    """The study with its links filled in, and its result. An `InputError` has `inputs.` and a path as its field."""
    try:
        if not isinstance(study.inputs, dict) or is_link(study.inputs):
            raise InputError(Message("The inputs must be a JSON object."))
        if key := next((key for key in COMMON_KEYS if key in study.inputs), None):
            raise InputError(Message("Give the type, name and notes beside the inputs, not among them."), key)
        if "trace" in study.inputs:
            raise InputError(Message("A trace is not stored with a study. Replay it from the study's page."), "trace")
        check_links(study.project, study.inputs)
        resolved = Sources([study]).resolve(study)
        result = calculate(resolved.study)
        check_places(study)
    except InputError as error:
        raise InputError(error.message, f"{INPUTS}.{error.field}".rstrip(".")) from None
    return resolved, result


@register
class StudyRules(Rules[Study]):
    model = Study
    fixed = ("type",)

    def check(self, change: Change, record: Study, before: State | None) -> None:
        if before is None or before[INPUTS] != record.inputs:
            if SOURCE in str(record.inputs):
                # Earlier writes of this change may have made or moved the sources' rates.
                change.follow()
            checked(record)
        elif before["retired"]:
            check_links(change.project, record.inputs)

    def after(self, change: Change, record: Study, before: State | None) -> None:
        if before and before[INPUTS] == record.inputs:
            return
        wanted = {link[SOURCE] for link in links_in(record.inputs).values()}
        held = {str(link.source_id): link for link in record.source_links.filter(retired=False)}
        for source in sorted(wanted - held.keys()):
            change.create(StudySource, study=record, source=source)
        reason = change.reason
        change.reason = reason or _("The study no longer takes a figure from it.")
        try:
            for source in sorted(held.keys() - wanted):
                change.retire(held[source])
        finally:
            change.reason = reason


def revise(change: Change, study: Study, version: int, **values: Any) -> Study:
    """`change.update`, except that two people's edits of different inputs merge, as edits of different fields do."""
    current = Study.objects.get(pk=study.pk)
    base = state_at(current, version)
    if INPUTS in values and base and base[INPUTS] != current.inputs:
        both, clash = merged(base[INPUTS], values[INPUTS], current.inputs)
        if not clash:
            del values[INPUTS]
            return change.update(change.update(study, version, **values), inputs=both)
    return change.update(study, version, **values)
