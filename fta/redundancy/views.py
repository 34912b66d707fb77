"""The page that starts a Markov study from a template's states and transitions."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from fta.redundancy.services import template_studies, written_out
from fta.studies.models import Study
from fta.studies.views import new_study_page
from hazardlog.core.access import ProjectRequest
from hazardlog.core.furniture import panel


def own_states(request: ProjectRequest, pk: UUID) -> HttpResponse:
    study = get_object_or_404(template_studies(request.project), pk=pk)
    return new_study_page(request, study.type, written_out(study), name=_("Copy of {name}").format(name=study.name))


@panel(Study, "redundancy/own_states_button.html", place="study-actions")
def own_states_button(request: ProjectRequest, study: Study) -> dict[str, Any] | None:
    return {} if request.can_edit and study.inputs.get("template") else None
