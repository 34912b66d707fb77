from __future__ import annotations

from typing import Any

from django.db import models
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.generics import get_object_or_404
from rest_framework.response import Response

from fta.parts import filters
from fta.parts.api.results import ModeResultSerializer, PartResultSerializer, PieceRateSerializer
from fta.parts.mil217 import ENVIRONMENTS
from fta.parts.models import FailureMode, LibraryPart, Part
from fta.parts.services import library, modes
from fta.parts.workings import rates_behind, side_by_side
from hazardlog.core.access import require_role
from hazardlog.core.api import RecordSerializer, VersionedSerializer, WriteSerializer
from hazardlog.core.api.serializers import StrictSerializer
from hazardlog.core.models import EDITORS
from hazardlog.hazards.api.dry_run import DryRunViewSet, rehearsable


class ResultViewSet(DryRunViewSet):
    """Of records that have a `result`. It is null for a retired one."""

    def get_queryset(self) -> models.QuerySet[Any]:
        return super().get_queryset().select_related("result")


class FailureModeSerializer(RecordSerializer):
    result = ModeResultSerializer(read_only=True, allow_null=True)

    class Meta:
        model = FailureMode


class FailureModeViewSet(ResultViewSet):
    """The rows of the FMECA. To link one to a hazard, make it the `source` of a hazard origin."""

    model = FailureMode
    serializer_class = FailureModeSerializer
    filters = filters.FailureModeFilter


class LibraryPartSerializer(RecordSerializer):
    class Meta:
        model = LibraryPart


class LibraryCopySerializer(WriteSerializer):
    library_parts = serializers.ListField(child=serializers.UUIDField(), min_length=1, max_length=10_000)


class TrialSerializer(StrictSerializer):
    environment = serializers.ChoiceField(list(ENVIRONMENTS), default="GF")
    ambient = serializers.FloatField(default=None, allow_null=True, min_value=-65, max_value=250)


class LibraryPartViewSet(DryRunViewSet):
    model = LibraryPart
    serializer_class = LibraryPartSerializer

    @extend_schema(parameters=[TrialSerializer], responses=PieceRateSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def rates(self, request: Any, pk: str) -> Response:
        """Each rate of one piece with its working, under the given conditions."""
        rates = side_by_side(self.get_object().data, **self.read(TrialSerializer, request.query_params.dict()))
        return Response(PieceRateSerializer(rates, many=True).data)

    @extend_schema(request=LibraryCopySerializer, responses={201: LibraryPartSerializer(many=True)}, filters=False)
    @action(detail=False, methods=["post"], pagination_class=None)
    def copy(self, request: Any) -> Response:
        """Copy library parts, by their ids, from other projects that you are a member of."""
        require_role(request, EDITORS)
        body = self.read(LibraryCopySerializer)
        with self.change(body) as change:
            copies = library.copy_from_projects(change, body["library_parts"])
        return Response(LibraryPartSerializer(copies, many=True).data, status=201)


class PartSerializer(RecordSerializer):
    result = PartResultSerializer(read_only=True, allow_null=True)

    class Meta:
        model = Part


class ModesCopySerializer(WriteSerializer):
    part = serializers.UUIDField(help_text="The part whose modes are copied.")


class PartViewSet(ResultViewSet):
    """The lines of parts lists. `inputs` is replaced as a whole; `mil217/` lists the names that it takes."""

    model = Part
    serializer_class = PartSerializer
    filters = filters.PartFilter
    rehearsed = (*ResultViewSet.rehearsed, "to_library", "copy_modes")

    @extend_schema(responses=PieceRateSerializer(many=True), filters=False)
    @action(detail=True, pagination_class=None)
    def rates(self, request: Any, pk: str) -> Response:
        """The predicted, supplier and field rates of one piece, each with its working."""
        part = self.get_object()
        return Response(PieceRateSerializer([] if part.retired else rates_behind(part.result), many=True).data)

    @rehearsable(PartSerializer, request=VersionedSerializer)
    @action(detail=True, methods=["post"], url_path="to-library")
    def to_library(self, request: Any, pk: str) -> Response:
        """Move the part's rate data to a new library part, which it then uses."""
        part, body = self.get_object(), self.read(VersionedSerializer)
        with self.change(body) as change:
            library.move_to_library(change, part, body["version"])
        return self.answer(part)

    @rehearsable(PartSerializer, request=ModesCopySerializer)
    @action(detail=True, methods=["post"], url_path="copy-modes")
    def copy_modes(self, request: Any, pk: str) -> Response:
        """Give a part that has no failure modes the modes, causes and shares of another."""
        part, body = self.get_object(), self.read(ModesCopySerializer)
        with self.change(body) as change:
            modes.copy_modes(change, get_object_or_404(Part.objects.of(self.project), pk=body["part"]), part)
        return self.answer(part)
