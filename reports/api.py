"""The workbook, and saved layouts."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponseBase
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.negotiation import DefaultContentNegotiation
from rest_framework.viewsets import GenericViewSet, ModelViewSet

from hazardlog.core.api.viewsets import ProjectViewMixin
from reports import services
from reports.models import SavedLayout
from reports.views import XLSX, attachment
from reports.workbook.selection import QUERY, log_query

_CHOICES = {
    "baseline": "A baseline's reference. By default, today.",
    "language": "`en` or `ko`.",
    "layout": "The name of a saved layout.",
}


class AnyAccept(DefaultContentNegotiation):
    """A client may ask for the workbook's own type, and still get an error as JSON."""

    def select_renderer(self, request: Any, renderers: Any, format_suffix: Any = None) -> Any:
        return renderers[0], renderers[0].media_type


class ExportViewSet(ProjectViewMixin, GenericViewSet):
    route = "export"
    content_negotiation_class: Any = AnyAccept

    @extend_schema(
        parameters=[
            *(OpenApiParameter(name, str, description=text) for name, text in _CHOICES.items()),
            *(OpenApiParameter(name, str, description="As on the hazard log.") for name in QUERY),
        ],
        responses={(200, XLSX): OpenApiTypes.BINARY},
    )
    @action(detail=False)
    def workbook(self, request: Any) -> HttpResponseBase:
        """The project as an Excel workbook. Edited, it can be sent back to `imports`."""
        choices = {name: request.GET.get(name, "") for name in _CHOICES}
        if request.baseline:
            choices["baseline"] = request.baseline.ref
        return attachment(*services.workbook(self.project, request.user.username, log_query(request.GET), **choices))


class WorkbookLayoutSerializer(serializers.ModelSerializer):
    parts = serializers.JSONField(help_text="The key of each sheet -> a list of its columns' keys, or null for all.")

    class Meta:
        model = SavedLayout
        fields = ["id", "name", "parts"]


class LayoutViewSet(ProjectViewMixin, ModelViewSet):
    """Saved choices of a workbook's sheets and columns."""

    route = "workbook-layouts"
    queryset = SavedLayout.objects.none()
    serializer_class = WorkbookLayoutSerializer

    def get_queryset(self) -> Any:
        if getattr(self, "swagger_fake_view", False):
            return SavedLayout.objects.none()
        return SavedLayout.objects.filter(project=self.project)

    def perform_create(self, serializer: Any) -> None:
        layout = serializer.instance
        values = ({"name": layout.name, "parts": layout.parts} if layout else {}) | serializer.validated_data
        serializer.instance = services.save_layout(self.project, self.request.role, layout=layout, **values)

    perform_update = perform_create

    def perform_destroy(self, instance: SavedLayout) -> None:
        services.delete_layout(self.request.role, instance)


viewsets = [ExportViewSet, LayoutViewSet]
