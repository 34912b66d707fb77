"""The one address behind a grid. No request waits for anything: the browser asks again."""

from __future__ import annotations

import json
from typing import TYPE_CHECKING, Any
from uuid import UUID

from django.http import JsonResponse
from django.shortcuts import get_object_or_404
from django.views.decorators.cache import never_cache
from django.views.decorators.csrf import ensure_csrf_cookie
from django.views.decorators.http import require_http_methods
from rest_framework import serializers

from hazardlog.core.access import ProjectRequest
from hazardlog.core.grid.edits import EditShape, apply
from hazardlog.core.models import AuditEntry

if TYPE_CHECKING:
    from hazardlog.core.grid.sheet import Grid

MOST_EDITS = 100


class _Question(serializers.Serializer):
    """`since` asks for changes, `suggest` for a column's records that match `q`, anything else for a page of rows."""

    user = serializers.CharField(required=False)
    since = serializers.IntegerField(min_value=0, max_value=2**62, required=False)
    position = serializers.FloatField(default=0)
    after = serializers.UUIDField(required=False)
    suggest = serializers.CharField(required=False)
    q = serializers.CharField(default="", allow_blank=True)


class _Batch(serializers.Serializer):
    user = serializers.CharField()
    since = serializers.IntegerField(min_value=0, max_value=2**62)
    edits = serializers.ListField(child=EditShape(), max_length=MOST_EDITS)


@never_cache
@ensure_csrf_cookie
@require_http_methods(["GET", "POST"])
def serve(request: ProjectRequest, pk: UUID, grid_class: type[Grid[Any]], owner: Any) -> JsonResponse:
    record = get_object_or_404(owner, project=request.project, pk=pk)
    record.project = request.project
    try:
        body = _Batch(data=json.loads(request.body)) if request.method == "POST" else _Question(data=request.GET.dict())
    except (ValueError, RecursionError) as error:
        return JsonResponse({"errors": str(error)}, status=400)
    if not body.is_valid():
        return JsonResponse({"errors": body.errors}, status=400)
    asked = body.validated_data
    # One person's waiting edits must not be written in the name of the next who signs in at this browser.
    if asked.get("user", request.user.username) != request.user.username:
        return JsonResponse({}, status=401)
    return JsonResponse(_answer(request, grid_class(record), asked))


def _answer(request: ProjectRequest, grid: Grid[Any], asked: dict[str, Any]) -> dict[str, Any]:
    if "edits" in asked:
        return _edited(request, grid, asked)
    if "since" in asked:
        return grid.changes(request, asked["since"])
    if "suggest" in asked:
        column = grid.by_key.get(asked["suggest"])
        return {"lines": column.suggest(grid.project, asked["q"]) if column else []}
    return grid.page((asked["position"], asked["after"]) if "after" in asked else None)


def _edited(request: ProjectRequest, grid: Grid[Any], asked: dict[str, Any]) -> dict[str, Any]:
    results = {}
    failed: set[tuple[UUID, str]] = set()
    for edit in asked["edits"]:
        # What builds on a failed edit is not tried: the browser keeps it.
        if failed & {(edit["row"], ""), (edit["row"], edit["column"])}:
            continue
        result = results[str(edit["id"])] = apply(grid, request.user, edit)
        if result["outcome"] != "saved":
            failed.add((edit["row"], edit["column"]))
        if result["outcome"] == "conflict":
            result["by"] = _last_writer(grid, edit, request.user.username)
        if result["outcome"] == "gone":
            result["by"] = AuditEntry.objects.filter(record_id=edit["row"]).latest("version").user
    grid.forget_columns()
    answer = grid.changes(request, asked["since"])
    # A row goes back with the answer to its edit even if nothing was written, so that the cell never shows old text.
    sent = {row["id"] for row in answer.get("rows", [])}
    rows = [row for row in grid.find({edit["row"] for edit in asked["edits"]} - sent) if not row.retired]
    return answer | {"results": results, "rows": [*answer.get("rows", []), *grid.drawn(rows)]}


def _last_writer(grid: Grid[Any], edit: dict[str, Any], me: str) -> str:
    """The other person who wrote this cell's record, if it was just one since the edit was typed."""
    rows, column = grid.find([edit["row"]]), grid.by_key.get(edit["column"])
    ids = {pk for row in rows for pk in (row.pk, column.holder(row).pk if column else row.pk)}
    entries = AuditEntry.objects.filter(record_id__in=ids, seq__gt=edit["seen"]).exclude(user=me)
    names = set(entries.values_list("user", flat=True))
    return names.pop() if len(names) == 1 else ""
