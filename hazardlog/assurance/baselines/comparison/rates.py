"""The verdicts and rates that moved between two moments, each traced to the inputs that changed under it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cache, cached_property, partial

from django.db import models

from fta.parts.models import Assembly, AssemblyResult, PartResult
from fta.studies.models import Study, StudyResult
from fta.trees.models import FaultTree, Gate, GateInput, Run
from fta.trees.questions import loads
from hazardlog.assurance.baselines.comparison.contributions import Contribution, Terms, contributions
from hazardlog.assurance.baselines.comparison.moments import Moment, Named
from hazardlog.assurance.baselines.comparison.records import RecordDifference, difference
from hazardlog.core.models import Link, Record
from hazardlog.core.resting import Web, path_to, pointers
from hazardlog.core.state import state_fields
from hazardlog.core.translation import say
from hazardlog.core.units import format_exact, format_scientific
from hazardlog.hazards.display import figure_text
from hazardlog.hazards.models import Hazard, Standing

#: The package whose records can move a rate.
_CALCULATING = "fta."
_NOT_INPUTS = {"rate-share", "fault-follow-up"}
_NAMES = {"title", "name", "ref", "position", "element"}
_PART_FIGURES = ("above", "rate", "mttr", "safe", "detected", "undetected", "no_effect", "steady")
_TARGET = {"sil", "thr", "demand_mode", "rate_source"}
_KINDS = [model.kind for model in (Hazard, FaultTree, Gate, Study, Assembly)]
MOST_CONTRIBUTIONS = 3


@dataclass(frozen=True)
class Reading:
    """`value` is a rate per hour or, with `low_demand`, PFDavg. Only a hazard has a `verdict`."""

    value: float | None
    text: str
    low_demand: bool = False
    verdict: str = ""
    limit: float | None = None
    cause: str = ""
    software_version: str = ""


@dataclass(frozen=True)
class Cause:
    """`path` runs from below the record whose rate moved down to above the input."""

    input: RecordDifference
    path: list[Named]


@dataclass(frozen=True)
class MovedRate:
    """Where several inputs changed, `contributions` are the terms that moved most, and their `causes` come first."""

    record: Named
    before: Reading | None
    after: Reading | None
    causes: list[Cause]
    contributions: list[Contribution] = field(default_factory=list)

    @property
    def turned(self) -> bool:
        return (self.before and self.before.verdict) != (self.after and self.after.verdict)

    @property
    def factor(self) -> float | None:
        """After over before, where both are figures of one kind."""
        old, new = self.before, self.after
        if old and new and old.value and new.value is not None and old.low_demand == new.low_demand:
            return new.value / old.value
        return None

    @property
    def by_software(self) -> bool:
        return bool(self.before and self.after and self.before.software_version != self.after.software_version)


def _plain_reading(rate: float | None, probability: float | None, software_version: str) -> Reading:
    if rate is None and probability is not None:
        return Reading(probability, f"PFD {format_scientific(probability)}", True, software_version=software_version)
    return Reading(rate, "" if rate is None else f"{format_scientific(rate)} /h", software_version=software_version)


def _readings(moment: Moment) -> Iterator[tuple[str, Reading]]:
    for standing in moment.results(Standing):
        text, cause = figure_text(standing), say(standing.cause)
        yield (
            str(standing.pk),
            Reading(
                standing.value,
                text,
                standing.low_demand,
                standing.verdict,
                standing.limit,
                cause,
                standing.software_version,
            ),
        )
    for run in moment.results(Run):
        if run.subject_id:
            top = loads(run.summary) if run.summary else None
            rate, probability = (top.mean_rate, top.mean_probability) if top else (None, None)
            yield str(run.subject_id), _plain_reading(rate, probability, run.software_version)
    for study in moment.results(StudyResult):
        chain = study.summary.get("chain", {})
        yield (
            str(study.pk),
            _plain_reading(chain.get("mean_rate"), chain.get("mean_probability"), study.software_version),
        )
    for assembly in moment.results(AssemblyResult):
        yield str(assembly.pk), _plain_reading(assembly.rate, None, assembly.software_version)


@cache
def _no_input(model: type[Record]) -> set[str]:
    """The fields that no calculation reads."""
    fields = state_fields(model)
    if model is Hazard:
        return fields.keys() - _TARGET
    return _NAMES | {name for name, kind in fields.items() if isinstance(kind, models.TextField)}


def _unmoved_parts(old: Moment, new: Moment) -> set[str]:
    """Whatever changed in or above such a part, as a temperature over a supplier's rate, moved nothing through it."""
    was, now = (
        {str(part.pk): [getattr(part, name) for name in _PART_FIGURES] for part in moment.results(PartResult)}
        for moment in (old, new)
    )
    return {pk for pk in was if was[pk] == now.get(pk)}


