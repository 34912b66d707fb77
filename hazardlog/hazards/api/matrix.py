from __future__ import annotations

from typing import Any

from django.utils.translation import get_language
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from hazardlog.core.api import RecordViewSet, VersionedSerializer
from hazardlog.core.state import snapshot
from hazardlog.hazards.matrix import presets
from hazardlog.hazards.models import RiskMatrix
from hazardlog.hazards.services.matrix import change_matrix, reclassify


class ReplaceMatrixSerializer(VersionedSerializer):
    """Parts that are left out come from the preset if one is named, else from the present matrix."""

    preset = serializers.ChoiceField(list(presets()), required=False)
    name = serializers.CharField(required=False)
    severity_first = serializers.BooleanField(required=False)
    severities = serializers.ListField(child=serializers.DictField(), required=False)
    frequencies = serializers.ListField(child=serializers.DictField(), required=False)
    classes = serializers.ListField(child=serializers.DictField(), required=False)
    cells = serializers.ListField(child=serializers.ListField(child=serializers.CharField()), required=False)
    recoding = serializers.DictField(
        child=serializers.DictField(child=serializers.CharField(allow_blank=True)),
        default=dict,
        help_text='For levels in use whose label is gone: {"severities": {"old code": "new code"}}.',
    )
    dry_run = serializers.BooleanField(default=False)


class ReclassifiedSerializer(serializers.Serializer):
    """Each list holds the class before the measures and the class after them."""

    id = serializers.UUIDField()
    ref = serializers.CharField()
    old = serializers.ListField(child=serializers.CharField(allow_null=True))
    new = serializers.ListField(child=serializers.CharField(allow_null=True))


class MatrixPresetSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    source = serializers.CharField()  # type: ignore[assignment]
    severity_first = serializers.BooleanField()
    severities = serializers.ListField(child=serializers.DictField())
    frequencies = serializers.ListField(child=serializers.DictField())
    classes = serializers.ListField(child=serializers.DictField())
    cells = serializers.ListField(child=serializers.ListField(child=serializers.CharField()))


class RiskMatrixViewSet(RecordViewSet):
    """The project's one risk matrix."""

    model = RiskMatrix

    @extend_schema(responses=MatrixPresetSerializer(many=True), filters=False)
    @action(detail=False, pagination_class=None)
    def presets(self, request: Any) -> Response:
        """The matrices that `replace` takes by their `key`."""
        return Response([{"key": key, **preset} for key, preset in presets(get_language()).items()])

    @extend_schema(request=ReplaceMatrixSerializer, responses=ReclassifiedSerializer(many=True), filters=False)
    @action(detail=True, methods=["post"], pagination_class=None)
    def replace(self, request: Any, pk: str) -> Response:
        """Change the scales or cells. Returns the hazards that change class; with `dry_run`, nothing is written."""
        record, body = self.get_object(), self.read(ReplaceMatrixSerializer)
        definition = (presets(get_language())[body["preset"]] if "preset" in body else snapshot(record)) | body
        with self.change(body) as change:
            moves = reclassify(self.project, definition, body["recoding"])
            if not body["dry_run"]:
                change_matrix(change, body["version"], definition, body["recoding"])
        return Response(
            [
                {
                    "id": move.hazard.pk,
                    "ref": move.hazard.ref,
                    "old": [score[1] and score[1].code for score in move.scores],
                    "new": [score[3] and score[3].code for score in move.scores],
                }
                for move in moves
                if move.changes_class
            ]
        )
