"""Event trees as they are read: sequences and outcomes, with their stored frequencies per hour."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

from fta.engine.model import listed
from fta.event_trees.calculation import FAILED, Answer, total
from fta.event_trees.models import Barrier, Branch, Calculation, EventTree
from hazardlog.core.batches import batches
from hazardlog.core.messages import Message
from hazardlog.hazards.models import Accident, Hazard, Status


@dataclass(frozen=True)
class Step:
    """`chance` is that of this step, given the hazard and the steps before it."""

    barrier: Barrier
    failed: bool
    chance: float | None


@dataclass(frozen=True)
class Sequence:
    name: str
    branch: Branch
    steps: list[Step]
    frequency: float | None
    cause: Message | None


@dataclass(frozen=True)
class Outcome:
    """With no `accident`, it is the sequences that end without one."""

    accident: Accident | None
    sequences: list[str]
    frequency: float | None
    cause: Message | None


@dataclass
class Sheet:
    tree: EventTree
    barriers: list[Barrier] = field(default_factory=list)
    branches: dict[str, Branch] = field(default_factory=dict)
    calculation: Calculation | None = None

    @property
    def out_of_date(self) -> bool:
        return bool(self.calculation and not self.calculation.answer)

    @cached_property
    def answer(self) -> Answer:
        if self.calculation is None:
            return Answer(0.0, cause=Message("No result is kept for this event tree."))
        if self.out_of_date:
            return Answer(0.0, cause=Message("Its inputs have changed, and it is being calculated again."))
        return Answer.from_text(self.calculation.answer)

    @cached_property
    def steps(self) -> dict[str, Step]:
        """The last step of each path."""
        barriers = {barrier.pk: barrier for barrier in self.barriers}
        asked = {path: self.branches[path[:-1]].asks_id for path in self.branches if path}
        return {
            path: Step(barriers[pk], path[-1] == FAILED, self.answer.chance(path)) for path, pk in asked.items() if pk
        }

    @cached_property
    def sequences(self) -> list[Sequence]:
        ends = sorted((path for path, branch in self.branches.items() if not branch.asks_id), reverse=True)
        return [
            Sequence(
                f"S{number}",
                self.branches[path],
                [self.steps[path[: count + 1]] for count in range(len(path))],
                self.answer.frequencies.get(path),
                self.answer.cause or self.answer.causes.get(path),
            )
            for number, path in enumerate(ends, 1)
        ]

    @cached_property
    def undecided(self) -> Message | None:
        """Such a sequence might end in any accident, so no accident's frequency is known."""
        names = [one.name for one in self.sequences if not (one.branch.accident_id or one.branch.safe)]
        return Message("These sequences have no outcome yet: {names}.", names=listed(names)) if names else None

    def outcome(self, accident: Accident | None) -> Outcome:
        ends = [s for s in self.sequences if (s.branch.accident_id == accident.pk if accident else s.branch.safe)]
        cause = next((one.cause for one in ends if one.cause), self.undecided)
        return Outcome(accident, [one.name for one in ends], None if cause else total(s.frequency for s in ends), cause)

    @cached_property
    def outcomes(self) -> list[Outcome]:
        accidents = {one.branch.accident: None for one in self.sequences if one.branch.accident}
        return [found for found in map(self.outcome, [*accidents, None]) if found.sequences]


def sheets_of(trees: Iterable[EventTree]) -> list[Sheet]:
    sheets = {tree.pk: Sheet(tree) for tree in trees}
    for ids in batches(sheets):
        for barrier in Barrier.objects.live().filter(tree__in=ids).select_related("source", "measure"):
            sheets[barrier.tree_id].barriers.append(barrier)
        for branch in Branch.objects.live().filter(tree__in=ids).select_related("accident"):
            sheets[branch.tree_id].branches[branch.path] = branch
        for calculation in Calculation.objects.filter(tree__in=ids).defer("inputs"):
            sheets[calculation.tree_id].calculation = calculation
    return list(sheets.values())


@dataclass(frozen=True)
class AccidentTotal:
    """`uncounted` are the hazards that lead to the accident with no sequence of an event tree to say how often."""

    parts: list[tuple[Sheet, Outcome]]
    frequency: float | None
    uncounted: list[Hazard]


def accident_total(accident: Accident) -> AccidentTotal:
    """The sum over its hazards, but for those that are cancelled."""
    ending = Branch.objects.live().filter(accident=accident).values("tree")
    trees = EventTree.objects.live().filter(pk__in=ending).exclude(hazard__status=Status.CANCELLED)
    parts = [(sheet, sheet.outcome(accident)) for sheet in sheets_of(trees.select_related("hazard"))]
    linked = Hazard.objects.live().filter(accident_links__accident=accident, accident_links__retired=False)
    uncounted = linked.exclude(status=Status.CANCELLED).exclude(pk__in=trees.values("hazard"))
    return AccidentTotal(parts, total(part.frequency for _sheet, part in parts) if parts else None, list(uncounted))
