"""What a set of audit entries adds up to, record by record, for any kind of record."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any, TypedDict

from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from hazardlog.core.display import field_label
from hazardlog.core.history import field_changes
from hazardlog.core.models import AuditEntry, Link, Record
from hazardlog.core.state import State, completed, differences, flat
from hazardlog.hazards.services.matrix import SCALES, SCORED
from hazop.meetings.past import Past, pointers

_SCALE_OF = {name: scale for scale, names in SCALES.items() for name in names}


class Outcome(models.TextChoices):
    ADDED = "added", _("Added")
    CHANGED = "changed", _("Changed")
    MOVED = "moved", _("Moved")
    RETIRED = "retired", _("Retired")
    RESTORED = "restored", _("Restored")
    LINKED = "linked", _("Linked")
    UNLINKED = "unlinked", _("Unlinked")


class FieldLine(TypedDict):
    label: str
    old: str
    new: str


class Line(TypedDict):
    """`outcome` is one of `Outcome`, and `outcome_label` the same in the reader's language."""

    id: str
    kind: str
    noun: str
    name: str
    outcome: str
    outcome_label: str
    fields: list[FieldLine]
    reasons: list[str]


class RecordChange(Line):
    """`within` names the record that it is part of. Its links are told with it, each by the name of its other end."""

    ref: str
    within: str
    links: list[Line]
    by: list[str]
    last_entry: int


@dataclass
class _Net:
    """For each field that the entries changed: its value before the first of them, and after the last."""

    created: bool = False
    old: State = field(default_factory=dict)
    new: State = field(default_factory=dict)
    #: The entries that hold those two values, since a score's code means what the matrix said then.
    seqs: dict[str, tuple[int, int]] = field(default_factory=dict)
    entries: list[AuditEntry] = field(default_factory=list)

    def add(self, entry: AuditEntry, before: State | None, after: State, seq_before: int) -> None:
        self.entries.append(entry)
        if before is None:
            self.created = True
            return
        was, now = flat(before), flat(after)
        for name in differences(before, after):
            self.old.setdefault(name, was.get(name))
            self.new[name] = now.get(name)
            self.seqs[name] = self.seqs[name][0] if name in self.seqs else seq_before, entry.seq

    def outcome(self, last: State) -> Outcome | None:
        if self.created:
            return None if last["retired"] else Outcome.ADDED
        changed = differences(self.old, self.new)
        if "retired" in changed:
            return Outcome.RETIRED if self.new["retired"] else Outcome.RESTORED
        if not changed:
            return None
        return Outcome.MOVED if changed == ["position"] else Outcome.CHANGED


def _gather(entries: models.QuerySet[AuditEntry], past: Past) -> dict[str, _Net]:
    """Others' entries are read too, so that what they changed in between is not put down to these."""
    own = set(entries.values_list("seq", flat=True))
    nets: dict[str, _Net] = {}
    states: dict[str, State] = {}
    for entry in past.trail.filter(record_id__in=entries.values("record_id")).order_by("seq"):
        pk = str(entry.record_id)
        seq_before = past.seqs.get(pk, 0)
        before, states[pk] = states.get(pk), past.note(entry)
        if entry.seq in own:
            nets.setdefault(pk, _Net()).add(entry, before, states[pk], seq_before)
    return nets


def _drop_relinked(news: dict[str, Outcome], past: Past) -> None:
    """Unlinking two records and linking them again makes a new link, but no news unless it says something else."""
    gone: dict[Any, str] = {}
    for wanted in (Outcome.RETIRED, Outcome.ADDED):
        for pk in [pk for pk, outcome in news.items() if outcome == wanted]:
            model, state = past.records[pk]
            if issubclass(model, Link):
                key = model, repr(sorted((n, v) for n, v in state.items() if n not in ("retired", "position")))
                if wanted == Outcome.RETIRED:
                    gone[key] = pk
                elif key in gone:
                    del news[gone.pop(key)], news[pk]


