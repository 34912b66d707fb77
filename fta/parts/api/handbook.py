"""The handbook's catalogue, and the prediction of a parts list that is not stored."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.response import Response

from fta.parts import mil217
from fta.parts.mil217 import report
from fta.parts.mil217.parts_list import choose_sheet, predict_list
from fta.parts.mil217.sheets import Sheet, read_sheets
from hazardlog.core.api import ProjectViewMixin
from hazardlog.core.api.serializers import SpelledNumber, StrictSerializer
from hazardlog.core.errors import refuse
from hazardlog.core.messages import InputError
from hazardlog.core.tabular import make_row

MOST_LINES, MOST_COLUMNS = 50_000, 200


class PartsListSerializer(StrictSerializer):
    environment = serializers.CharField(default="GF")
    ambient = SpelledNumber(required=False, allow_null=True, help_text="In °C, for part stress.")
    parts = serializers.ListField(
        child=serializers.DictField(child=serializers.CharField(allow_blank=True, allow_null=True)),
        required=False,
        max_length=MOST_LINES,
        help_text="One object a line. Its keys are the columns of `hazardlog predict`.",
    )
    file = serializers.FileField(required=False, help_text="CSV or .xlsx in a multipart POST, in place of `parts`.")
    sheet = serializers.CharField(required=False)
    encoding = serializers.CharField(required=False)


class PredictedLineSerializer(serializers.Serializer):
    reference = serializers.CharField()
    quantity = serializers.IntegerField()
    rate = serializers.FloatField(help_text="Per hour, quantity included.")
    factors = serializers.DictField(child=serializers.FloatField())
    working = serializers.DictField()


class PredictedListSerializer(serializers.Serializer):
    standard = serializers.CharField()
    version = serializers.CharField()
    environment = serializers.CharField()
    ambient = serializers.FloatField(allow_null=True)
    total_rate = serializers.FloatField()
    mtbf = serializers.FloatField(allow_null=True)
    parts = PredictedLineSerializer(many=True)
    warnings = serializers.ListField(child=serializers.CharField())


def _as_sheet(lines: Sequence[Mapping[str, str | None]]) -> Sheet:
    """The header is row 0, so that an error's row is the line's place in the list, from 1."""
    names = list(dict.fromkeys(name for line in lines for name in line))
    if len(names) > MOST_COLUMNS:
        raise refuse("parts", _("The lines have more than {most} different keys.").format(most=MOST_COLUMNS))
    rows = [make_row(number, [line.get(name) or "" for name in names]) for number, line in enumerate(lines, 1)]
    return Sheet("", (make_row(0, names), *(row for row in rows if row.cells)))


class HandbookViewSet(ProjectViewMixin, viewsets.GenericViewSet):
    route = "mil217"
    pagination_class = None

    @extend_schema(responses=OpenApiTypes.OBJECT, operation_id="mil217_catalogue")
    def list(self, request: Any) -> Response:
        """The environments, part types and part-stress families of MIL-HDBK-217F, with their inputs and defaults."""
        types = [
            {name: getattr(one, name) for name in ("key", "label", "section", "group", "basis", "doubt")}
            | {"inputs": [item.to_json() for item in one.inputs]}
            for one in mil217.part_types().values()
        ]
        families = [family.to_json() for family in mil217.FAMILIES.values()]
        return Response({"environments": mil217.ENVIRONMENTS, "part_types": types, "families": families})

    @extend_schema(request=PartsListSerializer, responses=PredictedListSerializer)
    @action(detail=False, methods=["post"])
    def predict(self, request: Any) -> Response:
        """What `hazardlog predict --json` prints. Nothing is stored. A bad line is a 400 that names its row."""
        body = self.read(PartsListSerializer)
        if bool(body.get("parts")) == ("file" in body):
            raise refuse("parts", _("Send either the lines of a parts list or a file."))
        environment = mil217.find_environment(body["environment"])
        ambient = None if body.get("ambient") in (None, "") else float(mil217.AMBIENT.read(body["ambient"]))
        try:
            if "file" in body:
                sheet = choose_sheet(read_sheets(body["file"].read(), body.get("encoding")), body.get("sheet"))
            else:
                sheet = _as_sheet(body["parts"])
            return Response(report.as_json(predict_list(sheet, environment, ambient), environment, ambient))
        except InputError as error:
            raise refuse(error.field or ("file" if "file" in body else "parts"), error.message) from None
