"""Findings and their threads in the API."""

from __future__ import annotations

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from hazardlog.assurance.filters import FindingFilter
from hazardlog.assurance.models import Finding, Reply
from hazardlog.assurance.services import reply
from hazardlog.core.api.serializers import VersionedSerializer
from hazardlog.core.api.viewsets import RecordViewSet


class FindingStepSerializer(VersionedSerializer):
    step = serializers.ChoiceField(Reply.Step.values)
    text = serializers.CharField()


class FindingViewSet(RecordViewSet):
    """Findings of a project. Only an assessor raises or edits one, and none is ever retired."""

    model = Finding
    filters = FindingFilter
    http_method_names = ["get", "post", "patch", "head", "options"]
    restore = None

    @extend_schema(request=FindingStepSerializer)
    @action(detail=True, methods=["post"])
    def reply(self, request: Any, pk: str) -> Response:
        """An engineer or manager answers. An assessor returns, closes or reopens."""
        finding, body = self.get_object(), self.read(FindingStepSerializer)
        with self.change(body) as change:
            reply(change, finding, body["step"], body["text"], body["version"])
        return self.answer(finding)


class ReplyViewSet(RecordViewSet):
    """The threads of findings, oldest first. Write with `findings/{id}/reply/`."""

    model = Reply
    http_method_names = ["get", "head", "options"]
    restore = None
