"""Baselines, their comparison and the project's archive in the API."""

from __future__ import annotations

from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from hazardlog.assurance.baselines import past
from hazardlog.assurance.baselines.archive.api import ArchiveViewSet
from hazardlog.assurance.baselines.comparison import compare
from hazardlog.assurance.baselines.forms import ComparisonForm
from hazardlog.assurance.baselines.models import Baseline
from hazardlog.core.api.viewsets import RecordViewSet


class ComparedRecordSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    kind = serializers.CharField()
    ref = serializers.CharField()
    name = serializers.CharField(source="label")


class MarkedWordsSerializer(serializers.Serializer):
    text = serializers.CharField()
    changed = serializers.BooleanField()


class FieldDifferenceSerializer(serializers.Serializer):
    name = serializers.CharField()
    caption = serializers.CharField(source="label")
    old = serializers.CharField()
    new = serializers.CharField()
    old_words = MarkedWordsSerializer(many=True)
    new_words = MarkedWordsSerializer(many=True)


class DifferenceSerializer(serializers.Serializer):
    record = ComparedRecordSerializer()
    status = serializers.CharField(help_text="added, changed, retired, restored, linked or unlinked")
    changes = FieldDifferenceSerializer(source="fields", many=True)


class RecordDifferenceSerializer(DifferenceSerializer):
    links = DifferenceSerializer(many=True, help_text="`record` is the link's other end.")


class ComparedFigureSerializer(serializers.Serializer):
    value = serializers.FloatField(allow_null=True)
    text = serializers.CharField()
    verdict = serializers.CharField()
    limit = serializers.FloatField(allow_null=True)
    cause = serializers.CharField()
    software_version = serializers.CharField()


class RateCauseSerializer(serializers.Serializer):
    input = DifferenceSerializer()
    path = ComparedRecordSerializer(many=True)


class RateContributionSerializer(serializers.Serializer):
    name = serializers.CharField()
    records = serializers.ListField(child=serializers.UUIDField(), help_text="A cut set's events, or the one line.")
    measure = serializers.CharField(help_text="intensity or probability of a cut set, or rate of an assembly's line")
    before = serializers.FloatField(allow_null=True, help_text="0 if it was not there; null if it is not stored.")
    after = serializers.FloatField(allow_null=True)


class MovedRateSerializer(serializers.Serializer):
    record = ComparedRecordSerializer()
    before = ComparedFigureSerializer(allow_null=True)
    after = ComparedFigureSerializer(allow_null=True)
    causes = RateCauseSerializer(many=True)
    contributions = RateContributionSerializer(many=True, help_text="What moved most, if several inputs changed.")


class BaselineComparisonSerializer(serializers.Serializer):
    before = serializers.CharField(source="before.ref", allow_null=True, help_text="The earlier one; null is today.")
    after = serializers.CharField(source="after.ref", allow_null=True)
    rates = MovedRateSerializer(many=True)
    records = RecordDifferenceSerializer(many=True)


class BaselineViewSet(RecordViewSet):
    """A POST takes a baseline. To read the project as it was, put `{slug}@{ref}` for the slug in any GET."""

    model = Baseline

    @extend_schema(
        parameters=[
            OpenApiParameter("before", str, description="A baseline's reference; by default the newest."),
            OpenApiParameter("after", str, description="A baseline's reference; by default today."),
        ],
        responses=BaselineComparisonSerializer,
    )
    @action(detail=False, filter_backends=[])
    def compare(self, request: Any) -> Response:
        """Every record, verdict and rate that differs."""
        with past.today():
            form = ComparisonForm(request.query_params.dict(), self.project)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        return Response(BaselineComparisonSerializer(compare(self.project, *form.sides())).data)


viewsets: list[type] = [BaselineViewSet, ArchiveViewSet]
