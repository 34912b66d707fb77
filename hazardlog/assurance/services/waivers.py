"""Setting a failure of a check aside, with a reason."""

from __future__ import annotations

from django.utils.translation import gettext as _

from hazardlog.assurance.checks import Failure
from hazardlog.assurance.models import Waiver
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.rules import Rules, register
from hazardlog.core.state import State, state_fields


@register
class WaiverRules(Rules[Waiver]):
    model = Waiver
    fixed = tuple(name for name in state_fields(Waiver) if name != "retired")

    def check(self, change: Change, record: Waiver, before: State | None) -> None:
        if before is None:
            record.waived_by = change.user_name
        same = {"subject": record.subject_id, "clause": record.clause, "content_hash": record.content_hash}
        if Waiver.objects.live().filter(**same).exclude(pk=record.pk).exists():
            raise refuse("", _("This is waived already."))


def waive(change: Change, failure: Failure | None, seen: str, justification: str) -> Waiver:
    """`seen` is the `content_hash` of the failure as it was shown.

    The failure may have been found before the change was opened: if its subject has changed since, the waiver has
    simply lapsed.
    """
    change.require(WaiverRules.writers)
    if failure is None:
        raise refuse("", _("This record does not fail that check, so there is nothing to waive."))
    if not failure.waivable:
        raise refuse("", _("A fault in the audit trail, a baseline or a signature cannot be waived."))
    if seen != failure.content_hash:
        raise refuse("", _("The record or its failure has changed since you saw it. Look at it again."))
    return change.create(
        Waiver,
        subject=failure.subject.pk,
        clause=failure.clause,
        failure=failure.text,
        justification=justification,
        waived_by=change.user_name,
        content_hash=seen,
    )
