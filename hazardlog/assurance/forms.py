"""Forms for waivers, signatures and findings. The services decide."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any
from uuid import UUID

from django import forms
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from hazardlog.assurance import services
from hazardlog.assurance.checks import Failure
from hazardlog.assurance.models import Finding, Reply, Signature, SigningPolicy, Stage, Waiver
from hazardlog.core import index
from hazardlog.core.access import ProjectRequest
from hazardlog.core.changes import Change
from hazardlog.core.forms import ChangeForm, RecordForm
from hazardlog.core.models import Cited
from hazardlog.core.rules import kinds_of


class WaiverForm(ChangeForm):
    reason = None  # type: ignore[assignment]
    seen = forms.CharField(widget=forms.HiddenInput)
    justification = forms.CharField(
        label=_("Why it is waived"),
        widget=forms.Textarea,
        help_text=_("The assessor reads this. The waiver lapses when the record or the failure changes."),
    )

    def __init__(self, *args: Any, failure: Failure, **kwargs: Any) -> None:
        earlier = failure.lapsed.justification if failure.lapsed else ""
        super().__init__(*args, initial={"seen": failure.content_hash, "justification": earlier}, **kwargs)
        self.failure = failure

    def save(self, change: Change) -> Waiver:
        # The page that says "changed since" shows the failure as it is now, so the next try is about that one.
        self.data = {**self.data.dict(), "seen": self.failure.content_hash}  # type: ignore[attr-defined]
        return services.waive(change, self.failure, self.cleaned_data["seen"], self.cleaned_data["justification"])


class SignForm(ChangeForm):
    """The page adds a hidden `seen` for each hazard that it shows: its id, a colon and its token."""

    reason = None  # type: ignore[assignment]
    stage = forms.ChoiceField(choices=Stage.choices, widget=forms.HiddenInput)
    remark = forms.CharField(label=_("Remark"), required=False, widget=forms.Textarea({"rows": 1}))
    password = forms.CharField(
        label=_("Your password"), strip=False, widget=forms.PasswordInput({"autocomplete": "current-password"})
    )

    def clean(self) -> None:
        try:
            pairs = (value.split(":") for value in self.data.getlist("seen"))  # type: ignore[attr-defined]
            self.seen = {UUID(pk): token for pk, token in pairs}
        except ValueError as error:
            raise forms.ValidationError(gettext("The page is damaged. Open it again.")) from error

    def save_as(self, request: ProjectRequest) -> Any:
        services.confirm_password(request, request.user, self.cleaned_data["password"])
        return super().save_as(request)

    def save(self, change: Change) -> list[Signature]:
        return services.sign(change, self.cleaned_data["stage"], self.seen, self.cleaned_data["remark"])


class SigningPolicyForm(RecordForm[SigningPolicy]):
    model = SigningPolicy
    show = ("relaxed",)


class FindingForm(RecordForm[Finding]):
    model = Finding
    show = ("subject", "title", "description", "grade", "owner")
    people = ("owner",)

    subject = forms.CharField(label=_("Raised on"), help_text=_("The reference of any record, such as H01, or its id."))

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "subject" in self.fields:
            self.fields["subject"].widget.attrs |= {"data-suggest": " ".join(kinds_of(Cited)), "autocomplete": "off"}
            if given := index.find(self.project, self.initial.get("subject", "")):
                self.initial["subject"] = str(given) if given.ref else f"{given.pk} {given.label}".strip()

    def clean_subject(self) -> UUID:
        """A suggestion is a reference and then a title, and a reference may have spaces of its own."""
        words = self.cleaned_data["subject"].split()[: index.MOST_WORDS]
        for count in range(len(words), 0, -1):
            if found := index.find(self.project, " ".join(words[:count])):
                return found.pk
        raise forms.ValidationError(gettext("There is no such record in this project."))


class ReplyForm(ChangeForm):
    """The button that is pressed gives the step."""

    reason = None  # type: ignore[assignment]
    version = forms.IntegerField(widget=forms.HiddenInput)
    step = forms.ChoiceField(choices=Reply.Step.choices, error_messages={"required": _("Choose one of the buttons.")})
    text = forms.CharField(label=_("Your reply"), widget=forms.Textarea({"rows": 3}))

    def __init__(self, *args: Any, finding: Finding, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.finding = finding

    def save(self, change: Change) -> Reply:
        sent: Mapping[str, Any] = self.cleaned_data
        return services.reply(change, self.finding, sent["step"], sent["text"], sent["version"])
