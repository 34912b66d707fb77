"""The project as a whole: its summary, one's own work, and search."""

from __future__ import annotations

from typing import Any

from django.db import models
from drf_spectacular.openapi import AutoSchema
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from hazardlog.core import index
from hazardlog.core.api import ProjectViewMixin
from hazardlog.core.api.serializers import StrictSerializer
from hazardlog.core.models import IndexEntry
from hazardlog.core.rules import record_models
from hazardlog.hazards import overview
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import Hazard, Status, Verdict
from hazardlog.hazards.services.matrix import matrix_of


class FoundRecordSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    kind = serializers.CharField()
    route = serializers.SerializerMethodField(help_text="The whole record is at `{route}/{id}/`.")
    ref = serializers.CharField()
    name = serializers.CharField(source="label")
    retired = serializers.BooleanField()

    def get_route(self, record: Any) -> str:
        return record_models()[record.kind].route


class SearchQuery(StrictSerializer):
    q = serializers.CharField(default="", allow_blank=True, help_text="Words that a live record must all hold.")
    kind = serializers.ChoiceField(sorted(record_models()), required=False)
    key = serializers.CharField(required=False, help_text="In place of words: an id or reference, even a retired one.")


class SearchViewSet(ProjectViewMixin, GenericViewSet):
    """Records of any kind, by their words, id or reference."""

    route = "search"
    serializer_class = FoundRecordSerializer
    filter_backends = ()

    @extend_schema(parameters=[SearchQuery])
    def list(self, request: Any) -> Response:
        sent = request.query_params.dict()
        asked = self.read(SearchQuery, {name: sent[name] for name in sent if name not in ("page", "page_size")})
        if "key" in asked:
            cited = index.find(self.project, asked["key"])
            found = IndexEntry.objects.filter(pk__in=[cited.pk] if cited else [])
        else:
            found = index.matching(self.project, asked["q"]).filter(retired=False).exclude(text="")
        if "kind" in asked:
            found = found.filter(kind=asked["kind"])
        page = self.paginate_queryset(found.defer("text").order_by("kind", "ref_key", "pk"))
        return self.get_paginated_response(FoundRecordSerializer(page, many=True).data)


class MatrixCellCountSerializer(serializers.Serializer):
    severity = serializers.CharField()
    frequency = serializers.CharField()
    risk_class = serializers.CharField()
    hazards = serializers.IntegerField()


class FilledMatrixSerializer(serializers.Serializer):
    cells = MatrixCellCountSerializer(many=True)
    unscored = serializers.IntegerField()


class ProjectSummarySerializer(serializers.Serializer):
    """Cancelled hazards count only under `statuses`."""

    statuses = serializers.DictField(child=serializers.IntegerField())
    verdicts = serializers.DictField(child=serializers.IntegerField())
    risk = FilledMatrixSerializer()
    residual_risk = FilledMatrixSerializer()
    open_actions = serializers.IntegerField()


class _OneObjectSchema(AutoSchema):
    def _is_list_view(self, serializer: Any = None) -> bool:
        return False


class _OneObjectViewSet(ProjectViewMixin, GenericViewSet):
    """Its `list` answers with one object."""

    schema = _OneObjectSchema()


def _filled(matrix: Matrix, hazards: models.QuerySet[Hazard], prefix: str) -> dict[str, Any]:
    found = overview.counts(hazards, f"{prefix}severity", f"{prefix}frequency")
    cells = [
        {"severity": cell[0], "frequency": cell[1], "risk_class": risk_class.code, "hazards": found.pop(cell, 0)}
        for cell, risk_class in matrix.cells.items()
    ]
    return {"cells": cells, "unscored": sum(found.values())}


class SummaryViewSet(_OneObjectViewSet):
    """The figures of the project's home page."""

    route = "summary"
    serializer_class = ProjectSummarySerializer

    def list(self, request: Any) -> Response:
        matrix, active = matrix_of(self.project), overview.active_hazards(self.project)
        statuses = overview.counts(Hazard.objects.of(self.project), "status")
        verdicts = overview.counts(active, "standing__verdict")
        summary = {
            "statuses": {status: statuses.get((status,), 0) for status in Status.values},
            "verdicts": {verdict: verdicts.get((verdict,), 0) for verdict in Verdict.values},
            "risk": _filled(matrix, active, ""),
            "residual_risk": _filled(matrix, active, "residual_"),
            "open_actions": overview.open_actions(self.project).count(),
        }
        return Response(ProjectSummarySerializer(summary).data)


class UnfinishedWorkSerializer(serializers.Serializer):
    hazards = FoundRecordSerializer(many=True)
    actions = FoundRecordSerializer(many=True)
    measures = FoundRecordSerializer(many=True)
    assumptions = FoundRecordSerializer(many=True)
    sracs = FoundRecordSerializer(many=True)


class MineViewSet(_OneObjectViewSet):
    """The unfinished records that you own."""

    route = "mine"
    serializer_class = UnfinishedWorkSerializer

    def list(self, request: Any) -> Response:
        return Response(UnfinishedWorkSerializer(overview.unfinished_of(self.project, request.user)).data)
