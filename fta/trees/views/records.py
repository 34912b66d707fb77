"""The lists and pages of trees, gates, events and common-cause groups."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import django_filters
from django.db import models
from django.utils.translation import gettext_lazy as _

from fta.trees import display
from fta.trees.forms.events import EventPageForm, FactorsField, GroupForm
from fta.trees.forms.structure import GatePageForm, ShareForm, TreeForm
from fta.trees.models import BasicEvent, CommonCauseGroup, FaultTree, Gate, GateInput, RateShare
from fta.trees.services import Figures, Network, figures_of, summaries
from fta.trees.views.usage import usage
from hazardlog.core.access import ProjectRequest
from hazardlog.core.display import link
from hazardlog.core.filters import RecordFilter
from hazardlog.core.tables import Column, page_of
from hazardlog.core.views import Pages

MOST_LISTED = 12


@dataclass(frozen=True)
class Line:
    """A gate or event in a table of inputs."""

    node: Gate | BasicEvent
    figure: str
    depth: int = 0
    repeated: bool = False


def _line(network: Network, figures: Figures, pk: Any, depth: int = 0, repeated: bool = False) -> Line:
    node = network.nodes[pk]
    if isinstance(node, Gate):
        return Line(node, display.headline(figures.run, figures.gates.get(node.ref)), depth, repeated)
    return Line(node, display.event_figure(node, network.data(node)), depth, repeated)


class TreePages(Pages[FaultTree]):
    model = FaultTree
    form = TreeForm
    columns = [Column("ref", link=True, css="ref"), Column("title", link=True), Column("mission_time", css="num")]
    empty = _("A fault tree shows how failures combine into a hazard, and gives its rate. Start one, or upload one.")

    def list_columns(self, request: ProjectRequest) -> Sequence[Column]:
        found = summaries(list(FaultTree.objects.of(request.project).values_list("pk", flat=True)))

        def figure(tree: FaultTree) -> str:
            return link(tree.url("results"), display.headline(*found[tree.pk])) if tree.pk in found else ""

        return [*self.columns, Column("figure", _("Dangerous failure rate"), figure, css="num")]

    def detail_context(self, request: ProjectRequest, record: FaultTree) -> dict[str, Any]:
        if record.retired or record.top_id is None:
            return {}
        network, figures = Network(record.project_id), figures_of(record)
        outline = network.outline(record.top_id)
        page = page_of(request, outline)
        gates = [network.gates[pk] for _depth, pk, repeated in outline if pk in network.gates and not repeated]
        unargued = [gate for gate in gates if gate.type in Gate.COINCIDENT and not gate.independence]
        return {
            "figures": figures,
            "page": page,
            "lines": [_line(network, figures, pk, depth, repeated) for depth, pk, repeated in page],
            "within": record,
            "unargued": unargued[:MOST_LISTED],
            "unargued_count": len(unargued),
        }


class NodeFilter(RecordFilter):
    tree = django_filters.ModelChoiceFilter(
        label=_("Fault tree"),
        queryset=lambda request: FaultTree.objects.of(request.project) if request else FaultTree.objects.none(),
        method="in_tree",
    )

    def in_tree(self, queryset: models.QuerySet[Any], name: str, tree: Any) -> models.QuerySet[Any]:
        return queryset.filter(pk__in=Network(tree.project_id).below(tree.top_id))


class GatePages(Pages[Gate]):
    model = Gate
    form = GatePageForm
    filters = NodeFilter
    columns = [
        Column("ref", link=True, css="ref"),
        Column("title", link=True),
        Column("type", value=display.node_type),
        Column("element"),
        Column("independence"),
    ]
    empty = _("A gate combines events and other gates. Any tree may use it. Start with a new fault tree.")

    def queryset(self, request: ProjectRequest) -> models.QuerySet[Gate]:
        return super().queryset(request).select_related("element")

    def detail_context(self, request: ProjectRequest, record: Gate) -> dict[str, Any]:
        if record.retired:
            return {}
        network = Network(record.project_id)
        trees = network.trees_of(record.pk)
        in_trees = [(tree, figures_of(tree)) for tree in trees[:MOST_LISTED]]
        within, figures = max(in_trees, key=lambda pair: pair[0].mission_time, default=(None, Figures(None)))
        own = figures_of(record)
        return {
            "own": own,
            "mission_time": network.mission_of(record),
            "within": within,
            "lines": [_line(network, figures, pk) for pk in network.inputs(record.pk)],
            "users": [network.gates[pk] for pk in network.users(record.pk)],
            "in_trees": [(tree, found.run, found.gates.get(record.ref)) for tree, found in in_trees],
            "tree_count": len(trees),
        }


class EventPages(Pages[BasicEvent]):
    model = BasicEvent
    form = EventPageForm
    filters = NodeFilter
    columns = [
        Column("ref", link=True, css="ref"),
        Column("title", link=True),
        Column("law", _("Type"), display.node_type),
        Column("source", value=display.figure_from),
        Column("dangerous_fraction", css="num"),
        Column("coverage", css="num"),
    ]
    empty = _("A basic event is a failure with a rate of its own, entered here or taken from a part or a study.")

    def queryset(self, request: ProjectRequest) -> models.QuerySet[BasicEvent]:
        return super().queryset(request).select_related("source")

    def list_columns(self, request: ProjectRequest) -> Sequence[Column]:
        network = Network(request.project.pk)

        def figure(event: BasicEvent) -> str:
            return display.event_figure(event, network.data(event)) if event.pk in network.events else ""

        return [*self.columns, Column("figure", _("Undetected dangerous rate"), figure, css="num")]

    def detail_context(self, request: ProjectRequest, record: BasicEvent) -> dict[str, Any]:
        if record.retired:
            return {}
        network = Network(record.project_id)
        return {
            "data": network.data(record),
            "users": [network.gates[pk] for pk in network.users(record.pk)],
            **usage(network, [record.pk]),
        }


class GroupPages(Pages[CommonCauseGroup]):
    model = CommonCauseGroup
    form = GroupForm
    columns = [
        Column("ref", link=True, css="ref"),
        Column("title", link=True),
        Column("type"),
        Column("factors", value=lambda group: FactorsField().prepare_value(group.factors)),
    ]
    empty = _("Events that one cause can fail together, such as redundant channels, belong in a group.")

    def detail_context(self, request: ProjectRequest, record: CommonCauseGroup) -> dict[str, Any]:
        network, typed = Network(record.project_id), FactorsField().prepare_value
        members = [event.pk for event in network.members[record.pk]]
        return {
            "factors": typed(record.factors),
            "detected_factors": typed(record.detected_factors),
            "lines": [_line(network, Figures(None), pk) for pk in members],
            **usage(network, members),
        }


class InputPages(Pages[GateInput]):
    model = GateInput


class SharePages(Pages[RateShare]):
    model = RateShare
    form = ShareForm
