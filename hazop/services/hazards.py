"""From a deviation to the hazard log. What a row lists reaches its hazards, whenever it is added."""

from __future__ import annotations

from typing import Any

from django.db.models import QuerySet
from django.utils.translation import gettext as _

from hazardlog.core.changes import Change
from hazardlog.core.errors import refuse
from hazardlog.core.models import AuditEntry, Link
from hazardlog.core.rules import Rules, register
from hazardlog.core.state import State
from hazardlog.hazards.models import Hazard, HazardAccident, HazardCause, HazardMeasure, HazardOrigin, Status
from hazop.models import Deviation, DeviationCause, DeviationConsequence, DeviationSafeguard

#: Each kind of link from a row, and the same link from a hazard.
CARRIED: dict[Any, Any] = {
    DeviationCause: HazardCause,
    DeviationConsequence: HazardAccident,
    DeviationSafeguard: HazardMeasure,
}


def hazards_of(row_id: Any) -> QuerySet[Hazard]:
    return Hazard.objects.filter(pk__in=HazardOrigin.objects.live().filter(source=row_id).values("hazard"))


def _far_end(link: Link) -> dict[str, Any]:
    name = link.parents[1]
    return {name: getattr(link, f"{name}_id")}


def _links_of(row: Deviation) -> list[Any]:
    return [link for model in CARRIED for link in model.objects.live().filter(deviation=row)]


def _carry(change: Change, link: Link, hazard: Hazard) -> None:
    change.link(CARRIED[type(link)], hazard=hazard, **_far_end(link))


def _take_back(change: Change, link: Any, hazard: Hazard) -> None:
    """Only from an open hazard, and only what this row brought, nobody has touched and no other row lists."""
    carried = CARRIED[type(link)].objects.live().filter(hazard=hazard, version=1, **_far_end(link)).first()
    if carried is None or hazard.status != Status.OPEN:
        return
    rows = hazard.origin_links.filter(retired=False).exclude(source=link.deviation_id).values("source")
    if type(link).objects.live().filter(deviation__in=rows, **_far_end(link)).exists():
        return
    if HazardMeasure.objects.live().filter(hazard=hazard, against=next(iter(_far_end(link).values()))).exists():
        return
    origin = hazard.origin_links.get(retired=False, source=link.deviation_id)
    births = AuditEntry.objects.filter(record_id__in=[carried.pk, link.pk, origin.pk], version=1).order_by("-seq")
    newest, before_it = births.values_list("record_id", "change_id")[:2]
    if newest == (carried.pk, before_it[1]):
        change.retire(carried)


class _RowLinkRules(Rules[Any]):
    def after(self, change: Change, record: Any, before: State | None) -> None:
        if not record.retired:
            for hazard in hazards_of(record.deviation_id).exclude(status=Status.CANCELLED):
                _carry(change, record, hazard)

    def check_retire(self, change: Change, record: Any) -> None:
        """Done here, not in `after`, because a hazard keeps all it has when a whole row or study is retired."""
        for hazard in hazards_of(record.deviation_id):
            _take_back(change, record, hazard)


for _model in CARRIED:
    register(type(f"{_model.__name__}Rules", (_RowLinkRules,), {"model": _model}))


def join_hazard(change: Change, row: Deviation, hazard: Hazard) -> Hazard:
    """Make the row an origin of the hazard, and so too its further lines that have no hazard of their own."""
    if row.nothing_credible:
        raise refuse("", _("A row with nothing credible leads to no hazard."))
    if hazard.status == Status.CANCELLED:
        raise refuse("hazard", _("{ref} is cancelled. Choose another hazard.").format(ref=hazard.ref))
    for line in [row, *(line for line in row.lines.filter(retired=False) if not hazards_of(line.pk).exists())]:
        change.link(HazardOrigin, hazard=hazard, source=line.pk)
        for link in _links_of(line):
            _carry(change, link, hazard)
    return hazard


def make_hazard(change: Change, row: Deviation, **values: Any) -> Hazard:
    """A new hazard, numbered by the study, with the row's text, ranking and system element unless `values` differ."""
    if not (values.get("title") or row.title or row.nothing_credible):
        raise refuse("title", _("Describe the deviation first: the hazard takes its text."))
    taken = {"title": row.title or "-", "element": row.element.system_element_id}
    if row.study.ranks_risk:
        taken |= {"severity": row.severity, "frequency": row.frequency}
    values["ref"] = values.get("ref") or change.next_ref(row.study.hazard_prefix)
    return join_hazard(change, row, change.create(Hazard, **taken | values))


def leave_hazard(change: Change, row: Deviation, hazard: Hazard) -> None:
    """Undo `join_hazard`. The hazard stays in the log."""
    joined = HazardOrigin.objects.live().filter(
        hazard=hazard, source__in=[row.pk, *row.lines.values_list("pk", flat=True)]
    )
    for origin in joined:
        for link in _links_of(Deviation.objects.get(pk=origin.source_id)):
            _take_back(change, link, hazard)
        change.retire(origin)
