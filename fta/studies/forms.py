"""The form of a study of any kind, built from the kind's layout."""

from __future__ import annotations

import json
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.text import capfirst
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from fta.studies import links
from fta.studies.cells import Reading, applies, cells_of, link_in, prefix_of, row_numbers
from fta.studies.command import MAX_BYTES, read_studies
from fta.studies.layout import SCALED, Condition, Entry, Section, Sheet, layout_of
from fta.studies.listing import changes
from fta.studies.merging import merged
from fta.studies.models import Study
from fta.studies.reader import COMMON_KEYS, Fields, choice
from fta.studies.services.sources import source_kinds
from fta.studies.services.studies import INPUTS, revise
from hazardlog.core.changes import Change
from hazardlog.core.errors import Conflict, by_field, refuse
from hazardlog.core.forms import ChangeForm, RecordForm
from hazardlog.core.messages import InputError
from hazardlog.core.models import IndexEntry
from hazardlog.core.rules import record_models
from hazardlog.core.translation import say
from hazardlog.hazards.forms.preview import PreviewsVerdicts

#: Before a cell's name, to keep it apart from the record's own fields.
CELL = "in."
NEW_ROW = "NEW"


@dataclass(frozen=True)
class Cell:
    entry: Entry
    name: str
    text: str
    error: str
    condition: str
    applies: bool
    #: The link that it holds, in words.
    link: str


def _condition(when: Condition | None, prefix: str = "") -> str:
    return json.dumps([CELL + prefix + when[0], list(when[1])]) if when else ""


