from __future__ import annotations

from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework import viewsets as rest_viewsets
from rest_framework.decorators import action
from rest_framework.exceptions import MethodNotAllowed
from rest_framework.response import Response

from fta.event_trees.calculation import FAILED, WORKED
from fta.event_trees.models import Barrier, Branch, EventTree
from fta.event_trees.services import accident_total, go_back, shaping, sheets_of, states_of
from fta.event_trees.services.following import calculate_again
from fta.event_trees.views import download
from hazardlog.core.access import require_role
from hazardlog.core.api import MessageField, ProjectViewMixin, RecordViewSet, VersionedSerializer, WriteSerializer
from hazardlog.core.models import EDITORS
from hazardlog.hazards.models import Accident


class _FrequencySerializer(serializers.Serializer):
    frequency = serializers.FloatField(allow_null=True, help_text="Per hour. Null if it cannot be judged.")
    cause = MessageField(allow_null=True)


class SequenceStepSerializer(serializers.Serializer):
    barrier = serializers.UUIDField(source="barrier.pk")
    failed = serializers.BooleanField()
    chance = serializers.FloatField(allow_null=True, help_text="Given the hazard and the steps before.")


class EventSequenceSerializer(_FrequencySerializer):
    name = serializers.CharField()
    branch = serializers.UUIDField(source="branch.pk")
    accident = serializers.UUIDField(source="branch.accident_id", allow_null=True)
    safe = serializers.BooleanField(source="branch.safe")
    steps = SequenceStepSerializer(many=True)


class EventOutcomeSerializer(_FrequencySerializer):
    accident = serializers.UUIDField(source="accident.pk", allow_null=True, help_text="Null for no accident.")
    sequences = serializers.ListField(child=serializers.CharField())


class EventTreeResultSerializer(serializers.Serializer):
    tree = serializers.UUIDField(source="tree.pk")
    out_of_date = serializers.BooleanField()
    frequency = serializers.FloatField(source="answer.frequency", allow_null=True, help_text="The hazard's, per hour.")
    cause = MessageField(source="answer.cause", allow_null=True)
    sequences = EventSequenceSerializer(many=True)
    outcomes = EventOutcomeSerializer(many=True)
    shared = serializers.DictField(
        source="answer.shared",
        child=serializers.ListField(child=serializers.CharField()),
        help_text="The barriers that each shared event reaches. An empty name is the hazard.",
    )
    mission_time = serializers.FloatField(source="answer.mission_time")
    method = MessageField(source="answer.method")
    warnings = serializers.ListField(source="answer.warnings", child=MessageField())
    inputs_hash = serializers.CharField(source="calculation.inputs_hash", allow_null=True)
    software_version = serializers.CharField(source="calculation.software_version", allow_null=True)


class EventTreeStateSerializer(serializers.Serializer):
    entry = serializers.IntegerField(help_text="The last audit entry of the change that left the tree so.")
    at = serializers.DateTimeField()
    user = serializers.CharField()
    reason = serializers.CharField()
    summary = serializers.CharField()


class GoBackSerializer(WriteSerializer):
    to = serializers.IntegerField(help_text="The `entry` of the state to go back to.")
    based_on = serializers.IntegerField(help_text="The `entry` of the newest state, as you last read it.")


class EventTreeViewSet(RecordViewSet):
    model = EventTree

    @extend_schema(responses=EventTreeStateSerializer(many=True))
    @action(detail=True, pagination_class=None, filter_backends=())
    def states(self, request: Any, pk: str) -> Response:
        """The state after each change of the tree, its barriers or its branches. The newest is first."""
        return Response(EventTreeStateSerializer(states_of(self.get_object()), many=True).data)

    @extend_schema(request=GoBackSerializer, responses=EventTreeResultSerializer)
    @action(detail=True, methods=["post"], url_path="go-back")
    def go_back(self, request: Any, pk: str) -> Response:
        """Give the tree, its barriers and its branches an earlier state, as a new change."""
        tree = self.get_object()
        require_role(request, EDITORS)
        body = self.read(GoBackSerializer)
        with self.change(body) as change:
            go_back(change, tree, body["to"], body["based_on"])
        return self.result(request, pk)

    @extend_schema(responses=EventTreeResultSerializer)
    @action(detail=True)
    def result(self, request: Any, pk: str) -> Response:
        """The frequency of each sequence and accident."""
        return Response(EventTreeResultSerializer(sheets_of([self.get_object()])[0]).data)

    @extend_schema(request=None, responses=EventTreeResultSerializer)
    @action(detail=True, methods=["post"])
    def calculate(self, request: Any, pk: str) -> Response:
        """Start the calculation again, if a worker took it and never finished."""
        tree = self.get_object()
        with self.change({}) as change:
            calculate_again(change, tree)
        return self.result(request, pk)

    @extend_schema(responses={(200, "image/svg+xml"): OpenApiTypes.BINARY})
    @action(detail=True)
    def drawing(self, request: Any, pk: str) -> HttpResponse:
        return download(self.get_object())


