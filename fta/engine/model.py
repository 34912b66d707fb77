"""A fault-tree model: named gates and events, checked once when it is made and fixed from then on."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from types import MappingProxyType
from typing import TypeVar

from fta.engine.common_cause import CommonCause, check_group
from fta.engine.failures import Distribution, Expression, Failure, Frequency, Repairable, check_failure
from hazardlog.core.messages import InputError, Message

GATE_KINDS = ("and", "or", "vote", "inhibit", "transfer", "not", "xor", "nand", "nor", "iff", "imply", "cardinality")
NEGATING_KINDS = frozenset(GATE_KINDS[5:])
_INPUT_COUNTS = {"transfer": 1, "not": 1, "iff": 2, "imply": 2}


@dataclass(frozen=True)
class Gate:
    """A gate of one of `GATE_KINDS` over the named gates and events.

    "vote" occurs when at least `k` inputs occur (have failed), "cardinality" when `k` to `at_most` do, and "xor" when
    an odd number do. "inhibit" is an AND whose last input is the condition. "transfer" passes its one input on.
    """

    name: str
    kind: str
    inputs: tuple[str, ...]
    k: int | None = None
    label: str = ""
    at_most: int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "inputs", tuple(self.inputs))


@dataclass(frozen=True)
class Event:
    """A basic or undeveloped event. With no `failure` it has no data, and nothing above it gets a number.

    `detected` is a second, independent way to fail that diagnostics reveal at once (λDD and its MTTR); `failure` is
    then the undetected part, and `uncertainty` moves both. `expressions` holds, by field of `failure`, imported
    uncertainty that a `Distribution` cannot express.
    """

    name: str
    failure: Failure | None = None
    label: str = ""
    undeveloped: bool = False
    detected: Repairable | None = None
    uncertainty: Distribution | None = None
    expressions: Mapping[str, Expression] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class House:
    """A switch: an event that is known to be true or false."""

    name: str
    state: bool
    label: str = ""


_Item = TypeVar("_Item", Gate, Event, House, CommonCause)


def _by_name(items: Iterable[_Item], taken: set[str]) -> Mapping[str, _Item]:
    named = {}
    for item in items:
        if not item.name.strip():
            raise InputError(Message("Every gate, event and group needs a name."))
        if item.name in taken:
            raise InputError(Message("{name} is defined twice.", name=item.name), item.name)
        taken.add(item.name)
        named[item.name] = item
    return MappingProxyType(named)


def _gate_problem(gate: Gate, names: set[str]) -> Message | None:
    count = len(gate.inputs)
    if gate.kind not in GATE_KINDS:
        return Message("Gate {gate} is of the kind “{kind}”, which is not supported.", gate=gate.name, kind=gate.kind)
    if not count:
        return Message("Gate {gate} has no inputs.", gate=gate.name)
    for name in gate.inputs:
        if name not in names:
            return Message("Gate {gate} uses {name}, which is not defined.", gate=gate.name, name=name)
    if count != _INPUT_COUNTS.get(gate.kind, count):
        return Message(
            "Gate {gate} has {count} inputs, but “{kind}” takes {needed}.",
            gate=gate.name,
            count=count,
            kind=gate.kind,
            needed=_INPUT_COUNTS[gate.kind],
        )
    if gate.kind == "inhibit" and count < 2:
        return Message("Inhibit gate {gate} needs an input and a condition.", gate=gate.name)
    if gate.kind in ("vote", "cardinality", "xor") and len(set(gate.inputs)) < count:
        return Message("Gate {gate} counts its inputs, and lists one of them twice.", gate=gate.name)
    if gate.kind == "vote" and not (isinstance(gate.k, int) and 1 <= gate.k <= count):
        return Message("Voting gate {gate} needs a number of failures from 1 to {count}.", gate=gate.name, count=count)
    if gate.kind == "cardinality" and (gate.k is None or gate.at_most is None or not 0 <= gate.k <= gate.at_most):
        return Message("Gate {gate} needs a least and a greatest number of inputs, in that order.", gate=gate.name)
    return None


def _check_event(event: Event, shared: dict[str, Distribution]) -> None:
    for failure in (event.failure, event.detected):
        if failure:
            check_failure(event.name, failure)
    if event.detected and isinstance(event.failure, Frequency):
        raise InputError(Message("{name} is a frequency, so it has no detected part.", name=event.name), event.name)
    if spread := event.uncertainty:
        spread.check(event.name)
        if spread.shared and shared.setdefault(spread.shared, spread) != spread:
            raise InputError(
                Message(
                    "{name} shares the uncertainty “{shared}” with another event, but gives another distribution.",
                    name=event.name,
                    shared=spread.shared,
                ),
                event.name,
            )


@dataclass(frozen=True, init=False, repr=False)
class Model:
    """One or more fault trees that may share gates and events. An `InputError`'s `field` names the item at fault."""

    gates: Mapping[str, Gate]
    events: Mapping[str, Event]
    houses: Mapping[str, House]
    groups: Mapping[str, CommonCause]
    name: str
    order: tuple[str, ...] = field(compare=False)
    """The gates, each after its inputs."""

    def __init__(
        self,
        gates: Iterable[Gate],
        events: Iterable[Event] = (),
        houses: Iterable[House] = (),
        groups: Iterable[CommonCause] = (),
        name: str = "",
    ) -> None:
        names: set[str] = set()
        vars(self).update(
            gates=_by_name(gates, names),
            events=_by_name(events, names),
            houses=_by_name(houses, names),
            groups=_by_name(groups, set()),
            name=name,
        )
        for gate in self.gates.values():
            if problem := _gate_problem(gate, names):
                raise InputError(problem, gate.name)
        shared: dict[str, Distribution] = {}
        for event in self.events.values():
            _check_event(event, shared)
        grouped: dict[str, str] = {}
        for group in self.groups.values():
            check_group(group, self.events, grouped, names)
        vars(self)["order"] = self._sorted_gates()

    def _sorted_gates(self) -> tuple[str, ...]:
        gates = self.gates
        try:
            inputs = {gate.name: [name for name in gate.inputs if name in gates] for gate in gates.values()}
            return tuple(TopologicalSorter(inputs).static_order())
        except CycleError as error:
            path = error.args[1][::-1]
            message = Message("Gate {gate} is its own input: {path}.", gate=path[0], path=" → ".join(path))
            raise InputError(message, path[0]) from None

    @cached_property
    def tops(self) -> tuple[str, ...]:
        """The gates that are no other gate's input."""
        used = {name for gate in self.gates.values() for name in gate.inputs}
        return tuple(name for name in self.gates if name not in used)

    def top(self, name: str | None = None) -> str:
        """`name` if it is a gate; with no name, the only top gate."""
        if name is None and len(self.tops) == 1:
            return self.tops[0]
        if name is None and self.tops:
            raise InputError(Message("Choose one of the top gates: {names}.", names=listed(self.tops)), "top")
        if name is None:
            raise InputError(Message("The model has no gates."), "top")
        if name not in self.gates:
            raise InputError(Message("There is no gate named {name}.", name=name), "top")
        return name

    def below(self, *gates: str) -> set[str]:
        """The names of these gates and of everything under them."""
        found, waiting = set(gates), list(gates)
        while waiting:
            if gate := self.gates.get(waiting.pop()):
                fresh = set(gate.inputs) - found
                found |= fresh
                waiting.extend(fresh)
        return found

    def impact(self, name: str) -> dict[str, list[str]]:
        """Every gate that a change to this event or gate reaches, with a shortest path up to it."""
        import networkx

        graph = networkx.DiGraph([(source, gate.name) for gate in self.gates.values() for source in gate.inputs])
        paths = networkx.single_source_shortest_path(graph, name) if name in graph else {}
        return {gate: path for gate, path in paths.items() if gate != name}

    def with_items(self, *items: Gate | Event | House) -> Model:
        """A model with these items added, each replacing whatever had its name."""
        merged = [*{**self.gates, **self.events, **self.houses, **{item.name: item for item in items}}.values()]
        return Model(
            [item for item in merged if isinstance(item, Gate)],
            [item for item in merged if isinstance(item, Event)],
            [item for item in merged if isinstance(item, House)],
            self.groups.values(),
            self.name,
        )

    def with_failures(self, failures: Mapping[str, Failure | None]) -> Model:
        """The same structure with other data for these events."""
        for name in failures:
            if name not in self.events:
                raise InputError(Message("There is no event named {name}.", name=name), name)
        return self.with_items(*(replace(self.events[name], failure=value) for name, value in failures.items()))


def listed(names: Iterable[str], limit: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    every = list(names)
    return ", ".join(every[:limit]) + (f", … (+{len(every) - limit})" if len(every) > limit else "")
