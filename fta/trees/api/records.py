"""Trees, gates, events and common-cause groups in the API."""

from __future__ import annotations

from functools import cached_property
from typing import Any

from django.core.exceptions import ValidationError
from django.db import models
from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import parsers, serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from fta.trees.api.questions import CalculatedViewSet, TreeAnswerSerializer, answered
from fta.trees.api.runs import plain
from fta.trees.forms.upload import UploadForm
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, GateInput
from fta.trees.services import Network, apportionment, summaries
from fta.trees.services.asking import Subject
from fta.trees.services.events import set_members
from fta.trees.services.structure import require_complete, set_inputs
from hazardlog.core.access import require_role
from hazardlog.core.api.serializers import RecordSerializer, SpelledNumber, WriteSerializer
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import EDITORS
from hazardlog.core.translation import say
from hazardlog.hazards.api.dry_run import DryRunViewSet, rehearsable


class TreeResultSerializer(serializers.Serializer):
    """Unless `exact`, each figure is an upper bound. A figure that is not defined is null, with its cause."""

    state = serializers.CharField()
    run = serializers.UUIDField()
    inputs_hash = serializers.CharField()
    software_version = serializers.CharField()
    mission_time = serializers.FloatField(required=False)
    exact = serializers.BooleanField(required=False)
    method = serializers.CharField(required=False)
    probability = serializers.FloatField(required=False, allow_null=True)
    mean_probability = serializers.FloatField(required=False, allow_null=True)
    pfh = serializers.FloatField(required=False, allow_null=True)
    mean_rate = serializers.FloatField(required=False, allow_null=True)
    peak_rate = serializers.FloatField(required=False, allow_null=True)
    rate_cause = serializers.CharField(required=False, allow_null=True)
    demand_cause = serializers.CharField(required=False, allow_null=True)
    bounds = serializers.DictField(required=False)
    warnings = serializers.ListField(child=serializers.CharField(), required=False)


class FaultTreeSerializer(RecordSerializer):
    result = serializers.SerializerMethodField()

    class Meta:
        model = FaultTree

    @cached_property
    def summaries(self) -> dict[Any, Any]:
        trees: Any = self.parent.instance if self.parent else [self.instance]
        return summaries([tree.pk for tree in trees])

    @extend_schema_field(TreeResultSerializer(allow_null=True))
    def get_result(self, tree: FaultTree) -> dict[str, Any] | None:
        if tree.pk not in self.summaries:
            return None
        run, result = self.summaries[tree.pk]
        about = {"inputs_hash": run.inputs_hash, "software_version": run.software_version}
        return {"state": run.state, "run": run.pk, **about, **(plain(result) or {})}


class OpenPsaUploadSerializer(WriteSerializer):
    files = serializers.ListField(child=serializers.FileField())
    mission_time = SpelledNumber(required=False, help_text="Hours; 8760 by default.")


class OpenPsaUploadedSerializer(serializers.Serializer):
    trees = FaultTreeSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())


class SubsystemShareSerializer(serializers.Serializer):
    element = serializers.UUIDField(source="element.pk")
    nodes = serializers.SerializerMethodField(help_text="The references of the gates and events that are summed.")
    rate = serializers.FloatField(allow_null=True)
    sil = serializers.IntegerField(allow_null=True, help_text="The band of that sum.")
    highest_sil = serializers.IntegerField(allow_null=True)
    cause = serializers.SerializerMethodField(help_text="Why there is no sum.")

    def get_nodes(self, subsystem: apportionment.Subsystem) -> list[str]:
        return [node.ref for node in subsystem.nodes]

    def get_cause(self, subsystem: apportionment.Subsystem) -> str:
        return say(subsystem.cause)


class ApportionmentSerializer(TreeAnswerSerializer):
    subsystems = SubsystemShareSerializer(many=True)


class FaultTreeViewSet(CalculatedViewSet):
    model = FaultTree
    serializer_class = FaultTreeSerializer

    @extend_schema(request=OpenPsaUploadSerializer, responses={201: OpenPsaUploadedSerializer})
    @action(detail=False, methods=["post"], parser_classes=[parsers.MultiPartParser])
    def upload(self, request: Any) -> Response:
        """Read Open-PSA files as one model. Each top gate becomes a new tree."""
        require_role(request, EDITORS)
        form = UploadForm({"mission_time": "8760", **request.POST.dict()}, request.FILES, project=self.project)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        with self.change(dict(form.cleaned_data)) as change:
            trees = form.save(change)
        warnings = [say(warning) for warning in form.document.warnings]
        return Response({"trees": FaultTreeSerializer(trees, many=True).data, "warnings": warnings}, status=201)

    @extend_schema(request=None, responses=ApportionmentSerializer)
    @action(detail=True, methods=["get", "post"])
    def apportionment(self, request: Any, pk: str) -> Response:
        """Tolerable rates for all under the top, by the tree's `rate-shares`. POST gives it to the worker."""
        subject = Subject(self.get_object())
        target = apportionment.target_of(subject)
        if target is None:
            raise refuse("thr", _("Give the tree a THR, or link a hazard that has a target."))
        reply = self.reply(subject, "apportionment", apportionment.settings_for(subject, target.limit))
        response = answered(subject, reply, reply.answer)
        subsystems = apportionment.subsystems_of(subject, reply.answer)
        response.data["subsystems"] = SubsystemShareSerializer(subsystems, many=True).data
        return response