class _Inputs:
    """What the figures of one moment were worked out from."""

    def __init__(self, moment: Moment, unmoved: set[str]) -> None:
        self.moment = moment
        calculated = {
            pk: held
            for pk, held in moment.records.items()
            if held.model.__module__.startswith(_CALCULATING) and pk not in unmoved
        }
        self.web = Web(calculated, _NOT_INPUTS)
        self.below = cache(self._below)

    @cached_property
    def _trees(self) -> list[str]:
        return [pk for pk, held in self.web.records.items() if held.model is FaultTree]

    def _below(self, pk: str) -> dict[str, str | None]:
        reached = self.web.rests_on(pk)
        if reached and self.web.records[pk].model is Gate:
            # A gate is calculated over the mission time of the trees that use it.
            reached |= {tree: pk for tree in self._trees if pk in self.below(tree)}
        return reached

    def start(self, pk: str) -> str | None:
        held = self.moment.live(pk)
        if held is None:
            return None
        return held.state["rate_source"] if held.model is Hazard else pk


class _Tracer:
    def __init__(self, old: Moment, new: Moment) -> None:
        self.old, self.new = old, new
        unmoved = _unmoved_parts(old, new)
        self.inputs = _Inputs(old, unmoved), _Inputs(new, unmoved)
        self._under = cache(self._changed_under)
        self._changed = cache(self._changed_input)
        self._contributions = cache(partial(contributions, Terms(old), Terms(new)))

    def _changed_input(self, pk: str) -> RecordDifference | None:
        model, state = self.new.records[pk].model, self.new.records[pk].state
        # The first input of such a gate is its premise. For any other gate the order changes no figure.
        ordered = model is GateInput and self.new.records[state["gate"]].state["type"] == Gate.Type.IMPLY
        found = difference(self.old, self.new, pk, _no_input(model) - ({"position"} if ordered else set()))
        if found and not (self.old.live(pk) and self.new.live(pk)):
            # It is its coming or going that counts, and what it is part of is in its path.
            return RecordDifference(
                found.record, found.status, [f for f in found.fields if f.name not in pointers(model)]
            )
        return found

    def _changed_under(self, old_start: str | None, new_start: str | None) -> list[tuple[RecordDifference, list[str]]]:
        starts = zip(self.inputs, (old_start, new_start), strict=True)
        was, now = (inputs.below(start) if start else {} for inputs, start in starts)
        found = []
        for pk in now | was:
            reached = now if pk in now else was
            through = reached[pk]
            # What came or went only because something above it did is told by that one.
            follows = not (pk in was and pk in now) and not (through in was and through in now)
            if not follows and (changed := self._changed(pk)):
                found.append((changed, path_to(reached, pk)[:-1]))
        return found

    def causes(self, pk: str) -> list[Cause]:
        own = self._changed(pk) if self.new.records[pk].model is Hazard else None
        below = self._under(*(inputs.start(pk) for inputs in self.inputs))
        return [
            Cause(changed, [self.new[step] for step in path if step != pk and self._is_step(step)])
            for changed, path in ([(own, []), *below] if own else below)
        ]

    def moved(self, pk: str, before: Reading, after: Reading) -> MovedRate:
        causes, (start, new_start) = self.causes(pk), (inputs.start(pk) for inputs in self.inputs)
        known = None not in (before.value, after.value) and before.low_demand == after.low_demand
        found = self._contributions(start, after.low_demand) if causes[1:] and known and start == new_start else []
        leading = found[:MOST_CONTRIBUTIONS]

        def rank(cause: Cause) -> int:
            ids = {step.id for step in (cause.input.record, *cause.path)}
            return next((n for n, one in enumerate(leading) if ids.intersection(one.records)), len(leading))

        return MovedRate(self.new[pk], *_told_apart(before, after), sorted(causes, key=rank), leading)

    def _is_step(self, pk: str) -> bool:
        """A link, or anything else without a name, adds nothing to a path."""
        return not issubclass(self.new.records[pk].model, Link) and bool(self.new[pk].ref or self.new[pk].label)


def _told_apart(before: Reading, after: Reading) -> tuple[Reading, Reading]:
    """Two figures that differ beyond their fourth digit are shown in full."""
    if before.text != after.text or before.value is None or after.value is None or before.value == after.value:
        return before, after
    short = format_scientific(before.value)
    return (
        replace(before, text=before.text.replace(short, format_exact(before.value))),
        replace(after, text=after.text.replace(short, format_exact(after.value))),
    )


def moved_rates(old: Moment, new: Moment) -> list[MovedRate]:
    """Hazards whose verdict turned, then other hazards, then the trees, studies and assemblies below them."""
    was, now = ({pk: found for pk, found in _readings(moment) if moment.live(pk)} for moment in (old, new))
    tracer, moved = _Tracer(old, new), []
    for pk in new.records:
        before, after = was.get(pk), now.get(pk)
        if before and after:
            if (before.value, before.verdict, before.limit) != (after.value, after.verdict, after.limit):
                moved.append(tracer.moved(pk, before, after))
        elif (only := before or after) and only.verdict and (only.value is not None or only.limit is not None):
            moved.append(MovedRate(new[pk], before, after, []))
    return sorted(moved, key=lambda rate: (_KINDS.index(rate.record.kind), not rate.turned))
