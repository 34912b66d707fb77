"""Show which verdicts a change would turn, before it is saved."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

from django.db import transaction

from hazardlog.core.access import ProjectRequest, change_by
from hazardlog.core.forms import ChangeForm
from hazardlog.core.hashing import digest
from hazardlog.hazards.models import Verdict
from hazardlog.hazards.services.standings import Turn, current_standings, turns

DECIDED = (Verdict.MET, Verdict.NOT_MET)


def overturned(moved: Iterable[Turn]) -> list[list[str]]:
    """Each hazard that loses a "met" or a "not met", with its new verdict. Its digest confirms that outcome."""
    turned = (turn for turn in moved if turn.before.verdict in DECIDED and turn.after.verdict != turn.before.verdict)
    return sorted([str(turn.hazard.pk), turn.after.verdict] for turn in turned)


class PreviewsVerdicts(ChangeForm):
    """`class PartForm(PreviewsVerdicts, RecordForm[Part])` gains a Preview button.

    A save that would overturn a "met" or a "not met" is held back once, with the list, and goes through when it is
    sent again with the same outcome. `submit` returns None while a preview is shown; `moved` then holds the list.
    """

    template_name = "hazards/form_with_preview.html"
    previews = True
    moved: list[Turn] | None = None
    confirmation = ""

    def save_as(self, request: ProjectRequest) -> Any:
        with transaction.atomic():
            with change_by(request, self.cleaned_data.get("reason", "")) as change:
                before = current_standings(self.project)
                result = self.save(change)
                moved = turns(change, before)
            turned = overturned(moved)
            self.confirmation = digest(turned)
            if "preview" not in self.data and (not turned or self.data.get("confirm") == self.confirmation):
                return result
            transaction.set_rollback(True)
        self.moved = moved
        if record := getattr(self, "record", None):
            record.refresh_from_db()
        return None
