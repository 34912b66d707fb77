"""Write a model as Open-PSA, using only what SCRAM 0.16 reads."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any
from xml.etree.ElementTree import Element, SubElement, indent, tostring

from fta.engine.common_cause import CommonCause
from fta.engine.expressions import TIME
from fta.engine.failures import (
    Computed,
    Expression,
    Failure,
    Fixed,
    Frequency,
    Repairable,
    Unrepaired,
    Weibull,
    main_field,
)
from fta.engine.leaves import Leaf, leaves_of
from fta.engine.model import Event, Gate, Model
from fta.engine.openpsa.reader import GROUP_MODELS
from fta.engine.openpsa.scopes import ORIGINAL_NAME
from fta.engine.random_data import random_fields

_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")
# Letters that every edition of XML allows in a name: ASCII, Latin-1, Hangul syllables and the common ideographs.
_NOT_IN_NAME = re.compile("[^-A-Za-z0-9_À-ÖØ-öø-ÿ가-힣一-龥]+|-{2,}|^-|-$")


class _Names:
    """Valid, distinct identifiers. Names that are valid already are kept."""

    def __init__(self, names: Sequence[str]) -> None:
        self._given = {name: name for name in names if self._cleaned(name) == name}
        self._taken = set(self._given)

    @staticmethod
    def _cleaned(name: str) -> str:
        return re.sub(r"^(?=\d|$)", "_", _NOT_IN_NAME.sub("_", name))

    def fresh(self, name: str) -> str:
        stem = found = self._cleaned(name)
        count = 1
        while found in self._taken:
            count += 1
            found = f"{stem}_{count}"
        self._taken.add(found)
        return found

    def __getitem__(self, name: str) -> str:
        if name not in self._given:
            self._given[name] = self.fresh(name)
        return self._given[name]


def _holding(tag: str, *children: Element, **attributes: str) -> Element:
    element = Element(tag, attributes)
    element.extend(children)
    return element


def _define(
    parent: Element, tag: str, name: str, original: str, label: str, notes: Mapping[str, str] | None = None
) -> Element:
    element = SubElement(parent, tag, name=name)
    if text := _NOT_XML.sub(" ", label).strip():
        SubElement(element, "label").text = text
    notes = {ORIGINAL_NAME: original if original != name else "", **(notes or {})}
    written = {key: _NOT_XML.sub(" ", text) for key, text in notes.items()}
    if listed := [Element("attribute", name=key, value=text) for key, text in written.items() if text.strip()]:
        element.append(_holding("attributes", *listed))
    return element


def _at_least(k: int, inputs: Sequence[Element]) -> Element:
    if not 0 < k <= len(inputs):
        return Element("constant", value=str(k <= 0).lower())
    if len(inputs) == 1:
        return inputs[0]
    if k in (1, len(inputs)):
        return _holding("or" if k == 1 else "and", *inputs)
    return _holding("atleast", *inputs, min=str(k))


def _expression_of(failure: Failure, random: Mapping[str, Any]) -> Any:
    if isinstance(failure, Computed):
        return failure.expression
    data, time = {**vars(failure), **random}, Expression(TIME)
    if isinstance(failure, Fixed | Frequency):
        return data[main_field(failure)]
    if isinstance(failure, Unrepaired):
        return Expression("exponential", (data["rate"], time))
    if isinstance(failure, Weibull):
        return Expression("Weibull", (data["scale"], data["shape"], data["location"], time))
    repair = []
    if failure.repair_time:
        repair = [Expression("div", (1.0, data["repair_time"])) if "repair_time" in random else 1 / failure.repair_time]
    if isinstance(failure, Repairable):
        return Expression("GLM", (data["initial"], data["rate"], *repair, time))
    first = data["interval"] if data["first_test"] is None else data["first_test"]
    return Expression("periodic-test", (data["rate"], *repair, data["interval"], first, time))


class _Writer:
    def __init__(self, model: Model) -> None:
        self.model = model
        self.names = _Names([*model.gates, *model.events, *model.houses])
        self.parameter_names, self.group_names = _Names([]), _Names([*model.groups])
        self.parameters: set[str] = set()
        self.random = random_fields(model)
        self.root = Element("opsa-mef")
        self.tree = SubElement(self.root, "define-fault-tree", name=_Names([])[model.name or "model"])
        self.data = Element("model-data")

    def reference(self, name: str) -> Element:
        return Element("event", name=self.names[name])

    def expression(self, expression: Any) -> Element:
        if not isinstance(expression, Expression):
            return Element("float", value=repr(float(expression)))
        if expression.name:
            name = self.parameter_names[expression.name]
            if name not in self.parameters:
                self.parameters.add(name)
                content = self.expression(replace(expression, name=""))
                _define(self.data, "define-parameter", name, expression.name, "").append(content)
            return Element("parameter", name=name)
        operator, parts = expression.operator, [self.expression(argument) for argument in expression.arguments]
        if len(parts) == 1 and operator in ("add", "sub", "mul", "div", "min", "max", "mean"):
            return parts[0]
        if operator == "switch":
            parts = [*(_holding("case", *pair) for pair in zip(parts[:-1:2], parts[1::2], strict=True)), parts[-1]]
        if operator == "histogram":
            parts = [parts[0], *(_holding("bin", *pair) for pair in zip(parts[1::2], parts[2::2], strict=True))]
        return _holding(operator, *parts)

    def formula(self, gate: Gate) -> Element:
        inputs = [self.reference(name) for name in dict.fromkeys(gate.inputs)]
        match gate.kind:
            case "iff" | "imply" if len(inputs) == 1:
                return _holding("or", inputs[0], _holding("not", inputs[0]))
            case "imply":
                return _holding("or", _holding("not", inputs[0]), inputs[1])
            case "xor" | "iff":
                while len(inputs) > 1:
                    inputs = [*inputs[2:], _holding("xor", *inputs[:2])]
                return inputs[0] if gate.kind == "xor" else _holding("not", inputs[0])
            case "not" | "nand" | "nor":
                return _holding(gate.kind if len(inputs) > 1 else "not", *inputs)
            case "cardinality":
                limits = [_at_least(gate.k or 0, inputs), _holding("not", _at_least((gate.at_most or 0) + 1, inputs))]
                return _holding("and", *limits)
        return _at_least({"or": 1, "vote": gate.k or 1}.get(gate.kind, len(inputs)), inputs)

    def basic_event(self, name: str, shown: Event, failure: Failure | None, data: Any) -> None:
        notes = {"flavor": "undeveloped" if shown.undeveloped else ""}
        if isinstance(failure, Frequency):
            # Open-PSA has no such event. With no probability, other tools stop instead of taking it for zero.
            notes["hazardlog-frequency"] = self.parameter_names.fresh(f"{name}-frequency")
            content = self.expression(data)
            SubElement(self.data, "define-parameter", name=notes["hazardlog-frequency"], unit="hours-1").append(content)
        element = _define(self.data, "define-basic-event", name, shown.name, shown.label, notes)
        if failure and not isinstance(failure, Frequency):
            element.append(self.expression(data))

    def leaf(self, name: str, shown: Event, leaf: Leaf, like: Event) -> Element:
        """One event, or with a detected part an OR of two. `like` is the event whose uncertainty the leaf follows."""
        parts = []
        sources = zip(leaf.parts, (like.failure, like.detected), self.random.get(like.name, ({}, {})), strict=False)
        for (failure, fraction), whole, fields in sources:
            random = {}
            for field, expression in fields.items():
                part, total = getattr(failure, field), getattr(whole, field)
                random[field] = expression if part == total else Expression("mul", (part / total, expression))
            data = _expression_of(failure, random)
            parts.append((failure, data if fraction == 1 else Expression("mul", (fraction, data))))
        if len(parts) < 2:
            self.basic_event(name, shown, *(parts[0] if parts else (None, None)))
        else:
            names = [self.names.fresh(f"{name}-{suffix}") for suffix in ("undetected", "detected")]
            either = _holding("or", *(Element("event", name=part) for part in names))
            _define(self.tree, "define-gate", name, shown.name, shown.label).append(either)
            for part_name, (failure, data) in zip(names, parts, strict=True):
                self.basic_event(part_name, replace(shown, name=part_name), failure, data)
        return Element("event", name=name)

    def native_group(self, group: CommonCause, members: Sequence[Event]) -> None:
        notes = {}
        for member in members:
            written = self.names[member.name]
            notes[f"{ORIGINAL_NAME}-{written}"] = member.name if written != member.name else ""
            notes[f"hazardlog-label-{written}"] = member.label
        element = _define(self.root, "define-CCF-group", self.group_names[group.name], group.name, group.label, notes)
        element.set("model", next(name for name, kind in GROUP_MODELS.items() if kind == group.kind))
        element.append(_holding("members", *(Element("basic-event", name=self.names[m.name]) for m in members)))
        failure: Any = members[0].failure
        total = _expression_of(failure, self.random.get(members[0].name, ({}, {}))[0])
        element.append(_holding("distribution", self.expression(total)))
        levels = enumerate(group.factors, {"beta": len(members), "mgl": 2}.get(group.kind, 1))
        factors = [_holding("factor", self.expression(factor), level=str(level)) for level, factor in levels]
        element.append(_holding("factors", *factors))

    def group(self, group: CommonCause, used: set[str]) -> None:
        """Open-PSA's groups split one probability. Any other group is written out as the events it stands for."""
        members = [self.model.events[name] for name in group.members]
        first = members[0]
        alike = all(replace(member, name=first.name, label=first.label) == first for member in members)
        by_probability = isinstance(first.failure, Fixed) or group.splits_probability
        if (
            alike
            and by_probability
            and first.failure
            and not first.detected
            and not isinstance(first.failure, Frequency)
        ):
            self.native_group(group, members)
            return
        shared = {name: subset for name, subset in group.shared_events().items() if used.intersection(subset)}
        causes = {}
        for leaf in leaves_of(self.model, [*shared]):
            subset = [self.model.events[name] for name in shared[leaf.name]]
            like = max(subset, key=lambda e: getattr(e.failure, "rate", getattr(e.failure, "probability", 0)))
            name = self.names.fresh(f"{group.name}-{'-'.join(shared[leaf.name])}")
            causes[leaf.name] = self.leaf(name, Event(leaf.name, label=group.label), leaf, like)
        for member, leaf in zip(members, leaves_of(self.model, group.members), strict=True):
            if member.name in used:
                name = self.names.fresh(f"{member.name}-alone")
                alone = self.leaf(name, replace(member, name=name), leaf, member)
                either = _holding("or", alone, *(causes[cause] for cause in shared if member.name in shared[cause]))
                _define(self.tree, "define-gate", self.names[member.name], member.name, member.label).append(either)

    def write(self) -> bytes:
        model = self.model
        for gate in model.gates.values():
            notes = {"hazardlog-kind": "inhibit" if gate.kind == "inhibit" else ""}
            _define(self.tree, "define-gate", self.names[gate.name], gate.name, gate.label, notes).append(
                self.formula(gate)
            )
        used = {name for gate in model.gates.values() for name in gate.inputs}
        for group in model.groups.values():
            self.group(group, used)
        grouped = {name for group in model.groups.values() for name in group.members}
        for leaf in leaves_of(model, [name for name in model.events if name not in grouped]):
            event = model.events[leaf.name]
            # An unused event with a detected part would turn into a gate, and so into a second top.
            if leaf.name in used or not event.detected:
                self.leaf(self.names[leaf.name], event, leaf, event)
        for house in model.houses.values():
            element = _define(self.data, "define-house-event", self.names[house.name], house.name, house.label)
            SubElement(element, "constant", value=str(bool(house.state)).lower())
        self.root.append(self.data)
        indent(self.root)
        return tostring(self.root, "UTF-8", xml_declaration=True) + b"\n"


def write_open_psa(model: Model) -> bytes:
    """The model as one UTF-8 file. Names that Open-PSA forbids are changed, and come back when the file is read."""
    return _Writer(model).write()
