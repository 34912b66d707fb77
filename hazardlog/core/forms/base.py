"""What all forms share: their layout, and how a refused write comes back to them."""

from __future__ import annotations

import copy
import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from hazardlog.core.access import ProjectRequest, change_by
from hazardlog.core.changes import Change
from hazardlog.core.errors import Conflict, by_field
from hazardlog.core.messages import InputError
from hazardlog.core.models import Project
from hazardlog.core.translation import say


class PageForm(forms.Form):
    """Rendered by `{{ form }}`."""

    template_name = "core/form_fields.html"
    required_css_class = "required"
    #: (title, field names). Fields that are not named follow at the end.
    groups: Sequence[tuple[Any, Sequence[str]]] = ()
    #: field -> (another field, its values for which the first is shown)
    shown_when: Mapping[str, tuple[str, Sequence[str]]] = {}

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.label_suffix = ""

    def layout(self) -> Iterator[tuple[Any, list[tuple[forms.BoundField, str]]]]:
        left = {field.name: field for field in self.visible_fields()}
        for title, names in [*self.groups, ("", sorted(left, key=lambda name: name == "reason"))]:
            if fields := [(left.pop(name), self._condition(name)) for name in names if name in left]:
                yield title, fields

    def _condition(self, name: str) -> str:
        widget = self.fields[name].widget
        if isinstance(widget, forms.Textarea) and widget.attrs.get("rows") == "10":
            widget.attrs["rows"] = 3
        if type(widget) is forms.DateInput:
            widget.input_type, widget.format = "date", "%Y-%m-%d"
        if name not in self.shown_when:
            return ""
        other, values = self.shown_when[name]
        return json.dumps([self.add_prefix(other), [str(value) for value in values]])

    def show_refusal(self, error: ValidationError | InputError) -> None:
        """Put each message beside its field, or above the form if it has no such field."""
        errors = {error.field: [say(error.message)]} if isinstance(error, InputError) else by_field(error)
        for name, messages in errors.items():
            visible = name in self.fields and not self.fields[name].widget.is_hidden
            self.add_error(name if visible else None, ValidationError(messages))


class ChangeForm(PageForm):
    """A form that writes to a project. Give it fields and a `save`; `submit` does the rest."""

    reason = forms.CharField(label=_("Reason"), required=False, help_text=_("Kept in the audit trail."))

    def __init__(self, *args: Any, project: Project, **kwargs: Any) -> None:
        self.project = project
        super().__init__(*args, **kwargs)

    def save(self, change: Change) -> Any:
        """Call the services, and return something other than None."""
        raise NotImplementedError

    def submit(self, request: ProjectRequest) -> Any:
        """What `save` returned; or None, with nothing written, the errors in place and the typed text kept."""
        return self.attempt(lambda: self.save_as(request))

    def attempt(self, write: Callable[[], Any]) -> Any:
        if self.is_valid():
            try:
                return write()
            except (ValidationError, InputError) as error:
                self.show_refusal(error)
            except Conflict as conflict:
                self.show_conflict(conflict)
        return None

    def save_as(self, request: ProjectRequest) -> Any:
        with change_by(request, self.cleaned_data.get("reason", "")) as change:
            return self.save(change)

    def show_refusal(self, error: ValidationError | InputError) -> None:
        """A form that does not usually ask for a reason does so once a write is refused for want of one."""
        if isinstance(error, ValidationError) and "reason" in by_field(error):
            self.fields.setdefault("reason", copy.deepcopy(ChangeForm.declared_fields["reason"]))
        super().show_refusal(error)

    def show_conflict(self, conflict: Conflict) -> None:
        data = self.data = self.data.copy()  # type: ignore[attr-defined]
        data[self.add_prefix("version")] = str(conflict.record.version)
        message = gettext("{user} changed {record} while this page was open. Look at it again before you go on.")
        self.add_error(None, message.format(user=conflict.changed_by, record=conflict.record))
