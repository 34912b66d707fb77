"""Stored results and workings as JSON."""

from __future__ import annotations

from rest_framework import serializers

from fta.parts.models import AssemblyResult, ModeResult, PartResult
from hazardlog.core.api import MessageField


class FiguresSerializer(serializers.ModelSerializer):
    cause = MessageField(allow_null=True, help_text="Why `rate` is null.")
    mttr_cause = MessageField(allow_null=True)
    split_cause = MessageField(allow_null=True, help_text="Why `safe`, `detected` and `undetected` are null.")
    method = MessageField(allow_null=True)
    warnings = serializers.ListField(child=MessageField(), read_only=True)
    dc = serializers.FloatField(source="figures.split.dc", read_only=True, allow_null=True)
    sff = serializers.FloatField(source="figures.split.sff", read_only=True, allow_null=True)


class PartResultSerializer(FiguresSerializer):
    """Rates include the part's own quantity, but not those of the assemblies above it. `unit_rate` is for one piece."""

    steady = MessageField(allow_null=True, help_text="Why the rate does not respond to temperature.")

    class Meta:
        model = PartResult
        exclude = ["part", "above"]


class ModeResultSerializer(FiguresSerializer):
    """Rates are the mode's share of its part's rate, the part's quantity included."""

    class Meta:
        model = ModeResult
        exclude = ["mode", "above", "modes", "flagged"]


class AssemblyResultSerializer(FiguresSerializer):
    """For one unit of the assembly. `verdict` is on its reliability target; `gaps` counts what has no rate."""

    mtbf = serializers.FloatField(read_only=True, allow_null=True)

    class Meta:
        model = AssemblyResult
        exclude = ["assembly", "above"]


class FactorSerializer(serializers.Serializer):
    key = serializers.CharField()
    symbol = serializers.CharField()
    name = MessageField()
    value = serializers.FloatField()
    unit = serializers.CharField()
    how = MessageField()
    section = serializers.CharField()
    checked = serializers.CharField()


class PredictionSerializer(serializers.Serializer):
    """The rate of one piece, with its working."""

    rate = serializers.FloatField()
    method = serializers.CharField()
    model = serializers.CharField()
    section = serializers.CharField()
    formula = serializers.CharField()
    factors = FactorSerializer(many=True)
    inputs = serializers.DictField()
    defaults = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(child=MessageField())
    environment = serializers.CharField()
    ambient = serializers.FloatField(allow_null=True)


class PieceRateSerializer(serializers.Serializer):
    kind = serializers.CharField(help_text="predicted, supplier or field")
    used = serializers.BooleanField()
    unconfirmed = serializers.BooleanField()
    cause = MessageField(source="rating.cause", allow_null=True)
    working = PredictionSerializer(source="rating.prediction", allow_null=True)
