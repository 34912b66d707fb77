from __future__ import annotations

from collections.abc import Sequence

from django import template

from hazardlog.core.access import ProjectRequest, may_write
from hazardlog.core.earlier import is_editable
from hazardlog.core.history import Step
from hazardlog.core.rules import record_models

register = template.Library()


@register.simple_tag
def restorable(request: ProjectRequest, steps: Sequence[Step]) -> set[int]:
    """The numbers of the entries from which this user could bring a value back."""
    edited = {step.entry.record_id for step in steps if step.entry.action == "update"}
    return {
        step.entry.seq
        for step in steps
        if step.entry.record_id in edited
        and not (step.record and step.record.retired)
        and may_write(request, model := record_models()[step.entry.kind])
        and any(is_editable(model, change.name) for change in step.changes)
    }
