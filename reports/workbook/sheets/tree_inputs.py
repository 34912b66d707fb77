"""What the fault trees are made of: their gates, basic events and common-cause groups."""

from __future__ import annotations

from typing import Any

from django.utils.translation import gettext as _

from fta import engine
from fta.trees.display import node_type
from fta.trees.models import BasicEvent, CommonCauseGroup, Gate
from fta.trees.services import Network
from hazardlog.core.display import field_label, value_of
from hazardlog.core.translation import say
from reports.workbook.cells import Cell
from reports.workbook.issue import Issue
from reports.workbook.listing import FRACTION, NUMBER, PLAIN, RATE, REFERENCE, Heading, Row, listing


def write(issue: Issue, network: Network, subjects: list[Any]) -> None:
    tops = {getattr(subject, "top_id", subject.pk) for subject in subjects}
    used = tops.union(*(network.below(top) for top in tops))
    events = [event for event in network.events.values() if event.pk in used]
    groups = {event.group_id for event in events}
    issue.book.coming |= {str(pk) for pk in groups if pk}
    _gates(issue, network, [gate for gate in network.gates.values() if gate.pk in used])
    _events(issue, network, events)
    _groups(issue, network, [group for group in network.groups.values() if group.pk in groups])


def _opening() -> list[Heading]:
    return [Heading(_("Reference"), REFERENCE), Heading(_("Title")), Heading(_("Type"))]


def _gates(issue: Issue, network: Network, gates: list[Gate]) -> None:
    trees: dict[Any, list[str]] = {}
    for tree in network.trees.values():
        trees.setdefault(tree.top_id, []).append(tree.ref)
    rows: list[Row] = []
    for gate in gates:
        inputs = ", ".join(network.nodes[link.node_id].ref for link in network.links.get(gate.pk, ()))
        top_of = ", ".join(trees.get(gate.pk, ()))
        rows.append((str(gate.pk), [gate.ref, gate.title, node_type(gate), inputs, top_of, gate.independence]))
    headings = [*_opening(), Heading(_("Inputs")), Heading(_("Top gate of"))]
    sheet = listing(issue.book, _("Gates"), [*headings, Heading(_("Independence argument"), optional=True)], rows)
    issue.lists(sheet, _("The logic of the fault trees"), len(rows))


def _event(issue: Issue, network: Network, event: BasicEvent) -> Row:
    def named(pk: Any) -> Cell | None:
        return Cell(issue.records.name(str(pk)), link=str(pk)) if pk else None

    data = network.data(event)
    kind = node_type(event) + (f": {value_of(event, 'state')}" if event.is_house else "")
    failure = getattr(data.item, "failure", None)
    values = [
        *(event.ref, event.title, kind, named(event.source_id) or event.data_source),
        *(value_of(event, "takes"), event.factor, data.total, event.dangerous_fraction, event.coverage),
        *(data.undetected, data.detected, value_of(event, "detected") if data.detected else None),
        failure.probability if isinstance(failure, engine.Fixed) else None,
        *(event.repair_time, event.test_interval, event.scale, event.shape, named(event.group_id), say(data.cause)),
    ]
    return str(event.pk), values


def _events(issue: Issue, network: Network, events: list[BasicEvent]) -> None:
    optional = [
        (_("Dangerous fraction"), FRACTION),
        (_("Diagnostic coverage"), FRACTION),
        (_("Dangerous undetected, λDU (/h)"), RATE),
        (_("Dangerous detected, λDD (/h)"), RATE),
        (field_label(BasicEvent, "detected"), PLAIN),
        (_("Probability"), RATE),
        (_("Repair time (h)"), NUMBER),
        (_("Proof test interval (h)"), NUMBER),
        (_("Characteristic life (h)"), NUMBER),
        (_("Shape"), NUMBER),
        (_("Common cause"), PLAIN),
        (_("Gaps and warnings"), PLAIN),
    ]
    headings = [
        *_opening(),
        Heading(_("Figure from")),
        Heading(field_label(BasicEvent, "takes"), optional=True),
        Heading(field_label(BasicEvent, "factor"), NUMBER, optional=True),
        Heading(_("Failure rate (/h)"), RATE),
        *(Heading(label, style, optional=True) for label, style in optional),
    ]
    rows = [_event(issue, network, event) for event in events]
    notes = [_("The rates are those after multiplying.")] * any(event.factor for event in events)
    sheet = listing(issue.book, _("Basic events"), headings, rows, notes=notes)
    issue.lists(sheet, _("The trees' input data"), len(rows))


def _groups(issue: Issue, network: Network, groups: list[CommonCauseGroup]) -> None:
    names = ("type", "factors", "detected_factors", "splits_probability", "description")
    rows: list[Row] = []
    for group in groups:
        members = ", ".join(event.ref for event in network.members[group.pk])
        rows.append((str(group.pk), [group.ref, group.title, members, *(value_of(group, name) for name in names)]))
    if rows:
        headings = [*_opening()[:2], Heading(_("Members"))]
        headings += [Heading(field_label(CommonCauseGroup, name), optional=True) for name in names]
        sheet = listing(issue.book, _("Common-cause groups"), headings, rows)
        issue.lists(sheet, _("Events that can fail together, and by which factors"), len(rows))
