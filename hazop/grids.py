"""A study's three grids: the worksheet, its elements and its guide words."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from hazardlog.core.changes import Change
from hazardlog.core.cleaning import clean_text
from hazardlog.core.grid import Cell, Choice, Column, Field, Grid, Linked, Option, RecordChoice, extra_columns
from hazardlog.core.grid.columns import says
from hazardlog.core.grid.links import made_together, retire_unused
from hazardlog.core.models import AuditEntry, Record
from hazardlog.hazards.models import Hazard, HazardOrigin, RiskMatrix, Status, SystemElement
from hazardlog.hazards.services.matrix import matrix_of
from hazardlog.hazards.services.reuse import existing
from hazardlog.hazards.sheet_columns import Actions, Measures, risk_columns
from hazop import services
from hazop.models import Deviation, DeviationCause, DeviationConsequence, DeviationSafeguard, Element, GuideWord
from hazop.services.coverage import Result

#: Typed for a deviation, it means "nothing credible"; typed for a hazard, "make this deviation one".
NOTHING, NEW_HAZARD = "-", "+"


class ElementChoice(RecordChoice):
    def write(self, change: Change, row: Any, was: str, text: str, renames: bool) -> None:
        """A name that was mistyped in this cell goes when it is put right, or coverage would wait for it for ever."""
        element = row.element
        super().write(change, row, was, text, renames)
        made_in = AuditEntry.objects.filter(record_id=element.pk).values("change_id")
        made_with = AuditEntry.objects.filter(change_id__in=made_in).values_list("record_id", flat=True)
        if element.version == 1 and set(made_with[:3]) == {element.pk, row.pk}:
            retire_unused(change, element)


class DeviationText(Column):
    def __init__(self) -> None:
        hint = _("Type a hyphen (-) if the team finds nothing credible. The reason goes in the comment.")
        super().__init__("title", _("Deviation"), width=12, hint=hint, expected=True)

    def cell(self, row: Any) -> Cell:
        return Cell(NOTHING, str(Result.NOTHING_CREDIBLE.label), "neutral") if row.nothing_credible else Cell(row.title)

    def normal(self, text: str) -> str:
        return NOTHING if says(text, Result.NOTHING_CREDIBLE.label) else clean_text(text)

    def values(self, change: Change, text: str) -> dict[str, Any]:
        nothing = self.normal(text) == NOTHING
        return {"title": "" if nothing else text, "nothing_credible": nothing}


class Hazards(Linked):
    def __init__(self) -> None:
        hint = _("+ makes the deviation a hazard. Choose an existing hazard to join it, or type a new one’s text.")
        super().__init__("hazards", _("Hazard"), HazardOrigin, existing, copied=False, width=11, hint=hint)

    def ends(self) -> tuple[str, str]:
        return "source", "hazard"

    def tone(self, record: Any) -> str:
        return "closed" if record.status == Status.CANCELLED else ""

    def write(self, change: Change, row: Any, was: str, text: str, renames: bool) -> None:
        if NEW_HAZARD in was.split("\n"):
            # The browser had not yet heard which hazard its + became.
            was, text = (
                "\n".join(row.title if line == NEW_HAZARD else line for line in lines.split("\n"))
                for lines in (was, text)
            )
        super().write(change, row, was, text, renames)

    def add(self, change: Change, holder: Any, line: str) -> Record:
        if line == NEW_HAZARD:
            # Two people who ask at once mean one hazard.
            made = services.hazards.hazards_of(holder.pk).filter(title=holder.title).first()
            return made or services.make_hazard(change, holder)
        if hazard := self.named(change, line):
            return services.join_hazard(change, holder, hazard)
        return services.make_hazard(change, holder, title=line)

    def drop(self, change: Change, holder: Any, record: Hazard) -> None:
        """A hazard that was made here and never worked on goes too, so that a slip of the hand can be undone."""
        origin = HazardOrigin.objects.live().filter(hazard=record, source=holder.pk).first()
        services.leave_hazard(change, holder, record)
        if origin and record.version == 1 and made_together(origin, record):
            retire_unused(change, record)


def _name(record: Any) -> str:
    return str(record.name)


class WorksheetGrid(Grid[Deviation]):
    model = Deviation
    parent = "study"
    redraw_on = (RiskMatrix.kind,)
    choices_from = (Element.kind, GuideWord.kind)
    empty = gettext_lazy(
        "Type an element and a guide word in the empty row, or paste rows from Excel. "
        "With the elements listed, “Next unconsidered” leads through every guide word."
    )

    def columns(self) -> Sequence[Column]:
        study = self.record
        words = list(study.guide_words.filter(retired=False))
        longest = max((len(part) for word in words for part in word.name.split()), default=0)
        return [
            ElementChoice(
                Deviation,
                "element",
                study.elements.filter(retired=False),
                spell=_name,
                explain=lambda element: {"help": element.design_intent, "group": element.word_set},
                create=lambda change, name: services.element_named(change, study, name),
                required=True,
                carry=True,
                width=8.5,
            ),
            RecordChoice(
                Deviation,
                "guide_word",
                words,
                spell=_name,
                explain=lambda word: {"help": word.meaning, "group": word.word_set},
                required=True,
                width=min(max(6, 1 + 0.55 * longest), 12),
            ),
            DeviationText(),
            Linked("causes", _("Causes"), DeviationCause, existing, width=11, expected=True),
            Linked("consequences", _("Consequences"), DeviationConsequence, existing, width=9, expected=True),
            Measures("safeguards", _("Safeguards"), DeviationSafeguard, width=11, expected=True),
            *(risk_columns(matrix_of(self.project), _("Risk")) if study.ranks_risk else []),
            Actions(width=9),
            Hazards(),
            Field(Deviation, "comment", width=7),
            *extra_columns(self.project, Deviation),
        ]

    def marks(self, row: Deviation) -> dict[str, Any]:
        marks = {"under": row.continues_id, "settled": row.nothing_credible}
        return {name: value for name, value in marks.items() if value}

    def create(self, change: Change, values: dict[str, Any], marks: Mapping[str, Any]) -> Deviation:
        return super().create(change, values | {"continues": marks.get("under")}, marks)

    def restore(self, change: Change, row: Deviation) -> None:
        if row.continues:
            change.restore(row.continues)
        change.restore(row)


class ElementGrid(Grid[Element]):
    model = Element
    parent = "study"
    choices_from = (SystemElement.kind, GuideWord.kind)
    empty = gettext_lazy("List the functions, components or nodes to examine, each with what it is meant to do.")

    def columns(self) -> Sequence[Column]:
        sets = self.record.guide_words.filter(retired=False).exclude(word_set="").values_list("word_set", flat=True)
        hint = _("Leave empty if every guide word applies to it.")
        return [
            Field(Element, "name", required=True, width=14),
            Field(Element, "design_intent", width=24),
            Field(Element, "drawing"),
            Field(Element, "drawing_revision", width=6),
            Choice("word_set", _("Guide-word set"), map(Option, dict.fromkeys(sets)), width=8, hint=hint),
            RecordChoice(Element, "system_element", SystemElement.objects.of(self.project), width=12),
        ]


class GuideWordGrid(Grid[GuideWord]):
    model = GuideWord
    parent = "study"
    empty = gettext_lazy("Add a set of guide words, or type your own.")

    def columns(self) -> Sequence[Column]:
        hint = _("An element can be held to the words of one set only.")
        return [
            Field(GuideWord, "name", required=True),
            Field(GuideWord, "meaning", width=36),
            Field(GuideWord, "word_set", carry=True, hint=hint),
        ]
