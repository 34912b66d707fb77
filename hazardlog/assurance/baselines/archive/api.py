"""Downloading an archive and loading one, in the API."""

from __future__ import annotations

from typing import Any

from django.http import FileResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, viewsets
from rest_framework.response import Response

from hazardlog.assurance.baselines.archive.format import BY_UPLOAD
from hazardlog.assurance.baselines.archive.loading import load_archive
from hazardlog.assurance.baselines.archive.sending import archive_of
from hazardlog.core.api.projects import ProjectViewSet
from hazardlog.core.api.serializers import StrictSerializer
from hazardlog.core.api.viewsets import ProjectViewMixin


class ArchiveViewSet(ProjectViewMixin, viewsets.GenericViewSet):
    route = "archive"
    pagination_class = None

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def list(self, request: Any) -> FileResponse:
        """The whole project of today in one file, with its history, baselines and evidence."""
        return archive_of(self.project)


class ArchiveUploadSerializer(StrictSerializer):
    file = serializers.FileField()
    slug = serializers.SlugField(max_length=60, required=False, allow_blank=True)


class ArchiveLoadingViewSet(viewsets.GenericViewSet):
    serializer_class = ArchiveUploadSerializer
    parser_classes = [parsers.MultiPartParser]

    @extend_schema(responses={201: ProjectViewSet.serializer_class})
    def create(self, request: Any) -> Response:
        """Load a project's archive. You become its only member."""
        body = ArchiveUploadSerializer(data=request.data)
        body.is_valid(raise_exception=True)
        sent = body.validated_data
        project = load_archive(sent["file"], request.user, sent.get("slug", ""), BY_UPLOAD)
        return Response(ProjectViewSet.serializer_class(project).data, status=201)
