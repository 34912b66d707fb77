"""The endpoints that trees and gates share: every question about them, and their Open-PSA file."""

from __future__ import annotations

from typing import Any

from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.utils.translation import gettext as _
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import OpenApiParameter, extend_schema
from rest_framework import generics, serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from fta import engine
from fta.trees.api.runs import TreeRunSerializer, plain
from fta.trees.forms.questions import FORMS
from fta.trees.models import FaultTree, Gate, Run
from fta.trees.services.asking import Reply, Subject, with_coverage
from fta.trees.views.files import open_psa_file
from hazardlog.core.errors import refuse
from hazardlog.core.translation import say
from hazardlog.hazards.api.dry_run import DryRunViewSet


class TreeAnswerSerializer(serializers.Serializer):
    state = serializers.ChoiceField(
        [*Run.State.values, "too_large"], help_text="`too_large`: POST the same address to give it to the worker."
    )
    run = TreeRunSerializer(allow_null=True, help_text="The stored calculation, if there is one.")
    cause = serializers.CharField(allow_blank=True)
    mission_time = serializers.FloatField(allow_null=True)
    inputs_hash = serializers.CharField()
    answer = serializers.JSONField(allow_null=True, help_text="Gates and events are named by their references.")


def answered(subject: Subject, reply: Reply, answer: Any) -> Response:
    run = reply.run
    body = {
        "state": run.state if run else "too_large",
        "run": TreeRunSerializer(run).data if run and not run._state.adding else None,
        "cause": say(run and run.cause),
        "mission_time": subject.inputs.mission_time or None,
        "inputs_hash": subject.inputs.hash,
        "answer": plain(answer),
    }
    return Response(body, status=202 if run and run.pending else 200)


_PARAMETERS = [
    OpenApiParameter("show", str, enum=list(FORMS), default="result"),
    OpenApiParameter("tree", OpenApiTypes.UUID, description="For a gate: use this tree's mission time."),
    OpenApiParameter("measure", str, enum=list(engine.MEASURES), description="For `uncertainty` and `needs`."),
    OpenApiParameter("target", float, description="By default the strictest target of its hazards."),
    OpenApiParameter("limit", int, description="How many cut sets, or leading events, to list."),
    OpenApiParameter("samples", int),
    OpenApiParameter("seed", int),
]


class CalculatedViewSet(DryRunViewSet):
    def reply(self, subject: Subject, question: str, settings: dict[str, Any]) -> Reply:
        if self.request.method == "POST":
            return subject.queue(self.request.user, question, settings)
        return subject.ask(question, settings)

    @extend_schema(request=None, responses=TreeAnswerSerializer, parameters=_PARAMETERS)
    @action(detail=True, methods=["get", "post"])
    def results(self, request: Any, pk: str) -> Response:
        """GET answers at once if it can. POST gives the question to the worker; GET then says 202 until it is done."""
        record, asked, within = self.get_object(), request.query_params.dict(), None
        question = asked.get("show", "result")
        if question not in FORMS:
            raise refuse("show", _("Choose one of: {names}.").format(names=", ".join(FORMS)))
        if isinstance(record, Gate) and "tree" in asked:
            within = generics.get_object_or_404(FaultTree.objects.of(self.project), pk=asked["tree"])
        subject = Subject(record, within)
        form = FORMS[question](asked, subject.target)
        if not form.is_valid():
            raise ValidationError(form.errors.as_data())
        reply = self.reply(subject, question, form.cleaned_data)
        answer = with_coverage(subject, reply.answer) if question == "needs" and reply.answer else reply.answer
        return answered(subject, reply, answer)

    @extend_schema(responses={(200, "application/xml"): OpenApiTypes.BINARY})
    @action(detail=True, url_path="open-psa")
    def open_psa(self, request: Any, pk: str) -> HttpResponse:
        """All that is under it, as an Open-PSA file."""
        return open_psa_file(self.get_object())
