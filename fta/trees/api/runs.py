"""Calculations in the API: their answers, their progress, and cancelling them."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

from django.db import models
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response

from fta.trees.models import Run
from fta.trees.services import jobs
from hazardlog.core.api.serializers import MessageField
from hazardlog.core.api.viewsets import ProjectViewMixin
from hazardlog.core.messages import Message
from hazardlog.core.translation import say


def plain(item: Any) -> Any:
    """One of the engine's answers as JSON, in the client's language. An infinite number is the text "Infinity"."""
    if isinstance(item, Message):
        return say(item)
    if is_dataclass(item):
        return {field.name: plain(getattr(item, field.name)) for field in fields(item)}
    if isinstance(item, Mapping):
        return {str(key): plain(value) for key, value in item.items()}
    if isinstance(item, list | tuple):
        return [plain(part) for part in item]
    if isinstance(item, float) and not math.isfinite(item):
        return None if math.isnan(item) else "Infinity"
    return item


class TreeRunSerializer(serializers.ModelSerializer):
    stage = MessageField(allow_null=True)
    cause = MessageField(allow_null=True)

    class Meta:
        model = Run
        fields = [
            *("id", "subject", "gate", "question", "mission_time", "state", "stage", "progress", "cause"),
            *("inputs_hash", "software_version", "finished_at"),
        ]


class RunViewSet(ProjectViewMixin, mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    """Calculations of fault trees. One is replaced, and so gets a new id, when its inputs change."""

    route = "tree-runs"
    queryset = Run.objects.none()
    serializer_class = TreeRunSerializer
    filterset_fields = ["state", "question"]

    def get_queryset(self) -> models.QuerySet[Run]:
        if getattr(self, "swagger_fake_view", False):
            return Run.objects.none()
        return Run.objects.filter(project=self.project).defer("inputs", "answer").order_by("-heartbeat", "pk")

    def _control(self, step: Any) -> Response:
        run = self.get_object()
        with self.change({}) as change:
            step(change, run)
        return Response(TreeRunSerializer(self.get_object()).data)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def cancel(self, request: Any, pk: str) -> Response:
        """Stop it. Verdicts that wait for it stay out of date."""
        return self._control(jobs.cancel)

    @extend_schema(request=None)
    @action(detail=True, methods=["post"])
    def restart(self, request: Any, pk: str) -> Response:
        """Queue a cancelled or failed calculation again."""
        return self._control(jobs.restart)
