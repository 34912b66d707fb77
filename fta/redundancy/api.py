"""What only a Markov template can do, at the address of the study."""

from __future__ import annotations

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework.generics import get_object_or_404
from rest_framework.response import Response

from fta.redundancy.services import template_studies, written_out
from fta.studies.api import StudyAction
from fta.studies.models import Study


class OwnStates(StudyAction):
    """A template written out as states and transitions: the `inputs` for a new study. Nothing is stored."""

    verb, study_type = "own-states", Study.Type.MARKOV

    @extend_schema(request=None, responses={200: OpenApiTypes.OBJECT})
    def create(self, request: Any, pk: str) -> Response:
        return Response(written_out(get_object_or_404(template_studies(self.project), pk=pk)))


viewsets = [OwnStates]
