"""Choose which values of one audit entry to bring back."""

from __future__ import annotations

from typing import Any

from django import forms
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.display import field_label, shown
from hazardlog.core.earlier import earlier_state, is_editable, restore_values
from hazardlog.core.errors import refuse
from hazardlog.core.forms.base import ChangeForm
from hazardlog.core.history import field_changes, labels_in
from hazardlog.core.models import AuditEntry, Record
from hazardlog.core.state import State, completed, differences, flat, snapshot, state_fields

_PREFIX = "value-"


class EarlierValuesForm(ChangeForm):
    """For each field that the entry set: today's value, the one before the entry, or the one that it gave."""

    version = forms.IntegerField(widget=forms.HiddenInput)

    def __init__(self, *args: Any, record: Record, entry: AuditEntry, **kwargs: Any) -> None:
        super().__init__(*args, initial={"version": record.version}, **kwargs)
        self.record, self.now = record, snapshot(record)
        model, after = type(record), earlier_state(record, entry.version)
        before = earlier_state(record, entry.version - 1) if entry.version > 1 else completed(model, {})
        self.labels = labels_in((model, state) for state in (before, after, self.now))
        offers = [
            (entry.version - 1, before, _("Before entry {seq}: {value}")),
            (entry.version, after, _("After entry {seq}: {value}")),
        ]
        for name in differences(before, after):
            choices = [
                (str(version), words.format(seq=entry.seq, value=self._text(name, state)))
                for version, state, words in offers
                if version and (self.is_bound or flat(state).get(name) != flat(self.now).get(name))
            ]
            if choices and is_editable(model, name):
                keep = _("Keep as it is now: {value}").format(value=self._text(name, self.now))
                self.fields[_PREFIX + name] = forms.ChoiceField(
                    label=field_label(model, name),
                    choices=[("now", keep), *choices],
                    initial="now",
                    required=False,
                    widget=forms.RadioSelect,
                )

    def _text(self, name: str, state: State) -> str:
        model = type(self.record)
        field = state_fields(model).get(name)
        if hasattr(field, "itemised"):
            items = [found for found in field_changes(model, self.now, state, self.labels) if found.name == name]
            return "; ".join(f"{item.label} {item.new or _('empty')}" for item in items) or "…"
        return shown(field, flat(state).get(name), self.labels) or _("empty")

    @property
    def has_choices(self) -> bool:
        return any(name.startswith(_PREFIX) for name in self.fields)

    def save(self, change: Change) -> Record:
        chosen = {name: value for name, value in self.cleaned_data.items() if name.startswith(_PREFIX)}
        wanted = {name.removeprefix(_PREFIX): int(value) for name, value in chosen.items() if value.isdigit()}
        if not wanted:
            raise refuse("", _("Choose at least one earlier value."))
        return restore_values(change, self.record, self.cleaned_data["version"], wanted)