class GateSerializer(RecordSerializer):
    inputs = serializers.ListField(
        child=serializers.UUIDField(),
        required=False,
        source="input_ids",
        help_text="Gates and events in order. It can be given with a new gate; later, use `inputs/` or `gate-inputs/`.",
    )

    class Meta:
        model = Gate

    def to_representation(self, gate: Any) -> Any:
        gate.input_ids = [link.node_id for link in gate.live_links]
        return super().to_representation(gate)

    def values(self) -> dict[str, Any]:
        values = super().values()
        if self.instance:
            present = [link.node_id for link in self.instance.live_links]
            if values.pop("input_ids", present) != present:
                raise refuse("inputs", _("This field is set by its own action, not by editing."))
        return values


class GateInputListSerializer(WriteSerializer):
    inputs = serializers.ListField(child=serializers.UUIDField())
    based_on = serializers.ListField(child=serializers.UUIDField(), help_text="The inputs as you last read them.")


class GateViewSet(CalculatedViewSet):
    model = Gate
    serializer_class = GateSerializer
    rehearsed = (*CalculatedViewSet.rehearsed, "inputs")

    def get_queryset(self) -> models.QuerySet[Any]:
        links = GateInput.objects.live().order_by("position", "created_at", "pk")
        return super().get_queryset().prefetch_related(models.Prefetch("input_links", links, "live_links"))

    def save_new(self, change: Change, values: dict[str, Any]) -> Gate:
        inputs = values.pop("input_ids", None)
        gate = change.create(Gate, **values)
        if inputs is not None:
            require_complete(gate, len(inputs))
            set_inputs(change, gate, inputs)
        return gate

    @rehearsable(GateSerializer, request=GateInputListSerializer)
    @action(detail=True, methods=["post"])
    def inputs(self, request: Any, pk: str) -> Response:
        """Replace the gate's inputs. 409, with the present ones, if they are not those in `based_on`."""
        require_role(request, EDITORS)
        body = self.read(GateInputListSerializer)
        with self.change(body) as change:
            gate = self.get_object()
            if (present := [link.node_id for link in gate.live_links]) != body["based_on"]:
                return Response({"detail": _("The inputs have changed meanwhile."), "inputs": present}, status=409)
            require_complete(gate, len(body["inputs"]))
            set_inputs(change, gate, body["inputs"])
        return self.answer(gate)


class GateInputViewSet(DryRunViewSet):
    model = GateInput


class EventRatesSerializer(serializers.Serializer):
    total = serializers.FloatField(allow_null=True)
    undetected = serializers.FloatField(allow_null=True)
    detected = serializers.FloatField(allow_null=True)
    cause = serializers.CharField(allow_blank=True)


class BasicEventSerializer(RecordSerializer):
    rates = serializers.SerializerMethodField()

    class Meta:
        model = BasicEvent

    @cached_property
    def network(self) -> Network:
        return Network(self.context["request"].project.pk)

    @extend_schema_field(EventRatesSerializer(allow_null=True))
    def get_rates(self, event: BasicEvent) -> dict[str, Any] | None:
        if event.pk not in self.network.events:
            return None
        data = self.network.data(self.network.events[event.pk])
        return {"total": data.total, "undetected": data.undetected, "detected": data.detected, "cause": say(data.cause)}


class BasicEventViewSet(DryRunViewSet):
    model = BasicEvent
    serializer_class = BasicEventSerializer


class CommonCauseGroupSerializer(RecordSerializer):
    first_members = serializers.ListField(
        child=serializers.UUIDField(),
        required=False,
        write_only=True,
        help_text="For a new group. Later, set an event's `group`; `basic-events/?group=` lists the members.",
    )

    class Meta:
        model = CommonCauseGroup


class CommonCauseGroupViewSet(DryRunViewSet):
    model = CommonCauseGroup
    serializer_class = CommonCauseGroupSerializer

    def save_new(self, change: Change, values: dict[str, Any]) -> CommonCauseGroup:
        ids = values.pop("first_members", None)
        group = change.create(CommonCauseGroup, **values)
        if ids is not None:
            members = BasicEvent.objects.of(self.project).filter(pk__in=ids)
            if len(members) < len(set(ids)):
                raise refuse("first_members", _("There is no such record in this project."))
            set_members(change, group, members)
        return group
