"""Going back along the audit trail: restoring earlier values, and finding a head hash."""

from __future__ import annotations

from typing import Any

from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import exceptions, serializers, viewsets
from rest_framework.response import Response

from hazardlog.core.api.serializers import VersionedSerializer
from hazardlog.core.api.viewsets import AuditEntrySerializer, ProjectViewMixin
from hazardlog.core.earlier import earlier_state, is_editable, restore_values
from hazardlog.core.models import AuditEntry, IndexEntry
from hazardlog.core.rules import records_of
from hazardlog.core.state import differences
from hazardlog.core.verification import find_head


class EarlierValuesSerializer(VersionedSerializer):
    record = serializers.UUIDField()
    from_version = serializers.IntegerField(min_value=1, help_text="The version whose values are wanted.")
    names = serializers.ListField(
        child=serializers.CharField(),
        required=False,
        help_text="The fields to restore; by default, all that differ and can be edited.",
    )


class EarlierValuesViewSet(ProjectViewMixin, viewsets.GenericViewSet):
    route = "earlier-values"
    serializer_class = EarlierValuesSerializer

    @extend_schema(responses=AuditEntrySerializer)
    def create(self, request: Any) -> Response:
        """Give a record earlier values again, as an edit based on `version`. Returns its newest audit entry."""
        body = self.read(EarlierValuesSerializer)
        listed = get_object_or_404(IndexEntry, project=self.project, pk=body["record"])
        record, earlier = records_of([listed])[listed.pk], body["from_version"]
        differing = differences(earlier_state(record, earlier), earlier_state(record, body["version"]))
        names = body.get("names", [name for name in differing if is_editable(type(record), name)])
        with self.change(body) as change:
            restore_values(change, record, body["version"], dict.fromkeys(names, earlier))
        return Response(AuditEntrySerializer(AuditEntry.objects.get(record_id=record.pk, version=record.version)).data)


class HeadSerializer(serializers.Serializer):
    entry = AuditEntrySerializer()
    later_entries = serializers.IntegerField()
    faults = serializers.ListField(child=serializers.CharField(), help_text="In the chain up to this entry.")


class HeadViewSet(ProjectViewMixin, viewsets.GenericViewSet):
    route = "heads"
    serializer_class = HeadSerializer
    lookup_field = "hash"

    @extend_schema(parameters=[OpenApiParameter("hash", str, "path", description="At least its first 12 digits.")])
    def retrieve(self, request: Any, hash: str) -> Response:
        """Find the head hash of an issued document in the audit trail, and check the chain up to it."""
        found = find_head(self.project, hash)
        if found is None:
            raise exceptions.NotFound(_("This hash is not in the audit trail."))
        return Response(HeadSerializer(found).data)


viewsets_of_the_trail: list[Any] = [EarlierValuesViewSet, HeadViewSet]
