"""Plan the import of a parts list, and of the parts that an FMECA sheet names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from uuid import UUID

from fta.parts import mil217
from fta.parts.methods.rating import PREDICTED, SUPPLIER, RateData, read_inputs
from fta.parts.mil217.spelling import fold as spelling
from fta.parts.models import Assembly, Part
from hazardlog.core.messages import InputError, Message
from reports.imports.planning.draft import Draft, Values, origin_of
from reports.imports.planning.matching import key, match
from reports.imports.planning.targets import by_sheet, choose_target, warn_of_absent
from reports.imports.plans import Item
from reports.reading.account import Question, brief
from reports.reading.cells import fold
from reports.reading.entries import Entry
from reports.reading.lines import Line, as_written
from reports.reading.part_types import suggest_type
from reports.reading.parts import designators_in, read_parts

_TEXTS = ("designators", "name", "description", "part_number", "manufacturer")
_RATE_FIELDS = ("supplier_rate", "supplier_source", "part_type", "family", "inputs")
LATER, NONE = "later", "none"


def plan_parts(draft: Draft, lines: Sequence[Line]) -> None:
    planner = Parts(draft, main=True)
    for sheet, entries in by_sheet(read_parts(lines, draft.account)).items():
        planner.plan(sheet, entries)
    if count := sum(write.values.get("type_confirmed") is False for write in draft.plan.writes):
        text = Message(
            "Part lines whose type is not confirmed, and which have no rate until it is: {count}.", count=count
        )
        draft.account.warn(text)


def _keys(designators: str, name: str, description: str, part_number: str, *more: str) -> list[str]:
    listed = " ".join(sorted(designators_in(designators)))
    return [
        key("all", listed, name, description, part_number, *more),
        key("line", listed, name, description, part_number),
        key("designators", listed),
        key("number", part_number),
        key("name", name or description, needs=not listed),
    ]


def _entry_keys(entry: Entry) -> list[str]:
    return _keys(*map(entry.get, _TEXTS[:4]), entry.get("fitted"), *entry.extra.values())


class Parts:
    """With `main`, the file is the parts list. Otherwise it only names parts, and fills in what they lack."""

    def __init__(self, draft: Draft, main: bool) -> None:
        self.draft, self.account, self.main = draft, draft.account, main
        self.assemblies = {each.pk: each for each in Assembly.objects.of(draft.project)}
        parts = Part.objects.filter(project=draft.project, assembly__retired=False)
        self.parts = {part.pk: part for part in parts if not part.retired or draft.keys_of(part)}
        self.keys = {
            pk: [*draft.keys_of(part), *_keys(*(getattr(part, name) for name in _TEXTS[:4]))]
            for pk, part in self.parts.items()
        }
        if not main:
            for pk, part in self.parts.items():
                self.keys[pk] += [key("designators", part.ref), key("name", part.name)]

    def plan(self, sheet: str, entries: Sequence[Entry]) -> list[Item | None]:
        """An item for each entry, or None where its part is retired."""
        wanted = [_entry_keys(entry) for entry in entries]
        homes = self._assemblies(sheet, entries, wanted)
        scoped = [[each and f"{home} {each}" for each in keys] for home, keys in zip(homes, wanted, strict=True)]
        known = {pk: [f"{self.parts[pk].assembly_id} {each}" for each in keys] for pk, keys in self.keys.items()}
        found = match(scoped, known)
        taken, filled = set(found), set(homes)
        others = [
            p for pk, p in self.parts.items() if pk not in taken and str(p.assembly_id) in filled and not p.retired
        ]
        warn_of_absent(self.draft, [part for part in others if self.draft.keys_of(part)])
        placed = {(str(p.assembly_id), name): p for p in others for name in designators_in(p.designators)}
        items = []
        for entry, keys, home, pk in zip(entries, wanted, homes, found, strict=True):
            part = self.parts[pk] if pk else None
            if twin := next(
                filter(None, (placed.get((home, n)) for n in designators_in(entry.get("designators")))), None
            ):
                text = Message(
                    "{name} is also in {place}. Both lines count.", name=brief(entry.get("designators")), place=twin.ref
                )
                self.account.warn(text, entry.place)
            retired = self.draft.is_retired(entry, part)
            items.append(None if retired else self._plan(entry, keys, home, part))
        return items

    def _assemblies(self, sheet: str, entries: Sequence[Entry], wanted: list[list[str]]) -> list[str]:
        """The id of each entry's assembly: the sheet's, or the one in it that the entry names."""
        holders: dict[str, set[UUID]] = {}
        divided = any(entry.get("assembly") for entry in entries)
        for pk, keys in self.keys.items():
            own = self.assemblies[self.parts[pk].assembly_id]
            for each in keys:
                holders.setdefault(each, set()).update([own.pk, own.parent_id or own.pk] if divided else [own.pk])
        # Every board has an R1, so a list is known by whole lines. An FMECA describes the parts in its own words.
        rows = [keys[1:2] if self.main else keys for keys in wanted]
        top = choose_target(self.draft, sheet, list(self.assemblies.values()), rows, holders)
        if top:
            root = str(top.pk)
        else:
            choices = [("-", Message("Not known yet")), *mil217.ENVIRONMENTS.items()]
            text = Message("In which environment does a new assembly work? Predicted rates need one.")
            answer = self.account.ask(Question("environment", "target", text, choices, "-")) if self.main else "-"
            environment = "" if answer == "-" else answer
            root = self.draft.aside(None, Assembly, name=self.draft.title_for(sheet), environment=environment)
        named = {
            fold(each.name): str(pk) for pk, each in self.assemblies.items() if root in (str(each.parent_id), str(pk))
        }
        named[""] = root
        for entry in entries:
            if fold(name := brief(entry.get("assembly"), 300)) not in named:
                named[fold(name)] = self.draft.aside(entry.place, Assembly, name=name, parent=root)
        return [named[fold(brief(entry.get("assembly"), 300))] for entry in entries]

    def _plan(self, entry: Entry, keys: list[str], assembly: str, part: Part | None) -> Item:
        draft, base = self.draft, self.draft.base(part)
        label = " ".join(
            filter(None, [brief(entry.get("designators"), 40), entry.get("name") or entry.get("description")])
        )
        item = draft.item(entry, label or entry.get("part_number") or entry.get("part_type"), part, self.main)
        values = draft.values(item, entry, Part, self._values(entry))
        if part and part.library_part_id:
            values = {name: value for name, value in values.items() if name not in _RATE_FIELDS}
        elif part and not self.main and not base.get("own"):
            values = self._only_blanks(part, values, entry)
        draft.summarise(item, Part, values, ("quantity", "part_number", "supplier_rate", "part_type", "mttr"))
        draft.summarise(item, Part, values, () if values.get("fitted", True) else ("fitted",))
        taken = draft.merged(item, part, values, base) if part else dict(values)
        future = Part(**{name: taken.get(name, getattr(part or Part(), name)) for name in (*_RATE_FIELDS, "rate_used")})
        if future.supplier_rate is not None and not future.supplier_source:
            taken["supplier_source"] = brief(origin_of(draft.source.name, item.places[:1]), 1000)
        settled = part and (part.library_part_id or (part.type_confirmed and (base or part.rate_used)))
        if taken.get("part_type") or taken.get("family"):
            taken |= {
                "type_confirmed": values.get("type_confirmed", True),
                "part_type": values.get("part_type", ""),
                "family": values.get("family", ""),
            }
        elif self.main and not settled and future.supplier_rate is None and "inputs" not in values:
            taken |= self._suggestion(item, entry, part)
        self._choose_rate(taken, part)
        if part:
            draft.update(item, part, taken)
        else:
            draft.create(item, Part, taken | {"assembly": assembly})
        draft.remember(item, keys, values | {"own": bool(base.get("own") or not part)})
        return item

    def _values(self, entry: Entry) -> Values:
        columns = entry.lines[0].columns
        values: Values = {name: entry.get(name) for name in _TEXTS if name in columns or entry.get(name)}
        if not any(values.get(name) for name in _TEXTS[:4]):
            values["name"] = entry.get("part_type") or entry.get("family")
        values["quantity"] = int(entry.get("quantity")) if entry.get("quantity") else None
        if entry.get("fitted"):
            values["fitted"] = entry.get("fitted") == "yes"
        if "rate" in columns or "mtbf" in columns or entry.get("rate"):
            values["supplier_rate"] = float(entry.get("rate")) if entry.get("rate") else None
        if "mttr" in columns:
            values["mttr"] = float(entry.get("mttr")) if entry.get("mttr") else None
        if entry.get("rate") and entry.get("rate_source"):
            values["supplier_source"] = entry.get("rate_source")
        prediction = self._prediction(entry)
        unused = ("quality",) if not prediction else ()
        for name in (*unused, *(() if entry.get("rate") else ("rate_source",)), *(("id",) if self.main else ())):
            if entry.get(name):
                entry.extra[columns[name].name] = entry.get(name)
        return values | prediction

    def _prediction(self, entry: Entry) -> Values:
        """The handbook's type or family that the line names, with the inputs that its other columns give."""
        name = "family" if entry.get("family") else "part_type"
        if not (written := entry.get(name)):
            return {}
        try:
            model = (RateData(family=written) if name == "family" else RateData(part_type=written)).model
        except InputError:
            entry.extra[as_written(entry.lines[0].columns[name].name)] = written
            return {}
        assert model
        inputs = {spelling(each): each for each in model.by_name}
        raw = {"quality": entry.get("quality")} if "quality" in model.by_name else {}
        for heading, text in entry.extra.items():
            words, unit = re.findall(r"([^(\[]*)[(\[]?([^)\]]*)", heading)[0]
            if spelling(words) in inputs:
                raw[inputs[spelling(words)]] = f"{text} {unit}".strip() if text[-1].isdigit() else text
        read, errors = read_inputs(model, raw, {})
        for error in errors:
            self.account.warn(error.message, entry.place)
            entry.extra[as_written(error.field.replace("_", " ").capitalize())] = raw[error.field]
        values: Values = {name: model.key, "inputs": read}
        # A wrong input must not give way to its default unnoticed.
        return values | ({"type_confirmed": False} if errors else {})

    def _only_blanks(self, part: Part, values: Values, entry: Entry) -> Values:
        if part.supplier_rate is not None and values.get("supplier_rate") not in (None, part.supplier_rate):
            text = Message("{part} has a rate already, which is kept. The file gives another.", part=brief(str(part)))
            self.account.warn(text, entry.place)
        blank = (name for name in ("supplier_rate", "mttr") if getattr(part, name) is None)
        return {name: values[name] for name in blank if name in values}

    def _suggestion(self, item: Item, entry: Entry, part: Part | None) -> Values:
        words = " ".join(filter(None, map(entry.get, ("name", "description", "part_type"))))
        suggested = part.part_type if part and part.part_type else suggest_type(words, entry.get("designators"))
        if not suggested or (part and part.family) or entry.get("family"):
            return {}
        choices = [(LATER, Message("Leave them to be confirmed")), ("confirm", Message("Confirm them all"))]
        every = self.account.ask(Question("types", "type", Message("All the suggestions below"), choices, LATER))
        types = mil217.part_types()
        choices = [(LATER, Message("Not confirmed: {type}", type=types[suggested].label)), (NONE, Message("No type"))]
        similar = (each for each in types.values() if each.group == types[suggested].group)
        choices += [(each.key, Message("Confirmed: {type}", type=each.label)) for each in similar]
        shown = brief(words) or re.sub(r"\d.*", "…", entry.get("designators"))
        default = suggested if every == "confirm" else LATER
        answer = self.account.ask(
            Question(f"type:{suggested}:{fold(shown)}", "type", shown, choices, default, entry.place)
        )
        chosen = "" if answer == NONE else suggested if answer == LATER else str(answer)
        values = {"part_type": chosen, "type_confirmed": answer != LATER}
        if part and values == {"part_type": part.part_type, "type_confirmed": part.type_confirmed}:
            return {}
        item.summary.append((Message("Part type"), dict(choices)[str(answer)]))
        if part:
            item.differs(Message("Part type"), part.part_type, dict(choices)[str(answer)])
        return values | ({"inputs": {}} if part and chosen != part.part_type else {})

    def _choose_rate(self, taken: Values, part: Part | None) -> None:
        """The choice of a part that has one stands for as long as that rate is there and may be used."""
        future = {name: taken.get(name, getattr(part or Part(), name)) for name in (*_RATE_FIELDS, "type_confirmed")}
        available = {SUPPLIER: future["supplier_rate"] is not None, PREDICTED: future["part_type"] or future["family"]}
        used = part.rate_used if part else ""
        stands = used and available.get(used, True) and (used != PREDICTED or future["type_confirmed"])
        if not stands and taken.keys() & set(_RATE_FIELDS):
            taken["rate_used"] = next((kind for kind in available if available[kind]), "")
