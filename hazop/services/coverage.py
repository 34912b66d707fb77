"""Which element has met which guide word."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from django.db import models
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.positions import position_after
from hazop.models import Deviation, Element, GuideWord, Study


class Result(models.TextChoices):
    DEVIATION = "deviation", gettext_lazy("Deviation found")
    NOTHING_CREDIBLE = "nothing_credible", gettext_lazy("Nothing credible")
    NOT_CONSIDERED = "not_considered", gettext_lazy("Not considered")
    OTHER_SET = "other_set", gettext_lazy("Not in its guide-word set")


@dataclass(frozen=True)
class Pair:
    """A row that says neither a deviation nor "nothing credible" has only been begun, and is not a result."""

    element: Element
    guide_word: GuideWord
    result: Result
    deviations: int
    first_row: Any

    @property
    def key(self) -> str:
        return f"{self.element.pk}:{self.guide_word.pk}"


@dataclass(frozen=True)
class Coverage:
    guide_words: list[GuideWord]
    #: Each element, with a pair for each guide word.
    elements: list[tuple[Element, list[Pair]]]

    @property
    def pairs(self) -> list[Pair]:
        """Those that the study is meant to consider, and any others that it did."""
        return [pair for _element, pairs in self.elements for pair in pairs if pair.result != Result.OTHER_SET]

    @property
    def unconsidered(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.result == Result.NOT_CONSIDERED]

    @property
    def considered(self) -> int:
        return len(self.pairs) - len(self.unconsidered)


def coverage(study: Study) -> Coverage:
    """In three queries. An element whose set has no words is held to all of them, never to none."""
    words = list(study.guide_words.filter(retired=False))
    sets = {word.word_set for word in words} - {""}
    rows: dict[tuple[Any, Any], list[tuple[Any, str, bool]]] = {}
    first_lines = Deviation.objects.live().filter(study=study, continues=None)
    for element_id, word_id, pk, title, nothing in first_lines.values_list(
        "element", "guide_word", "pk", "title", "nothing_credible"
    ):
        rows.setdefault((element_id, word_id), []).append((pk, title, nothing))

    def pair(element: Element, word: GuideWord) -> Pair:
        found = rows.get((element.pk, word.pk), [])
        count = sum(bool(title) for _pk, title, _nothing in found)
        if count:
            result = Result.DEVIATION
        elif any(nothing for _pk, _title, nothing in found):
            result = Result.NOTHING_CREDIBLE
        elif element.word_set in sets and word.word_set != element.word_set:
            result = Result.OTHER_SET
        else:
            result = Result.NOT_CONSIDERED
        return Pair(element, word, result, count, found[0][0] if found else None)

    elements = study.elements.filter(retired=False)
    return Coverage(words, [(element, [pair(element, word) for word in words]) for element in elements])


def record_nothing_credible(change: Change, element: Element, guide_word: GuideWord, comment: str = "") -> Deviation:
    """In the pair's begun row if it has one, or else in a new row below the element's others."""
    rows = Deviation.objects.filter(study=element.study_id, retired__in=[False])
    found = list(Deviation.objects.live().filter(element=element, guide_word=guide_word, continues=None))
    if any(row.title for row in found):
        message = _("“{element}” has a deviation for “{word}” already.")
        raise refuse("", message.format(element=element, word=guide_word))
    if found:
        comment = "\n".join(dict.fromkeys(filter(None, [found[0].comment, comment])))
        return change.update(found[0], nothing_credible=True, comment=comment)
    above = Deviation.objects.live().filter(element=element).last()
    position = position_after(change, rows, above) if above else 0
    values = {"element": element, "guide_word": guide_word, "comment": comment, "position": position}
    return change.create(Deviation, study=element.study_id, nothing_credible=True, **values)
