"""A block diagram becomes a stored fault tree."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any
from uuid import UUID

from django import forms
from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils.translation import gettext as _

from fta.studies.layout import as_list
from fta.studies.links import SOURCE, is_link
from fta.studies.models import Study, StudyResult
from fta.studies.services.sources import read_factor
from fta.trees.models import BasicEvent, FaultTree, Gate
from fta.trees.services import set_inputs
from hazardlog.core.access import ProjectRequest, require_role
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.forms import ChangeForm
from hazardlog.core.furniture import panel
from hazardlog.core.models import EDITORS
from hazardlog.core.views.pages import form_page, posted

_GATES = {"or": Gate.Type.OR, "and": Gate.Type.AND, "atleast": Gate.Type.VOTE}


def _linked_units(block: dict[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    if is_link(block.get("rate")):
        yield block["name"].strip(), block["rate"]
    for key in ("series", "parallel", "of"):
        for child in as_list(block.get(key)):
            yield from _linked_units(child)


def _following(link: dict[str, Any]) -> dict[str, Any]:
    """The values with which a basic event takes the same figure as the link."""
    factor = read_factor(link.get("factor", 1))
    return {"source": link[SOURCE], "takes": link["take"], "factor": None if factor == 1 else factor}


def make_fault_tree(change: Change, study: Study, version: int) -> FaultTree:
    """The tree is a copy of the diagram's logic. Its events follow the parts that the diagram's units follow."""
    change.require_unchanged(Study.objects.get(pk=study.pk), version)
    change.follow()
    stored = StudyResult.objects.get(study=study)
    if cause := stored.stopped_by:
        raise refuse("", cause)
    logic, links = stored.result["fault_tree"], dict(_linked_units(study.inputs["diagram"]))
    nodes: dict[str, Any] = {}
    for event in logic["events"]:
        name = event["name"]
        values = _following(links[name]) if name in links else {"rate": event["rate"], "data_source": str(study)}
        nodes[name] = change.create(BasicEvent, title=_("{name} fails").format(name=name), **values)
    # Each gate is listed before its inputs.
    for gate in reversed(logic["gates"]):
        title = _("{name} fails").format(name=study.name if gate["name"] == logic["top"] else gate["name"])
        k = gate["min"] if gate["type"] == "atleast" else None
        nodes[gate["name"]] = change.create(Gate, title=title, type=_GATES[gate["type"]], k=k)
        set_inputs(change, nodes[gate["name"]], [nodes[name] for name in gate["inputs"]])
    note = _("Made from version {version} of {study}.").format(version=version, study=study)
    top, mission_time = nodes[logic["top"]], stored.result["mission_time"]
    return change.create(FaultTree, title=top.title, description=note, top=top, mission_time=mission_time)


class FaultTreeForm(ChangeForm):
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, study: Study, **kwargs: Any) -> None:
        super().__init__(*args, initial={"version": study.version}, **kwargs)
        self.study = study

    def save(self, change: Change) -> FaultTree:
        return make_fault_tree(change, self.study, self.cleaned_data["version"])


def page(request: ProjectRequest, pk: UUID) -> HttpResponse:
    study = get_object_or_404(Study.objects.of(request.project), type=Study.Type.BLOCK_DIAGRAM, pk=pk)
    require_role(request, EDITORS)
    return form_page(
        request,
        FaultTreeForm(*posted(request), project=request.project, study=study),
        _("Make a fault tree of {study}").format(study=study),
        study.get_absolute_url(),
        then=FaultTree.get_absolute_url,
        button=_("Make a fault tree"),
        intro=_(
            "Series becomes OR, parallel becomes AND, and k out of n becomes a voting gate. The events follow the same "
            "parts as the units do. Later edits of the diagram do not change the tree."
        ),
    )


@panel(Study, "bridges/fault_tree_button.html", place="study-actions")
def button(request: ProjectRequest, study: Study) -> dict[str, Any] | None:
    return {} if request.can_edit and study.type == Study.Type.BLOCK_DIAGRAM and not study.retired else None
