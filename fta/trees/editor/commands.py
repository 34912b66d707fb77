"""One edit of a tree's shape, as the editor's page and the API both ask for it."""

from __future__ import annotations

from typing import Any

from django.utils.translation import gettext as _
from rest_framework import serializers

from fta.trees.editor import edits
from fta.trees.editor.undoing import undo
from hazardlog.core.api import WriteSerializer
from hazardlog.core.changes import Change
from hazardlog.core.models import EDITORS


def _id(help_text: str) -> serializers.UUIDField:
    return serializers.UUIDField(default=None, allow_null=True, help_text=help_text)


class TreeEditSerializer(WriteSerializer):
    edit = serializers.ChoiceField(["move", "reuse", "copy", "take_out", "retire", "undo"])
    link = _id("To move, take out or retire: the gate input.")
    version = serializers.IntegerField(default=None, allow_null=True, help_text="That of `link`.")
    node = _id("To reuse or copy: the gate or event.")
    gate = _id("To move, reuse or copy: the gate that gets the input.")
    before = _id("The input of `gate` that it goes in front of.")
    after = _id("The input of `gate` that it goes behind.")
    change = _id("To undo: the `change` of an earlier answer. Undoing an undo is redo.")


def apply(change: Change, body: dict[str, Any]) -> tuple[str, str]:
    """Returns what was done, and the reference of the gate or event to look at."""
    change.require(EDITORS)
    edit, beside = body["edit"], {"before": body["before"], "after": body["after"]}
    if edit == "undo":
        change.reason = change.reason or _("Undo")
        undo(change, body["change"])
        return change.reason, ""
    if edit in ("reuse", "copy"):
        gate, node = edits.gate_of(change, body["gate"]), edits.node_of(change, body["node"])
        made = edits.copy(change, node) if edit == "copy" else node
        edits.reuse(change, gate, made, **beside)
        said = _("Copied {node} into {gate}.") if edit == "copy" else _("Used {node} in {gate} too.")
        return said.format(node=node.ref, gate=gate.ref), made.ref
    link = edits.seen_link(change, body["link"], body["version"])
    node_ref, gate_ref = link.node.ref, link.gate.ref
    if edit == "move":
        gate = edits.gate_of(change, body["gate"])
        edits.move(change, link, gate, **beside)
        return _("Moved {node} to {gate}.").format(node=node_ref, gate=gate.ref), node_ref
    said = _("Took {node} out of {gate}.").format(node=node_ref, gate=gate_ref)
    change.retire(link)
    if edit == "retire":
        change.reason = change.reason or said
        edits.retire_unused(change, link.node_id)
        said += " " + _("What is no longer used is retired.")
    return said, gate_ref
