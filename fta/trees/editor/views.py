"""What the editor's script asks for. Each answer is JSON; a refusal has the status 422."""

from __future__ import annotations

import json
from typing import Any
from uuid import UUID

from django.core.exceptions import BadRequest, ValidationError
from django.http import Http404, HttpResponse, JsonResponse
from django.shortcuts import get_object_or_404
from django.template.loader import render_to_string
from django.views.decorators.http import require_POST
from rest_framework import serializers

from fta.trees.editor.commands import TreeEditSerializer, apply
from fta.trees.editor.forms import PanelEventForm, PanelGateForm, Spot
from fta.trees.editor.saving import save
from fta.trees.editor.state import TreeState
from fta.trees.event_data import event_data
from fta.trees.models import BasicEvent, FaultTree, Gate, GateInput
from fta.trees.services import figures_of
from fta.trees.services.network import offers_of
from hazardlog.core.access import ProjectRequest, only_reads, require_role
from hazardlog.core.models import EDITORS
from hazardlog.core.views import posted


class _Wanted(serializers.Serializer):
    folded = serializers.ListField(child=serializers.CharField(), allow_null=True, default=None)
    reveal = serializers.ListField(child=serializers.CharField(), default=list)
    unfold = serializers.CharField(default="")
    light = serializers.ListField(child=serializers.CharField(), default=list)


def _tree(request: ProjectRequest, pk: UUID) -> FaultTree:
    return get_object_or_404(FaultTree.objects.of(request.project), pk=pk)


def _body(request: ProjectRequest, serializer: type[serializers.Serializer]) -> dict[str, Any]:
    try:
        body = serializer(data=json.loads(request.body))
        body.is_valid(raise_exception=True)
    except (ValueError, serializers.ValidationError) as error:
        raise BadRequest(str(error)) from error
    return dict(body.validated_data)


@only_reads
@require_POST
def view(request: ProjectRequest, pk: UUID) -> HttpResponse:
    """It only reads. It is a POST because the list of folded gates can be too long for an address."""
    return JsonResponse(TreeState(_tree(request, pk)).view(**_body(request, _Wanted)))


@only_reads
def drawing(request: ProjectRequest, pk: UUID) -> HttpResponse:
    return TreeState(_tree(request, pk)).download(request.POST.getlist("folded"))


@require_POST
def edit(request: ProjectRequest, pk: UUID) -> HttpResponse:
    require_role(request, EDITORS)
    _tree(request, pk)
    body = _body(request, TreeEditSerializer)
    try:
        return JsonResponse(save(request, body.get("reason", ""), lambda change: apply(change, body)))
    except ValidationError as error:
        return JsonResponse({"refusal": " ".join(error.messages)}, status=422)


def _node(request: ProjectRequest, pk: UUID | None) -> Gate | BasicEvent:
    """Even a retired one, so that saving its form gets the reason and keeps what was typed."""
    gates, events = (model.objects.filter(project=request.project, pk=pk) for model in (Gate, BasicEvent))
    node: Any = gates.first() or events.first()
    if node is None:
        raise Http404
    return node


def _about(tree: FaultTree, node: Gate | BasicEvent) -> dict[str, Any]:
    users = [link.gate for link in GateInput.objects.live().filter(node=node.pk).select_related("gate")]
    if isinstance(node, Gate):
        homes = FaultTree.objects.live().filter(top=node).exclude(pk=tree.pk)
        return {"users": users, "homes": list(homes), "result": figures_of(tree).gates.get(node.ref)}
    offer = offers_of([node.source])[node.source.pk] if node.source else None
    return {"users": users, "data": event_data(node, offer, tree.mission_time)}


def panel(request: ProjectRequest, pk: UUID) -> HttpResponse:
    """The side panel for a gate or event, or for a new one. A POST saves its form."""
    tree, asked = _tree(request, pk), Spot(request.GET)
    if not asked.is_valid():
        raise BadRequest(asked.errors.as_text())
    spot, new = asked.cleaned_data, asked.cleaned_data["new"]
    if new or request.method == "POST":
        require_role(request, EDITORS)
    node = _node(request, spot["gate"] or spot["node"])
    context = {"node": node, "new": new} | ({} if new else _about(tree, node))
    if request.can_edit:
        kind = PanelEventForm if new == "event" or (not new and isinstance(node, BasicEvent)) else PanelGateForm
        initial = {"title": node.title, "description": node.description} if new == "develop" else {}
        options: dict[str, Any] = {"initial": initial} if new else {"record": node}
        form = context["form"] = kind(*posted(request), project=request.project, tree=tree, spot=spot, **options)
        if form.is_bound and (done := form.attempt(lambda: save(request, request.POST.get("reason", ""), form.write))):
            return JsonResponse(done)
    html = render_to_string("trees/editor/panel.html", context, request)
    return JsonResponse({"html": html}, status=422 if request.method == "POST" else 200)
