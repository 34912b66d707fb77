from __future__ import annotations

from typing import Any

from django.db import models
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from hazardlog.core.access import require_role
from hazardlog.core.api import MessageField, RecordSerializer, RecordViewSet, VersionedSerializer
from hazardlog.core.api.serializers import StrictSerializer, WriteSerializer, refuse_unknown
from hazardlog.core.models import EDITORS
from hazardlog.hazards import bulk
from hazardlog.hazards.filters import HazardFilter
from hazardlog.hazards.matrix import Matrix
from hazardlog.hazards.models import Hazard, Measure, Standing, Status, Verdict
from hazardlog.hazards.services import hazards as services
from hazardlog.hazards.services.lifecycle import missing_for, support_of
from hazardlog.hazards.services.matrix import matrix_of


class StandingSerializer(serializers.ModelSerializer):
    """`value` is what the verdict judges: the dangerous failure rate per hour, or PFDavg in low-demand mode."""

    band = serializers.IntegerField(read_only=True, allow_null=True, help_text="The SIL band it is within; 0 for none.")
    cause = MessageField(allow_null=True)
    method = MessageField(allow_null=True)
    warnings = serializers.ListField(child=MessageField(), read_only=True)

    class Meta:
        model = Standing
        exclude = ["hazard", "verdict"]


class HazardSerializer(RecordSerializer):
    risk_class = serializers.SerializerMethodField()
    residual_risk_class = serializers.SerializerMethodField()
    dangerous_failure_rate = serializers.SerializerMethodField(help_text="Per hour. Null unless it is known exactly.")
    verdict = serializers.ChoiceField(Verdict.choices, source="standing.verdict", read_only=True)
    result = StandingSerializer(source="standing", read_only=True)

    class Meta:
        model = Hazard

    def _class(self, hazard: Hazard, severity: str, frequency: str) -> str | None:
        matrices: dict[Any, Matrix] = self.context.setdefault("matrices", {})  # type: ignore[attr-defined]
        if hazard.project_id not in matrices:
            matrices[hazard.project_id] = matrix_of(hazard.project)
        found = matrices[hazard.project_id].classify(severity, frequency)
        return found.code if found else None

    def get_risk_class(self, hazard: Hazard) -> str | None:
        return self._class(hazard, hazard.severity, hazard.frequency)

    def get_residual_risk_class(self, hazard: Hazard) -> str | None:
        return self._class(hazard, hazard.residual_severity, hazard.residual_frequency)

    def get_dangerous_failure_rate(self, hazard: Hazard) -> float | None:
        standing = hazard.standing
        return None if standing.low_demand or standing.lower is not None else standing.value


class MergeSerializer(VersionedSerializer):
    survivor = serializers.UUIDField()


class AcceptSerializer(VersionedSerializer):
    accepted_by = serializers.CharField()
    accepted_on = serializers.DateField(required=False)


class NeedsSerializer(serializers.Serializer):
    status = serializers.ChoiceField(Status.choices)
    missing = serializers.ListField(child=serializers.CharField())


class HazardVersionSerializer(StrictSerializer):
    id = serializers.UUIDField()
    version = serializers.IntegerField(min_value=1, max_value=2**31 - 1)


class BulkEditSerializer(WriteSerializer):
    hazards = serializers.ListField(child=HazardVersionSerializer(), min_length=1, max_length=1000)
    values = serializers.DictField(default=dict, help_text=f"Any of: {', '.join(bulk.FIELDS)}.")
    measure = serializers.UUIDField(required=False, help_text="A measure to add to each.")

    def validate_values(self, values: dict[str, Any]) -> dict[str, Any]:
        refuse_unknown(values, bulk.FIELDS)
        sent = HazardSerializer(data=values, partial=True)
        sent.is_valid(raise_exception=True)
        return sent.values()


class HazardViewSet(RecordViewSet):
    """The hazard log. A PATCH of `status` is refused, with a list of what is missing, until its conditions hold."""

    model = Hazard
    serializer_class = HazardSerializer
    filters = HazardFilter

    def get_queryset(self) -> models.QuerySet[Hazard]:
        return super().get_queryset().select_related("standing")

    @extend_schema(request=BulkEditSerializer, responses=HazardSerializer(many=True), filters=False)
    @action(detail=False, methods=["post"], pagination_class=None)
    def bulk(self, request: Any) -> Response:
        """Set the same values on several hazards. All of them change, or none does."""
        require_role(request, EDITORS)
        body = self.read(BulkEditSerializer)
        versions = {one["id"]: one["version"] for one in body["hazards"]}
        with self.change(body) as change:
            selected = [(self.pointed_at(Hazard, "hazards", pk), version) for pk, version in versions.items()]
            measure = self.pointed_at(Measure, "measure", body["measure"]) if "measure" in body else None
            bulk.change_all(change, selected, body["values"], measure)
        return Response(self.get_serializer(self.get_queryset().filter(pk__in=versions), many=True).data)

    @extend_schema(request=MergeSerializer)
    @action(detail=True, methods=["post"])
    def merge(self, request: Any, pk: str) -> Response:
        """Cancel this hazard as a duplicate. Returns the survivor."""
        duplicate, body = self.get_object(), self.read(MergeSerializer)
        with self.change(body) as change:
            survivor = self.pointed_at(Hazard, "survivor", body["survivor"])
            services.merge(change, duplicate, body["version"], survivor)
        return self.answer(survivor)

    @extend_schema(request=AcceptSerializer)
    @action(detail=True, methods=["post"])
    def accept(self, request: Any, pk: str) -> Response:
        """Record who accepts the residual risk as it stands."""
        hazard, body = self.get_object(), self.read(AcceptSerializer)
        with self.change(body) as change:
            services.accept_residual_risk(change, hazard, **body)
        return self.answer(hazard)

    @extend_schema(responses=NeedsSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def needs(self, request: Any, pk: str) -> Response:
        """What the hazard lacks for each status."""
        hazard = self.get_object()
        facts = (hazard, support_of([hazard])[hazard], matrix_of(self.project), hazard.standing)
        return Response([{"status": status, "missing": missing_for(status, *facts)} for status in Status.values])
