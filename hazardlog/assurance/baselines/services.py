"""Taking a baseline, and proving later that it is as it was taken."""

from __future__ import annotations

import hashlib
import zlib
from collections.abc import Iterable
from typing import Any

from django.utils.translation import gettext as _

import hazardlog
from hazardlog.assurance.baselines import issued, past, results
from hazardlog.assurance.baselines.models import Baseline, FrozenResults
from hazardlog.core.access import baseline_openers, shown_baseline
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import AuditEntry, Project, Role
from hazardlog.core.rules import Rules, register
from hazardlog.core.state import State
from hazardlog.core.verification import Tampered, verifier

baseline_openers.append(past.visiting)


@register
class BaselineRules(Rules[Baseline]):
    """Making the record is taking the baseline, whichever way it is made."""

    model = Baseline
    sealed = issued.SEALED
    fixed = (*issued.SEALED, "title", "description")

    def check(self, change: Change, record: Baseline, before: State | None) -> None:
        if before is not None:
            return
        change.follow()
        if waiting := results.out_of_date(change.project):
            message = _("A baseline must wait until these results are up to date: {records}")
            raise refuse("", message.format(records="; ".join(map(str, waiting[:10])) + " …" * (len(waiting) > 10)))
        frozen = change.memo["frozen results"] = results.freeze(change.project)
        last = AuditEntry.objects.filter(project=change.project).latest("seq")
        record.length, record.head = last.seq, last.hash
        record.results_hash = hashlib.sha256(frozen).hexdigest()
        record.taken_by, record.software_version = change.user_name, hazardlog.__version__

    def after(self, change: Change, record: Baseline, before: State | None) -> None:
        if before is None:
            FrozenResults.objects.create(baseline=record, content=zlib.compress(change.memo.pop("frozen results")))

    def check_retire(self, change: Change, record: Baseline) -> None:
        change.require([Role.MANAGER])


def take_baseline(change: Change, **values: Any) -> Baseline:
    """Takes `title`, and optionally `ref` and `description`."""
    return change.create(Baseline, **values)


def fault_of(baseline: Baseline) -> str:
    """Why its record or its frozen results are not as they were issued, or nothing."""
    try:
        issued.require_audited(baseline)
        issued.frozen_results(baseline)
    except Tampered as error:
        return error.message
    return ""


@verifier
def baselines_are_as_issued(project: Project) -> Iterable[str]:
    # The copy of a baseline does not hold the frozen results of those before it.
    return [] if shown_baseline.get() else filter(None, map(fault_of, Baseline.objects.filter(project=project)))
