"""The checks and waivers in the API. `hazardlog check --json` prints the same objects."""

from __future__ import annotations

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers, viewsets
from rest_framework.response import Response

from hazardlog.assurance.checks import CLAUSES, TITLES, Failure, Result, failure_of, failures_of, run_checks
from hazardlog.assurance.models import Waiver
from hazardlog.assurance.services import waive
from hazardlog.core.access import require_role
from hazardlog.core.api.serializers import WriteSerializer
from hazardlog.core.api.viewsets import ProjectViewMixin, RecordViewSet
from hazardlog.core.models import EDITORS
from hazardlog.hazards.models import Hazard


class NamedRecordSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    kind = serializers.CharField()
    ref = serializers.CharField(default="")
    name = serializers.CharField(source="label")


class GivenWaiverSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    justification = serializers.CharField()
    waived_by = serializers.CharField()
    created_at = serializers.DateTimeField()


class CheckFailureSerializer(serializers.Serializer):
    check = serializers.IntegerField(source="number")
    clause = serializers.ChoiceField(list(CLAUSES))
    record = NamedRecordSerializer(source="subject")
    text = serializers.CharField()
    fix = serializers.CharField(source="address", help_text="The page on which it is put right.")
    waivable = serializers.BooleanField()
    seen = serializers.CharField(source="content_hash", help_text="Send it back to waive exactly this failure.")
    waiver = GivenWaiverSerializer(allow_null=True)
    lapsed_waiver = GivenWaiverSerializer(source="lapsed", allow_null=True)


class CheckResultSerializer(serializers.Serializer):
    number = serializers.IntegerField()
    title = serializers.CharField()
    passed = serializers.BooleanField()
    failure_count = serializers.SerializerMethodField()
    waived_count = serializers.SerializerMethodField()

    def get_failure_count(self, result: Result) -> int:
        return len(result.failures)

    def get_waived_count(self, result: Result) -> int:
        return len(result.waived)


class CheckReportSerializer(serializers.Serializer):
    passed = serializers.BooleanField()
    entries = serializers.IntegerField(source="length")
    head = serializers.CharField()
    checks = CheckResultSerializer(source="results", many=True)


class CheckViewSet(ProjectViewMixin, viewsets.GenericViewSet):
    """The assessor's ten checks. They say that something is recorded, never that it is adequate."""

    route = "checks"
    serializer_class = CheckReportSerializer
    pagination_class = None
    filter_backends = ()

    def list(self, request: Any) -> Response:
        return Response(CheckReportSerializer(run_checks(self.project)).data)


class FailureQuerySerializer(serializers.Serializer):
    check = serializers.ChoiceField(list(TITLES), required=False)
    hazard = serializers.UUIDField(required=False, help_text="Only its own, and those of what it rests on.")
    waived = serializers.BooleanField(default=None, allow_null=True)


class FailureViewSet(ProjectViewMixin, viewsets.GenericViewSet):
    """What the checks find, waived or not."""

    route = "check-failures"
    serializer_class = CheckFailureSerializer
    filter_backends = ()

    @extend_schema(parameters=[FailureQuerySerializer])
    def list(self, request: Any) -> Response:
        asked = self.read(FailureQuerySerializer, request.query_params.dict())
        if "hazard" in asked:
            hazard = generics.get_object_or_404(Hazard, project=self.project, pk=asked["hazard"])
            found = failures_of(self.project, [hazard])[hazard.pk]
        else:
            found = [f for result in run_checks(self.project).results for f in (*result.failures, *result.waived)]

        def wanted(failure: Failure) -> bool:
            return asked.get("check") in (None, failure.number) and asked["waived"] in (None, bool(failure.waiver))

        page = self.paginate_queryset([failure for failure in found if wanted(failure)])
        return self.get_paginated_response(CheckFailureSerializer(page, many=True).data)


class WaiveSerializer(WriteSerializer):
    subject = serializers.UUIDField()
    clause = serializers.ChoiceField(list(CLAUSES))
    seen = serializers.CharField(help_text="The failure's `seen`.")
    justification = serializers.CharField()


class WaiverViewSet(RecordViewSet):
    """Waivers of a project. Whether one still holds is said by its failure, under `check-failures`."""

    model = Waiver
    http_method_names = ["get", "post", "delete", "head", "options"]

    @extend_schema(request=WaiveSerializer)
    def create(self, request: Any) -> Response:
        require_role(request, EDITORS)
        body = self.read(WaiveSerializer)
        failure = failure_of(self.project, body["clause"], body["subject"])
        with self.change(body) as change:
            waiver = waive(change, failure, body["seen"], body["justification"])
        return self.answer(waiver, 201)
