from __future__ import annotations

from typing import Any

from django.http import Http404, HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from hazardlog.core.access import require_role
from hazardlog.core.api import RecordSerializer, RecordViewSet
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import EDITORS
from hazardlog.hazards import filters
from hazardlog.hazards.api.hazards import HazardSerializer
from hazardlog.hazards.models import Action, Assumption, Evidence, Hazard, Measure, PhaSheet
from hazardlog.hazards.services.evidence import add_evidence, file_fault
from hazardlog.hazards.services.pha import add_hazard
from hazardlog.hazards.views.related import download


class MeasureViewSet(RecordViewSet):
    model = Measure
    filters = filters.MeasureFilter


class ActionViewSet(RecordViewSet):
    model = Action
    filters = filters.ActionFilter


class AssumptionViewSet(RecordViewSet):
    model = Assumption
    filters = filters.AssumptionFilter


class EvidenceSerializer(RecordSerializer):
    file = serializers.FileField(write_only=True, required=False, help_text="In a multipart POST only.")

    class Meta:
        model = Evidence


class EvidenceViewSet(RecordViewSet):
    model = Evidence
    serializer_class = EvidenceSerializer

    def save_new(self, change: Change, values: dict[str, Any]) -> Evidence:
        return add_evidence(change, values.pop("file", None), **values)

    @extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})
    @action(detail=True)
    def file(self, request: Any, pk: str) -> HttpResponseBase:
        """The uploaded file, provided that it still has its hash."""
        evidence = self.get_object()
        if not evidence.sha256:
            raise Http404
        if fault := file_fault(evidence):
            raise refuse("", fault)
        return download(evidence)


class PhaSheetViewSet(RecordViewSet):
    model = PhaSheet

    @extend_schema(request=HazardSerializer, responses={201: HazardSerializer})
    @action(detail=True, methods=["post"])
    def hazards(self, request: Any, pk: str) -> Response:
        """Make a new hazard, numbered by the sheet, in a new last row."""
        sheet, body = self.get_object(), HazardSerializer(data=request.data)
        require_role(request, EDITORS)
        body.is_valid(raise_exception=True)
        with self.change(body.validated_data) as change:
            entry = add_hazard(change, sheet, **body.values())
        return Response(HazardSerializer(Hazard.objects.get(pk=entry.hazard_id)).data, status=201)
