"""Meetings, attendance and the parking lot in the API."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from drf_spectacular.plumbing import resolve_type_hint
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from hazardlog.core.api import RecordSerializer, RecordViewSet, VersionedSerializer, WriteSerializer, plain_viewsets
from hazop.meetings.filters import ParkedItemFilter
from hazop.meetings.minutes import Minutes, minutes_of
from hazop.meetings.models import Attendee, Meeting, MeetingSubject, ParkedItem, ParkedLink, Phase
from hazop.meetings.services import attendance, parking, sittings


class MeetingSerializer(RecordSerializer):
    phase = serializers.ChoiceField(Phase.choices, read_only=True)

    class Meta:
        model = Meeting


class EndMeetingSerializer(VersionedSerializer):
    at = serializers.DateTimeField(required=False, help_text="When it really ended, if that was earlier.")


class ResolveParkedItemSerializer(VersionedSerializer):
    outcome = serializers.CharField()


class ParkedItemActionSerializer(VersionedSerializer):
    owner = serializers.CharField(required=False, allow_blank=True)
    due = serializers.DateField(required=False, allow_null=True)


def _step(name: str, step: Callable[..., Any], body: type[WriteSerializer], description: str) -> Any:
    """An endpoint that calls `step(change, record, **body)` and answers with the record."""

    def view(self: RecordViewSet, request: Any, pk: str) -> Response:
        record, values = self.get_object(), self.read(body)
        with self.change(values) as change:
            step(change, record, **values)
        return self.answer(record)

    view.__name__, view.__doc__ = name, description
    return extend_schema(request=body)(action(detail=True, methods=["post"], url_path=name.replace("_", "-"))(view))


class MeetingViewSet(RecordViewSet):
    model = Meeting
    serializer_class = MeetingSerializer

    start = _step("start", sittings.start, VersionedSerializer, "Start it, and take part.")
    end = _step("end", sittings.end, EndMeetingSerializer, "End it, which closes its minutes.")
    resume = _step("resume", sittings.resume, VersionedSerializer, "Carry on after it lapsed or was ended by mistake.")
    join = _step("join", attendance.join, WriteSerializer, "Let your writes carry this meeting.")
    leave = _step("leave", attendance.leave, WriteSerializer, "Stop your writes from carrying this meeting.")
    copy_attendance = _step(
        "copy_attendance", attendance.copy_attendance, WriteSerializer, "List the last meeting's people as present."
    )

    @extend_schema(responses={200: resolve_type_hint(Minutes)})
    @action(detail=True)
    def minutes(self, request: Any, pk: str) -> Response:
        """The meeting's net changes, hazards, actions and parked items, as they were at its end."""
        return Response(minutes_of(self.get_object()))


class ParkedItemViewSet(RecordViewSet):
    model = ParkedItem
    filters = ParkedItemFilter

    resolve = _step("resolve", parking.resolve, ResolveParkedItemSerializer, "Settle it with an answer.")
    make_action = _step(
        "make_action", parking.make_action, ParkedItemActionSerializer, "`outcome` becomes the new action's reference."
    )
    make_hazard = _step(
        "make_hazard", parking.make_hazard, VersionedSerializer, "`outcome` becomes the new hazard's reference."
    )


viewsets = [MeetingViewSet, ParkedItemViewSet, *plain_viewsets(Attendee, MeetingSubject, ParkedLink)]
