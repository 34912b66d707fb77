"""The rows of a worksheet: their rules, adding one, and reading them all."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.positions import last_position, position_after
from hazardlog.core.rules import Rules, register
from hazardlog.core.state import State, differences, snapshot
from hazardlog.hazards.models import Accident, Action, Cause, Hazard, HazardOrigin, Measure, Status
from hazardlog.hazards.services.matrix import SCORED, check_scores, matrix_in
from hazardlog.hazards.services.reuse import existing_or_new
from hazop.models import Deviation, DeviationCause, DeviationConsequence, DeviationSafeguard, Element, GuideWord, Study
from hazop.services.hazards import hazards_of, join_hazard
from hazop.services.studies import element_named, guide_word_named

SCORED.append(Deviation)


def _shared(row: Deviation) -> dict[str, Any]:
    return {name: value for name, value in snapshot(row).items() if name in Deviation.SHARED}


@register
class DeviationRules(Rules[Deviation]):
    model = Deviation
    fixed = ("study", "continues")

    def check(self, change: Change, record: Deviation, before: State | None) -> None:
        if record.continues and (before is None or before["retired"]):
            self._continue(record, record.continues)
        for name in ("element", "guide_word", "continues"):
            if (other := getattr(record, name)) and other.study_id != record.study_id:
                raise refuse(name, _("This belongs to another study."))
        if record.nothing_credible and record.title:
            raise refuse("title", _("A row with nothing credible has no deviation. Give the reason as its comment."))
        if record.nothing_credible and hazards_of(record.pk).exists():
            raise refuse("nothing_credible", _("This row leads to a hazard. Take that out of it first."))
        if record.severity or record.frequency:
            check_scores(record, matrix_in(change))
        if before is None and not record.position:
            record.position = self._place(change, record)

    def _continue(self, record: Deviation, line: Deviation) -> None:
        record.continues = first = line.continues or line
        for name in Deviation.SHARED:
            setattr(record, name, getattr(first, name))

    def _place(self, change: Change, record: Deviation) -> float:
        rows = Deviation.objects.filter(study=record.study_id, retired__in=[False])
        if record.continues is None:
            return last_position(rows) + 1
        return position_after(change, rows, record.continues.lines.filter(retired=False).last() or record.continues)

    def after(self, change: Change, record: Deviation, before: State | None) -> None:
        if before is None:
            if record.continues_id:
                for hazard in hazards_of(record.continues_id).exclude(status=Status.CANCELLED):
                    join_hazard(change, record, hazard)
        elif not before["retired"] and set(differences(before, snapshot(record))) & set(Deviation.SHARED):
            for line in [record.continues] if record.continues else record.lines.filter(retired=False):
                line.refresh_from_db()
                change.update(line, **_shared(record))


def add_deviation(
    change: Change,
    study: Study,
    element: Element | str,
    guide_word: GuideWord | str,
    *,
    causes: Iterable[Cause | str] = (),
    consequences: Iterable[Accident | str] = (),
    safeguards: Iterable[Measure | str] = (),
    hazard: Hazard | None = None,
    **values: Any,
) -> Deviation:
    """A new last row. Text names an existing record (by reference or the same words), or else makes a new one.

    `values` are the row's own fields, such as `title`, `nothing_credible`, `comment` and `continues`.
    """
    if isinstance(element, str):
        element = element_named(change, study, element)
    if isinstance(guide_word, str):
        guide_word = guide_word_named(change, study, guide_word)
    row = change.create(Deviation, study=study, element=element, guide_word=guide_word, **values)
    lists: list[tuple[Any, Any, Iterable[Any]]] = [
        (DeviationCause, Cause, causes),
        (DeviationConsequence, Accident, consequences),
        (DeviationSafeguard, Measure, safeguards),
    ]
    for link, model, items in lists:
        for item in items:
            record = existing_or_new(change, model, item) if isinstance(item, str) else item
            change.link(link, deviation=row, **{link.parents[1]: record})
    if hazard:
        join_hazard(change, row, hazard)
    return row


@dataclass
class Line:
    """A row with the live records that it lists."""

    deviation: Deviation
    causes: list[Cause] = field(default_factory=list)
    consequences: list[Accident] = field(default_factory=list)
    safeguards: list[Measure] = field(default_factory=list)
    actions: list[Action] = field(default_factory=list)
    hazards: list[Hazard] = field(default_factory=list)


def lines_of(rows: Any) -> list[Line]:
    """For a queryset of deviations, in six queries."""
    lines = {row.pk: Line(row) for row in rows.select_related("element", "guide_word")}
    lists: list[tuple[str, Any, str, str]] = [
        ("causes", DeviationCause, "deviation", "cause"),
        ("consequences", DeviationConsequence, "deviation", "accident"),
        ("safeguards", DeviationSafeguard, "deviation", "measure"),
        ("hazards", HazardOrigin, "source", "hazard"),
        ("actions", Action, "subject", ""),
    ]
    for name, model, near, far in lists:
        found = model.objects.live().filter(**{f"{near}__in": rows.order_by().values("pk")})
        for link in found.select_related(far) if far else found:
            if line := lines.get(getattr(link, f"{near}_id")):
                getattr(line, name).append(getattr(link, far) if far else link)
    return list(lines.values())


def worksheet(study: Study) -> list[Line]:
    """The study's live rows, in the order of the sheet."""
    return lines_of(Deviation.objects.live().filter(study=study).order_by("position", "pk"))
