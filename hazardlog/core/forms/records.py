"""The form for one record. It only reads what was typed: the services decide whether it may be stored."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, Generic, TypeVar

from django import forms
from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.display import shown
from hazardlog.core.errors import Conflict, refuse
from hazardlog.core.extras import extra_fields
from hazardlog.core.forms.base import ChangeForm
from hazardlog.core.hashing import plain
from hazardlog.core.history import labels_in
from hazardlog.core.models import Extensible, ExtraField, IndexEntry, Link, NumberField, Record
from hazardlog.core.models.fields import NumberInput
from hazardlog.core.rules import fixed_fields, record_models
from hazardlog.core.services.projects import member_names
from hazardlog.core.state import EXTRA, flat, rebuild, snapshot, state_fields, state_seen

R = TypeVar("R", bound=Record)


class PersonInput(forms.TextInput):
    """Any name, with the project's members suggested."""

    template_name = "core/person_input.html"

    def __init__(self, names: Sequence[str]) -> None:
        super().__init__({"autocomplete": "off"})
        self.names = names

    def get_context(self, name: str, value: Any, attrs: dict[str, Any] | None) -> dict[str, Any]:
        list_id = f"{name}-people"
        return super().get_context(name, value, {**(attrs or {}), "list": list_id}) | {"names": self.names}


def extra_form_field(field: ExtraField) -> forms.Field:
    options: dict[str, Any] = {"label": field.name, "required": False}
    if field.type == ExtraField.Type.NUMBER:
        return NumberInput(kind=NumberField(), **options)
    if field.type == ExtraField.Type.DATE:
        return forms.DateField(**options)
    if field.type == ExtraField.Type.CHOICE:
        return forms.CharField(widget=forms.Select(choices=[(c, c) for c in ["", *field.choices]]), **options)
    return forms.CharField(widget=forms.Textarea({"rows": 1}), **options)


def _comparable(value: Any) -> Any:
    if isinstance(value, str):
        value = value.replace("\r\n", "\n").replace("\r", "\n")
    value = plain(getattr(value, "username", value.pk) if isinstance(value, models.Model) else value)
    return None if value == "" else value


