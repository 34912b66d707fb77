"""Plan the import of an FMECA sheet."""

from __future__ import annotations

from collections.abc import Sequence

from fta.parts.models import FailureMode
from hazardlog.core.positions import last_position
from reports.imports.planning.draft import Draft, Values
from reports.imports.planning.matching import key, match
from reports.imports.planning.parts import Parts
from reports.imports.planning.scoring import score
from reports.imports.planning.targets import by_sheet, warn_of_absent
from reports.imports.plans import Item
from reports.reading.entries import Entry
from reports.reading.lines import Line
from reports.reading.parts import read_fmeca

_TEXTS = ("local_effect", "system_effect", "severity", "classification", "detection", "remarks")
_FRACTIONS = ("share", "coverage", "effect_probability")


def _keys(part: object, number: str, title: str, effect: str) -> list[str]:
    own = str(part)
    return [key("effect", own, title, effect), key("mode", own, title), key("number", own, number, needs=number)]


def plan_fmeca(draft: Draft, lines: Sequence[Line]) -> None:
    severities = {level.code: str(level) for level in score(draft, lines).severities}
    analysed = read_fmeca(lines, draft.account)
    modes_of = {id(each.part): each.modes for each in analysed}
    parts = Parts(draft, main=False)
    rows: list[tuple[Item, Entry]] = []
    for sheet, entries in by_sheet(each.part for each in analysed).items():
        for entry, part in zip(entries, parts.plan(sheet, entries), strict=True):
            rows += [(part, mode) for mode in modes_of[id(entry)] if part]
    stored = FailureMode.objects.filter(project=draft.project)
    known = {mode.pk: mode for mode in stored if not mode.retired or draft.keys_of(mode)}
    keys = {pk: [*draft.keys_of(m), *_keys(m.part_id, "", m.title, m.system_effect)] for pk, m in known.items()}
    wanted = [_keys(part.record_id, *map(mode.get, ("id", "mode", "system_effect"))) for part, mode in rows]
    found = match(wanted, keys)
    taken, named = set(found), {part.record_id for part, _mode in rows}
    absent = [m for pk, m in known.items() if pk not in taken and m.part_id in named and not m.retired]
    warn_of_absent(draft, [mode for mode in absent if draft.keys_of(mode)])
    position = last_position(stored)
    for (part, entry), own_keys, pk in zip(rows, wanted, found, strict=True):
        mode = known[pk] if pk else None
        if draft.is_retired(entry, mode):
            continue
        item = draft.item(entry, f"{part.label}: {entry.get('mode')}", mode)
        if entry.get("severity"):
            entry.values["severity"] = severities[entry.get("severity")]
        values = draft.values(item, entry, FailureMode, _values(entry))
        draft.summarise(item, FailureMode, values, ("share", "classification", "coverage", "severity"))
        if mode:
            draft.update(item, mode, draft.merged(item, mode, values, draft.base(mode)))
        else:
            position += 1
            draft.create(item, FailureMode, values | {"part": part.record_id, "position": position})
        draft.remember(item, own_keys, values)


def _values(entry: Entry) -> Values:
    columns = entry.lines[0].columns
    if entry.get("id"):
        entry.extra[columns["id"].name] = entry.get("id")
    values: Values = {"title": entry.get("mode")} | {name: entry.get(name) for name in _TEXTS if name in columns}
    if "cause" in columns:
        values["cause"] = "\n".join(cause.title for cause in entry.lists.get("cause", ()))
    given = (name for name in _FRACTIONS if name in columns or entry.get(name))
    return values | {name: float(entry.get(name)) if entry.get(name) else None for name in given}
