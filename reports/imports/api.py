"""Imports in the API: upload, correct, apply and undo, and the mappings that a project keeps."""

from __future__ import annotations

from typing import Any

from django.db.models import QuerySet
from django.http import FileResponse
from drf_spectacular.utils import extend_schema, extend_schema_field
from rest_framework import mixins, parsers, serializers
from rest_framework.decorators import action
from rest_framework.response import Response
from rest_framework.viewsets import GenericViewSet

from hazardlog.core.access import require_role
from hazardlog.core.api.serializers import StrictSerializer
from hazardlog.core.api.viewsets import ProjectViewMixin
from hazardlog.core.models import EDITORS
from reports.imports import services
from reports.imports.models import SavedMapping, Upload
from reports.imports.reporting import spoken
from reports.imports.views import file_of, uploads_for
from reports.reading.kinds import KINDS
from reports.reading.limits import check_size


class ImportFileSerializer(StrictSerializer):
    file = serializers.FileField()
    kind = serializers.ChoiceField(list(KINDS), required=False, help_text="By default it is found from the headings.")
    encoding = serializers.CharField(required=False, max_length=40, help_text="Of a text file that does not say.")


class ImportSheetSerializer(StrictSerializer):
    use = serializers.BooleanField(required=False)
    header = serializers.ListField(child=serializers.IntegerField(min_value=1), max_length=2, required=False)
    columns = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="A column's letters -> a field, `extra` or `ignore`."
    )


class ImportOptionsSerializer(StrictSerializer):
    kind = serializers.ChoiceField(list(KINDS), required=False, allow_blank=True)
    encoding = serializers.CharField(required=False, allow_blank=True, max_length=40)
    sheets = serializers.DictField(child=ImportSheetSerializer(), required=False, help_text="By the sheet's name.")
    answers = serializers.DictField(
        child=serializers.CharField(), required=False, help_text="A question's key -> the value of one of its choices."
    )


class ImportApplySerializer(StrictSerializer):
    preview = serializers.CharField(default="", help_text="The report's `preview`: import only if it still holds.")
    reason = serializers.CharField(default="", allow_blank=True)
    keep_mapping = serializers.BooleanField(default=False)


class ImportUndoSerializer(StrictSerializer):
    reason = serializers.CharField(default="", allow_blank=True)
    leave_edited = serializers.BooleanField(default=False, help_text="Undo the rest if records were edited since.")


class ImportSerializer(serializers.ModelSerializer):
    class Meta:
        model = Upload
        fields = ["id", "file_name", "sha256", "user", "created_at", "state", "kind", "counts", "applied_at"]
        fields += ["change_id", "undo_change_id"]
        read_only_fields = fields


class ImportReportSerializer(ImportSerializer):
    options = ImportOptionsSerializer(read_only=True)
    report = serializers.SerializerMethodField(
        help_text="`created`, `changed`, `unchanged`, `records`, `skipped_rows`, `warnings`, `questions`, `sheets`, "
        "`problem` and `preview`."
    )

    class Meta(ImportSerializer.Meta):
        fields = [*ImportSerializer.Meta.fields, "options", "report"]

    @extend_schema_field(serializers.DictField())
    def get_report(self, upload: Upload) -> Any:
        return spoken(upload.report)


class ImportViewSet(ProjectViewMixin, mixins.ListModelMixin, GenericViewSet):
    """Files that are imported, or waiting to be."""

    route = "imports"
    queryset = Upload.objects.none()
    lookup_value_regex = "[0-9a-fA-F-]{32,36}"
    parser_classes = [parsers.JSONParser, parsers.MultiPartParser]

    def get_serializer_class(self) -> type[ImportSerializer]:
        return ImportSerializer if self.action == "list" else ImportReportSerializer

    def get_queryset(self) -> QuerySet[Upload]:
        if getattr(self, "swagger_fake_view", False):
            return Upload.objects.none()
        return uploads_for(self.project, self.request.role).defer("report")

    def _to_write(self) -> Upload:
        require_role(self.request, EDITORS)
        return self.get_object()

    def _answer(self, upload: Upload, status: int = 200) -> Response:
        services.preview(upload, self.request.role)
        return Response(ImportReportSerializer(upload).data, status=status)

    @extend_schema(request={"multipart/form-data": ImportFileSerializer})
    def create(self, request: Any) -> Response:
        """Upload a file and get its preview. Nothing is written to the project yet."""
        require_role(request, EDITORS)
        body = self.read(ImportFileSerializer)
        file = body.pop("file")
        check_size(file.size)
        return self._answer(
            services.receive(self.project, request.user, request.role, file.name, file.read(), body), 201
        )

    def retrieve(self, request: Any, pk: str) -> Response:
        return self._answer(self.get_object())

    @extend_schema(request=ImportOptionsSerializer)
    def partial_update(self, request: Any, pk: str) -> Response:
        """Correct the mapping or answer questions. Answers add up; any other option that is sent is replaced."""
        upload, body = self._to_write(), self.read(ImportOptionsSerializer)
        answers = upload.options.get("answers", {}) | body.get("answers", {})
        services.choose(upload, request.role, upload.options | body | {"answers": answers})
        return self._answer(upload)

    def destroy(self, request: Any, pk: str) -> Response:
        """Discard a file that is not imported yet."""
        services.discard(self._to_write(), request.role)
        return Response(status=204)

    @extend_schema(request=ImportApplySerializer)
    @action(detail=True, methods=["post"])
    def apply(self, request: Any, pk: str) -> Response:
        """Import it as one change. 400 while a question is open."""
        upload, body = self._to_write(), self.read(ImportApplySerializer)
        services.apply(upload, request.user, request.role, body["preview"], body["reason"], body["keep_mapping"])
        return self._answer(upload)

    @extend_schema(request=ImportUndoSerializer)
    @action(detail=True, methods=["post"])
    def undo(self, request: Any, pk: str) -> Response:
        """Undo the import as one change. 400, naming the records, if work has been done on them since."""
        upload = self._to_write()
        services.undo(upload, request.user, **self.read(ImportUndoSerializer))
        return self._answer(upload)

    @extend_schema(responses={(200, "application/octet-stream"): bytes})
    @action(detail=True)
    def file(self, request: Any, pk: str) -> FileResponse:
        """The file as it was uploaded."""
        return file_of(self.get_object())


class ImportMappingSerializer(serializers.ModelSerializer):
    class Meta:
        model = SavedMapping
        fields = ["kind", "columns", "levels"]


class ImportMappingViewSet(ProjectViewMixin, mixins.ListModelMixin, GenericViewSet):
    """The corrections that are kept for the next file of each kind."""

    route = "import-mappings"
    queryset = SavedMapping.objects.none()
    serializer_class = ImportMappingSerializer
    lookup_field = "kind"

    def get_queryset(self) -> QuerySet[SavedMapping]:
        fake = getattr(self, "swagger_fake_view", False)
        return SavedMapping.objects.none() if fake else SavedMapping.objects.filter(project=self.project)

    def destroy(self, request: Any, kind: str) -> Response:
        """Forget them."""
        services.forget_mapping(self.project, request.role, self.get_object().kind)
        return Response(status=204)


viewsets: list[type] = [ImportViewSet, ImportMappingViewSet]
