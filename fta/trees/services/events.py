"""The rules of events and common-cause groups."""

from __future__ import annotations

from collections.abc import Collection
from uuid import UUID

from django.core.exceptions import ValidationError
from django.utils.translation import gettext as _

from fta import engine
from fta.sources import RateSource
from fta.trees.event_data import DATA_FIELDS, FIELDS, event_data, factor_clash, wrong_mission
from fta.trees.models import BasicEvent, CommonCauseGroup
from fta.trees.services.inputs import engine_group
from fta.trees.services.network import Network, offers_of
from fta.trees.services.structure import require_positive, require_unused
from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.messages import InputError
from hazardlog.core.models import FractionField
from hazardlog.core.rules import Rules, kinds_of, register
from hazardlog.core.state import State, snapshot, state_fields
from hazardlog.core.units import format_exact

#: As for a link of a study. Far above any count of items, and far from overflowing a rate.
MOST_FACTOR = 1e9
_REQUIRED = {"tested": ("test_interval",), "weibull": ("scale", "shape")}
_OF_A_SOURCE = ("takes", "factor")
_FIGURES = ("law", "source", *_OF_A_SOURCE, "rate", "probability", "dangerous_fraction", "coverage", "distribution")
_FIGURES_OF_TIME = ("repair_time", "test_interval", "first_test", "initial", "scale", "shape", "location")


def _drop_unused(event: BasicEvent, edited: Collection[str]) -> None:
    """What an earlier failure model left behind is cleared. What is entered now, and would be ignored, is refused."""
    used = () if event.is_house else (*FIELDS[event.law], "group")
    if event.law == BasicEvent.Law.UNREPAIRED and event.detected == BasicEvent.Detected.SAFE:
        used = tuple(name for name in used if name != "repair_time")
    if not event.source_id:
        used = tuple(name for name in used if name not in _OF_A_SOURCE)
    for name in sorted({*DATA_FIELDS, "group"}.difference(used)):
        default = state_fields(BasicEvent)[name].get_default()
        if getattr(event, name) != default:
            if name in edited:
                raise refuse(name, _("This does not apply to this kind of event. Leave it empty."))
            setattr(event, name, default)


def _check_source(change: Change, event: BasicEvent, edited: Collection[str]) -> None:
    assert event.source is not None
    if event.source.kind not in kinds_of(RateSource):
        raise refuse("source", _("Choose a part, assembly, failure mode or study."))
    for name in ("rate", "probability", "data_source"):
        if getattr(event, name) not in (None, "") and name in edited:
            raise refuse(name, _("The figure comes from {source}. Clear one of the two.").format(source=event.source))
    event.rate, event.probability, event.data_source = None, None, ""
    if (event.factor or 1) > MOST_FACTOR:
        raise refuse("factor", _("Enter at most {most}.").format(most=format_exact(MOST_FACTOR)))
    if event.takes in ("dangerous", "undetected") and event.detected == BasicEvent.Detected.REPAIRED:
        raise refuse("detected", _("To count detected failures apart, take the source's λDU and λDD."))
    offer = offers_of([event.source])[event.source.pk]
    error = factor_clash(event, offer)
    if not error and "source" in edited and offer.valid_for is not None:
        trees = Network(change.project.pk).trees_of(event.pk)
        error = wrong_mission(event, offer, max((tree.mission_time for tree in trees), default=None))
    if error:
        raise refuse(error.field, error.message)


def _check_uncertainty(event: BasicEvent) -> None:
    if not event.distribution:
        event.spread, event.shared_uncertainty = None, ""
        return
    if event.spread is None:
        raise refuse("spread", _("A distribution needs its spread."))
    try:
        engine.Distribution(event.distribution, event.spread).check(event.ref or event.title)
    except InputError as error:
        raise refuse("spread", error.message) from error


@register
class EventRules(Rules[BasicEvent]):
    model = BasicEvent
    sealed = ("expressions",)

    def check(self, change: Change, record: BasicEvent, before: State | None) -> None:
        edited = {name for name, value in snapshot(record).items() if before is None or value != before[name]}
        if before and edited.intersection((*_FIGURES, *_FIGURES_OF_TIME)) and "expressions" not in edited:
            # An imported distribution is centred on the imported figure, so it cannot outlive it.
            record.expressions = record.expressions if record.law == before["law"] == "computed" else {}
        _drop_unused(record, edited)
        if record.is_house:
            return
        if record.law == BasicEvent.Law.COMPUTED and "probability" not in record.expressions:
            raise refuse("law", _("Expressions come only from Open-PSA files. Choose another model."))
        for name in _REQUIRED.get(record.law, ()):
            if getattr(record, name) is None:
                raise refuse(name, _("This failure model needs it."))
        require_positive(record, "test_interval", "scale", "shape", "factor")
        if record.law == BasicEvent.Law.REPAIRABLE or record.detected == BasicEvent.Detected.REPAIRED:
            require_positive(record, "repair_time")
            if record.repair_time is None and not record.source_id:
                raise refuse("repair_time", _("Say how long a repair takes."))
        if record.source_id:
            _check_source(change, record, edited)
        _check_uncertainty(record)

    def after(self, change: Change, record: BasicEvent, before: State | None) -> None:
        if before and before["group"]:
            change.touch(CommonCauseGroup, [UUID(before["group"])])

    def check_retire(self, change: Change, record: BasicEvent) -> None:
        require_unused(record)


def _fractions(group: CommonCauseGroup, name: str) -> list[float]:
    values = getattr(group, name)
    if not isinstance(values, list):
        raise refuse(name, _("Give a list of fractions."))
    try:
        return [FractionField().parse(str(value)) for value in values]
    except InputError as error:
        raise refuse(name, error.message) from error


@register
class GroupRules(Rules[CommonCauseGroup]):
    model = CommonCauseGroup

    def check(self, change: Change, record: CommonCauseGroup, before: State | None) -> None:
        record.factors, record.detected_factors = _fractions(record, "factors"), _fractions(record, "detected_factors")
        names = [f"#{number}" for number in range(len(record.factors) + 1 + (record.type == "beta"))]
        count = len(names) - (record.type in ("alpha", "phi") and len(names) > 2)
        _require_valid(record, [engine.Event(name) for name in names[:count]], "factors")


def _require_valid(group: CommonCauseGroup, members: list[engine.Event], field: str) -> None:
    named = CommonCauseGroup(**snapshot(group) | {"ref": group.ref or group.title})
    try:
        engine.Model([], members, groups=[engine_group(named, [member.name for member in members])])
    except InputError as error:
        raise refuse(field, error.message) from error


def set_members(change: Change, group: CommonCauseGroup, members: Collection[BasicEvent]) -> None:
    """Exactly these events. It is refused unless they fit the group's model."""
    ids = [event.pk for event in members]
    events = list(BasicEvent.objects.of(change.project).filter(pk__in=ids).select_related("source", "group"))
    for event in events:
        if event.group_id not in (None, group.pk):
            raise refuse("members", _("{event} is already in {group}.").format(event=event, group=event.group))
    offers = offers_of(event.source for event in events if event.source)
    items = [event_data(event, offers[event.source_id] if event.source_id else None).item for event in events]
    _require_valid(group, [item for item in items if isinstance(item, engine.Event)], "members")
    try:
        for event in BasicEvent.objects.live().filter(group=group).exclude(pk__in=ids):
            change.update(event, group=None)
        for event in events:
            change.update(event, group=group)
    except ValidationError as error:
        raise refuse("members", *error.messages) from error
