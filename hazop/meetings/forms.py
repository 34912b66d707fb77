"""Forms for meetings, attendance and the parking lot."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from django import forms
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from hazardlog.core.changes import Change
from hazardlog.core.display import moment
from hazardlog.core.forms import ChangeForm, RecordForm
from hazardlog.core.forms.records import PersonInput
from hazardlog.core.models import Member, User
from hazardlog.core.services.projects import member_names
from hazardlog.core.state import state_fields
from hazop.meetings.models import Attendee, Meeting, MeetingSubject, ParkedItem
from hazop.meetings.services.sittings import worksheet_kinds


class MeetingForm(RecordForm[Meeting]):
    model = Meeting
    show = ("title", "date", "place", "chair", "scribe", "agenda", "notes")
    people = ("chair", "scribe")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.record is None:
            del self.fields["notes"]
            one_sheet: Any = self.form_field(state_fields(MeetingSubject)["worksheet"])
            if by_kind := one_sheet.choices[1:]:
                self.fields["worksheets"] = forms.MultipleChoiceField(
                    choices=by_kind, label=_("Worksheets"), required=False, widget=forms.CheckboxSelectMultiple
                )

    def kinds(self, name: str) -> Sequence[str]:
        return worksheet_kinds()

    def save(self, change: Change) -> Meeting:
        meeting = super().save(change)
        for sheet in self.cleaned_data.get("worksheets", ()):
            change.link(MeetingSubject, meeting=meeting, worksheet=sheet)
        return meeting


class ChildForm(RecordForm[Any]):
    """For a record that is added on its meeting's page, which says which meeting."""

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "meeting" in self.fields and (self.data.get("meeting") or self.initial.get("meeting")):
            self.fields["meeting"].widget = forms.HiddenInput()


class SubjectForm(ChildForm):
    model = MeetingSubject
    show = ("meeting", "worksheet")

    def kinds(self, name: str) -> Sequence[str]:
        return worksheet_kinds()


class AttendeeForm(ChildForm):
    model = Attendee
    show = ("meeting", "name", "role", "presence", "account", "taking_part")
    people = ("name",)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        names = list(Member.objects.of(self.project).values_list("user", flat=True))
        if self.record:
            # Someone who has left the project since keeps their entry.
            names.append(self.record.account_id)
        account: Any = self.fields["account"]
        account.queryset = User.objects.filter(username__in=names)


class ParkedItemForm(ChildForm):
    model = ParkedItem
    show = ("title", "meeting", "status", "outcome")

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if self.record is None:
            del self.fields["status"], self.fields["outcome"]
        else:
            offered = (ParkedItem.State.OPEN, ParkedItem.State.RESOLVED, self.record.status)
            status: Any = self.fields["status"]
            status.choices = [choice for choice in ParkedItem.State.choices if choice[0] in offered]


class StepForm(ChangeForm):
    """Calls `step(change, record, version, ...)` with the form's other fields by name."""

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, record: Any, step: Callable[..., Any], **kwargs: Any) -> None:
        super().__init__(*args, initial={"version": record.version}, **kwargs)
        self.record, self.step = record, step
        del self.fields["reason"]

    def save(self, change: Change) -> Any:
        return self.step(change, self.record, **self.cleaned_data)


class EndForm(StepForm):
    at = forms.DateTimeField(
        label=_("It really ended at"),
        required=False,
        widget=forms.DateTimeInput({"type": "datetime-local"}),
        help_text=_("Only if that was earlier. Edits made after this time are left out of the minutes."),
    )

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        # The server's time zone need not be the room's.
        clock = _("On this site's clock it is now {time}.").format(time=moment(timezone.now()))
        self.fields["at"].help_text = f"{self.fields['at'].help_text} {clock}"


class ResolveForm(StepForm):
    outcome = forms.CharField(label=_("Outcome"), widget=forms.Textarea)


class MakeActionForm(StepForm):
    owner = forms.CharField(label=_("Owner"), required=False)
    due = forms.DateField(label=_("Due"), required=False)

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["owner"].widget = PersonInput(member_names(self.project))