class StudyForm(PreviewsVerdicts, RecordForm[Study]):
    model = Study
    show = ("name", "ref", "notes")

    def __init__(self, *args: Any, study_type: str = "", start: Sheet | None = None, **kwargs: Any) -> None:
        """`start` gives a new study's first inputs."""
        super().__init__(*args, **kwargs)
        self.study_type = self.record.type if self.record else study_type
        self.study_layout = layout_of(self.study_type)
        if self.is_bound:
            self.cells = {name.removeprefix(CELL): self.data[name] for name in self.data if name.startswith(CELL)}
        else:
            self.cells = cells_of(self.study_layout, self.record.inputs if self.record else start or {})
        self.reading: Reading | None = None
        self.fields["notes"].widget.attrs["rows"] = 1
        self.sources = list(
            IndexEntry.objects.filter(project=self.project, kind__in=source_kinds(), retired=False).defer("text")
        )
        diagrams = Study.objects.of(self.project).filter(type=Study.Type.BLOCK_DIAGRAM)
        self.diagrams = list(diagrams.only("ref", "name"))
        self._source_names = {str(source.pk): str(source) for source in [*self.sources, *self.diagrams]}

    def clean(self) -> dict[str, Any] | None:
        self.reading = Reading(self.study_layout, self.cells)
        self._report(self.reading)
        return super().clean()

    def _report(self, reading: Reading) -> None:
        if reading.errors:
            general = gettext("Nothing was saved. See the messages beside the fields.")
            self.add_error(None, say(reading.errors.get("")) or general)

    def _as_typed(self, inputs: Sheet) -> Sheet:
        """What this form would send for those inputs if nothing were edited."""
        return Reading(self.study_layout, cells_of(self.study_layout, inputs)).inputs

    def save(self, change: Change) -> Study:
        assert self.reading is not None
        values = self.values(self.edited())
        if self.record is None:
            return change.create(Study, type=self.study_type, inputs=self.reading.inputs, **values)
        if self.reading.inputs != self._as_typed(self.base().inputs):
            values[INPUTS] = self.reading.inputs
        return revise(change, self.record, self.cleaned_data["version"], **values)

    def show_refusal(self, error: ValidationError | InputError) -> None:
        if self.reading and isinstance(error, InputError) and error.field.startswith(INPUTS):
            self.reading.blame(InputError(error.message, error.field.removeprefix(INPUTS).removeprefix(".")))
            self._report(self.reading)
        else:
            super().show_refusal(error)

    def show_conflict(self, conflict: Conflict) -> None:
        """Say what the other person changed, and keep those of their edits that do not clash."""
        assert self.reading is not None
        current: Any = conflict.record
        base = self.base().inputs
        if base != current.inputs:
            both, _clash = merged(self._as_typed(base), self.reading.inputs, self._as_typed(current.inputs))
            self.cells = cells_of(self.study_layout, both)
            heading = gettext(
                "{user} changed these inputs while you were editing. "
                "Where you changed them too, the form shows yours: save again to replace theirs."
            )
            lines = [
                f"{label}: {old or '–'} → {new or '–'}"
                for label, old, new in changes(self.study_layout, base, current.inputs)
            ]
            self.add_error(None, ValidationError([heading.format(user=conflict.changed_by), *lines]))
        conflict.clashes = [clash for clash in conflict.clashes if clash.field != INPUTS]
        super().show_conflict(conflict)

    def layout(self) -> Iterator[tuple[Any, list[tuple[forms.BoundField, str]]]]:
        """The reason stands beside the save button instead."""
        for title, fields in super().layout():
            yield title, [pair for pair in fields if pair[0].name != "reason"]

    def _cell(self, entry: Entry, prefix: str, cells: dict[str, str]) -> Cell:
        name = prefix + entry.key
        text, words = cells.get(name, entry.default), ""
        if entry.takes and (link := link_in(text)):
            words = links.describe(link, self._source_names.get(link[links.SOURCE], "?"))
        shown = applies(entry.when, cells, prefix)
        return Cell(entry, CELL + name, text, self._error(name), _condition(entry.when, prefix), shown, words)

    def _error(self, name: str) -> str:
        return say(self.reading.errors.get(name)) if self.reading and name else ""

    def _row(self, section: Section, number: str, cells: dict[str, str]) -> dict[str, Any]:
        prefix = prefix_of(section, number)
        return {"number": number, "cells": [self._cell(entry, prefix, cells) for entry in section.entries]}

    def sections(self) -> Iterator[dict[str, Any]]:
        for section in self.study_layout.sections:
            numbers = row_numbers(section, self.cells)
            defaults = {prefix_of(section, NEW_ROW) + entry.key: entry.default for entry in section.entries}
            yield {
                "section": section,
                "name": CELL + section.rows,
                "numbers": " ".join(numbers),
                "rows": [self._row(section, number, self.cells) for number in numbers],
                "new_row": self._row(section, NEW_ROW, defaults),
                "error": self._error(section.rows),
                "condition": _condition(section.when),
                "applies": applies(section.when, self.cells),
            }

    def source_groups(self) -> list[tuple[str, list[IndexEntry]]]:
        ordered = sorted(self.sources, key=lambda entry: (len(entry.ref), entry.ref, entry.label))
        groups = [(kind, [entry for entry in ordered if entry.kind == kind]) for kind in source_kinds()]
        return [
            (str(capfirst(record_models()[kind]._meta.verbose_name_plural)), found) for kind, found in groups if found
        ]

    def takes(self) -> list[tuple[str, str, bool]]:
        """Each figure's key and label, and whether it may have a factor."""
        return [(key, say(take.label), key in SCALED) for key, take in links.TAKES.items()]


class OpenFileForm(ChangeForm):
    file = forms.FileField(
        label=_("JSON file"), help_text=_("As a study's page downloads it, and as “hazardlog calculate” reads it.")
    )

    def save(self, change: Change) -> list[Study]:
        try:
            found = read_studies(self.cleaned_data["file"].read(MAX_BYTES + 1))
        except InputError as error:
            raise refuse("file", error.message) from None
        if not found:
            raise refuse("file", gettext("The file holds no study."))
        return [self._create(change, number, study) for number, study in enumerate(found, 1)]

    def _create(self, change: Change, number: int, study: Any) -> Study:
        try:
            study_type = Study.Type(Fields(study).need("kind", choice(Study.Type.values)))
            inputs = {key: value for key, value in study.items() if key not in COMMON_KEYS}
            name = study.get("name") or study_type.label
            return change.create(Study, type=study_type, name=name, notes=study.get("notes"), inputs=inputs)
        except InputError as error:
            faults = {error.field.removeprefix(f"{INPUTS}."): [say(error.message)]}
        except ValidationError as error:
            faults = by_field(error)
        place = gettext("Study {number}").format(number=number)
        raise refuse("file", *(": ".join(filter(None, [place, key, *said])) for key, said in faults.items()))
