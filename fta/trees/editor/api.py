"""The editor's drawing and edits in the API."""

from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from fta.trees.editor.commands import TreeEditSerializer, apply
from fta.trees.editor.state import TreeState
from fta.trees.models import FaultTree
from hazardlog.core.api import ProjectViewMixin
from hazardlog.hazards.api.dry_run import DryRunMixin, rehearsable


class TreeEditDoneSerializer(serializers.Serializer):
    change = serializers.UUIDField(help_text="Its id in the audit trail.")
    summary = serializers.CharField()


class TreeEditViewSet(DryRunMixin, GenericViewSet):
    route = "fault-tree-edits"
    serializer_class = TreeEditSerializer

    @rehearsable(TreeEditDoneSerializer)
    def create(self, request: Any) -> Response:
        """Move, reuse, copy or take out a gate or event, or undo one of your changes, in one step."""
        body = self.read(TreeEditSerializer)
        with self.change(body) as change:
            summary, _ref = apply(change, body)
        return Response({"change": change.id, "summary": summary})


class TreeDrawingViewSet(ProjectViewMixin, GenericViewSet):
    route = "fault-tree-drawings"
    queryset = FaultTree.objects.none()

    @extend_schema(
        parameters=[OpenApiParameter("folded", str, many=True, description="Gates to draw as transfers.")],
        responses={(200, "image/svg+xml"): OpenApiTypes.BINARY},
    )
    def retrieve(self, request: Any, pk: str) -> HttpResponse:
        """The drawing of the fault tree with this id."""
        tree = generics.get_object_or_404(FaultTree.objects.of(self.project), pk=pk)
        return TreeState(tree).download(request.query_params.getlist("folded"))


viewsets = [TreeEditViewSet, TreeDrawingViewSet]
