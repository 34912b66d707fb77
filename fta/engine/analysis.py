"""Everything that can be asked of a fault tree, for one set of data and one mission time."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

from fta.engine.budget import DEFAULT, Budget, Meter, Progress, TooLarge
from fta.engine.diagram import Diagram, compile_tree, structure_hash
from fta.engine.evaluation import Evaluation
from fta.engine.judgement import Judge, Judgement
from fta.engine.leaves import leaves_of
from fta.engine.logic import single_points
from fta.engine.model import Event, Model
from fta.engine.results import MEASURES, Curve, CutSets, Importance, Need, Result, Uncertainty
from hazardlog.core.messages import InputError, Message

EXACT = Message("Exact, by binary decision diagram")
BOUNDED = Message("Guaranteed bounds, by truncated binary decision diagrams")


def check_positive(value: float, what: Message, field: str) -> None:
    if not (math.isfinite(value) and value > 0):
        raise InputError(Message("The {what} must be more than zero.", what=what), field)


class Analysis:
    """Compiles the tree under `top`, unless given its `diagram`. Every method takes the budget afresh.

    With `every_gate`, the diagram covers each gate under the top, and `results()` gives them all. A method's `gate`
    defaults to the top; a gate that the diagram does not cover is compiled when asked for.
    """

    def __init__(
        self,
        model: Model,
        top: str | None = None,
        mission_time: float = 8760.0,
        *,
        every_gate: bool = False,
        diagram: Diagram | None = None,
        budget: Budget = DEFAULT,
        progress: Progress | None = None,
    ) -> None:
        check_positive(mission_time, Message("mission time"), "mission_time")
        self.model = model
        self.top = model.top(top)
        self.mission_time = float(mission_time)
        self.budget = budget
        self.progress = progress
        if diagram is None:
            diagram = compile_tree(model, self.top, every_gate=every_gate, budget=budget, progress=progress)
        elif not diagram.roots.keys() <= model.gates.keys() or diagram.key != structure_hash(model, [*diagram.roots]):
            raise InputError(Message("The diagram was compiled for another structure."), "diagram")
        self.diagram = diagram
        self.leaves = leaves_of(model, diagram.leaves)
        self._results: dict[str, Result] | None = None
        self._parts: dict[str, Analysis] = {}

    def meter(self) -> Meter:
        return Meter(self.budget, self.progress)

    def _alone(self, gate: str | None) -> Analysis:
        """The analysis of this gate and no other."""
        gate = self.model.top(gate or self.top)
        if list(self.diagram.roots) == [gate] == [self.top]:
            return self
        if gate not in self._parts:
            part = self.diagram.only(gate, self.model) if gate in self.diagram.roots else None
            self._parts[gate] = Analysis(
                self.model, gate, self.mission_time, diagram=part, budget=self.budget, progress=self.progress
            )
        return self._parts[gate]

    @cached_property
    def judge(self) -> Judge:
        return Judge(self.model, self.diagram, self.leaves)

    @cached_property
    def judgements(self) -> dict[str, Judgement]:
        return {gate: self.judge(gate) for gate in self.diagram.roots}

    def evaluation(self, meter: Meter, changed: Mapping[str, Event] | None = None) -> Evaluation:
        leaves = leaves_of(self.model, self.diagram.leaves, changed) if changed else self.leaves
        rates = not all(judgement.rate_cause for judgement in self.judgements.values())
        return Evaluation(self.diagram.circuit, [*self.diagram.roots.values()], leaves, self.mission_time, meter, rates)

    def results(self) -> dict[str, Result]:
        """The result of every gate that the diagram covers, in one pass."""
        if self._results is None:
            table, converged = self.evaluation(self.meter()).measures()
            columns, count = table.T.tolist(), len(self.diagram.roots)
            self._results = {
                gate: self._result(gate, columns[index], columns[index - count], converged[index::count].all())
                for index, gate in enumerate(self.diagram.roots)
            }
        return dict(self._results)

    def _result(self, gate: str, lower: Sequence[float], upper: Sequence[float], converged: object) -> Result:
        judgement = self.judgements[gate]
        exact = len(set(self.diagram.roots[gate])) == 1
        warnings, rate_cause = list(judgement.warnings), judgement.rate_cause
        names = [*(() if judgement.demand_cause else MEASURES[:2]), *(() if rate_cause else MEASURES[2:])]
        ends = {name: (low, high) for name, low, high in zip(MEASURES, lower, upper, strict=True) if name in names}
        if not rate_cause and any(math.isnan(end) for name in MEASURES[2:] for end in ends[name]):
            rate_cause = Message("{gate} is all but certain to have occurred, so its rate is undefined.", gate=gate)
            if not exact:
                rate_cause = Message("The bounds on {gate} are too wide to give a rate.", gate=gate)
            ends = {name: pair for name, pair in ends.items() if name not in MEASURES[3:] and not math.isnan(sum(pair))}
        ends = {
            name: (min(max(low, 0.0), top), min(max(high, 0.0), top))
            for name, (low, high) in ends.items()
            for top in [1.0 if name in MEASURES[:2] else math.inf]
        }
        if not exact:
            warnings.append(
                Message("The tree is too large to solve exactly within its budget. Upper bounds are shown.")
            )
        if not converged:
            warnings.append(Message("The means over time did not reach their usual accuracy."))
        if ends.get("peak_rate", (0, 0))[1] == math.inf:
            warnings.append(Message("A Weibull shape below 1 makes the rate unbounded at the start of life."))
        values: dict[str, Any] = {name: high for name, (_, high) in ends.items()}
        result = Result(gate, self.mission_time, exact, EXACT if exact else BOUNDED, warnings=tuple(warnings), **values)
        return replace(result, rate_cause=rate_cause, demand_cause=judgement.demand_cause, bounds={} if exact else ends)

    def result(self, gate: str | None = None) -> Result:
        gate = gate or self.top
        return self.results()[gate] if gate in self.diagram.roots else self._alone(gate).result()

    def curve(self, gate: str | None = None, points: int = 200) -> Curve:
        """About `points` values over the mission, with both sides of the proof tests. Upper bounds if not exact."""
        from fta.engine.curves import curve

        return curve(self._alone(gate), points)

    def cut_sets(self, limit: int = 20, gate: str | None = None) -> CutSets:
        """All minimal cut sets counted, and the `limit` most probable listed; without data, the shortest.

        Raises `TooLarge` if the diagram gives only bounds.
        """
        from fta.engine.cut_sets import cut_sets

        return cut_sets(self._alone(gate), limit)

    def single_points(self, gate: str | None = None) -> tuple[str, ...]:
        """The events, common causes among them, that alone make the gate occur. Exact for a tree of any size."""
        return single_points(self.model, self.model.top(gate or self.top))

    def importance(self, gate: str | None = None) -> dict[str, Importance]:
        """Each event's importance at the end of the mission, the most important first; empty if data is missing.

        Raises `TooLarge` if the diagram gives only bounds.
        """
        from fta.engine.importance import importance

        return importance(self._alone(gate))

    def uncertainty(
        self,
        samples: int = 1000,
        seed: int = 0,
        target: float | None = None,
        measure: str = "mean_rate",
        gate: str | None = None,
    ) -> Uncertainty:
        """Monte Carlo over the events' distributions. Raises `InputError` with the cause if `measure` has no value."""
        from fta.engine.monte_carlo import simulate

        return simulate(self._alone(gate), measure, samples, seed, target)

    def what_would_it_take(
        self, target: float, measure: str = "mean_rate", limit: int = 5, gate: str | None = None
    ) -> tuple[Need, ...]:
        """What each of the `limit` leading events would need for `measure` to fall below `target`; empty if it is.

        Raises `InputError` with the cause if `measure` has no value.
        """
        from fta.engine.needs import needs

        return needs(self._alone(gate), measure, target, limit)

    def value(self, measure: str) -> float:
        """One measure of the top gate, or an `InputError` that says why there is none."""
        if measure not in MEASURES:
            raise InputError(Message("“{measure}” is not one of the measures.", measure=measure), "measure")
        result = self.result()
        if getattr(result, measure) is None:
            raise InputError(result.cause(measure) or "", "measure")
        return getattr(result, measure)

    def exact_root(self) -> int:
        """The top's row in the circuit, for the questions that bounds cannot answer."""
        lower, upper = self.diagram.roots[self.top]
        if lower != upper:
            raise TooLarge(
                Message("Cut sets and importance need the exact diagram, which is too large for its budget.")
            )
        return upper
