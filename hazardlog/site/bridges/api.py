"""The actions that cross apps, in the API."""

from __future__ import annotations

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from fta.diagnostics.api import UndetectedFaultSerializer
from fta.studies.api import MadeRecordSerializer, StudyAction
from fta.studies.models import Study
from hazardlog.core.api.serializers import VersionedSerializer
from hazardlog.core.api.viewsets import ProjectViewMixin
from hazardlog.site.bridges.fault_trees import make_fault_tree
from hazardlog.site.bridges.hazop_rows import add_row
from hazardlog.site.bridges.printed import comparison


class MakeFaultTree(StudyAction):
    """Make a stored fault tree of a block diagram."""

    verb, study_type = "fault-tree", Study.Type.BLOCK_DIAGRAM

    @extend_schema(request=VersionedSerializer, responses={201: MadeRecordSerializer})
    def create(self, request: Any, pk: str) -> Response:
        study, body = self.study(), self.read(VersionedSerializer)
        with self.change(body) as change:
            tree = make_fault_tree(change, study, body["version"])
        return self.made(tree)


class HazopRowOfFaultSerializer(UndetectedFaultSerializer):
    hazop_study = serializers.UUIDField(required=False, allow_null=True, help_text="If left out, a new one is made.")


class AddHazopRow(StudyAction):
    """Make a HAZOP row of an undetected fault."""

    verb, study_type = "hazop-row", Study.Type.LINK

    @extend_schema(request=HazopRowOfFaultSerializer, responses={201: MadeRecordSerializer})
    def create(self, request: Any, pk: str) -> Response:
        study, body = self.study(), self.read(HazopRowOfFaultSerializer)
        with self.change(body) as change:
            row = add_row(change, study, body["fault"], body.get("hazop_study"))
        return self.made(row)


class PrintedFigureSerializer(serializers.Serializer):
    figure = serializers.CharField(source="label")
    printed = serializers.CharField()
    ours = serializers.JSONField(allow_null=True)
    unit = serializers.CharField()
    ref = serializers.CharField()
    note = serializers.CharField()


class PrintedFigures(ProjectViewMixin, GenericViewSet):
    """An example project's figures beside those of its published study. 404 for any other project."""

    route = "printed-figures"
    serializer_class = PrintedFigureSerializer
    pagination_class = None
    filter_backends = ()

    def list(self, request: Any) -> Response:
        return Response(PrintedFigureSerializer(comparison(self.project)["figures"], many=True).data)


viewsets = [MakeFaultTree, AddHazopRow, PrintedFigures]
