from __future__ import annotations

from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from fta.parts.analyses import Analysis, temperatures
from fta.parts.api.parts import ResultViewSet
from fta.parts.api.results import AssemblyResultSerializer
from fta.parts.models import Assembly
from fta.parts.services.rules import MOST_HOURS
from hazardlog.core.api import MessageField, RecordSerializer
from hazardlog.core.api.serializers import StrictSerializer
from hazardlog.core.errors import refuse


class AssemblySerializer(RecordSerializer):
    result = AssemblyResultSerializer(read_only=True, allow_null=True)

    class Meta:
        model = Assembly


class ParetoQuery(StrictSerializer):
    most = serializers.IntegerField(default=20, min_value=1, max_value=10_000)


class ParetoLineSerializer(serializers.Serializer):
    part = serializers.UUIDField(source="part.pk")
    ref = serializers.CharField(source="part.ref")
    pieces = serializers.FloatField(help_text="In one unit of the assembly.")
    rate = serializers.FloatField()
    share = serializers.FloatField()
    cumulative = serializers.FloatField()


class ReliabilityQuery(StrictSerializer):
    hours = serializers.FloatField(required=False, min_value=0, max_value=MOST_HOURS, help_text="The last time.")
    steps = serializers.IntegerField(default=10, min_value=1, max_value=1000)


class SurvivalSerializer(serializers.Serializer):
    hours = serializers.FloatField()
    total = serializers.FloatField(help_text="The probability of no failure of any kind.")
    dangerous = serializers.FloatField(allow_null=True, help_text="Of no dangerous failure; needs a complete FMECA.")


class TemperatureQuery(StrictSerializer):
    low = serializers.FloatField(default=20)
    high = serializers.FloatField(default=100)
    step = serializers.FloatField(default=10, min_value=0, max_value=315)


class AssemblySweepPointSerializer(serializers.Serializer):
    environment = serializers.CharField()
    ambient = serializers.FloatField(allow_null=True)
    rate = serializers.FloatField(allow_null=True)
    mtbf = serializers.FloatField(allow_null=True)
    cause = MessageField(allow_null=True)
    verdict = serializers.CharField()


class CriticalitySerializer(serializers.Serializer):
    severity = serializers.CharField()
    modes = serializers.IntegerField()
    criticality = serializers.FloatField()


def _listing(serializer: type[serializers.Serializer], *query: Any, path: str | None = None) -> Any:
    describe = extend_schema(parameters=list(query), responses=serializer(many=True), filters=False)
    return lambda view: describe(action(detail=True, pagination_class=None, url_path=path)(view))


class AssemblyViewSet(ResultViewSet):
    """Assemblies. Their results and analyses are for one unit."""

    model = Assembly
    serializer_class = AssemblySerializer

    def _analysis(self, unless: str = "") -> Analysis:
        """`unless` names the cause that leaves nothing to analyse."""
        assembly = self.get_object()
        if assembly.retired:
            raise refuse("", _("{record} is retired. Restore it first.").format(record=assembly))
        if unless and (cause := getattr(assembly.result, unless)):
            raise refuse("", cause)
        return Analysis(assembly)

    def _query(self, serializer: type[serializers.Serializer]) -> dict[str, Any]:
        return self.read(serializer, self.request.query_params.dict())

    @_listing(ParetoLineSerializer, ParetoQuery)
    def pareto(self, request: Any, pk: str) -> Response:
        """The part lines that add most to the rate. 400, with the cause, while the rate is unknown."""
        lines = self._analysis("cause").pareto(**self._query(ParetoQuery))
        return Response(ParetoLineSerializer(lines, many=True).data)

    @_listing(SurvivalSerializer, ReliabilityQuery)
    def reliability(self, request: Any, pk: str) -> Response:
        """Reliability over time. 400, with the cause, while the rate is unknown."""
        analysis, query = self._analysis("cause"), self._query(ReliabilityQuery)
        times = [query.get("hours", analysis.horizon) * n / query["steps"] for n in range(query["steps"] + 1)]
        return Response(SurvivalSerializer(analysis.survival(times), many=True).data)

    @_listing(CriticalitySerializer)
    def criticality(self, request: Any, pk: str) -> Response:
        """Criticality by severity. 400, with the cause, while the FMECA is incomplete."""
        return Response(CriticalitySerializer(self._analysis("split_cause").criticality(), many=True).data)

    @_listing(AssemblySweepPointSerializer, TemperatureQuery, path="temperature-sweep")
    def temperature_sweep(self, request: Any, pk: str) -> Response:
        """The rate if the assembly had each ambient temperature, in °C."""
        points = self._analysis().over_temperature(temperatures(**self._query(TemperatureQuery)))
        return Response(AssemblySweepPointSerializer(points, many=True).data)

    @_listing(AssemblySweepPointSerializer, path="environment-sweep")
    def environment_sweep(self, request: Any, pk: str) -> Response:
        """The rate if the assembly were in each of the fourteen environments."""
        return Response(AssemblySweepPointSerializer(self._analysis().over_environments(), many=True).data)
