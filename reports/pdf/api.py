"""The safety report and minutes in the API."""

from __future__ import annotations

from functools import partial
from typing import Any

from django.http import HttpResponse
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics
from rest_framework.exceptions import ValidationError
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from hazardlog.core.api import ProjectViewMixin
from hazardlog.core.messages import InputError
from hazardlog.core.translation import say
from hazop.meetings.models import Meeting
from reports.pdf.chapters import CHAPTERS
from reports.pdf.minutes import compose_minutes
from reports.pdf.printing.typesetting import NotPrinted
from reports.pdf.report import compose_report
from reports.pdf.views import UNPRINTABLE_HEADER, Compose, asked_volume, pdf_response

_PDF = {(200, "application/pdf"): OpenApiTypes.BINARY}
_VOLUME = OpenApiParameter("volume", int, description="From 1. If it is needed and missing, the 400 says how many.")
_UNPRINTABLE = OpenApiParameter(
    UNPRINTABLE_HEADER,
    str,
    OpenApiParameter.HEADER,
    description="The characters that the font lacks, such as U+6F22, if there are any.",
    response=[200],
)


def _answer(request: Any, compose: Compose) -> HttpResponse:
    try:
        return pdf_response(compose(asked_volume(request.query_params)))
    except NotPrinted as error:
        return Response({"detail": say(error.message)}, status=503)
    except InputError as error:
        raise ValidationError({error.field: [say(error.message)]}) from None


class PdfViewSet(ProjectViewMixin, GenericViewSet):
    pagination_class = None
    filter_backends = []

    def perform_content_negotiation(self, request: Any, force: bool = False) -> Any:
        """A client may ask for `application/pdf`. Errors are JSON all the same."""
        return super().perform_content_negotiation(request, force=True)


class SafetyReportViewSet(PdfViewSet):
    route = "safety-report"

    @extend_schema(
        parameters=[
            OpenApiParameter("sections", str, many=True, enum=list(CHAPTERS), description="By default, all of them."),
            _VOLUME,
            _UNPRINTABLE,
        ],
        responses=_PDF,
    )
    def list(self, request: Any) -> HttpResponse:
        """The report as PDF, in the language of `Accept-Language`. For a baseline, the slug is `{slug}@{ref}`."""
        sections = [key for given in request.query_params.getlist("sections") for key in given.split(",")]
        return _answer(request, partial(compose_report, self.project, request.baseline, sections))


class MinutesPdfViewSet(PdfViewSet):
    route = "minutes-pdf"
    queryset = Meeting.objects.none()

    @extend_schema(parameters=[_VOLUME, _UNPRINTABLE], responses=_PDF)
    def retrieve(self, request: Any, pk: str) -> HttpResponse:
        """The minutes of the meeting with this id, as PDF."""
        meeting = generics.get_object_or_404(Meeting.objects.filter(project=self.project), pk=pk)
        return _answer(request, partial(compose_minutes, self.project, meeting))


viewsets: list[type] = [SafetyReportViewSet, MinutesPdfViewSet]
