"""What has changed under a hazard since a moment of the audit trail: which record, which field, who and when."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from uuid import UUID

from django.db.models import Q
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from hazardlog.assurance.content import content
from hazardlog.assurance.models import Signature
from hazardlog.assurance.services.basis import SKIP, Basis, bases_of, holders, walk
from hazardlog.core.batches import batches
from hazardlog.core.display import moment
from hazardlog.core.history import extra_labels_of, field_changes, labels_in
from hazardlog.core.models import AuditEntry, IndexEntry, Link
from hazardlog.core.resting import MUTUAL, Held, Web, path_to
from hazardlog.core.rules import record_models
from hazardlog.core.state import State, completed, differences, rebuild, snapshot
from hazardlog.hazards.display import figure_text
from hazardlog.hazards.models import Hazard, RiskMatrix, Standing
from hazardlog.hazards.verdicts import limit_of


@dataclass(frozen=True)
class Cause:
    """`path` leads from the hazard to the record. The verdict, which nobody edits, has no `entry`."""

    record: IndexEntry | Hazard
    what: str
    old: str
    new: str
    entry: AuditEntry | None = None
    path: list[IndexEntry] = field(default_factory=list)

    @property
    def user(self) -> str:
        return self.entry.user if self.entry else ""

    @property
    def at(self) -> datetime | None:
        return self.entry.at if self.entry else None

    def __str__(self) -> str:
        change = f": {self.old or '–'} → {self.new or '–'}" if self.old or self.new else ""
        by = f" ({self.entry.user}, {moment(self.entry.at)})" if self.entry else ""
        return f"{self.record}, {self.what}{change}{by}"


def _state(entry: AuditEntry) -> State:
    return completed(record_models()[entry.kind], entry.values)


class Since:
    """The entries after `length` that concern these hazards, read once for any later moment too."""

    def __init__(self, bases: Sequence[Basis], length: int) -> None:
        self.today = bases[0].web.records
        self.matrix = next(pk for pk, held in self.today.items() if held.model is RiskMatrix)
        later, found = AuditEntry.objects.filter(seq__gt=length).exclude(kind__in=SKIP), set[UUID]()
        for ids in batches({pk for basis in bases for pk in basis.reached}):
            about = later.filter(Q(record_id__in=ids) | Q(parent_id__in=ids))
            found.update(about.values_list("record_id", flat=True))
        # One that has left a common-cause group says so only in its own state.
        partners = later.filter(project=bases[0].hazard.project_id, kind__in=[kind for kind, _name in MUTUAL])
        found.update(partners.values_list("record_id", flat=True))
        self.entries: dict[str, list[AuditEntry]] = defaultdict(list)
        for some in batches(found):
            for entry in AuditEntry.objects.filter(record_id__in=some).order_by("seq"):
                self.entries[str(entry.record_id)].append(entry)
        self._webs: dict[int, Web] = {}
        states = [(record_models()[e.kind], _state(e)) for entries in self.entries.values() for e in entries]
        self.labels: dict[str, IndexEntry] = {}
        for some_states in batches(states, 1000):
            self.labels |= labels_in(some_states)
        for ids in batches({*self.today, *self.entries}):
            self.labels |= labels_in([], ids)
        self._names = self.labels | extra_labels_of(bases[0].hazard.project_id)

    def _web(self, length: int) -> Web:
        """It ends at a link that has been taken away since. The link itself is then the cause."""
        if length not in self._webs:
            records = dict(self.today)
            for pk, entries in self.entries.items():
                records.pop(pk, None)
                if earlier := [entry for entry in entries if entry.seq <= length]:
                    records[pk] = Held(record_models()[earlier[-1].kind], _state(earlier[-1]))
            self._webs[length] = Web(records, SKIP)
        return self._webs[length]

    def state_at(self, pk: str, length: int) -> State:
        return self._web(length).records.get(pk, self.today[pk]).state

    def causes(self, basis: Basis, length: int) -> list[Cause]:
        web, now = self._web(length), basis.reached
        then = walk(web, str(basis.hazard.pk), self.matrix)
        causes: list[Cause] = []
        for pk in self.entries.keys() & (now.keys() | then.keys()):
            if pk in now and pk in then:
                causes += self._edits(pk, web.records[pk], now)
            elif pk in now:
                causes += self._came_or_went(pk, self.today[pk], length, now, then, came=True)
            else:
                causes += self._came_or_went(pk, web.records[pk], length, then, now, came=False)
        return sorted(causes, key=lambda cause: cause.entry.seq if cause.entry else 0)

    def _path(self, reached: Mapping[str, str | None], pk: str) -> list[IndexEntry]:
        found = (self.labels[step] for step in path_to(reached, pk)[:-1])
        return [entry for entry in found if entry.ref]

    def _named(self, pk: str, held: Held) -> str:
        """A link has no name of its own, so its first end stands for it."""
        return str(held.state[held.model.parents[0]]) if issubclass(held.model, Link) else pk

    def _last_to_change(self, pk: str, names: Sequence[str]) -> AuditEntry:
        entries = self.entries[pk]
        pairs = zip(entries[-2::-1], entries[::-1], strict=False)
        return next((new for old, new in pairs if set(names) & set(differences(_state(old), _state(new)))), entries[0])

    def _edits(self, pk: str, was: Held, reached: Mapping[str, str | None]) -> Iterator[Cause]:
        model, now, named = was.model, self.today[pk].state, self._named(pk, was)
        counted = differences(content(model, was.state), content(model, now))
        for change in field_changes(model, was.state, now, self._names):
            if change.name in counted:
                what = change.label
                if named != pk:
                    what = f"{capfirst(model._meta.verbose_name)} {self.labels[now[model.parents[1]]].ref}: {what}"
                entry = self._last_to_change(pk, [change.name])
                yield Cause(self.labels[named], what, change.old, change.new, entry, self._path(reached, named))

    def _came_or_went(
        self,
        pk: str,
        held: Held,
        length: int,
        reached: Mapping[str, str | None],
        other: Mapping[str, str | None],
        came: bool,
    ) -> Iterator[Cause]:
        """Only the topmost child or link: all that came or went with it is implied."""
        model, holder = held.model, reached[pk]
        if holder is None or holder not in other or holder not in [held.state[name] for name in holders(model)]:
            return
        entry = self._last_to_change(pk, ["retired", *holders(model)])
        if entry.seq > length:
            name = str(self.labels[held.state[model.parents[1]] if issubclass(model, Link) else pk])
            noun = capfirst(model._meta.verbose_name)
            what = (_("{noun} added") if came else _("{noun} removed")).format(noun=noun)
            old, new = ("", name) if came else (name, "")
            yield Cause(self.labels[holder], what, old, new, entry, self._path(reached, holder))


def verdict_text(standing: Standing) -> str:
    return ", ".join(filter(None, [standing.get_verdict_display(), figure_text(standing)]))


def signed_verdict(signature: Signature, low_demand: bool, limit: float | None = None) -> str:
    return verdict_text(Standing(verdict=signature.verdict, value=signature.figure, low_demand=low_demand, limit=limit))


def _verdict_on(signature: Signature, state: State) -> str:
    """The figure's unit and digits follow the hazard's target as it was signed."""
    hazard = rebuild(Hazard, state)
    return signed_verdict(signature, hazard.low_demand, limit_of(hazard.sil, hazard.thr, hazard.low_demand))


def verdict_when_signed(signature: Signature) -> str:
    earlier = AuditEntry.objects.filter(record_id=signature.hazard_id, seq__lte=signature.length)
    entry = earlier.order_by("seq").last()
    return _verdict_on(signature, entry.values if entry else snapshot(signature.hazard))


def causes_of(signatures: Sequence[Signature], bases: Mapping[UUID, Basis] | None = None) -> dict[UUID, list[Cause]]:
    """Why each of these live signatures is suspect. The list of one that is not is empty."""
    if not signatures:
        return {}
    if bases is None:
        ids = {signature.hazard_id for signature in signatures}
        bases = bases_of([hazard for some in batches(ids) for hazard in Hazard.objects.filter(pk__in=some)])
    found: dict[UUID, list[Cause]] = {signature.pk: [] for signature in signatures}
    suspect = [(s, bases[s.hazard_id]) for s in signatures if not bases[s.hazard_id].matches(s)]
    if not suspect:
        return found
    since = Since([basis for _signature, basis in suspect], min(signature.length for signature, _basis in suspect))
    for signature, basis in suspect:
        causes = found[signature.pk]
        if signature.content_hash != basis.content_hash:
            unexplained = _("What it covers differs, and the audit trail does not say why. Verify the trail.")
            causes += since.causes(basis, signature.length) or [Cause(basis.hazard, unexplained, "", "")]
        if not basis.same_verdict(signature):
            was = _verdict_on(signature, since.state_at(str(basis.hazard.pk), signature.length))
            causes.append(Cause(basis.hazard, _("Verdict"), was, verdict_text(basis.standing)))
    return found
