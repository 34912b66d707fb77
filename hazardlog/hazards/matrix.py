"""A risk matrix: a table in which the class is looked up, never calculated. Imports no Django."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cache
from importlib import resources
from typing import Any, TypeVar

from hazardlog.core.messages import InputError, Message

TOLERABILITIES = ("intolerable", "undesirable", "tolerable", "negligible")
COLOURS = ("red", "orange", "yellow", "green", "blue", "grey")
DEFAULT_PRESET = "iec-61508-5"
MAX_LEVELS = 12
MAX_CODE = 20


@dataclass(frozen=True)
class Level:
    """One step of the severity or frequency scale. Hazards store its code."""

    code: str
    label: str
    description: str = ""

    def __str__(self) -> str:
        return self.code if self.label in ("", self.code) else f"{self.code} {self.label}"


@dataclass(frozen=True)
class RiskClass(Level):
    tolerability: str = ""
    colour: str = ""


LevelT = TypeVar("LevelT", bound=Level)


@dataclass(frozen=True)
class Matrix:
    """`classes` run from the worst to the best. `cells` has a row for each frequency and a column for each severity."""

    severities: Sequence[Level]
    frequencies: Sequence[Level]
    classes: Sequence[RiskClass]
    cells: Mapping[tuple[str, str], RiskClass]
    severity_first: bool = False

    def classify(self, severity: str, frequency: str) -> RiskClass | None:
        return self.cells.get((severity, frequency))

    def score(self, severity: str, frequency: str) -> str:
        """A cell's name, such as `3B`. A missing half is written `?`."""
        if not (severity or frequency):
            return ""
        parts = [severity or "?", frequency or "?"][:: 1 if self.severity_first else -1]
        runs_together = all(len(part) == 1 for part in parts) and parts[0].isdigit() != parts[1].isdigit()
        return ("" if runs_together else "/").join(parts)

    def cells_of(self, class_code: str) -> list[tuple[str, str]]:
        return [cell for cell, risk_class in self.cells.items() if risk_class.code == class_code]

    def rows(self) -> Iterator[tuple[Level, list[tuple[Level, RiskClass]]]]:
        for frequency in self.frequencies:
            yield frequency, [(severity, self.cells[severity.code, frequency.code]) for severity in self.severities]


def find_level(levels: Sequence[LevelT], text: str) -> LevelT | None:
    """By code, by label or by both, in any letter case. A preset's label is known in each of its languages."""
    wanted = " ".join(text.split()).casefold()
    for name in (lambda level: level.code, str, lambda level: level.label):
        if found := [level for level in levels if name(level).casefold() == wanted]:
            return found[0] if len(found) == 1 else None
    found = [
        level
        for level in levels
        if level.label
        and english_label(wanted.removeprefix(f"{level.code.casefold()} ")).casefold()
        == english_label(level.label).casefold()
    ]
    return found[0] if len(found) == 1 else None


def _levels(kind: type[LevelT], items: Any, field: str) -> list[LevelT]:
    names = {part.name for part in fields(kind)}
    if not isinstance(items, list) or not 1 <= len(items) <= MAX_LEVELS:
        raise InputError(Message("List from 1 to {most} entries.", most=MAX_LEVELS), field)
    levels: list[LevelT] = []
    for number, item in enumerate(items, 1):
        if not isinstance(item, dict) or set(item) - names or not all(isinstance(v, str) for v in item.values()):
            keys = ", ".join(sorted(names))
            raise InputError(Message("Entry {number} must hold text under: {keys}.", number=number, keys=keys), field)
        level = kind(**{"code": "", "label": "", **item})
        if not re.fullmatch(rf"[^\s/]{{1,{MAX_CODE}}}", level.code):
            message = Message(
                "Entry {number} needs a code of up to {most} characters, with no space or slash.",
                number=number,
                most=MAX_CODE,
            )
            raise InputError(message, field)
        if any(other.code.casefold() == level.code.casefold() for other in levels):
            raise InputError(Message("The code {code} is used twice.", code=level.code), field)
        levels.append(level)
    return levels


def read_matrix(definition: Mapping[str, Any]) -> Matrix:
    """From the form of the presets file. `InputError.field` names the part at fault."""
    severities = _levels(Level, definition["severities"], "severities")
    frequencies = _levels(Level, definition["frequencies"], "frequencies")
    classes = {risk_class.code: risk_class for risk_class in _levels(RiskClass, definition["classes"], "classes")}
    for risk_class in classes.values():
        for value, allowed in ((risk_class.tolerability, TOLERABILITIES), (risk_class.colour, COLOURS)):
            if value not in allowed:
                message = Message(
                    "Class {code} needs one of: {allowed}.", code=risk_class.code, allowed=", ".join(allowed)
                )
                raise InputError(message, "classes")
    rows = definition["cells"]
    shape = [len(row) if isinstance(row, list) else 0 for row in rows] if isinstance(rows, list) else []
    if shape != [len(severities)] * len(frequencies):
        raise InputError(Message("The cells need a row for each frequency and a column for each severity."), "cells")
    cells = {}
    for frequency, row in zip(frequencies, rows, strict=True):
        for severity, code in zip(severities, row, strict=True):
            if not isinstance(code, str) or code not in classes:
                message = Message(
                    "The cell of frequency {frequency} and severity {severity} needs a class.",
                    frequency=frequency.code,
                    severity=severity.code,
                )
                raise InputError(message, "cells")
            cells[severity.code, frequency.code] = classes[code]
    return Matrix(severities, frequencies, list(classes.values()), cells, bool(definition.get("severity_first")))


@cache
def _preset_file(name: str) -> dict[str, dict[str, Any]]:
    return dict(json.loads(resources.files("fixtures").joinpath(f"presets/{name}.json").read_text(encoding="utf-8")))


@cache
def presets(language: str | None = None) -> dict[str, dict[str, Any]]:
    """In English, unless the language has a translation. Codes and cells are the same in every language."""
    english = _preset_file("risk-matrices")
    if (words := _preset_file("risk-matrix-translations").get(language or "")) is None:
        return english
    return {
        key: preset
        | words["presets"][key]
        | {
            scale: [level | {"label": words["labels"][level["label"]]} for level in preset[scale]]
            for scale in ("severities", "frequencies", "classes")
        }
        for key, preset in english.items()
    }


@cache
def _english_labels() -> dict[str, str]:
    languages = _preset_file("risk-matrix-translations").values()
    return {label: english for words in languages for english, label in words["labels"].items()}


def english_label(label: str) -> str:
    """What a translated preset's label stands for. Any other label stays as it is."""
    return _english_labels().get(label, label)
