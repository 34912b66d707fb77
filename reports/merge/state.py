"""What one merge knows: the three sides, the records that it will make, and the writes so far."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any
from uuid import UUID, uuid4, uuid5

from hazardlog.core.changes import Change
from hazardlog.core.index import fold, label_key
from hazardlog.core.models import AuditEntry, Counter
from hazardlog.core.state import State, snapshot
from hazardlog.hazards.matrix import Matrix
from reports.imports.models import Upload
from reports.imports.plans import Difference, Place, Plan, Source
from reports.merge.reading import Returned
from reports.workbook.columns import Column, Register
from reports.workbook.records import Model, Records


@dataclass(eq=False)
class Line:
    """A row of the file. `cells` has an entry for each column that says something about its record."""

    place: Place
    register: Register
    ref: str
    written_id: str
    marks: dict[str, str]
    cells: dict[Column, str]
    id: str = ""
    #: Its record as it was exported. Without it, every difference from today's is a conflict.
    base: State | None = None
    new: bool = False
    #: The exported record that this row is a copy of.
    original: State | None = None
    #: It was typed by hand to name an existing record, so what it leaves out is not taken away.
    partial: bool = False
    skipped: bool = False

    def text(self, *keys: str) -> str:
        return next((text for column, text in self.cells.items() if column.key in keys and text), "")

    @property
    def label(self) -> str:
        return self.text("title", "name") or self.text("part_number") or self.text("designators")


@dataclass(eq=False)
class Step:
    """`action` is a `Write`'s, or `call`. `values` are flat, as `extra.key`. `shown` has the preview's words."""

    action: str
    model: Model
    id: str
    values: dict[str, Any]
    line: Line | None
    shown: dict[str, Difference] = field(default_factory=dict)
    call: Callable[[Change], object] | None = None


@dataclass
class Merge:
    """`base` is None if the project's trail does not hold the exported state. `here` gains the new records."""

    source: Source
    file: Returned
    plan: Plan
    here: Records
    base: Records | None
    matrix_then: Matrix
    lines: list[Line] = field(default_factory=list)
    steps: list[Step] = field(default_factory=list)
    made: dict[str, Step] = field(default_factory=dict)
    #: The references by which the file cites records -> their ids. In this project's workbook, its own count too.
    cited: dict[str, str] = field(default_factory=dict)
    #: A record's id -> what its own row calls it.
    labels: dict[str, str] = field(default_factory=dict)
    #: (PHA sheet, hazard) -> the id of its new entry
    entries: dict[tuple[str, str], str] = field(default_factory=dict)
    #: The links that a step makes or retires, by their ends.
    relinked: set[tuple[Model, frozenset[str]]] = field(default_factory=set)
    _last: dict[str, int] = field(default_factory=dict)
    _titles: dict[Model, dict[str, list[str]]] = field(default_factory=dict)

    @property
    def foreign(self) -> bool:
        return bool(self.file.manifest["project"] != self.source.project.pk)

    def warn(self, line: Line | None, text: str) -> None:
        self.plan.account.warn(text, line.place if line else None)

    def skip(self, line: Line, reason: str) -> None:
        if not line.skipped:
            line.skipped = True
            self.plan.account.skip(line.place, reason)

    def lasting_id(self, *seed: Any) -> str:
        """The same whenever this file is imported, so that a second time adds nothing twice."""
        return str(uuid5(self.source.project.pk, repr(seed)))

    @cached_property
    def refs(self) -> dict[str, str]:
        return {fold(ref): pk for pk, (_kind, ref, _label, _retired) in self.here.names.items() if ref}

    @cached_property
    def _undone(self) -> set[str]:
        undoing = Upload.objects.filter(project=self.source.project, undo_change_id__isnull=False)
        entries = AuditEntry.objects.filter(change_id__in=undoing.values("undo_change_id"), action="retire")
        return {str(pk) for pk in entries.values_list("record_id", flat=True)}

    def exists(self, model: Model, pk: str) -> bool:
        """A record that an undone import made does not count. It is brought back, with its reference."""
        state = self.here.all(model).get(pk)
        return state is not None and not (state["retired"] and pk in self._undone)

    def make(self, model: Model, line: Line | None, pk: str = "", /, **values: Any) -> str:
        pk = pk or str(uuid4())
        undone = self.here.all(model).get(pk)
        if undone and "ref" in undone:
            values["ref"] = undone["ref"]
        self.made[pk] = Step("revive" if undone else "create", model, pk, values, line)
        self.steps.append(self.made[pk])
        self.here.all(model)[pk] = snapshot(model(id=UUID(pk))) | values | {"id": pk}
        label = line.label if line and line.id == pk else values.get("title") or values.get("name") or ""
        self.here.names[pk] = (model.kind, values.get("ref", ""), label, False)
        if values.get("ref"):
            self.refs[fold(values["ref"])] = pk
        if label:
            self._by_title(model).setdefault(label_key(label), []).append(pk)
        return pk

    def next_ref(self, prefix: str) -> str:
        if prefix not in self._last:
            counter = Counter.objects.filter(project=self.source.project, prefix=prefix).first()
            self._last[prefix] = counter.last if counter else 0
        while True:
            self._last[prefix] += 1
            ref = str(Counter(prefix=prefix, last=self._last[prefix]))
            if fold(ref) not in self.refs and fold(ref) not in self.cited:
                return ref

    def citation(self, text: str, model: Model | None) -> tuple[str, str]:
        """The id of the record whose reference the text begins with, and the rest. A reference may hold spaces."""
        words = text.split()
        for length in range(min(len(words), 6), 0, -1):
            key = fold(" ".join(words[:length]))
            pk = self.cited.get(key) or (None if self.foreign else self.refs.get(key))
            if pk in self.here.names and (model is None or self.here.names[pk][0] == model.kind):
                return pk, " ".join(words[length:])
        return "", text

    def _by_title(self, model: Model) -> dict[str, list[str]]:
        if model not in self._titles:
            self._titles[model] = {}
            for state in self.here.live(model):
                if state["id"] not in self.made and (label := state.get("title") or state.get("name")):
                    self._titles[model].setdefault(label_key(label), []).append(state["id"])
        return self._titles[model]

    def titled(self, model: Model, title: str) -> list[str]:
        """The live records with this title, whatever its letter case and spacing."""
        return self._by_title(model).get(label_key(title), [])
