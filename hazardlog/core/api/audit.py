"""The audit trail."""

from __future__ import annotations

from typing import Any

from django.db import models
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response

from hazardlog.core.api.viewsets import AuditEntrySerializer, ProjectViewMixin
from hazardlog.core.filters import AuditFilter
from hazardlog.core.models import AuditEntry
from hazardlog.core.verification import verify


class VerificationSerializer(serializers.Serializer):
    entries = serializers.IntegerField()
    head = serializers.CharField()
    faults = serializers.ListField(child=serializers.CharField())


class AuditViewSet(ProjectViewMixin, mixins.ListModelMixin, viewsets.GenericViewSet):
    """Every write to the project, oldest first."""

    route = "audit"
    queryset = AuditEntry.objects.none()
    serializer_class = AuditEntrySerializer
    filterset_class = AuditFilter

    def get_queryset(self) -> models.QuerySet[AuditEntry]:
        if getattr(self, "swagger_fake_view", False):
            return AuditEntry.objects.none()
        return AuditEntry.objects.filter(project=self.project).order_by("seq")

    @extend_schema(responses=VerificationSerializer)
    @action(detail=False)
    def verify(self, request: Any) -> Response:
        """Check the chain, and that every record equals its last entry."""
        return Response(VerificationSerializer(verify(self.project)).data)