class BarrierViewSet(RecordViewSet):
    """A new barrier is asked nowhere: fork branches with it."""

    model = Barrier

    @extend_schema(parameters=[OpenApiParameter("version", int, required=True), OpenApiParameter("reason", str)])
    def destroy(self, request: Any, pk: str) -> Response:
        """Retire the barrier. Each branch that asks it goes on as if it had failed."""
        barrier = self.get_object()
        body = self.read(VersionedSerializer, request.data or request.query_params.dict())
        with self.change(body) as change:
            shaping.remove_barrier(change, barrier, body["version"])
        return Response(status=204)


class AskBarrierSerializer(VersionedSerializer):
    barrier = serializers.UUIDField()
    accident = serializers.UUIDField(required=False, allow_null=True, help_text="The outcome if the barrier works.")
    safe = serializers.BooleanField(default=False, help_text="If the barrier works, there is no accident.")


class StopAskingSerializer(VersionedSerializer):
    keep = serializers.RegexField(f"^[{FAILED}{WORKED}]$", default=FAILED, help_text="The side that stays: F or W.")


class BranchViewSet(RecordViewSet):
    """The branches of event trees. PATCH sets a sequence's outcome; only the two actions change the shape."""

    model = Branch

    @extend_schema(exclude=True)
    def create(self, request: Any, *args: Any, **kwargs: Any) -> Response:
        raise MethodNotAllowed(request.method)

    destroy = create

    @classmethod
    def get_extra_actions(cls) -> list[Any]:
        return [found for found in super().get_extra_actions() if found.__name__ != "restore"]

    @extend_schema(request=AskBarrierSerializer)
    @action(detail=True, methods=["post"])
    def ask(self, request: Any, pk: str) -> Response:
        """Fork the branch, which now follows the barrier's failure. The answer is the new fork."""
        branch, body = self.get_object(), self.read(AskBarrierSerializer)
        barrier = self.pointed_at(Barrier, "barrier", body.pop("barrier"))
        with self.change(body) as change:
            fork = shaping.ask(change, branch, barrier, **body)
        return self.answer(fork)

    @extend_schema(request=StopAskingSerializer, responses={204: None})
    @action(detail=True, methods=["post"], url_path="stop-asking")
    def stop_asking(self, request: Any, pk: str) -> Response:
        """Take the fork away, with all that follows its other side."""
        branch, body = self.get_object(), self.read(StopAskingSerializer)
        with self.change(body) as change:
            shaping.stop_asking(change, branch, **body)
        return Response(status=204)


class AccidentPartSerializer(_FrequencySerializer):
    tree = serializers.UUIDField()
    hazard = serializers.UUIDField()


class AccidentFrequencySerializer(serializers.Serializer):
    frequency = serializers.FloatField(allow_null=True, help_text="Per hour: the sum of `parts`, if all are known.")
    parts = AccidentPartSerializer(many=True)
    uncounted = serializers.ListField(child=serializers.UUIDField(), help_text="Its hazards that the sum leaves out.")


class AccidentFrequencyViewSet(ProjectViewMixin, rest_viewsets.GenericViewSet):
    """How often an accident happens, over all event trees. The id is the accident's."""

    route = "accident-frequencies"
    queryset = Accident.objects.none()
    serializer_class = AccidentFrequencySerializer

    def retrieve(self, request: Any, pk: str) -> Response:
        found = accident_total(generics.get_object_or_404(Accident.objects.filter(project=self.project), pk=pk))
        parts = [vars(part) | {"tree": sheet.tree.pk, "hazard": sheet.tree.hazard_id} for sheet, part in found.parts]
        data = {"frequency": found.frequency, "parts": parts, "uncounted": [hazard.pk for hazard in found.uncounted]}
        return Response(AccidentFrequencySerializer(data).data)


viewsets = [EventTreeViewSet, BarrierViewSet, BranchViewSet, AccidentFrequencyViewSet]
