"""Turn a Markov template into states and transitions that the user can change."""

from __future__ import annotations

from typing import Any
from uuid import UUID

from django.db.models import QuerySet
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from fta.studies import reader
from fta.studies.models import Study
from fta.studies.result import with_messages
from fta.studies.views import new_study_page
from hazardlog.core.access import ProjectRequest
from hazardlog.core.furniture import panel
from hazardlog.core.models import Project
from hazardlog.core.translation import say

_SETTINGS = ("template", "lambda", "coverage", "spares", "working")


def template_studies(project: Project) -> QuerySet[Study]:
    models = Study.objects.filter(project=project, type=Study.Type.MARKOV)
    # On PostgreSQL the inputs are text, which a query cannot look into.
    return models.filter(pk__in=[pk for pk, inputs in models.values_list("pk", "inputs") if "template" in inputs])


def written_out(study: Study) -> dict[str, Any]:
    """The inputs of an equal study with states of its own. The template's settings become parameters, links and all."""
    # Imported here so that loading the URLs does not wait for numpy.
    from fta.redundancy.methods import templates

    fields = reader.Fields(study.inputs)
    spares = fields.get("spares", reader.integer(0, templates.MAX_SPARES), 0)
    design = templates.Design(fields.need("template", reader.choice(templates.TEMPLATES)), 1.0, spares=spares)
    model = with_messages(templates.expand(design), say)
    model["parameters"] |= {key: study.inputs[key] for key in model["parameters"] if key in fields}
    rest = {key: value for key, value in study.inputs.items() if key not in _SETTINGS}
    return rest | model


def own_states(request: ProjectRequest, pk: UUID) -> HttpResponse:
    study = get_object_or_404(template_studies(request.project), pk=pk)
    return new_study_page(request, study.type, written_out(study), name=_("Copy of {name}").format(name=study.name))


@panel(Study, "redundancy/own_states_button.html", place="study-actions")
def own_states_button(request: ProjectRequest, study: Study) -> dict[str, Any] | None:
    return {} if request.can_edit and study.inputs.get("template") else None
