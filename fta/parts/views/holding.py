"""Hold back a worksheet edit that would turn a verdict, until its writer has seen which."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from django.utils.translation import gettext as _
from django.utils.translation import ngettext

from hazardlog.core.changes import Change
from hazardlog.core.grid.edits import HeldError
from hazardlog.core.hashing import digest
from hazardlog.core.translation import say
from hazardlog.hazards.display import figure_text
from hazardlog.hazards.models import Standing
from hazardlog.hazards.services.standings import Turn, current_standings, turns

MOST_LISTED = 50


def _reads(standing: Standing) -> str:
    return f"{standing.get_verdict_display()} {figure_text(standing)}".strip()


def _line(turn: Turn) -> str:
    cause = f" ({say(turn.after.cause)})" if turn.after.cause else ""
    return f"{turn.hazard}: {_reads(turn.before)} → {_reads(turn.after)}{cause}"


@contextmanager
def holding_turns(change: Change, confirmed: str) -> Iterator[None]:
    """Unlike a form, it also asks on the way out of "cannot be judged": shares are changed one cell at a time, so
    that is the way by which "met" becomes "not met"."""
    before = current_standings(change.project)
    yield
    turned = [turn for turn in turns(change, before) if turn.before.verdict != turn.after.verdict]
    # The same in both directions, so that undoing a confirmed edit is one step.
    confirmation = digest(sorted([str(t.hazard.pk), *sorted([t.before.verdict, t.after.verdict])] for t in turned))
    if turned and confirmed != confirmation:
        lines = [_line(turn) for turn in turned[:MOST_LISTED]]
        if len(turned) > MOST_LISTED:
            lines.append(_("Further hazards: {count}").format(count=len(turned) - MOST_LISTED))
        message = ngettext("This would turn {count} verdict.", "This would turn {count} verdicts.", len(turned))
        raise HeldError(message.format(count=len(turned)), lines, confirmation)