def _fields(pk: str, net: _Net, past: Past) -> list[FieldLine]:
    model, state = past.records[pk]
    # Whole states, since a field that itemises its own changes may read the others.
    old, new = flat(state) | net.old, flat(state) | net.new
    unsaid = {"position"}
    if net.created:
        # What is left at its default, or stands in the record's name already, needs no line.
        old, new = completed(model, {}), state
        unsaid |= {"ref", *model.parents, *(name for name, value in state.items() if value == past.label(pk))}
    if model in SCORED:
        for name, scale in _SCALE_OF.items():
            if net.created and new.get(name):
                new = new | {name: past.level(scale, new[name], past.seqs[pk])}
            elif not net.created and old.get(name) != new.get(name):
                for side, seq in zip((old, new), net.seqs[name], strict=True):
                    side[name] = past.level(scale, side[name], seq)
    labels: Any = {target: past.name(target) for side in (old, new) for target in pointers(model, side).values()}
    return [
        FieldLine(label=change.label, old="" if net.created else change.old, new=change.new)
        for change in field_changes(model, old, new, labels | past.extra_labels)
        if change.name not in unsaid
    ]


def _drop_mirrored(news: dict[str, Outcome], nets: dict[str, _Net], past: Past) -> None:
    """A new hazard names its sheet as its origin, so the sheet need not also say that it gained the hazard."""
    ends = {
        pk: tuple(state[name] for name in model.parents)
        for pk, (model, state) in past.records.items()
        if issubclass(model, Link) and news.get(pk) == Outcome.ADDED
    }
    pairs = set(ends.values())
    for pk, (first, second) in ends.items():
        told_there = (second, first) in pairs and news.get(second) == Outcome.ADDED
        if told_there and news.get(first) != Outcome.ADDED and not _fields(pk, nets[pk], past):
            del news[pk]


def _line(pk: str, net: _Net, outcome: Outcome, name: str, past: Past) -> Line:
    model = past.records[pk][0]
    is_link = issubclass(model, Link)
    return Line(
        id=pk,
        kind=model.kind,
        noun=field_label(model, model.parents[1]) if is_link else str(capfirst(model._meta.verbose_name)),
        name=name,
        outcome=outcome.value,
        outcome_label=str(outcome.label),
        fields=_fields(pk, net, past),
        reasons=list(dict.fromkeys(entry.reason for entry in net.entries if entry.reason)),
    )


def _parent(model: type[Record], state: State) -> str | None:
    return next((state[name] for name in model.parents if state[name]), None)


def _owner(pk: str, past: Past) -> str:
    """The record under which a change is told: for a link, its first end."""
    model, state = past.records[pk]
    return str(state[model.parents[0]]) if issubclass(model, Link) else pk


def net_changes(entries: models.QuerySet[AuditEntry], past: Past) -> list[RecordChange]:
    """In the order in which the records were first touched. What ended as it began is left out."""
    nets = _gather(entries, past)
    news = {pk: outcome for pk, net in nets.items() if (outcome := net.outcome(past.records[pk][1]))}
    _drop_relinked(news, past)
    past.load(
        target
        for pk in news
        for state in (past.records[pk][1], nets[pk].old, nets[pk].new)
        for target in pointers(past.records[pk][0], state).values()
    )
    _drop_mirrored(news, nets, past)
    groups: dict[str, list[str]] = {}
    for pk in news:
        groups.setdefault(_owner(pk, past), []).append(pk)
    past.load(filter(None, (_parent(*past.records[owner]) for owner in groups)))
    return [_record_change(owner, members, nets, news, past) for owner, members in groups.items()]


def _record_change(
    pk: str, members: list[str], nets: dict[str, _Net], news: dict[str, Outcome], past: Past
) -> RecordChange:
    as_link = {Outcome.ADDED: Outcome.LINKED, Outcome.RESTORED: Outcome.LINKED, Outcome.RETIRED: Outcome.UNLINKED}
    model, state = past.records[pk]
    outcome = news.get(pk, Outcome.CHANGED)
    links = []
    for member in members:
        # A record's links are retired and restored with it, which goes without saying.
        if member != pk and not (news[member] == outcome and outcome in (Outcome.RETIRED, Outcome.RESTORED)):
            link, ends = past.records[member]
            other_end = past.name(ends[link.parents[1]])
            links.append(_line(member, nets[member], as_link.get(news[member], news[member]), other_end, past))
    entries = [entry for member in members for entry in nets[member].entries]
    # A new record's own words are given whole, since no field line repeats them.
    name = f"{state.get('ref', '')} {past.label(pk)}".strip() or past.name(pk)
    return RecordChange(
        **_line(pk, nets[pk] if pk in news else _Net(), outcome, name, past),
        ref=state.get("ref", ""),
        within=past.name(_parent(model, state)),
        links=links,
        by=sorted({entry.user for entry in entries}),
        last_entry=max(entry.seq for entry in entries),
    )
