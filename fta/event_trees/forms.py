from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.event_trees.calculation import FAILED, WORKED
from fta.event_trees.models import Barrier, Branch, EventTree
from fta.event_trees.services import Sheet, go_back, shaping
from hazardlog.core.changes import Change
from hazardlog.core.errors import Conflict
from hazardlog.core.forms import ChangeForm, RecordForm
from hazardlog.core.forms.records import RetireForm
from hazardlog.core.messages import InputError
from hazardlog.core.models import Project
from hazardlog.core.rules import kinds_of
from hazardlog.core.state import state_at
from hazardlog.hazards.models import Accident, Hazard, HazardRateSource

SAFE = "safe"


def outcome_choices(project: Project) -> list[tuple[str, Any]]:
    accidents = [(str(accident.pk), str(accident)) for accident in Accident.objects.of(project)]
    return [("", _("No outcome yet")), (SAFE, _("No accident")), *accidents]


def outcome_values(choice: str) -> dict[str, Any]:
    return {"safe": choice == SAFE, "accident": None if choice in ("", SAFE) else choice}


def _if_works(project: Project) -> forms.ChoiceField:
    return forms.ChoiceField(label=_("If it works"), choices=outcome_choices(project), initial=SAFE, required=False)


class EventTreeForm(RecordForm[EventTree]):
    model = EventTree
    show = ("hazard", "ref", "title", "frequency", "data_source", "mission_time", "description")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if not Hazard.objects.of(self.project).exists() and "hazard" in self.fields:
            self.fields["hazard"].help_text = _("The project has no hazard yet. Add one to the hazard log first.")


class BarrierForm(RecordForm[Barrier]):
    model = Barrier
    show = ("title", "source", "measure", "probability", "data_source", "before", "where", "if_works", "description")
    shown_when = {"if_works": ("where", [shaping.AFTER_FAILURES, shaping.EVERYWHERE])}

    before = forms.ChoiceField(label=_("Order among the barriers"), required=False)
    where = forms.ChoiceField(
        label=_("Ask it"),
        choices=[
            (shaping.AFTER_FAILURES, _("Where all earlier barriers have failed")),
            (shaping.EVERYWHERE, _("On every branch")),
            (shaping.NOWHERE, _("Nowhere yet")),
        ],
    )
    if_works = forms.ChoiceField()

    def __init__(self, *args: Any, tree: EventTree | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.tree = tree or kwargs["record"].tree
        self.others = [barrier for barrier in shaping.barriers_of(self.tree.pk) if barrier != self.record]
        places = [(str(one.pk), gettext("Before {barrier}").format(barrier=one)) for one in self.others]
        first = [("", _("Where it is")), ("last", _("Last"))] if self.record else [("last", _("Last"))]
        self.fields["before"] = forms.ChoiceField(
            label=_("Order among the barriers"), choices=[*first, *places], required=False
        )
        self.fields["if_works"] = _if_works(self.project)
        if self.record:
            del self.fields["where"], self.fields["if_works"]

    def kinds(self, name: str) -> Sequence[str]:
        return kinds_of(HazardRateSource)

    def values(self, typed: Any) -> dict[str, Any]:
        if not typed.get("before"):
            return super().values(typed)
        places = [barrier.position for barrier in self.others] or [1.0]
        # Halfway to zero keeps clear of zero itself, which stands for "last".
        places = [0.0 if places[0] > 0 else places[0] - 2, *places, places[-1] + 2]
        at = [*(str(barrier.pk) for barrier in self.others), "last"].index(typed["before"])
        return super().values(typed) | {"position": (places[at] + places[at + 1]) / 2}

    def save(self, change: Change) -> Barrier:
        if self.record:
            return super().save(change)
        typed = self.cleaned_data
        if_works = outcome_values(typed["if_works"])
        return shaping.add_barrier(change, self.tree, typed["where"], if_works, **self.values(typed))


class RemoveBarrierForm(RetireForm):
    record: Barrier

    def save(self, change: Change) -> Barrier:
        return shaping.remove_barrier(change, self.record, self.cleaned_data["version"])


class BranchForm(ChangeForm):
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, branch: Branch, **kwargs: Any) -> None:
        super().__init__(*args, initial={"version": branch.version}, **kwargs)
        self.branch = branch


