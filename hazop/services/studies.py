"""Studies, their elements and their guide words."""

from __future__ import annotations

import json
from collections.abc import Sequence
from functools import cache
from importlib import resources
from typing import Any

from django.utils.translation import get_language
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.grid.columns import plain
from hazardlog.core.positions import last_position
from hazardlog.core.rules import Rules, register, register_plain
from hazardlog.core.state import State
from hazop.models import Element, GuideWord, Study

DEFAULT_WORD_SET = "iec-61882"

register_plain(Study)


@cache
def word_sets() -> dict[str, dict[str, Any]]:
    """The presets, by key."""
    text = resources.files("fixtures").joinpath("presets/guide-words.json").read_text(encoding="utf-8")
    return dict(json.loads(text))


def in_language(texts: dict[str, str]) -> str:
    return texts.get(get_language() or "", texts["en"])


def _named(model: Any, study: Study, name: str) -> Any:
    wanted = plain(name)
    found = model.objects.live().filter(study=study).values_list("pk", "name")
    return next((model.objects.get(pk=pk) for pk, other in found if plain(other) == wanted), None)


class _ListRules(Rules[Any]):
    """The worksheet names elements and guide words, so each name stands once in a study."""

    fixed = ("study",)

    def check(self, change: Change, record: Any, before: State | None) -> None:
        twin = _named(self.model, record.study, record.name)
        if twin and twin.pk != record.pk:
            raise refuse("name", _("The study has “{name}” already.").format(name=twin.name))
        if before is None and not record.position:
            record.position = last_position(self.model.objects.live().filter(study=record.study)) + 1


@register
class ElementRules(_ListRules):
    model = Element


@register
class GuideWordRules(_ListRules):
    model = GuideWord


def add_study(change: Change, word_sets: Sequence[str] = (DEFAULT_WORD_SET,), **values: Any) -> Study:
    """A new study with the guide words of these presets."""
    study = change.create(Study, **values)
    for key in word_sets:
        add_guide_words(change, study, key)
    return study


def add_guide_words(change: Change, study: Study, source: str | Study) -> list[GuideWord]:
    """Copy the words of a preset, or of another study, that the study lacks."""
    if isinstance(source, Study):
        words = list(source.guide_words.filter(retired=False).values_list("name", "meaning", "word_set"))
    elif preset := word_sets().get(source):
        words = [(word, in_language(meaning), preset["set"]) for word, meaning in preset["words"].items()]
    else:
        message = _("There is no guide-word set “{key}”. Choose from: {keys}.")
        raise refuse("word_sets", message.format(key=source, keys=", ".join(word_sets())))
    return [
        change.create(GuideWord, study=study, name=name, meaning=meaning, word_set=word_set)
        for name, meaning, word_set in words
        if not _named(GuideWord, study, name)
    ]


def element_named(change: Change, study: Study, name: str) -> Element:
    """The study's element of this name, in any letter case, or else a new one."""
    return _named(Element, study, name) or change.create(Element, study=study, name=name)


def guide_word_named(change: Change, study: Study, name: str) -> GuideWord:
    """The study's guide word of this name, in any letter case, or else a new one."""
    return _named(GuideWord, study, name) or change.create(GuideWord, study=study, name=name)
