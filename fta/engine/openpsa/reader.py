"""Read Open-PSA fault trees into a model. Whatever is not understood is refused by name, never skipped."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

from fta.engine.common_cause import CommonCause
from fta.engine.expressions import DEVIATES, value
from fta.engine.failures import Expression
from fta.engine.model import Event, Gate, House, Model
from fta.engine.openpsa.data_input import (
    ExpressionReader,
    depends_on_time,
    number,
    truth,
    with_data,
    with_plain_distributions,
)
from fta.engine.openpsa.scopes import ORIGINAL_NAME, Definition, Scope, is_private
from fta.engine.openpsa.xml_input import Element, Source, parse
from hazardlog.core.messages import InputError, Message

GROUP_MODELS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}
_CONNECTIVES = {name: name for name in ("and", "or", "not", "xor", "nand", "nor", "iff", "imply", "cardinality")} | {
    "atleast": "vote"
}
_REFERENCES = {
    "gate": ("define-gate",),
    "basic-event": ("define-basic-event", "basic-event"),
    "house-event": ("define-house-event",),
}


@dataclass(frozen=True)
class Document:
    """`trees` gives the gates that each fault tree of the files defines."""

    model: Model
    trees: Mapping[str, tuple[str, ...]]
    warnings: tuple[Message, ...] = ()


def _whole(element: Element, attribute: str) -> int:
    found = number(element, attribute)
    if not found.is_integer():
        raise element.error(Message("“{text}” is not a whole number.", text=element.get(attribute)))
    return int(found)


class _Reader:
    def __init__(self) -> None:
        self.items, self.parameters, self.group_names = Scope(), Scope(), Scope()
        self.warnings: list[Message] = []
        self.expressions = ExpressionReader(self.parameters, self.warnings)
        self.trees: dict[str, list[str]] = {}
        self.places: dict[str, Element] = {}
        self.gates: list[Gate] = []
        self.events: dict[str, Event] = {}
        self.houses: list[House] = []
        self._private_groups: set[Definition] = set()
        self._made: dict[object, str] = {}

    def collect(self, root: Element) -> None:
        if root.tag != "opsa-mef":
            raise root.error(Message("An Open-PSA file begins with <opsa-mef>, not <{tag}>.", tag=root.tag))
        waiting = [(child, "", False) for child in root.content()[::-1]]
        while waiting:
            element, path, inherited = waiting.pop()
            private = is_private(element, inherited)
            if element.tag in ("define-fault-tree", "define-component", "model-data"):
                inner = path if element.tag == "model-data" else f"{path}{element.get('name')}."
                waiting += [(child, inner, private) for child in element.content()[::-1]]
            elif element.tag in ("define-gate", "define-basic-event", "define-house-event"):
                name = self.items.define(element, path, private, element.notes().get(ORIGINAL_NAME)).name
                if element.tag == "define-gate":
                    self.trees.setdefault(path.partition(".")[0], []).append(name)
            elif element.tag == "define-parameter":
                self.parameters.define(element, path, private, element.notes().get(ORIGINAL_NAME))
            elif element.tag == "define-CCF-group":
                group = self.group_names.define(element, path, private, element.notes().get(ORIGINAL_NAME))
                self._private_groups.update([group] * private)
            else:
                raise element.unsupported()

    def _fresh(self, stem: str, element: Element) -> str:
        name, count = stem, 1
        while name in self.places:
            count += 1
            name = f"{stem}-{count}"
        self.places[name] = element
        return name

    def _input(self, element: Element, path: str) -> str:
        if element.tag == "constant":
            state = truth(element)
            if state not in self._made:
                self._made[state] = self._fresh(str(state).lower(), element)
                self.houses.append(House(self._made[state], state))
            return self._made[state]
        if element.tag != "event" and element.tag not in _REFERENCES:
            raise element.unsupported()
        found = self.items.resolve(element, path)
        kind = element.attributes.get("type") if element.tag == "event" else element.tag
        if kind and found.element.tag not in _REFERENCES.get(kind, ()):
            raise element.error(Message("{name} is not a {kind}.", name=found.name, kind=kind), found.name)
        return found.name

    def gate(self, definition: Definition) -> None:
        """A nested formula becomes a gate of its own, named after the gate that holds it."""
        notes, top = definition.element.notes(), definition.element.only_child()
        flavour = notes.get("hazardlog-kind", notes.get("flavor", ""))
        if flavour.lower().replace("_", "-") in ("pand", "priority", "priority-and", "sequence", "spare", "fdep"):
            raise top.error(
                Message(
                    "Gate {gate} is of the kind “{kind}”, which is not supported.", gate=definition.name, kind=flavour
                )
            )
        if top.tag not in _CONNECTIVES:
            self.gates.append(
                Gate(
                    definition.name, "transfer", (self._input(top, definition.path),), label=definition.element.label()
                )
            )
            return
        formulas = [top]
        for formula in formulas:
            formulas += [child for child in formula.children if child.tag in _CONNECTIVES]
        names: dict[Element, str] = {}
        for index, formula in reversed(list(enumerate(formulas))):
            inputs = tuple(names.get(child) or self._input(child, definition.path) for child in formula.children)
            kind = _CONNECTIVES[formula.tag]
            k = _whole(formula, "min") if kind in ("vote", "cardinality") else None
            at_most = _whole(formula, "max") if kind == "cardinality" else None
            if formula is top:
                kind = "inhibit" if (kind, flavour) == ("and", "inhibit") else kind
                self.gates.append(Gate(definition.name, kind, inputs, k, definition.element.label(), at_most))
                continue
            key = kind, inputs, k, at_most
            if key not in self._made:
                self._made[key] = self._fresh(f"{definition.name}-{kind}{index}", formula)
                self.gates.append(Gate(self._made[key], kind, inputs, k, at_most=at_most))
            names[formula] = self._made[key]

    def event(self, definition: Definition) -> None:
        element, notes = definition.element, definition.element.notes()
        event = Event(definition.name, label=element.label(), undeveloped=notes.get("flavor") == "undeveloped")
        if element.content():
            event = with_data(event, self.expressions.read(element.only_child(), definition.path))
        elif "hazardlog-frequency" in notes:
            reference = Element("parameter", {"name": notes["hazardlog-frequency"]}, element.file, element.line)
            event = with_data(event, self.expressions.read(reference, definition.path), frequency=True)
        self.events[event.name] = event

    def house(self, definition: Definition) -> None:
        element = definition.element
        if not element.content():
            self.warnings.append(
                element.placed(Message("House event {name} has no value, so it is false.", name=definition.name))
            )
        elif element.only_child().tag != "constant":
            raise element.only_child().unsupported()
        self.houses.append(
            House(definition.name, bool(element.content()) and truth(element.only_child()), element.label())
        )

    def _factors(self, group: Definition, kind: str, elements: list[Element], size: int) -> tuple[float, ...]:
        first = {"beta": size, "mgl": 2}.get(kind, 1)
        factors: dict[int, float] = {}
        level = first - 1
        for element in elements:
            if element.tag != "factor":
                raise element.unsupported()
            level = _whole(element, "level") if "level" in element.attributes and kind != "beta" else level + 1
            found = self.expressions.read(element.only_child(), group.path)
            if depends_on_time(found):
                raise element.error(
                    Message("<{tag}> with a parameter that depends on time is not supported.", tag="factor")
                )
            if isinstance(found, Expression):
                self.warnings.append(element.placed(Message("An uncertain common-cause factor is taken at its mean.")))
            factors[level] = float(value(found))
        if sorted(factors) != list(range(first, first + len(elements))):
            raise group.element.error(Message("The factors' levels must run from {first} without a gap.", first=first))
        return tuple(factors[level] for level in sorted(factors))

    def group(self, definition: Definition) -> CommonCause:
        element, notes = definition.element, definition.element.notes()
        if element.get("model") not in GROUP_MODELS:
            raise element.error(Message("The common-cause model “{name}” is not supported.", name=element.get("model")))
        kind, content = GROUP_MODELS[element.get("model")], element.content()
        if [child.tag for child in content[:2]] != ["members", "distribution"] or len(content) < 3:
            raise element.error(Message("A common-cause group holds <members>, <distribution> and then its factors."))
        total = self.expressions.read(content[1].only_child(), definition.path)
        # The members are alike, so one draw serves them all.
        total = _with_named_deviates(total, definition.name, [])
        members = []
        for member in content[0].children:
            if member.tag != "basic-event":
                raise member.unsupported()
            written, private = member.get("name"), definition in self._private_groups
            found = self.items.find(written, definition.path)
            if not found or (private and found.path != definition.path):
                found = self.items.define(member, definition.path, private, notes.get(f"{ORIGINAL_NAME}-{written}"))
            elif found.element.tag != "define-basic-event" or found.element.content():
                raise member.error(
                    Message("{name} gets its data from this group, but is also defined elsewhere.", name=written)
                )
            label = found.element.label() or notes.get(f"hazardlog-label-{written}", "")
            self.events[found.name] = with_data(Event(found.name, label=label), total)
            members.append(found.name)
        listed = [factor for child in content[2:] for factor in (child.children if child.tag == "factors" else [child])]
        factors = self._factors(definition, kind, listed, len(members))
        return CommonCause(definition.name, kind, tuple(members), factors, element.label(), splits_probability=True)

    def document(self) -> Document:
        for definition in self.parameters.definitions:
            self.expressions.parameter(definition)
        groups = [self.group(definition) for definition in self.group_names.definitions]
        members = set(self.events)
        self.places = {item.name: item.element for item in (*self.group_names.definitions, *self.items.definitions)}
        readers = {"define-gate": self.gate, "define-basic-event": self.event, "define-house-event": self.house}
        for definition in self.items.definitions:
            if definition.name not in members:
                readers[definition.element.tag](definition)
        try:
            events = with_plain_distributions([*self.events.values()])
            model = Model(self.gates, events, self.houses, groups, next(iter(self.trees), ""))
        except InputError as error:
            raise (
                self.places[error.field].error(error.message, error.field) if error.field in self.places else error
            ) from None
        trees = {name: tuple(gates) for name, gates in self.trees.items()}
        return Document(model, trees, tuple(dict.fromkeys(self.warnings)))


def _with_named_deviates(expression: Expression | float, stem: str, named: list[str]) -> Expression | float:
    if not isinstance(expression, Expression) or expression.name:
        return expression
    arguments = tuple(_with_named_deviates(argument, stem, named) for argument in expression.arguments)
    if expression.operator not in DEVIATES:
        return replace(expression, arguments=arguments)
    named.append(f"{stem} ({len(named) + 1})")
    return Expression(expression.operator, arguments, named[-1])


def read_open_psa(sources: Iterable[Source]) -> Document:
    """One model from several files, each a path or a (name, content) pair. Errors name the file, line and cause."""
    reader = _Reader()
    for source in sources:
        reader.collect(parse(source))
    return reader.document()
