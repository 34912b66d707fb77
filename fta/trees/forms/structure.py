"""Forms for trees, gates and their shares of a tolerable rate."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.trees.forms.picker import Picker, WritesMore, node_choices
from fta.trees.models import BasicEvent, FaultTree, Gate, GateInput, RateShare
from fta.trees.services.structure import NODE_KINDS, add_input, require_complete, set_inputs
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.forms import RecordForm
from hazardlog.core.models import Project
from hazardlog.hazards.forms.preview import PreviewsVerdicts


class TreeForm(PreviewsVerdicts, RecordForm[FaultTree]):
    model = FaultTree
    show = ("title", "ref", "mission_time", "top", "thr", "description")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.previews = self.record is not None
        if self.record:
            self.fields["top"].required, self.fields["top"].help_text = True, ""


def _input_ids(gate: Gate | None) -> list[str]:
    links = GateInput.objects.live().filter(gate=gate) if gate else GateInput.objects.none()
    return [str(pk) for pk in links.order_by("position", "created_at", "pk").values_list("node_id", flat=True)]


class GateForm(RecordForm[Gate]):
    """The gate's own fields, for the drawing, where inputs are added one by one."""

    model = Gate
    show: Sequence[str] = (
        "title",
        "ref",
        "type",
        "k",
        "at_most",
        "independence",
        "element",
        "mission_time",
        "description",
    )
    shown_when = {
        "k": ("type", ("vote", "cardinality")),
        "at_most": ("type", ("cardinality",)),
        "condition": ("type", ("inhibit", "imply")),
        "independence": ("type", Gate.COINCIDENT),
    }


class GatePageForm(WritesMore, GateForm):
    """The gate with all its inputs."""

    groups = (
        ("", ("title", "ref", "type", "k", "at_most", "parent")),
        (_("Inputs"), ("inputs", "new_events", "condition", "independence")),
    )

    inputs = forms.MultipleChoiceField(
        label=_("Gates and events"),
        required=False,
        widget=Picker,
        help_text=_("Any of the project's, so a gate of another tree too."),
    )
    new_events = forms.CharField(
        label=_("New basic events"),
        required=False,
        widget=forms.Textarea({"rows": 2}),
        help_text=_("One title on each line. Give them their data afterwards."),
    )
    condition = forms.ChoiceField(
        label=_("Condition"), required=False, help_text=_("The condition of an inhibit gate, or the premise.")
    )
    #: The inputs when the page was opened. They are records of their own, so the gate's version does not cover them.
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.previews = self.record is not None
        current, fields = _input_ids(self.record), dict[str, Any](self.fields)
        choices = node_choices(self.project, NODE_KINDS, current)
        if self.record:
            choices = [choice for choice in choices if choice[0] != str(self.record.pk)]
            self.initial.update(inputs=current, seen=" ".join(current))
            if current and self.record.type in ("inhibit", "imply"):
                self.initial["condition"] = current[-1 if self.record.type == "inhibit" else 0]
        else:
            self.fields["parent"] = parent_field(self.project)
        fields["inputs"].choices, fields["condition"].choices = choices, [("", "---------"), *choices]

    def form_field(self, field: Any) -> forms.Field:
        made = super().form_field(field)
        if field.name == "type":
            made.help_text = _("A transfer gate passes on its one input. NOT logic gives a probability, but no rate.")
        return made

    def _wanted(self, change: Change, gate: Gate) -> list[str]:
        typed, seen = self.cleaned_data, self.cleaned_data["seen"].split()
        wanted = [pk for pk in seen if pk in typed["inputs"]] + [pk for pk in typed["inputs"] if pk not in seen]
        titles = filter(None, map(str.strip, typed["new_events"].splitlines()))
        wanted += [str(change.create(BasicEvent, title=title).pk) for title in titles]
        if gate.type in ("inhibit", "imply") and wanted:
            if not typed["condition"]:
                raise refuse("condition", gettext("Choose which input is the condition."))
            others = [pk for pk in wanted if pk != typed["condition"]]
            wanted = [*others, typed["condition"]] if gate.type == "inhibit" else [typed["condition"], *others]
        current = _input_ids(self.record)
        if wanted == seen:
            return current
        if self.record and current not in (seen, wanted):
            data = self.data = self.data.copy()  # type: ignore[attr-defined]
            data["seen"] = " ".join(current)
            names = dict(node_choices(self.project, NODE_KINDS))
            message = gettext(
                "Somebody changed the inputs meanwhile, to: {theirs}. Save again to replace them with yours."
            )
            raise refuse("inputs", message.format(theirs="; ".join(names[pk] for pk in current) or "–"))
        return wanted

    def save(self, change: Change) -> Gate:
        gate = super().save(change)
        wanted = self._wanted(change, gate)
        require_complete(gate, len(wanted))
        set_inputs(change, gate, [UUID(pk) for pk in wanted])
        join_parent(change, self.cleaned_data.get("parent"), gate)
        return gate


def parent_field(project: Project) -> forms.Field:
    choices = [("", "---------"), *node_choices(project, [Gate.kind])]
    return forms.ChoiceField(label=_("Make it an input of"), required=False, choices=choices)


def join_parent(change: Change, parent: str | None, node: Gate | BasicEvent) -> None:
    """The condition of an inhibit gate stays last."""
    if parent:
        gate = Gate.objects.get(project=change.project, pk=parent)
        first = GateInput.objects.live().filter(gate=gate).first() if gate.type == "inhibit" else None
        try:
            add_input(change, gate, node, first.position - 1 if first else None)
        except forms.ValidationError as error:
            raise refuse("parent", *error.messages) from error


class ShareForm(RecordForm[RateShare]):
    model = RateShare
    show = ("tree", "node", "weight", "keep")

    def kinds(self, name: str) -> tuple[str, ...]:
        return NODE_KINDS
