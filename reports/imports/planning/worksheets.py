"""Plan the import of a HAZOP worksheet: a study for each sheet."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any
from uuid import UUID

from hazardlog.core.messages import Message
from hazop.models import Deviation, DeviationCause, DeviationConsequence, DeviationSafeguard, Element, GuideWord, Study
from hazop.services.studies import DEFAULT_WORD_SET, in_language, word_sets
from reports.imports.planning.draft import Draft, Values
from reports.imports.planning.lists import Lists
from reports.imports.planning.matching import key, match
from reports.imports.planning.scoring import score
from reports.imports.planning.targets import by_sheet, choose_target, warn_of_absent
from reports.imports.plans import Item
from reports.reading.account import Place, brief
from reports.reading.cells import fold, squash
from reports.reading.entries import Entry
from reports.reading.headings import word_lists
from reports.reading.lines import Line, as_written
from reports.reading.worksheets import NOT_GIVEN, is_nothing_credible, read_worksheet


def _word(text: str) -> str:
    return word_lists("guide_words").get(squash(text), brief(text, 100)) or NOT_GIVEN


def _keys(element: str, word: str, title: str, number: str = "", parameter: str = "", lists: str = "") -> list[str]:
    return [
        key("all", element, word, parameter, title, lists),
        key("number", element, number, needs=number),
        key("deviation", element, word, parameter, title),
        key("reworded", element, word, parameter, lists, needs=lists),
    ]


def _entry_keys(entry: Entry) -> list[str]:
    lists = "\n".join(each.title for name in ("cause", "consequence") for each in entry.lists.get(name, ()))
    subject = entry.get("element") or NOT_GIVEN, _word(entry.get("guide_word")), entry.get("deviation")
    return _keys(*subject, entry.get("id"), entry.get("parameter"), lists)


def plan_worksheet(draft: Draft, lines: Sequence[Line]) -> None:
    score(draft, lines)
    entries = read_worksheet(lines, draft.account, continues=not draft.layout.book.kind)
    lists = Lists(draft, {"cause": DeviationCause, "consequence": DeviationConsequence, "measure": DeviationSafeguard})
    stored = Deviation.objects.filter(project=draft.project, study__retired=False).select_related(
        "element", "guide_word"
    )
    rows = {row.pk: row for row in stored if not row.retired or draft.keys_of(row)}
    keys = {
        pk: [*draft.keys_of(r), *_keys(r.element.name, _word(r.guide_word.name), r.title)] for pk, r in rows.items()
    }
    holders: dict[str, set[UUID]] = {}
    for pk, own in keys.items():
        for each in own:
            holders.setdefault(each, set()).add(rows[pk].study_id)
    studies = list(Study.objects.of(draft.project))
    for sheet, own_entries in by_sheet(entries).items():
        wanted = [_entry_keys(entry) for entry in own_entries]
        study = choose_target(draft, sheet, studies, [own[2:] for own in wanted], holders)
        own_rows = {pk: row for pk, row in rows.items() if study and row.study_id == study.pk}
        found = match(wanted, {pk: keys[pk] for pk in own_rows})
        worksheet = _Worksheet(draft, lists, own_entries, study, list(own_rows.values()))
        for entry, own, paired in zip(own_entries, wanted, found, strict=True):
            if not draft.is_retired(entry, row := own_rows[paired] if paired else None):
                worksheet.plan(entry, own, row)
        absent = (row for pk, row in own_rows.items() if pk not in worksheet.seen and not row.retired)
        warn_of_absent(draft, [row for row in absent if draft.keys_of(row)])


class _Worksheet:
    def __init__(
        self, draft: Draft, lists: Lists, entries: Sequence[Entry], study: Study | None, rows: list[Deviation]
    ) -> None:
        self.draft, self.lists = draft, lists
        self.seen: set[UUID | None] = set()
        self.position = max((row.position for row in rows), default=0)
        self.with_lines = {row.continues_id for row in rows if not row.retired}
        #: The first line of the deviation above, and what its lines share.
        self.above: tuple[UUID | None, tuple[Any, ...]] = (None, ())
        self.named: dict[Any, dict[str, str]] = {Element: {}, GuideWord: {}}
        self.last = {Element: 0.0, GuideWord: 0.0}
        ranked = any(entry.get("severity") or entry.get("frequency") for entry in entries)
        if study:
            self.study = str(study.pk)
            for model, name in ((Element, str), (GuideWord, _word)):
                for each in model.objects.live().filter(study=study):
                    self.named[model][fold(name(each.name))] = str(each.pk)
                    self.last[model], draft.names[str(each.pk)] = max(self.last[model], each.position), each.name
            if ranked and not study.ranks_risk and not any(row.severity or row.frequency for row in rows):
                draft.update(Item([], "", ""), study, {"ranks_risk": True})
            return
        self.study = draft.aside(None, Study, name=draft.title_for(entries[0].place.sheet), ranks_risk=ranked)
        preset = word_sets()[DEFAULT_WORD_SET]
        # A study is held to all the words of the standard only if it uses some of them.
        if any(_word(entry.get("guide_word")) in preset["words"] for entry in entries):
            for word, meaning in preset["words"].items():
                self._named(GuideWord, word, None, meaning=in_language(meaning), word_set=preset["set"])

    def _named(self, model: Any, name: str, place: Place | None, **values: str) -> str:
        if fold(name) not in self.named[model]:
            self.last[model] += 1
            pk = self.draft.aside(place, model, study=self.study, name=name, position=self.last[model], **values)
            self.named[model][fold(name)] = pk
        return self.named[model][fold(name)]

    def _values(self, entry: Entry, row: Deviation | None, base: Values) -> Values:
        columns, written = entry.lines[0].columns, entry.get("guide_word")
        for name in ("id", "parameter"):
            if entry.get(name):
                entry.extra[columns[name].name] = entry.get(name)
        if written and fold(written) != fold(_word(written)):
            entry.extra[as_written(columns["guide_word"].name)] = written
        element = brief(entry.get("element"), 300) or NOT_GIVEN
        if len(entry.get("element")) > 300:
            entry.extra[as_written("Element")] = entry.get("element")
        values: Values = {"names": [fold(element), fold(_word(written))]}
        if row and base.get("names") == values["names"]:
            # They may have been renamed in the site since.
            values |= {name: base[name] for name in ("element", "guide_word")}
        else:
            values["element"] = self._named(Element, element, entry.place, design_intent=entry.get("intent"))
            values["guide_word"] = self._named(GuideWord, _word(written), entry.place)
        values |= {
            name: entry.get(name) for name in ("severity", "frequency", "comment") if name in columns or entry.get(name)
        }
        title, nothing = entry.get("deviation"), is_nothing_credible(entry)
        if nothing:
            values["comment"] = "\n".join(filter(None, [title, entry.get("comment")]))
        elif not title and entry.lists:
            # A sheet without a deviation column says it by guide word and parameter.
            title = " ".join(filter(None, [written, entry.get("parameter")]))
        return values | {"title": "" if nothing else title, "nothing_credible": nothing}

    def plan(self, entry: Entry, keys: list[str], row: Deviation | None) -> None:
        draft, base = self.draft, self.draft.base(row)
        given = self._values(entry, row, base)
        names = given.pop("names")
        shared = tuple(given[name] for name in Deviation.SHARED)
        was = tuple(base.get(name) for name in Deviation.SHARED)
        if row and base and was != shared and (row.continues_id or row.pk in self.with_lines):
            # Rewording one line would reword the deviation's other lines too.
            row, base = None, {}
        label = " · ".join(filter(None, [entry.get("element"), entry.get("guide_word"), entry.get("deviation")]))
        item = draft.item(entry, label, row)
        values = draft.values(item, entry, Deviation, given)
        draft.summarise(item, Deviation, values, ("guide_word", "severity", "frequency"))
        shared += (fold(entry.get("parameter")),)
        first = self.above[0] if self.above[1] == shared and given["title"] else None
        if row:
            draft.update(item, row, draft.merged(item, row, values, base))
        else:
            self.position += 1
            draft.create(item, Deviation, values | {"study": self.study, "position": self.position, "continues": first})
            if not entry.get("guide_word") and "guide_word" in entry.lines[0].columns:
                draft.account.warn(Message("The row has no guide word."), entry.place)
        self.above = (first or (row and row.continues_id) or item.record_id, shared)
        self.seen.add(item.record_id)
        draft.remember(item, keys, values | self.lists.plan(item, entry, base) | {"names": names})
