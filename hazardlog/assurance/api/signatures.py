"""Sign-offs and signatures in the API."""

from __future__ import annotations

from typing import Any

from django.db import models
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response

from hazardlog.assurance.api.checks import NamedRecordSerializer
from hazardlog.assurance.filters import SignOffFilter
from hazardlog.assurance.models import Signature, Stage
from hazardlog.assurance.services import bases_of, causes_of, confirm_password, is_suspect, sign, sign_offs
from hazardlog.assurance.services.signing import MOST_AT_ONCE, SIGNERS
from hazardlog.assurance.services.states import STATES
from hazardlog.core.access import require_role
from hazardlog.core.api.serializers import RecordSerializer, StrictSerializer, WriteSerializer
from hazardlog.core.api.viewsets import ProjectViewMixin, RecordViewSet
from hazardlog.core.verification import one_view
from hazardlog.hazards.models import Hazard


class SignatureSerializer(RecordSerializer):
    suspect = serializers.SerializerMethodField()

    class Meta:
        model = Signature

    def get_suspect(self, signature: Signature) -> bool:
        return is_suspect(signature)


class SuspicionCauseSerializer(serializers.Serializer):
    record = NamedRecordSerializer()
    field = serializers.CharField(source="what")
    old = serializers.CharField()
    new = serializers.CharField()
    user = serializers.CharField(help_text="Empty for the verdict, which nobody edits.")
    at = serializers.DateTimeField(allow_null=True)
    entry = serializers.IntegerField(source="entry.seq", default=None)
    path = NamedRecordSerializer(many=True, help_text="From the hazard down to the record.")


class CoveredRecordSerializer(serializers.Serializer):
    id = serializers.UUIDField()
    kind = serializers.CharField()
    state = serializers.DictField()


class SignOffSerializer(serializers.Serializer):
    hazard = NamedRecordSerializer()
    state = serializers.ChoiceField(list(STATES))
    next_stage = serializers.ChoiceField(Stage.values, allow_null=True)
    signatures = SignatureSerializer(many=True, help_text="The one that counts for each stage.")


class SignOffBasisSerializer(SignOffSerializer):
    seen = serializers.CharField(help_text="Send it back to sign exactly what this answer holds.")
    verdict = serializers.CharField()
    figure = serializers.FloatField(allow_null=True)
    covers = CoveredRecordSerializer(many=True)


def _described(hazards: list[Hazard]) -> list[dict[str, Any]]:
    found = sign_offs(hazards)
    return [
        {
            "hazard": h,
            "state": found[h.pk].state,
            "next_stage": found[h.pk].next_stage,
            "signatures": found[h.pk].current,
        }
        for h in hazards
    ]


class SignOffViewSet(ProjectViewMixin, viewsets.GenericViewSet):
    """How far each hazard is signed, by the hazard's id."""

    route = "sign-offs"
    serializer_class = SignOffSerializer
    filterset_class = SignOffFilter
    queryset = Hazard.objects.none()
    lookup_value_regex = RecordViewSet.lookup_value_regex

    def get_queryset(self) -> models.QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return Hazard.objects.none()
        return Hazard.objects.filter(project=self.project)

    def list(self, request: Any) -> Response:
        page: Any = self.paginate_queryset(self.filter_queryset(self.get_queryset()))
        return self.get_paginated_response(SignOffSerializer(_described(page), many=True).data)

    @extend_schema(responses=SignOffBasisSerializer)
    def retrieve(self, request: Any, pk: str) -> Response:
        """With all that a signature would cover."""
        with one_view():
            hazard = self.get_object()
            basis, [found] = bases_of([hazard])[hazard.pk], _described([hazard])
        records = basis.web.records
        found |= {
            "seen": basis.token,
            "verdict": basis.standing.verdict,
            "figure": basis.standing.value,
            "covers": [
                {"id": one, "kind": records[one].model.kind, "state": records[one].state} for one in basis.reached
            ],
        }
        return Response(SignOffBasisSerializer(found).data)


class SeenHazardSerializer(StrictSerializer):
    id = serializers.UUIDField()
    seen = serializers.CharField(help_text="From `sign-offs/{id}/`.")


class SignSerializer(WriteSerializer):
    stage = serializers.ChoiceField(Stage.values)
    hazards = serializers.ListField(child=SeenHazardSerializer(), min_length=1, max_length=MOST_AT_ONCE)
    password = serializers.CharField(trim_whitespace=False, allow_blank=True, help_text="A token alone cannot sign.")
    remark = serializers.CharField(default="", allow_blank=True)


class SignatureViewSet(RecordViewSet):
    """Signatures of a project. Retiring one withdraws it."""

    model = Signature
    serializer_class = SignatureSerializer
    http_method_names = ["get", "post", "delete", "head", "options"]
    restore = None

    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().select_related("suspicion")

    @extend_schema(request=SignSerializer, responses={201: SignatureSerializer(many=True)}, filters=False)
    def create(self, request: Any) -> Response:
        """Sign all these hazards, or none."""
        require_role(request, SIGNERS)
        body = self.read(SignSerializer)
        # A lock-out marks Django's own request, which is the one that its middleware reads.
        confirm_password(request._request, request.user, body["password"])
        with self.change(body) as change:
            made = sign(change, body["stage"], {one["id"]: one["seen"] for one in body["hazards"]}, body["remark"])
        signatures = self.get_queryset().filter(pk__in=[signature.pk for signature in made])
        return Response(SignatureSerializer(signatures, many=True).data, status=201)

    @extend_schema(responses=SuspicionCauseSerializer(many=True), filters=False)
    @action(detail=True)
    def causes(self, request: Any, pk: str) -> Response:
        """What has changed under the signature. There is nothing unless it is suspect."""
        signature = self.get_object()
        page = self.paginate_queryset([] if signature.retired else causes_of([signature])[signature.pk])
        return self.get_paginated_response(SuspicionCauseSerializer(page, many=True).data)
