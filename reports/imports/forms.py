"""The forms of the import pages."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any

from django import forms
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from hazardlog.core.forms.base import PageForm
from hazardlog.core.hashing import digest
from hazardlog.core.translation import say
from reports.imports.reporting import Report
from reports.reading.account import TOPICS
from reports.reading.kinds import EXTRA, IGNORE, KINDS

QUESTIONS_SHOWN = 300
ENCODINGS = {
    "utf-8": "UTF-8",
    "cp949": "CP949 (한국어)",
    "cp1252": "Windows-1252",
    "cp1250": "Windows-1250",
    "cp1251": "Windows-1251",
    "cp1253": "Windows-1253",
    "cp932": "Shift JIS (CP932)",
    "gbk": "GBK",
    "cp850": "CP850 (DOS)",
    "mac-roman": "Mac Roman",
}


def kinds() -> list[tuple[str, str]]:
    return [(key, say(kind.label)) for key, kind in KINDS.items()]


def field_choices(kind: str) -> list[tuple[str, str]]:
    own = [(name, say(field.label)) for name, field in KINDS[kind].fields.items()]
    return [(EXTRA, _("Keep as an extra field")), (IGNORE, _("Do not read")), *own]


class UploadForm(PageForm):
    file = forms.FileField(
        label=gettext_lazy("File"),
        widget=forms.FileInput({"accept": ".xlsx,.xlsm,.xls,.ods,.csv,.tsv,.txt,.opha,.json"}),
    )
    encoding = forms.ChoiceField(
        label=gettext_lazy("Encoding of a text file"),
        required=False,
        choices=[("", gettext_lazy("Find it from the file")), *ENCODINGS.items()],
    )


class UndoForm(PageForm):
    reason = forms.CharField(label=gettext_lazy("Reason"), required=False)


class HeaderField(forms.CharField):
    def to_python(self, value: Any) -> Any:
        text = super().to_python(value) or ""
        if not re.fullmatch(r"(?:[0-9]{1,7}(?:\s*[-–,+ ]\s*[0-9]{1,7})?)?", text):
            raise forms.ValidationError(_("Give one row, such as 3, or two, such as 3-4."))
        return sorted(set(map(int, re.findall("[0-9]+", text))))


class ChoicesForm(PageForm):
    """The mapping and the answers. Only what differs from what the page showed is taken as a choice."""

    reason = forms.CharField(label=gettext_lazy("Reason"), required=False)
    keep_mapping = forms.BooleanField(
        label=gettext_lazy("Keep my corrections for the next file"), required=False, initial=True
    )
    seen = forms.CharField(widget=forms.HiddenInput, required=False)

    def __init__(self, data: Any, report: Report, options: dict[str, Any]) -> None:
        super().__init__(data)
        self.report, self.options = report, options
        self.fields["seen"].initial = report["preview"]
        if report["sheets"]:
            self._select("kind", _("Kind"), kinds(), report["kind"])
        if report["encoding"]:
            names = {report["encoding"]: report["encoding"].upper()} | ENCODINGS
            self._select("encoding", _("Encoding"), list(names.items()), report["encoding"])
        for number, sheet in enumerate(report["sheets"]):
            self.fields[f"use-{number}"] = forms.BooleanField(label=_("Read"), required=False, initial=sheet["use"])
            self.fields[f"header-{number}"] = HeaderField(
                label=_("Header in row"),
                required=False,
                initial="-".join(map(str, sheet["header"])),
                widget=forms.TextInput({"size": 5}),
            )
            for column in self._columns(sheet):
                name = f"column-{number}-{column['column']}"
                self._select(name, column["heading"], field_choices(report["kind"]), column["field"])
        self.shown = report["questions"][:QUESTIONS_SHOWN]
        for question in self.shown:
            choices = [(choice["value"], say(choice["label"])) for choice in question["choices"]]
            self._select(_name(question), say(question["text"]), choices, question["answer"])
            if question["default"] is None:
                self.fields[_name(question)].widget = forms.RadioSelect(choices=choices)

    def _select(self, name: str, label: str, choices: list[tuple[str, str]], initial: str | None) -> None:
        self.fields[name] = forms.ChoiceField(label=label, choices=choices, initial=initial, required=False)

    def _columns(self, sheet: dict[str, Any]) -> list[dict[str, Any]]:
        """While no sheet is understood, any may be the one to map."""
        unknown = not any(each["use"] for each in self.report["sheets"])
        return list(sheet["columns"]) if sheet["use"] or unknown else []

    def sheets(self) -> Iterator[dict[str, Any]]:
        for number, sheet in enumerate(self.report["sheets"]):
            columns = [c | {"input": self[f"column-{number}-{c['column']}"]} for c in self._columns(sheet)]
            if sheet["rows"]:
                yield sheet | {"columns": columns, "read": self[f"use-{number}"], "rows_of": self[f"header-{number}"]}

    def topics(self) -> Iterator[tuple[str, list[dict[str, Any]]]]:
        for topic in dict.fromkeys(question["topic"] for question in self.shown):
            yield say(TOPICS[topic]), [q | {"input": self[_name(q)]} for q in self.shown if q["topic"] == topic]

    def _chosen(self, name: str) -> Any:
        value = self.cleaned_data.get(name)
        return value if value and value != self.fields[name].initial else None

    def chosen_options(self) -> dict[str, Any]:
        options = dict(self.options)
        answers = {question["key"]: answer for question in self.shown if (answer := self._chosen(_name(question)))}
        if answers:
            options["answers"] = options.get("answers", {}) | answers
        if anew := {name: value for name in ("kind", "encoding") if (value := self._chosen(name))}:
            # The columns were chosen for another reading of the file.
            return options | anew | {"sheets": {}}
        for number, sheet in enumerate(self.report["sheets"]):
            before = options.get("sheets", {}).get(sheet["name"], {})
            if sheet["rows"] and (choice := self._sheet_choice(number, sheet, dict(before))) != before:
                options |= {"kind": self.report["kind"], "sheets": options.get("sheets", {}) | {sheet["name"]: choice}}
        return options

    def _sheet_choice(self, number: int, sheet: dict[str, Any], choice: dict[str, Any]) -> dict[str, Any]:
        if (use := self.cleaned_data[f"use-{number}"]) != sheet["use"]:
            choice["use"] = use
        if (header := self.cleaned_data[f"header-{number}"]) != sheet["header"]:
            return choice | {"header": header, "columns": {}}
        letters = (column["column"] for column in self._columns(sheet))
        if columns := {each: name for each in letters if (name := self._chosen(f"column-{number}-{each}"))}:
            choice["columns"] = choice.get("columns", {}) | columns
        return choice


def _name(question: dict[str, Any]) -> str:
    return f"answer-{digest(question['key'])[:12]}"
