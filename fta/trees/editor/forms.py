"""The forms of gates and events as the side panel has them: saving a new one also gives it its place."""

from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from fta.trees.editor import edits
from fta.trees.forms import EventForm, GateForm
from fta.trees.models import FaultTree
from hazardlog.core.changes import Change
from hazardlog.core.forms import RecordForm


class Spot(forms.Form):
    """Which form the panel shows: that of `node`, or that of a `new` gate or event and where it will go."""

    node = forms.UUIDField(required=False)
    new = forms.ChoiceField(choices=[(way, way) for way in ("event", "gate", "above", "develop")], required=False)
    gate = forms.UUIDField(required=False)
    link = forms.UUIDField(required=False)
    version = forms.IntegerField(required=False)


class _InPanel(RecordForm[Any]):
    def __init__(self, *args: Any, tree: FaultTree, spot: dict[str, Any], **kwargs: Any) -> None:
        super().__init__(*args, auto_id="node-%s", **kwargs)
        self.tree, self.spot = tree, spot

    def save(self, change: Change) -> Any:
        node, spot = super().save(change), self.spot
        if spot["new"] == "above":
            link = edits.seen_link(change, spot["link"], spot["version"]) if spot["link"] else None
            edits.insert_above(change, self.tree, link, node, spot["version"] or 0)
        elif spot["new"] == "develop":
            edits.develop(change, edits.node_of(change, spot["node"]), node)
        elif spot["new"]:
            edits.put(change, edits.gate_of(change, spot["gate"]), node.pk)
        return node

    def write(self, change: Change) -> tuple[str, str]:
        """Save; returns what was done, and the reference of the gate or event."""
        ref = self.save(change).ref
        return (_("Changed {node}.") if self.record else _("Added {node}.")).format(node=ref), ref


class PanelGateForm(_InPanel, GateForm):
    pass


class PanelEventForm(_InPanel, EventForm):
    pass
