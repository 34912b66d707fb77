"""Studies in the API."""

from __future__ import annotations

import json
from typing import Any, ClassVar

from django.db import models
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from fta.studies.models import Study, StudyResult, StudySource
from fta.studies.result import with_messages
from fta.studies.services.studies import checked, revise
from fta.studies.views import StudyFilter, drawing_file, table_file
from hazardlog.core.api.serializers import MessageField, RecordSerializer, StrictSerializer
from hazardlog.core.api.viewsets import ProjectViewMixin, RecordViewSet
from hazardlog.core.cleaning import assign
from hazardlog.core.errors import refuse
from hazardlog.core.models import Record
from hazardlog.core.translation import say
from hazardlog.hazards.api.dry_run import DryRunViewSet

_INPUTS_HELP = (
    "The study as `hazardlog calculate` reads it, without `kind`, `name` and `notes`. A rate may be "
    '`{"$source": id or reference, "take": "rate", "factor": 0.5}`, and then follows that record.'
)


class StudyResultSerializer(serializers.Serializer):
    cause = MessageField(help_text="Why there is no result; null if there is one.")
    summary = serializers.SerializerMethodField(help_text="The result without its working, tables and plots.")
    taken = serializers.DictField(read_only=True, help_text="The value of each linked input, by its path.")

    @extend_schema_field(OpenApiTypes.OBJECT)
    def get_summary(self, stored: StudyResult) -> dict[str, Any]:
        figures = {figure["key"]: figure["value"] for figure in stored.brief.get("figures", [])}
        return with_messages(stored.brief, say) | figures


class ReliabilityStudySerializer(RecordSerializer):
    inputs = serializers.JSONField(help_text=_INPUTS_HELP)
    result = StudyResultSerializer(source="stored", read_only=True)

    class Meta:
        model = Study


class TrialStudySerializer(StrictSerializer):
    type = serializers.ChoiceField(Study.Type.choices)
    inputs = serializers.JSONField(help_text=_INPUTS_HELP)


def calculated(study: Study) -> StudyResult:
    """The study's result, or a refusal that says why it has none."""
    if cause := study.stored.stopped_by:
        raise refuse("", cause)
    return study.stored


class StudyViewSet(DryRunViewSet):
    """Redundancy and link-diagnostics studies. An error in the inputs is keyed by its path: `inputs.states[1].name`."""

    model, serializer_class, filters = Study, ReliabilityStudySerializer, StudyFilter

    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().select_related("stored").defer("stored__details", "stored__calculated")

    def partial_update(self, request: Any, pk: str) -> Response:
        """Send `inputs` whole. Edits of different inputs merge; 409 if the same one has changed since `version`."""
        study = self.get_object()
        body = self._sent(study)
        with self.change(body.validated_data) as change:
            revise(change, study, body.based_on(), **body.values())
        return self.answer(study)

    @extend_schema(responses=OpenApiTypes.OBJECT)
    @action(detail=True)
    def result(self, request: Any, pk: str) -> Response:
        """The whole result, with its working, tables and plots. 400, with the cause, while there is none."""
        return Response(with_messages(calculated(self.get_object()).result, say))

    @extend_schema(responses={200: {"type": "array", "items": {"type": "object"}}})
    @action(detail=True)
    def download(self, request: Any, pk: str) -> Response:
        """The file for `hazardlog calculate`, with each link replaced by its value."""
        return Response([json.loads(calculated(self.get_object()).calculated)])

    @extend_schema(responses={(200, "image/svg+xml"): OpenApiTypes.BINARY})
    @action(detail=True)
    def drawing(self, request: Any, pk: str) -> HttpResponse:
        """The block diagram or the state diagram. 404 for a study that has none."""
        return drawing_file(self.get_object())

    @extend_schema(responses={(200, "text/csv"): OpenApiTypes.BINARY})
    @action(detail=True, url_path=r"tables/(?P<key>[-\w]+)")
    def table(self, request: Any, pk: str, key: str) -> HttpResponse:
        """One of the result's `tables`, by its `key`, as CSV."""
        return table_file(self.get_object(), key)

    @extend_schema(request=TrialStudySerializer, responses=OpenApiTypes.OBJECT)
    @action(detail=False, methods=["post"], url_path="calculate")
    def trial(self, request: Any) -> Response:
        """The whole result of a study that is not stored. Any member may ask."""
        study, body = Study(project=self.project), self.read(TrialStudySerializer)
        assign(study, {"name": Study.Type(body["type"]).label, **body})
        resolved, result = checked(study)
        if resolved.cause:
            raise refuse("", resolved.cause)
        result["warnings"] = [*result["warnings"], *resolved.warnings]
        return Response(with_messages(result, say))


class MadeRecordSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    kind = serializers.CharField()
    title = serializers.CharField(source="__str__")


class StudyAction(ProjectViewMixin, GenericViewSet):
    """A further POST at the address of one kind of study, from a package that this one may not import."""

    verb: ClassVar[str]
    study_type: ClassVar[Study.Type]
    queryset = Study.objects.none()

    def __init_subclass__(cls) -> None:
        cls.route = f"{Study.route}/(?P<pk>{RecordViewSet.lookup_value_regex})/{cls.verb}"

    def study(self) -> Study:
        study = get_object_or_404(Study.objects.filter(project=self.project), pk=self.kwargs["pk"])
        if study.type != self.study_type:
            raise refuse("", _("Only a study of the kind “{kind}” can do this.").format(kind=self.study_type.label))
        return study

    def made(self, record: Record) -> Response:
        return Response(MadeRecordSerializer(record).data, status=201)


class StudySourceViewSet(RecordViewSet):
    """Which study takes a figure from which record. They follow the studies' inputs."""

    model = StudySource
    http_method_names = ["get", "head", "options"]


viewsets = [StudyViewSet, StudySourceViewSet]
