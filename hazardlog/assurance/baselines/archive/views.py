"""Downloading an archive and loading one, in pages and in the API."""

from __future__ import annotations

import tempfile
from contextlib import ExitStack
from typing import Any

from django.core.exceptions import ValidationError
from django.http import FileResponse, HttpResponse
from django.shortcuts import render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import parsers, serializers, viewsets
from rest_framework.response import Response

from hazardlog.assurance.baselines.archive.format import BY_UPLOAD, MB
from hazardlog.assurance.baselines.archive.loading import load_archive
from hazardlog.assurance.baselines.archive.writing import write_archive
from hazardlog.assurance.baselines.forms import ArchiveForm
from hazardlog.core.access import ProjectRequest, UserRequest, only_today
from hazardlog.core.api.projects import ProjectViewSet
from hazardlog.core.api.serializers import StrictSerializer
from hazardlog.core.api.viewsets import ProjectViewMixin
from hazardlog.core.models import Chain, Project
from hazardlog.core.views.pages import posted, saved


def _archive_of(project: Project) -> FileResponse:
    with ExitStack() as unless_sent:
        file = unless_sent.enter_context(tempfile.TemporaryFile())
        write_archive(project, file)
        file.seek(0)
        unless_sent.pop_all()
    name = f"{project.slug}-{timezone.localdate()}.hazardlog.zip"
    return FileResponse(file, as_attachment=True, filename=name, content_type="application/zip")


@only_today
def archive_page(request: ProjectRequest) -> HttpResponse:
    return render(request, "baselines/archive.html", {"chain": Chain.objects.get(project=request.project)})


@only_today
def download(request: ProjectRequest) -> FileResponse:
    return _archive_of(request.project)


def load(request: UserRequest) -> HttpResponse:
    """Anyone with an account may, as anyone may start a project."""
    form = ArchiveForm(*posted(request))
    if form.is_valid():
        try:
            project = load_archive(form.cleaned_data["file"], request.user, form.cleaned_data["slug"], BY_UPLOAD)
        except ValidationError as error:
            form.show_refusal(error)
        else:
            message = _("Loaded, with its audit trail whole. You are its only member; add the others under Settings.")
            return saved(request, project.get_absolute_url(), message)
    intro = _(
        "The project arrives with its history, baselines and evidence, and you become its manager. The limit is "
        "{packed} MB, or {unpacked} MB unpacked; the command “hazardlog archive load” takes larger ones."
    ).format(packed=BY_UPLOAD.packed // MB, unpacked=BY_UPLOAD.unpacked // MB)
    context = {"form": form, "title": _("Load an archive"), "intro": intro, "button": _("Load")}
    return render(request, "core/form.html", context | {"back": reverse("project-list")})


class ArchiveViewSet(ProjectViewMixin, viewsets.GenericViewSet):
    route = "archive"
    pagination_class = None

    @extend_schema(responses={(200, "application/zip"): OpenApiTypes.BINARY})
    def list(self, request: Any) -> FileResponse:
        """The whole project of today in one file, with its history, baselines and evidence."""
        return _archive_of(self.project)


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
