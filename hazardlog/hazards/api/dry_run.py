"""`?dry_run=true` on a write: which verdicts it would turn, with nothing stored."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any, ClassVar

from drf_spectacular.utils import OpenApiParameter, PolymorphicProxySerializer, extend_schema, extend_schema_view
from rest_framework import serializers
from rest_framework.response import Response

from hazardlog.core.api import ProjectViewMixin, RecordViewSet
from hazardlog.core.changes import Change
from hazardlog.hazards.api.hazards import StandingSerializer
from hazardlog.hazards.services.standings import Turn, current_standings, turns

DRY_RUN = OpenApiParameter(
    "dry_run", bool, description="Store nothing, and answer 200 with the hazards whose figure or verdict would move."
)


class MovedHazardSerializer(serializers.Serializer):
    id = serializers.UUIDField(source="hazard.pk")
    ref = serializers.CharField(source="hazard.ref")
    verdict_before = serializers.CharField(source="before.verdict")
    verdict_after = serializers.CharField(source="after.verdict")
    before = StandingSerializer()
    after = StandingSerializer()


class RehearsalSerializer(serializers.Serializer):
    dry_run = serializers.BooleanField(default=True)
    hazards = MovedHazardSerializer(many=True)


class _RehearsalQuery(serializers.Serializer):
    dry_run = serializers.BooleanField(default=False)


class _Rehearsed(Exception):
    """Leaves the change, and so undoes it."""

    def __init__(self, moved: list[Turn]) -> None:
        self.moved = moved


def rehearsable(answer: Any, status: int = 200, **schema: Any) -> Any:
    """Describes a write that takes `?dry_run`. `answer` is its usual answer, and `status` that answer's."""
    responses = {status: answer, 200: RehearsalSerializer}
    if status == 200:
        name = answer.__name__.removesuffix("Serializer")
        responses[200] = PolymorphicProxySerializer(f"{name}OrRehearsal", [answer, RehearsalSerializer], None)
    return extend_schema(parameters=[DRY_RUN], responses=responses, **schema)


class DryRunMixin(ProjectViewMixin):
    #: The actions that take `?dry_run`. Each must do all of its writing inside `self.change`.
    rehearsed: ClassVar[Sequence[str]] = ("create", "partial_update", "restore", "destroy")
    action: str

    def rehearses(self) -> bool:
        return self.action in self.rehearsed

    def read(self, serializer: type[serializers.Serializer], data: Any = None) -> dict[str, Any]:
        """A DELETE may have its body in the query, beside `dry_run`."""
        if isinstance(data, dict) and not self.request.data:
            data = {name: value for name, value in data.items() if name != "dry_run"}
        return super().read(serializer, data)

    @contextmanager
    def change(self, body: dict[str, Any]) -> Iterator[Change]:
        dry = super().read(_RehearsalQuery, self.request.query_params.dict())["dry_run"]
        with super().change(body) as change:
            before = current_standings(self.project) if dry else {}
            yield change
            if dry:
                raise _Rehearsed(turns(change, before))

    def handle_exception(self, exc: Exception) -> Response:
        if isinstance(exc, _Rehearsed):
            return Response(RehearsalSerializer({"hazards": exc.moved}).data)
        return super().handle_exception(exc)


class DryRunViewSet(DryRunMixin, RecordViewSet):
    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "model" in vars(cls):
            record, edit = cls.serializer_class, rehearsable(cls.serializer_class)
            described = {"create": rehearsable(record, 201), "destroy": rehearsable(None, 204)}
            extend_schema_view(**described, partial_update=edit, restore=edit)(cls)
