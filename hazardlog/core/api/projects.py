"""Projects and their settings."""

from __future__ import annotations

from typing import Any

from django.db import models
from rest_framework import mixins, viewsets
from rest_framework.response import Response

from hazardlog.core.api.serializers import serializer_for
from hazardlog.core.api.viewsets import RecordViewSet
from hazardlog.core.changes import changing
from hazardlog.core.models import Comment, ExtraField, Member, Project
from hazardlog.core.services.projects import create_project


class ProjectViewSet(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    """The projects that you are a member of."""

    serializer_class = serializer_for(Project)
    queryset = Project.objects.none()
    lookup_field = "slug"
    lookup_value_regex = "[-a-zA-Z0-9_]+"
    request: Any

    def get_queryset(self) -> models.QuerySet[Project]:
        return Project.objects.for_user(self.request.user).order_by("name", "slug")

    def create(self, request: Any) -> Response:
        """You become its manager."""
        body: Any = self.get_serializer(data=request.data)
        body.is_valid(raise_exception=True)
        return Response(self.get_serializer(create_project(request.user, **body.values())).data, status=201)

    def partial_update(self, request: Any, slug: str) -> Response:
        project = self.get_object()
        body: Any = self.get_serializer(project, data=request.data, partial=True)
        body.is_valid(raise_exception=True)
        with changing(project, request.user, body.validated_data.get("reason", "")) as change:
            change.update(project, body.based_on(), **body.values())
        return Response(self.get_serializer(project).data)


class MemberViewSet(RecordViewSet):
    model = Member


class CommentViewSet(RecordViewSet):
    model = Comment


class ExtraFieldViewSet(RecordViewSet):
    model = ExtraField
