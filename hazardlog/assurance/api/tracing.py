"""Traceability in the API."""

from __future__ import annotations

from typing import Any

from django.core.exceptions import ValidationError
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import serializers, viewsets
from rest_framework.response import Response

from hazardlog.assurance.api.checks import NamedRecordSerializer
from hazardlog.assurance.tracing import GAPS, TraceForm, named
from hazardlog.assurance.tracing.query import ANY, CHAINS
from hazardlog.core.api.viewsets import ProjectViewMixin


class TraceCellSerializer(serializers.Serializer):
    column = serializers.CharField()
    records = NamedRecordSerializer(many=True)
    text = serializers.CharField()
    gap = serializers.ChoiceField(list(GAPS), allow_null=True)


class TraceLineSerializer(serializers.Serializer):
    cells = TraceCellSerializer(many=True)


class TraceViewSet(ProjectViewMixin, viewsets.GenericViewSet):
    """The lines of a trace: origin to evidence (`measures`), or hazard to part (`rates`)."""

    route = "traceability"
    serializer_class = TraceLineSerializer
    filter_backends = ()

    @extend_schema(
        parameters=[
            OpenApiParameter("chain", str, enum=list(CHAINS)),
            OpenApiParameter("backward", bool),
            OpenApiParameter("record", str, description="A reference or id: only the lines through it."),
            OpenApiParameter("gap", str, enum=[ANY, *GAPS]),
        ]
    )
    def list(self, request: Any) -> Response:
        form = TraceForm(request.query_params, self.project)
        if not form.is_valid():
            raise ValidationError(dict(form.errors.as_data()))
        trace = form.trace()
        page: Any = self.paginate_queryset(form.with_gap(trace.lines))
        names = named(ids for line in page for ids in line.records.values())

        def cell(line: Any, column: str) -> dict[str, Any]:
            records = [names[pk] for pk in line.records.get(column, ())]
            return {
                "column": column,
                "records": records,
                "text": line.texts.get(column, ""),
                "gap": line.gaps.get(column),
            }

        lines = [{"cells": [cell(line, column) for column in trace.columns]} for line in page]
        return self.get_paginated_response(TraceLineSerializer(lines, many=True).data)
