"""The terms of a moved figure that moved most, read from the results that each side has stored.

An assembly's rate is the sum of its lines. A tree's figure is not the sum of its cut sets, which overlap, so they rank
the moves and do not divide the figure. Nothing is calculated here.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from django.utils.translation import gettext as _

from fta.parts.models import Assembly, AssemblyResult, PartResult
from fta.trees.display import refs_in
from fta.trees.models import BasicEvent, Run
from fta.trees.questions import loads
from fta.trees.services.solving import CUT_SETS
from hazardlog.assurance.baselines.comparison.moments import Moment
from hazardlog.core.hashing import canonical
from hazardlog.core.units import format_scientific

#: A smaller part of itself is the rounding of a quadrature, and no move.
_LEAST_MOVE = 1e-9


@dataclass(frozen=True)
class Contribution:
    """A cut set or a line of an assembly. It is 0 on a side that lacks it, and None on one that has no figure for it.

    `measure` is `intensity` (a cut set's mean, per hour), `probability` (its own at the end of the mission) or `rate`.
    """

    name: str
    records: tuple[str, ...]
    measure: str
    before: float | None
    after: float | None

    @property
    def size(self) -> float:
        return abs((self.after or 0.0) - (self.before or 0.0))

    @property
    def heading(self) -> str:
        """For a list of those of its measure."""
        return {
            "intensity": _("Cut sets that moved most, by mean intensity"),
            "probability": _("Cut sets that moved most, by probability at the end"),
            "rate": _("Lines that moved most"),
        }[self.measure]

    @property
    def texts(self) -> list[str]:
        unit = "" if self.measure == "probability" else " /h"
        return [_("not stored") if v is None else format_scientific(v) + unit for v in (self.before, self.after)]

    def __str__(self) -> str:
        return f"{self.name}: {' → '.join(self.texts)}"


@dataclass(frozen=True)
class _Term:
    name: str
    records: tuple[str, ...]
    value: float | None


@dataclass(frozen=True)
class _Sum:
    """`whole` unless there are more terms than are stored."""

    measure: str
    terms: dict[object, _Term]
    whole: bool = True

    def value(self, key: object) -> float | None:
        return self.terms[key].value if key in self.terms else 0.0 if self.whole else None


class Terms:
    """Those of the figures of one moment."""

    def __init__(self, moment: Moment) -> None:
        self.moment = moment

    @cached_property
    def _stored_cut_sets(self) -> dict[str, str]:
        runs = [run for run in self.moment.results(Run) if run.done]
        usual = (Run.Question.CUT_SETS, canonical(CUT_SETS))
        answers = {run.inputs_hash: run.answer for run in runs if (run.question, run.settings) == usual}
        return {str(r.subject_id): answers[r.inputs_hash] for r in runs if r.subject_id and r.inputs_hash in answers}

    @cached_property
    def _events(self) -> dict[str, str]:
        return {held.state["ref"]: pk for pk, held in self.moment.records.items() if held.model is BasicEvent}

    @cached_property
    def _lines(self) -> dict[str, dict[object, _Term]]:
        lines: dict[str, dict[object, _Term]] = defaultdict(dict)
        for model, above in ((PartResult, "assembly"), (AssemblyResult, "parent")):
            for result in self.moment.results(model):
                if held := self.moment.live(pk := str(result.pk)):
                    # A part's result is for its whole quantity, an assembly's for one unit.
                    figures = result.figures.times(held.state["quantity"]) if held.model is Assembly else result.figures
                    lines[held.state[above]][pk] = _Term(str(self.moment[pk]), (pk,), figures.rate)
        return lines

    def _cut_set(self, events: tuple[str, ...], value: float | None) -> _Term:
        members = {name: refs_in(name, self._events) for name in sorted(events)}
        names = [name if refs == [name] else f"{_('Common cause')} {name}" for name, refs in members.items()]
        ids = tuple(self._events[ref] for refs in members.values() for ref in refs)
        return _Term(str(self.moment[ids[0]]) if len(ids) == 1 else " + ".join(names), ids, value)

    def of(self, pk: str, low_demand: bool) -> _Sum | None:
        """None for a study, and for a tree with no stored cut sets."""
        if self.moment.records[pk].model is Assembly:
            return _Sum("rate", self._lines[pk])
        if pk not in self._stored_cut_sets:
            return None
        found = loads(self._stored_cut_sets[pk])
        terms: dict[object, _Term] = {
            frozenset(one.events): self._cut_set(one.events, one.probability if low_demand else one.rate)
            for one in found.listed
        }
        return _Sum("probability" if low_demand else "intensity", terms, len(terms) == found.count)


def contributions(old: Terms, new: Terms, pk: str, low_demand: bool) -> list[Contribution]:
    """Of one tree, gate or assembly, the largest move first. One that is known on one side only ranks by that side."""
    was, now = old.of(pk, low_demand), new.of(pk, low_demand)
    if was is None or now is None:
        return []
    found = (
        Contribution(term.name, term.records, now.measure, was.value(key), now.value(key))
        for key, term in (was.terms | now.terms).items()
    )
    return sorted((one for one in found if one.size > _LEAST_MOVE * (one.before or 0)), key=lambda one: -one.size)
