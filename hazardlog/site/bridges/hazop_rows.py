"""A fault that a link study does not detect becomes a row of a HAZOP worksheet."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.utils.translation import gettext as _
from django.views.decorators.http import require_POST

from fta.diagnostics import views
from fta.diagnostics.forms import FaultForm
from fta.diagnostics.models import FaultFollowUp
from fta.diagnostics.services import open_fault
from fta.studies.models import Study
from hazardlog.core.access import ProjectRequest
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.furniture import panel
from hazardlog.core.translation import say
from hazardlog.hazards.models import Hazard, Status
from hazop import models as hazop
from hazop.services import add_deviation, add_study


def _made_of(study: Study, **where: Any) -> Any:
    return study.follow_ups.filter(retired=False, **where).values("record")


def add_row(change: Change, study: Study, key: str, worksheet_id: UUID | None) -> hazop.Deviation:
    """In that HAZOP study, or else in a new one. If the fault is a hazard already, the row leads to it."""
    fault = open_fault(change, study, key, hazop.Deviation)
    if worksheet_id is None:
        worksheet = add_study(change, name=study.name)
    elif found := hazop.Study.objects.of(change.project).filter(pk=worksheet_id).first():
        worksheet = found
    else:
        raise refuse("hazop_study", _("There is no such record in this project."))
    row = add_deviation(
        change,
        worksheet,
        fault["element"],
        fault["guide_word"],
        title=say(fault["deviation"]),
        causes=[say(fault["cause"])],
        # The sheet's consequences are accidents, which only the team can name.
        comment=_("{effect} Found by {study}.").format(effect=say(fault["consequence"]), study=study.ref),
        hazard=Hazard.objects.filter(pk__in=_made_of(study, fault=key)).exclude(status=Status.CANCELLED).first(),
    )
    change.create(FaultFollowUp, study=study, record=row, fault=key)
    return row


class RowForm(FaultForm):
    hazop_study = forms.UUIDField(required=False)

    def save(self, change: Change) -> hazop.Deviation:
        return add_row(change, self.study, self.cleaned_data["fault"], self.cleaned_data["hazop_study"])


@require_POST
def add(request: ProjectRequest, pk: UUID) -> HttpResponse:
    return views.follow_up(request, RowForm(request.POST, project=request.project, study=views.link_study(request, pk)))


@panel(Study, "bridges/worksheet_choice.html", place="undetected")
def worksheet_choice(request: ProjectRequest, study: Study) -> dict[str, Any] | None:
    if study.retired or not request.can_edit:
        return None
    last_row = hazop.Deviation.objects.filter(pk__in=_made_of(study)).order_by("created_at").last()
    return {"worksheets": hazop.Study.objects.of(request.project), "last_used": last_row and last_row.study_id}


views.other_actions.append(lambda study: (_("Add as a HAZOP row"), hazop.Deviation.kind, study.url("hazop-row")))
