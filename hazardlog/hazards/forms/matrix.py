"""The editor of a project's risk matrix."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from django import forms
from django.utils.translation import gettext_lazy as _

from hazardlog.core.changes import Change
from hazardlog.core.forms import ChangeForm
from hazardlog.core.hashing import digest
from hazardlog.hazards.matrix import MAX_LEVELS, Level
from hazardlog.hazards.models import RiskMatrix
from hazardlog.hazards.models.matrix import COLOUR_LABELS, TOLERABILITY_LABELS
from hazardlog.hazards.services.matrix import change_matrix, levels_in_use, same_level

PARTS = {
    "frequencies": ("code", "label", "description"),
    "severities": ("code", "label", "description"),
    "classes": ("code", "label", "tolerability", "colour", "description"),
}
PART_LABELS = {
    "code": _("Code"),
    "label": _("Label"),
    "description": _("Definition"),
    "tolerability": _("Tolerability"),
    "colour": _("Colour"),
}
UNSCORE = "/"


def as_form_data(definition: Mapping[str, Any]) -> dict[str, Any]:
    data = {name: definition[name] for name in ("name", "source", "severity_first")}
    for scale in PARTS:
        for place, level in enumerate(definition[scale]):
            data |= {f"{scale}-{place}-{part}": value for part, value in level.items()} | {
                f"{scale}-{place}-order": place + 1
            }
    classes = [risk_class["code"] for risk_class in definition["classes"]]
    for row, codes in enumerate(definition["cells"]):
        data |= {f"cell-{row}-{column}": str(classes.index(code)) for column, code in enumerate(codes)}
    return data


class MatrixForm(ChangeForm):
    """Each level has a numbered line of the form, and a cell names lines. So renaming or reordering keeps the cells.

    A line with no code and no label is left out, which is how a level is removed. There is always a spare line.
    """

    version = forms.IntegerField(widget=forms.HiddenInput)
    name = forms.CharField(label=_("Name"), max_length=200)
    severity_first = forms.BooleanField(label=_("Name cells by severity first (B3, not 3B)"), required=False)
    source = forms.CharField(label=_("Source"), required=False, widget=forms.Textarea({"rows": 1}))

    def __init__(self, *args: Any, record: RiskMatrix, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.typed: Mapping[str, Any] = self.data if self.is_bound else self.initial
        self.lines = {scale: self._used_lines(scale) for scale in PARTS}
        self.tables = [self._table(scale) for scale in PARTS]
        self.grid = self._grid()
        self.recodings = [
            (scale, level, self._recoding(scale, level))
            for scale, levels in levels_in_use(self.project, record.table()).items()
            for level in levels
            if not same_level(level, self._levels(scale))
        ]

    def _text(self, scale: str, line: int, part: str) -> str:
        return str(self.typed.get(f"{scale}-{line}-{part}", "")).strip()

    def _used_lines(self, scale: str) -> list[int]:
        def order(line: int) -> float:
            text = self._text(scale, line, "order")
            return float(text[:6]) if text.replace(".", "", 1).isdecimal() else MAX_LEVELS + line

        return sorted(
            (n for n in range(MAX_LEVELS) if self._text(scale, n, "code") or self._text(scale, n, "label")), key=order
        )

    def _levels(self, scale: str) -> list[Level]:
        return [Level(self._text(scale, n, "code"), self._text(scale, n, "label")) for n in self.lines[scale]]

    def _add(self, name: str, label: Any, choices: Any = None, css: str = "") -> forms.BoundField:
        attributes = {"aria-label": label, "class": css}
        widget = forms.Select(attributes, [("", ""), *choices]) if choices is not None else forms.TextInput(attributes)
        self.fields[name] = forms.CharField(label=label, required=False, widget=widget)
        return self[name]

    def _table(self, scale: str) -> dict[str, Any]:
        choices = {"tolerability": TOLERABILITY_LABELS.items(), "colour": COLOUR_LABELS.items()}
        labels = {"order": _("Order")} | {part: PART_LABELS[part] for part in PARTS[scale]}
        spare = [line for line in range(MAX_LEVELS) if line not in self.lines[scale]][:2]
        rows = [
            [self._add(f"{scale}-{line}-{part}", label, choices.get(part), part) for part, label in labels.items()]
            for line in self.lines[scale] + spare
        ]
        title = RiskMatrix._meta.get_field(scale).verbose_name  # type: ignore[union-attr]
        return {"title": title, "headings": labels.values(), "rows": rows, "errors": self._add(scale, title)}

    def _grid(self) -> dict[str, Any]:
        classes = [(str(line), self._text("classes", line, "code")) for line in self.lines["classes"]]
        severities = list(zip(self.lines["severities"], self._levels("severities"), strict=True))
        rows = [
            (
                frequency,
                [
                    self._add(f"cell-{row}-{column}", f"{frequency}, {severity}", classes)
                    for column, severity in severities
                ],
            )
            for row, frequency in zip(self.lines["frequencies"], self._levels("frequencies"), strict=True)
        ]
        return {"headings": self._levels("severities"), "rows": rows, "errors": self._add("cells", _("Cells"))}

    def _recoding(self, scale: str, level: Level) -> forms.BoundField:
        choices = [*((new.code, str(new)) for new in self._levels(scale)), (UNSCORE, _("Not scored"))]
        return self._add(f"recode-{scale}-{level.code}", str(level), choices)

    def definition(self) -> dict[str, Any]:
        codes = {str(line): self._text("classes", line, "code") for line in self.lines["classes"]}
        return {
            **{name: self.cleaned_data[name] for name in ("name", "source", "severity_first")},
            **{
                scale: [{part: self._text(scale, n, part) for part in PARTS[scale]} for n in self.lines[scale]]
                for scale in PARTS
            },
            "cells": [
                [codes.get(self.cleaned_data[cell.name]) for cell in cells] for _frequency, cells in self.grid["rows"]
            ],
        }

    def recoding(self) -> dict[str, dict[str, str]]:
        chosen: dict[str, dict[str, str]] = {}
        for scale, level, field in self.recodings:
            if code := self.cleaned_data[field.name]:
                chosen.setdefault(scale, {})[level.code] = "" if code == UNSCORE else code
        return chosen

    def fingerprint(self) -> str:
        """Only what was previewed can be applied."""
        return digest([self.definition(), self.recoding()])

    def save(self, change: Change) -> RiskMatrix:
        return change_matrix(change, self.cleaned_data["version"], self.definition(), self.recoding())
