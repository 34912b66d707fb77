"""What only a link study can do, at the address of the study."""

from __future__ import annotations

from typing import Any

from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.parsers import MultiPartParser
from rest_framework.response import Response

from fta.diagnostics import services
from fta.diagnostics.models import FaultFollowUp
from fta.studies.api import MadeRecordSerializer, StudyAction
from fta.studies.models import Study
from fta.studies.result import with_messages
from hazardlog.core.api.serializers import WriteSerializer
from hazardlog.core.api.viewsets import RecordViewSet
from hazardlog.core.translation import say


class UndetectedFaultSerializer(WriteSerializer):
    fault = serializers.CharField(help_text="The `key` of an entry under `undetected` in the study's result.")


class TraceSerializer(serializers.Serializer):
    file = serializers.FileField(help_text="The trace, as CSV.")


class RaiseHazard(StudyAction):
    """Make a hazard of an undetected fault, with the study as its origin."""

    verb, study_type = "hazard", Study.Type.LINK

    @extend_schema(request=UndetectedFaultSerializer, responses={201: MadeRecordSerializer})
    def create(self, request: Any, pk: str) -> Response:
        study, body = self.study(), self.read(UndetectedFaultSerializer)
        with self.change(body) as change:
            hazard = services.raise_hazard(change, study, body["fault"])
        return self.made(hazard)


class ReplayTrace(StudyAction):
    """Mark each sample of a trace valid or not, in the result's table `samples`. Nothing is stored."""

    verb, study_type = "replay", Study.Type.LINK
    parser_classes = [MultiPartParser]

    @extend_schema(request=TraceSerializer, responses={200: OpenApiTypes.OBJECT})
    def create(self, request: Any, pk: str) -> Response:
        return Response(with_messages(services.replay(self.study(), self.read(TraceSerializer)["file"]), say))


class FaultFollowUpViewSet(RecordViewSet):
    """The hazards and worksheet rows that were made of undetected faults."""

    model = FaultFollowUp
    http_method_names = ["get", "head", "options"]


viewsets = [RaiseHazard, ReplayTrace, FaultFollowUpViewSet]
