"""The endpoints that every kind of record has."""

from __future__ import annotations

import re
from contextlib import AbstractContextManager
from typing import Any, ClassVar, TypeVar

from django.db import models
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, mixins, serializers, viewsets
from rest_framework.decorators import action
from rest_framework.permissions import SAFE_METHODS
from rest_framework.response import Response

from hazardlog.core.access import membership, require_role
from hazardlog.core.api.serializers import RecordSerializer, VersionedSerializer, WriteSerializer, serializer_for
from hazardlog.core.changes import Change, changing
from hazardlog.core.errors import refuse
from hazardlog.core.filters import RecordFilter, with_pointer_filters
from hazardlog.core.hashing import ENTRY_FIELDS, plain
from hazardlog.core.history import history_of
from hazardlog.core.models import AuditEntry, Project, Record
from hazardlog.core.rules import rules_for

R = TypeVar("R", bound=Record)


class AuditEntrySerializer(serializers.ModelSerializer):
    """All but `hash` and `values` is what the hash covers, exactly as it is hashed."""

    project_id = serializers.UUIDField(read_only=True)
    at = serializers.SerializerMethodField()
    values = serializers.DictField(read_only=True, help_text="`state`, parsed.")

    class Meta:
        model = AuditEntry
        fields = [*ENTRY_FIELDS, "hash", "values"]

    def get_at(self, entry: AuditEntry) -> str:
        return str(plain(entry.at))


class ProjectViewMixin(generics.GenericAPIView):
    """For any endpoint under `/api/v1/projects/{slug}/`. `route` is its place there. An outsider gets 404."""

    route: ClassVar[str]
    request: Any

    @classmethod
    def route_name(cls) -> str:
        """What the names of its URLs start with. An id within the route is no part of them."""
        return "api-" + re.sub(r"/\(.*\)/", "-", cls.route)

    def dispatch(self, request: Any, *args: Any, **kwargs: Any) -> Any:
        self.slug = kwargs.pop("slug")
        return super().dispatch(request, *args, **kwargs)

    def initial(self, request: Any, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        request.project, request.role = membership(request.user, self.slug)
        # Whoever asks for a rehearsal must never get the real thing.
        if request.method not in SAFE_METHODS and "dry_run" in request.query_params and not self.rehearses():
            raise refuse("dry_run", _("There is no such field."))

    def rehearses(self) -> bool:
        """Whether this request takes `?dry_run`."""
        return False

    @property
    def project(self) -> Project:
        return self.request.project

    def read(self, serializer: type[serializers.Serializer], data: Any = None) -> dict[str, Any]:
        """The request's body, checked."""
        body = serializer(data=self.request.data if data is None else data)
        body.is_valid(raise_exception=True)
        return dict(body.validated_data)

    def pointed_at(self, model: type[R], field: str, pk: Any) -> R:
        """The live record that a field of the body names. One of another project does not exist."""
        found: Any = model.objects.of(self.project).filter(pk=pk).first()
        if found is None:
            raise refuse(field, _("There is no such record in this project."))
        return found

    def change(self, body: dict[str, Any]) -> AbstractContextManager[Change]:
        """Takes the `reason` out of the checked body and opens a change with it."""
        return changing(self.project, self.request.user, body.pop("reason", ""))


class RecordViewSet(ProjectViewMixin, mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet):
    """Name the `model`; `serializer_class` and `filters` are optional. Add it to `viewsets` in the app's `api`."""

    model: ClassVar[type[Record]]
    filters: ClassVar[type[RecordFilter]] = RecordFilter
    lookup_value_regex = "[0-9a-fA-F-]{32,36}"

    def __init_subclass__(cls) -> None:
        if "model" in vars(cls):
            cls.route = cls.model.route
            cls.queryset = cls.model.objects.none()
            cls.serializer_class = vars(cls).get("serializer_class") or serializer_for(cls.model)
            cls.filterset_class = with_pointer_filters(cls.model, cls.filters)  # type: ignore[attr-defined]
            cls.__doc__ = cls.__doc__ or f"{cls.model._meta.verbose_name_plural}".capitalize() + " of a project."

    def get_queryset(self) -> models.QuerySet[Any]:
        if getattr(self, "swagger_fake_view", False):
            return self.model.objects.none()
        return self.model.objects.filter(project=self.project).order_by(
            *self.model._meta.ordering or ["created_at"], "pk"
        )

    def get_object(self) -> Any:
        """A retired record can still be read."""
        return generics.get_object_or_404(self.get_queryset(), pk=self.kwargs["pk"])

    def answer(self, record: Record, status: int = 200) -> Response:
        """The record as it is now that the change is over and its results have followed."""
        return Response(self.get_serializer(self.get_queryset().get(pk=record.pk)).data, status=status)

    def _sent(self, record: Record | None) -> RecordSerializer:
        require_role(self.request, rules_for(self.model).writers)
        body: Any = self.get_serializer(record, data=self.request.data, partial=record is not None)
        body.is_valid(raise_exception=True)
        return body

    def save_new(self, change: Change, values: dict[str, Any]) -> Record:
        return change.create(self.model, **values)

    def create(self, request: Any) -> Response:
        body = self._sent(None)
        with self.change(body.validated_data) as change:
            record = self.save_new(change, body.values())
        return self.answer(record, 201)

    def partial_update(self, request: Any, pk: str) -> Response:
        """Change some fields. 400 without `version`; 409, with both values, if the same field has changed since."""
        record = self.get_object()
        body = self._sent(record)
        with self.change(body.validated_data) as change:
            change.update(record, body.based_on(), **body.values())
        return self.answer(record)

    @extend_schema(parameters=[OpenApiParameter("version", int, required=True), OpenApiParameter("reason", str)])
    def destroy(self, request: Any, pk: str) -> Response:
        """Retire the record; nothing is deleted. `version` and `reason` go in the query or in the body."""
        record = self.get_object()
        require_role(request, rules_for(self.model).writers)
        body = self.read(VersionedSerializer, request.data or request.query_params.dict())
        with self.change(body) as change:
            change.retire(record, body["version"])
        return Response(status=204)

    @extend_schema(request=WriteSerializer)
    @action(detail=True, methods=["post"])
    def restore(self, request: Any, pk: str) -> Response:
        """Bring back a retired record, with what was retired with it."""
        record = self.get_object()
        with self.change(self.read(WriteSerializer)) as change:
            change.restore(record)
        return self.answer(record)

    @extend_schema(responses=AuditEntrySerializer(many=True), filters=False)
    @action(detail=True)
    def history(self, request: Any, pk: str) -> Response:
        """The audit entries of the record, its children and its links, newest first."""
        page = self.paginate_queryset(history_of(self.get_object()))
        return self.get_paginated_response(AuditEntrySerializer(page, many=True).data)


def plain_viewsets(*kinds: type[Record]) -> list[type[RecordViewSet]]:
    return [type(f"{model.__name__}ViewSet", (RecordViewSet,), {"model": model}) for model in kinds]
