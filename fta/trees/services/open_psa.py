"""Open-PSA files into a project's records, and a stored tree out as one."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from typing import Any
from uuid import UUID, uuid4

from django.core.exceptions import ValidationError
from django.core.files.uploadedfile import UploadedFile
from django.utils.translation import gettext as _

from fta import engine
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, GateInput
from fta.trees.services.asking import Subject
from fta.trees.services.inputs import engine_inputs
from hazardlog.core import index
from hazardlog.core.bulk import create_many
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.messages import InputError, Message
from hazardlog.core.models import IndexEntry

#: Gates, events and inputs in one upload. Each is an audited write, during which the project is locked.
MOST_RECORDS = 30_000
_FIELD_NAMES = {"interval": "test_interval"}
_IGNORES_REPEATS = ("and", "or", "nand", "nor")


def read_files(files: Sequence[UploadedFile]) -> engine.Document:
    """Several files make one model. Call it before opening the change."""
    try:
        document = engine.read_open_psa([(file.name or "", file.read()) for file in files])
    except InputError as error:
        raise refuse("files", error.message) from error
    model = document.model
    if not model.gates:
        raise refuse("files", _("These files define no gate."))
    size = len(model.events) + sum(1 + len(gate.inputs) for gate in model.gates.values())
    if size > MOST_RECORDS:
        message = _("The model has {size} gates, events and inputs; the limit is {limit}. `hazardlog fta` has none.")
        raise refuse("files", message.format(size=size, limit=MOST_RECORDS))
    return document


class _Import:
    """Gathers the rows of each kind of record, and then stores them kind by kind."""

    def __init__(self, change: Change, origin: str, scope: str) -> None:
        self.change = change
        self.origin = origin[:1000]
        self.scope = scope
        self.made: dict[str, UUID] = {}
        self.names: dict[UUID, str] = {}
        self.rows: dict[Any, list[dict[str, Any]]] = {CommonCauseGroup: [], BasicEvent: [], Gate: [], GateInput: []}
        used = IndexEntry.objects.filter(project=change.project).exclude(ref_key="")
        self.taken = set(used.values_list("ref_key", flat=True))

    def ref(self, name: str) -> str:
        """Its own name where that is free. An upload never changes or joins what the project already holds."""
        # In results, `[A B]` is the common cause of the project's own A and B.
        name = re.sub(r"^\[(.*)\]$", r"(\1)", name.strip())
        names = (name if number == 1 else f"{name[:54]}-{number}" for number in count(1))
        ref = next(ref for ref in names if len(ref) <= 60 and index.fold(ref) not in self.taken)
        self.taken.add(index.fold(ref))
        return ref

    def create(self, model: Any, item: Any, **values: Any) -> UUID:
        pk = uuid4()
        self.names[pk] = item.name
        self.rows[model].append({"id": pk, "ref": self.ref(item.name), "title": item.label or item.name, **values})
        return pk

    def link(self, gate: UUID, node: UUID, position: int) -> None:
        self.rows[GateInput].append({"gate": gate, "node": node, "position": position})

    @contextmanager
    def naming(self, pk: UUID) -> Iterator[None]:
        try:
            yield
        except ValidationError as error:
            raise refuse("files", *(f"{self.names.get(pk, '')}: {message}" for message in error.messages)) from error

    def scoped(self, expression: Any) -> Any:
        """Parameters of one name are sampled together, which must not reach across uploads."""
        if not isinstance(expression, engine.Expression):
            return expression
        name = expression.name and f"{self.scope}-{expression.name}"
        return replace(expression, name=name, arguments=tuple(map(self.scoped, expression.arguments)))

    def event_values(self, event: engine.Event) -> dict[str, Any]:
        values: dict[str, Any] = {"type": "undeveloped" if event.undeveloped else "basic"}
        expressions = dict(event.expressions)
        if isinstance(event.failure, engine.Computed):
            expressions = {"probability": event.failure.expression}
        elif event.failure:
            values |= {_FIELD_NAMES.get(name, name): value for name, value in vars(event.failure).items()}
        if event.failure:
            values |= {"law": type(event.failure).__name__.lower(), "data_source": self.origin}
        if spread := event.uncertainty:
            shared = spread.shared and f"{self.scope}-{spread.shared}"
            values |= {"distribution": spread.kind, "spread": spread.spread, "shared_uncertainty": shared}
        return values | {"expressions": {name: engine.to_json(self.scoped(e)) for name, e in expressions.items()}}

    def gate(self, gate: engine.Gate) -> None:
        record = self.made[gate.name] = self.create(Gate, gate, type=gate.kind, k=gate.k, at_most=gate.at_most)
        seen = set()
        for position, name in enumerate(
            dict.fromkeys(gate.inputs) if gate.kind in _IGNORES_REPEATS else gate.inputs, 1
        ):
            node = self.made[name]
            if name in seen:
                # A record is linked to a gate once, so its second place goes through a transfer.
                node = self.create(Gate, engine.Gate(name, "transfer", ()), type="transfer")
                self.link(node, self.made[name], 1)
            seen.add(name)
            self.link(record, node, position)

    def model(self, model: engine.Model) -> None:
        groups: dict[str, UUID] = {}
        for group in model.groups.values():
            values = {"type": group.kind, "factors": group.factors, "splits_probability": group.splits_probability}
            groups |= dict.fromkeys(group.members, self.create(CommonCauseGroup, group, **values))
        for name, event in model.events.items():
            self.made[name] = self.create(BasicEvent, event, group=groups.get(name), **self.event_values(event))
        for name, house in model.houses.items():
            self.made[name] = self.create(BasicEvent, house, type="house", state=house.state)
        for name in model.order:
            self.gate(model.gates[name])
        for kind, rows in self.rows.items():
            create_many(self.change, kind, rows, self.naming)


def import_document(change: Change, document: engine.Document, origin: str, mission_time: float) -> list[FaultTree]:
    """One tree for each top gate. `origin` names the files, and is kept as the source of their figures."""
    model = document.model
    refs = [change.next_ref(FaultTree.prefix) for _top in model.tops]
    trees, importer = [], _Import(change, origin, refs[0])
    importer.model(model)
    names = {gate: name for name, gates in document.trees.items() for gate in gates}
    for ref, top in zip(refs, model.tops, strict=True):
        title = model.gates[top].label or (names.get(top) if len(refs) == 1 else None) or top
        values = {"title": title, "top": importer.made[top], "mission_time": mission_time}
        description = _("Read from {files}.").format(files=origin)
        trees.append(change.create(FaultTree, ref=importer.ref(ref), description=description, **values))
    return trees


def export(record: FaultTree | Gate) -> bytes:
    """Rates are written as they are calculated: taken from their sources, with fraction and coverage applied."""
    subject = Subject(record)
    inputs = engine_inputs(subject.network, [subject.gate.pk], subject.inputs.mission_time, labels=True)
    empty = [cause for ref, cause in inputs.faults.items() if isinstance(subject.network.by_ref[ref], Gate)]
    if cause := inputs.unsound or min(empty, default=None):
        raise InputError(Message("It cannot be written as Open-PSA yet. {cause}", cause=cause))
    model = inputs.model
    parts: list[Any] = [part.values() for part in (model.gates, model.events, model.houses, model.groups)]
    return engine.write_open_psa(engine.Model(parts[0], parts[1], parts[2], parts[3], name=record.ref))