class AskForm(BranchForm):
    def __init__(self, *args: Any, barrier: Barrier, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.barrier = barrier
        self.fields["if_works"] = _if_works(self.project)

    def save(self, change: Change) -> Branch:
        if_works = outcome_values(self.cleaned_data["if_works"])
        return shaping.ask(change, self.branch, self.barrier, self.cleaned_data["version"], **if_works)


class StopAskingForm(BranchForm):
    keep = forms.ChoiceField(
        label=_("Keep"),
        choices=[(FAILED, _("What follows when it fails")), (WORKED, _("What follows when it works"))],
        help_text=_("The sequences on the other side are retired."),
    )

    def save(self, change: Change) -> Branch:
        shaping.stop_asking(change, self.branch, self.cleaned_data["version"], self.cleaned_data["keep"])
        return self.branch


class GoBackForm(ChangeForm):
    based_on = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, tree: EventTree, to: int, now: int, **kwargs: Any) -> None:
        super().__init__(*args, initial={"based_on": now}, **kwargs)
        self.tree, self.to, self.now = tree, to, now

    def save(self, change: Change) -> EventTree:
        return go_back(change, self.tree, self.to, self.cleaned_data["based_on"])

    def show_refusal(self, error: ValidationError | InputError) -> None:
        """The page now lists what others did meanwhile, so sending it again is a decision."""
        super().show_refusal(error)
        self.data = {**self.data.dict(), "based_on": self.now}  # type: ignore[attr-defined]


def _shown(accident: Any, safe: bool, remark: str) -> dict[str, str]:
    return {"outcome": SAFE if safe else str(accident or ""), "remark": remark}


class OutcomesForm(ChangeForm):
    """The outcomes of all sequences. Only the rows that were changed are written."""

    def __init__(self, data: Any = None, *args: Any, sheet: Sheet, **kwargs: Any) -> None:
        super().__init__(None if data is None else data.copy(), *args, **kwargs)
        self.sheet, choices = sheet, outcome_choices(self.project)
        for sequence in sheet.sequences:
            branch, name = sequence.branch, sequence.name
            outcome = forms.Select({"aria-label": gettext("Outcome of {sequence}").format(sequence=name)})
            remark = forms.TextInput({"aria-label": gettext("Remark on {sequence}").format(sequence=name)})
            self.fields[f"outcome-{branch.pk}"] = forms.ChoiceField(choices=choices, required=False, widget=outcome)
            self.fields[f"remark-{branch.pk}"] = forms.CharField(required=False, widget=remark)
            self.fields[f"version-{branch.pk}"] = forms.IntegerField(widget=forms.HiddenInput)
            now = _shown(branch.accident_id, branch.safe, branch.remark) | {"version": str(branch.version)}
            self.initial = {**self.initial, **{f"{key}-{branch.pk}": value for key, value in now.items()}}
        self.gone = [key for key in self.data if key.startswith("version-") and key not in self.fields]
        for key, value in self.initial.items() if self.is_bound else ():
            # A sequence that somebody has added since the page was opened.
            self.data.setdefault(key, value)  # type: ignore[attr-defined]

    def rows(self) -> Iterator[tuple[Any, ...]]:
        for one in self.sheet.sequences:
            yield one, *(self[f"{key}-{one.branch.pk}"] for key in ("outcome", "remark", "version"))

    def clean(self) -> None:
        if self.gone:
            self.add_error(None, gettext("Sequences were taken away while this page was open. Look at it again."))

    def save(self, change: Change) -> EventTree:
        for branch in (sequence.branch for sequence in self.sheet.sequences):
            typed = {key: self.cleaned_data[f"{key}-{branch.pk}"] for key in ("outcome", "remark")}
            version = self.cleaned_data[f"version-{branch.pk}"]
            was = state_at(branch, version)
            if was is None or typed != _shown(was["accident"], was["safe"], was["remark"]):
                # A new fork changes what the sequence means, so any change to it since is a conflict.
                change.require_unchanged(branch, version)
                change.update(branch, version, remark=typed["remark"], **outcome_values(typed["outcome"]))
        return self.sheet.tree

    def show_conflict(self, conflict: Conflict) -> None:
        branch: Any = conflict.record
        self.data[f"version-{branch.pk}"] = str(branch.version)  # type: ignore[index]
        theirs = dict(outcome_choices(self.project)).get(_shown(branch.accident_id, branch.safe, "")["outcome"])
        message = gettext(
            "{user} changed this sequence meanwhile. It now ends in “{theirs}”. Save again to replace that."
        )
        theirs = ": ".join(filter(None, [str(theirs), branch.remark]))
        self.add_error(f"outcome-{branch.pk}", message.format(user=conflict.changed_by, theirs=theirs))