class RecordForm(ChangeForm, Generic[R]):
    """Name the `model` and the fields to `show`. A field declared on the class replaces the model's own.

    An edit sends only the fields that differ from the version it was based on, so others' edits survive it.
    """

    model: type[R]
    show: Sequence[str]
    #: Text fields that name a person.
    people: Sequence[str] = ()
    #: Whether the project's extra fields follow, where the model takes them.
    with_extra = True

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, record: R | None = None, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.record = record
        fields = state_fields(self.model)
        locked = fixed_fields(self.model)
        for name in self.show:
            if record and name in locked:
                self.fields.pop(name, None)
            elif name not in self.fields:
                self.fields[name] = self.form_field(fields[name])
        if self.with_extra and issubclass(self.model, Extensible):
            for extra in extra_fields(self.project.pk, self.model.kind):
                self.fields[EXTRA + extra.key] = extra_form_field(extra)
        self.order_fields([*self.show, *(name for name in self.fields if name != "reason")])
        if record:
            self.initial = {**self.initial_of(record), "version": record.version}
            self._keep_unlisted_choices()
        else:
            del self.fields["version"]
            if self.add_prefix("reason") not in self.data:
                del self.fields["reason"]

    def initial_of(self, record: R) -> dict[str, Any]:
        """The form's values for a record. Override it together with `values` for fields that the model lacks."""
        return flat(snapshot(record))

    def kinds(self, name: str) -> Sequence[str]:
        """The kinds of record offered by a field that can point at any record. With none, the field is hidden."""
        return ()

    def form_field(self, field: models.Field[Any, Any]) -> forms.Field:
        target = field.related_model
        if target is IndexEntry:
            return self._any_record_field(field)
        options: dict[str, Any] = {}
        if isinstance(target, type) and issubclass(target, Record):
            options["queryset"] = target.objects.of(self.project)
        elif field.name in self.people:
            options["widget"] = PersonInput(member_names(self.project))
        elif isinstance(field, models.TextField) and field.name in ("title", "name"):
            options["widget"] = forms.Textarea({"rows": 1})
        made = field.formfield(**options)
        assert made is not None
        # The browser would cut a longer paste short in silence; the server says that it is too long.
        made.widget.attrs.pop("maxlength", None)
        return made

    def _any_record_field(self, field: models.Field[Any, Any]) -> forms.Field:
        options: dict[str, Any] = {"label": capfirst(field.verbose_name), "required": not field.blank}
        kinds = self.kinds(field.name)
        if not kinds:
            return forms.UUIDField(widget=forms.HiddenInput, **options)
        entries = IndexEntry.objects.filter(project=self.project, kind__in=kinds, retired=False).defer("text")
        groups: dict[str, list[tuple[str, str]]] = {kind: [] for kind in kinds}
        for entry in sorted(entries, key=lambda entry: (len(entry.ref), entry.ref, entry.label)):
            groups[entry.kind].append((str(entry.pk), str(entry)))
        choices = [
            (capfirst(record_models()[k]._meta.verbose_name_plural), found) for k, found in groups.items() if found
        ]
        return forms.ChoiceField(choices=[("", "---------"), *choices], help_text=field.help_text, **options)

    def _keep_unlisted_choices(self) -> None:
        """A value that has since left an extra field's list must not be wiped by saving the form."""
        for name, field in self.fields.items():
            value, widget = self.initial.get(name), field.widget
            if (
                name.startswith(EXTRA)
                and value
                and isinstance(widget, forms.Select)
                and (value, value) not in widget.choices
            ):
                widget.choices = [*widget.choices, (value, value)]

    def values(self, typed: Mapping[str, Any]) -> dict[str, Any]:
        """The record's values for the typed fields: all of them for a new record, else those that were changed."""
        values = {name: value for name, value in typed.items() if name in state_fields(self.model)}
        extra = {name.removeprefix(EXTRA): plain(value) for name, value in typed.items() if name.startswith(EXTRA)}
        return values | ({"extra": extra} if extra else {})

    def base(self) -> R:
        """The record as it was when the page was opened."""
        assert self.record is not None
        version = self.cleaned_data["version"]
        state = state_seen(self.record, version, "")
        return rebuild(self.model, state, id=self.record.pk, project=self.project, version=version)

    def edited(self) -> dict[str, Any]:
        typed = {name: value for name, value in self.cleaned_data.items() if name not in ("version", "reason")}
        if self.record is None:
            return typed
        was = self.initial_of(self.base())
        return {name: value for name, value in typed.items() if _comparable(value) != _comparable(was.get(name))}

    def save(self, change: Change) -> R:
        values = self.values(self.edited())
        if self.record is None:
            return change.create(self.model, **values)
        return change.update(self.record, self.cleaned_data["version"], **values)

    def show_conflict(self, conflict: Conflict) -> None:
        """Show both texts, and move the form on to the current version so that saving again is a decision."""
        current: Any = conflict.record
        if self.record is None or current.pk != self.record.pk:
            super().show_conflict(conflict)
            return
        edited = self.edited()
        data = self.data = self.data.copy()  # type: ignore[attr-defined]
        for name, value in {**self.initial_of(current), "version": current.version}.items():
            if name in self.fields and name not in edited:
                data[self.add_prefix(name)] = "" if value is None else self.fields[name].prepare_value(value)
        labels = labels_in([(self.model, snapshot(current))])
        message = _("{user} changed this while you were editing, to: “{theirs}”. Save again to replace it with yours.")
        for clash in conflict.clashes:
            theirs = shown(state_fields(self.model).get(clash.field), clash.theirs, labels)
            self.show_refusal(refuse(clash.field, message.format(user=conflict.changed_by, theirs=theirs)))


class RetireForm(ChangeForm):
    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, record: Record, **kwargs: Any) -> None:
        super().__init__(*args, initial={"version": record.version}, **kwargs)
        self.record = record
        self.fields["reason"].required = not isinstance(record, Link)

    def save(self, change: Change) -> Record:
        return change.retire(self.record, self.cleaned_data["version"])


class RestoreForm(ChangeForm):
    def __init__(self, *args: Any, record: Record, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.record = record

    def save(self, change: Change) -> Record:
        return change.restore(self.record)
