"""A cell's text as the value of its field. What cannot be read raises `ValidationError`; nothing is guessed."""

from __future__ import annotations

import json
import math
from functools import cache
from typing import Any

from django.conf import settings
from django.core.exceptions import ValidationError
from django.db import models
from django.utils import translation
from django.utils.translation import gettext as _

from fta.parts.models import FailureMode
from hazardlog.core.extras import clean_extra_value
from hazardlog.core.hashing import plain
from hazardlog.core.index import label_key
from hazardlog.core.models import IndexEntry, NumberField
from hazardlog.core.state import State
from hazardlog.hazards.matrix import find_level
from hazardlog.hazards.services.matrix import same_level
from hazop.models import Element
from reports.merge.state import Line, Merge
from reports.reading.account import brief
from reports.reading.cells import Broken, Number, fold, tidy
from reports.workbook.cells import NOT_IN_XML
from reports.workbook.columns import Extra, Field, Inputs, Pointer, Score
from reports.workbook.records import Model
from reports.workbook.registers.worksheets import OfStudy

_YES_NO = {"true": True, "y": True, "x": True, "1": True, "false": False, "n": False, "0": False}


def same(one: Any, other: Any) -> bool:
    """A spreadsheet keeps 15 digits of a number, and an .ods file no more than 20 decimals."""
    if isinstance(one, float) and isinstance(other, float):
        return math.isclose(one, other, rel_tol=2e-14, abs_tol=min(1e-20, abs(one) * 1e-4))
    if isinstance(one, str) and isinstance(other, str):
        # Nor does it keep the characters that XML cannot hold.
        return tidy(NOT_IN_XML.sub("", one)) == tidy(NOT_IN_XML.sub("", other))
    return bool(one == other or (one in (None, "") and other in (None, "")))


def _not_one_of(text: str, choices: Any) -> ValidationError:
    return ValidationError(_("“{text}” is not one of: {choices}.").format(text=brief(text), choices=", ".join(choices)))


@cache
def _choices(model: Model, name: str) -> dict[str, Any]:
    """By label in any of the site's languages, and by code."""
    found: dict[str, Any] = {}
    for language, _name in settings.LANGUAGES:
        with translation.override(language):
            for value, label in Field(model, name).labels.items():
                found |= _YES_NO if isinstance(value, bool) else {}
                found |= {fold(str(value)): value, fold(label): value, fold(label.partition(": ")[2] or label): value}
    return found


def _score(merge: Merge, column: Score, text: str) -> str:
    """A code means what it meant on the exported matrix, even if the project has another by now."""
    levels = column.levels(merge.here)
    then = find_level(getattr(merge.matrix_then, column.scale), text)
    level = same_level(then, levels) if then else find_level(levels, text)
    if level is None:
        raise _not_one_of(text, map(str, levels))
    return str(level) if column.model is FailureMode else level.code


def _of_study(merge: Merge, line: Line, column: OfStudy, text: str) -> str:
    """By the name that it had, or has. A new name is a new element, but the guide words are the study's choice."""
    for records in filter(None, (merge.base, merge.here)):
        for state in records.live(column.target):
            if state["study"] == column.study_id and label_key(state["name"]) == label_key(text):
                return str(state["id"])
    if column.target is not Element:
        raise _not_one_of(text, column.options(merge.here))
    return merge.make(Element, line, study=column.study_id, name=text)


def _pointer(merge: Merge, column: Pointer, text: str) -> str:
    target: Any = column.kind.related_model
    model = None if target is IndexEntry else target
    found = [pk] if (pk := merge.citation(text, model)[0]) else merge.titled(model, text) if model else []
    if len(found) != 1:
        raise ValidationError(_("“{text}” names no record here. Begin with a reference.").format(text=brief(text)))
    return found[0]


def _inputs(text: str, was: State | None) -> dict[str, Any]:
    """A line that reads as it was exported keeps its value."""
    found: dict[str, Any] = {}
    for entry in filter(str.strip, text.split("\n")):
        name, equals, value = (part.strip() for part in entry.partition("="))
        if not equals or name in found:
            raise ValidationError(_("Write each input once, on a line of its own, as name = value."))
        try:
            found[name] = value if was and was["inputs"].get(name) == value else json.loads(value, parse_constant=str)
        except (ValueError, RecursionError):
            found[name] = value
    return found


def _plainly(kind: models.Field[Any, Any], text: str) -> Any:
    if isinstance(kind, NumberField):
        return kind.to_python(float(text) if isinstance(text, Number) and "%" not in text else text)
    if isinstance(kind, models.IntegerField) and isinstance(text, Number) and "%" not in text:
        return kind.to_python(int(float(text)) if float(text).is_integer() else text)
    return plain(kind.to_python(str(text)))


def read_value(merge: Merge, line: Line, column: Field, text: str, was: State | None = None) -> Any:
    """In the form of the audit trail."""
    if isinstance(text, Broken):
        raise ValidationError(
            _("The cell holds an error, or a formula that was never calculated: {text}").format(text=brief(text))
        )
    if isinstance(column, Extra):
        return clean_extra_value(column.extra, text)
    if isinstance(column, Inputs):
        return _inputs(text, was)
    if not text:
        if isinstance(column.kind, models.BooleanField):
            if column.kind.get_default():
                raise _not_one_of(text, column.labels.values())
            return False
        return None if column.kind.null or column.kind.is_relation else ""
    if isinstance(column, Score):
        return _score(merge, column, text)
    if isinstance(column, OfStudy):
        return _of_study(merge, line, column, text)
    if isinstance(column, Pointer):
        return _pointer(merge, column, text)
    if not column.labels:
        return _plainly(column.kind, text)
    if fold(text) not in _choices(column.model, column.key):
        raise _not_one_of(text, column.labels.values())
    return _choices(column.model, column.key)[fold(text)]
