from __future__ import annotations

from typing import Any

from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.response import Response

from hazardlog.core.access import require_role
from hazardlog.core.api import RecordSerializer, RecordViewSet, WriteSerializer, plain_viewsets
from hazardlog.core.changes import Change
from hazardlog.core.models import EDITORS
from hazardlog.hazards.api.hazards import HazardSerializer
from hazardlog.hazards.models import Hazard
from hazop import models, services
from hazop.services.coverage import Result
from hazop.services.studies import DEFAULT_WORD_SET, in_language, word_sets


class HazopStudySerializer(RecordSerializer):
    word_sets = serializers.ListField(
        child=serializers.ChoiceField(list(word_sets())),
        write_only=True,
        required=False,
        help_text=f"In a POST only: the presets to copy guide words from. By default `{DEFAULT_WORD_SET}`.",
    )

    class Meta:
        model = models.Study


class AddGuideWordsSerializer(WriteSerializer):
    copy_from = serializers.CharField(help_text="A preset's key, or the id of another study of the project.")


class CoveragePairSerializer(serializers.Serializer):
    element = serializers.UUIDField(source="element.pk")
    guide_word = serializers.UUIDField(source="guide_word.pk")
    result = serializers.ChoiceField(Result.values)
    deviations = serializers.IntegerField()


class HazopCoverageSerializer(serializers.Serializer):
    considered = serializers.IntegerField()
    pairs = CoveragePairSerializer(many=True)


class PresetWordSerializer(serializers.Serializer):
    name = serializers.CharField()
    meaning = serializers.CharField()


class WordSetSerializer(serializers.Serializer):
    key = serializers.CharField()
    name = serializers.CharField()
    words = PresetWordSerializer(many=True)


def _word_set(key: str, preset: dict[str, Any]) -> dict[str, Any]:
    words = [{"name": word, "meaning": in_language(meaning)} for word, meaning in preset["words"].items()]
    return {"key": key, "name": in_language(preset["name"]), "words": words}


class StudyViewSet(RecordViewSet):
    model = models.Study
    serializer_class = HazopStudySerializer

    def save_new(self, change: Change, values: dict[str, Any]) -> models.Study:
        return services.add_study(change, **values)

    @extend_schema(responses=WordSetSerializer(many=True), filters=False)
    @action(detail=False, pagination_class=None)
    def presets(self, request: Any) -> Response:
        """The sets of guide words that a study can copy, by their `key`."""
        return Response([_word_set(key, preset) for key, preset in word_sets().items()])

    @extend_schema(responses=HazopCoverageSerializer)
    @action(detail=True)
    def coverage(self, request: Any, pk: str) -> Response:
        """The result for each element and guide word."""
        return Response(HazopCoverageSerializer(services.coverage(self.get_object())).data)

    @extend_schema(request=AddGuideWordsSerializer)
    @action(detail=True, methods=["post"], url_path="guide-words")
    def guide_words(self, request: Any, pk: str) -> Response:
        """Copy the guide words that the study lacks."""
        study, body = self.get_object(), self.read(AddGuideWordsSerializer)
        require_role(request, EDITORS)
        others = {str(other.pk): other for other in models.Study.objects.of(self.project)}
        with self.change(body) as change:
            services.add_guide_words(change, study, others.get(body["copy_from"], body["copy_from"]))
        return self.answer(study)


class DeviationHazardSerializer(WriteSerializer):
    hazard = serializers.UUIDField(required=False, help_text="The hazard to join. Leave it out to make a new one.")
    title = serializers.CharField(required=False, help_text="For a new hazard. By default the deviation's.")


class LeaveHazardSerializer(WriteSerializer):
    hazard = serializers.UUIDField()


class DeviationViewSet(RecordViewSet):
    model = models.Deviation

    def _hazard(self, pk: Any) -> Hazard:
        return self.pointed_at(Hazard, "hazard", pk)

    @extend_schema(request=DeviationHazardSerializer, responses={200: HazardSerializer, 201: HazardSerializer})
    @action(detail=True, methods=["post"])
    def hazard(self, request: Any, pk: str) -> Response:
        """Make the deviation a hazard, or join one. Its causes, consequences and safeguards go with it."""
        body = self.read(DeviationHazardSerializer)
        with self.change(body) as change:
            change.require(EDITORS)
            if "hazard" in body:
                hazard = services.join_hazard(change, self.get_object(), self._hazard(body["hazard"]))
            else:
                hazard = services.make_hazard(change, self.get_object(), **body)
        return Response(HazardSerializer(self._hazard(hazard.pk)).data, status=200 if "hazard" in body else 201)

    @extend_schema(request=LeaveHazardSerializer, responses={204: None})
    @action(detail=True, methods=["post"], url_path="leave-hazard")
    def leave_hazard(self, request: Any, pk: str) -> Response:
        """Part the deviation from a hazard. An open hazard loses what only this deviation brought."""
        body = self.read(LeaveHazardSerializer)
        with self.change(body) as change:
            change.require(EDITORS)
            services.leave_hazard(change, self.get_object(), self._hazard(body["hazard"]))
        return Response(status=204)


viewsets = [
    StudyViewSet,
    DeviationViewSet,
    *plain_viewsets(
        models.Element,
        models.GuideWord,
        models.DeviationCause,
        models.DeviationConsequence,
        models.DeviationSafeguard,
    ),
]
