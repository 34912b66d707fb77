"""Start a part's FMECA from that of a similar part."""

from __future__ import annotations

from django.utils.translation import gettext as _

from fta.parts.models import FailureMode, Part
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse


def copy_modes(change: Change, source: Part, target: Part) -> list[FailureMode]:
    """Modes, causes and shares belong to the kind of part. Effects and diagnostics belong to its place in the circuit,
    so they are not copied, and the FMECA stays incomplete until somebody has classed each copy."""
    modes = FailureMode.objects.of(change.project)
    if modes.filter(part=target).exists():
        raise refuse("", _("{part} has failure modes already.").format(part=target))
    if not (originals := modes.filter(part=source)):
        raise refuse("source", _("{part} has no failure modes yet.").format(part=source))
    return [change.create(FailureMode, part=target, title=m.title, cause=m.cause, share=m.share) for m in originals]
